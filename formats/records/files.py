"""Many files, in any mixture of formats, as one record."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.feedback import Feedback, listing
from ...core.records.account import UNSTATED, Account, Finding
from ...core.records.columns import clock_of, texts_in
from ...core.records.tidying import in_order, tidy_directions
from ...core.stations.placing import place_stations
from ..tables.reading import is_companion, is_text, read_untidied
from ..tables.sources import Source, open_sources, require_row_limit, require_size_limit
from . import plain
from .agencies import READERS, table_reader
from .model import Job, NoWindError, Options, Reading
from .station_lists import is_station_list, listed_stations
from .table_facts import note_facts, set_facts
from .table_times import UNDATED

_Read = TypeVar("_Read")
_WINDS = ("speed", "direction", "gust", "speed_max")
_ORDER = ("station", "time", "year", *_WINDS, "below", "mechanism", "thunder", "cape", "averaging", "flag")
_DOCUMENTS = (".html", ".htm", ".pdf", ".md", ".xml", ".png", ".jpg", ".doc", ".docx")


def read_files(paths: Sequence[str | Path], options: Options, feedback: Feedback) -> Reading:
    """One record from files, archives and folders, sorted by station and time."""
    sources = [source for path in _files(paths) for source in open_sources(path)]
    require_size_limit(sources)
    job = Job(options, feedback, sources)
    readings: list[Reading] = []
    prose: list[str] = []
    windless: dict[str, InputError] = {}
    for place, source in enumerate(sources):
        feedback.progress(place / len(sources))
        source.encoding = options.encoding
        if len(sources) > 1 and (is_companion(source) or source.suffix in _DOCUMENTS):
            continue
        try:
            readings += _read(source, job)
        except InputError as error:
            named = InputError(str(error) if source.name in str(error) else f"{source.name}: {error}")
            if len(sources) > 1 and is_text(source) and _is_prose(source):
                prose.append(source.name)
            elif isinstance(error, NoWindError):
                windless[source.name] = named
            else:
                raise named from error
        require_row_limit(sum(len(reading.record) for reading in readings), "The input")
    if windless and not any(len(reading.record) for reading in readings):
        raise next(iter(windless.values()))
    if prose:
        feedback.info(f"These files hold no table, and were skipped: {listing(prose)}.")
    if windless:
        feedback.warn(
            f"No wind was found in {listing(windless)}, which gave no rows. {next(iter(windless.values()))}"
        )
    names = listing(Path(path).name for path in paths) or "the input"
    if not any(len(reading.record) for reading in readings):
        raise InputError(f"There are no wind measurements in {names}. Add the files that hold them.")
    reading = combine(readings, job)
    winds = (reading.record.get(name) for name in (*_WINDS, "below", "cape", options.variable))
    if not any(values is not None and values.notna().any() for values in winds):
        raise InputError(f"Every wind value in {names} is missing. Check the file, or name the speed column.")
    return reading


def _files(paths: Sequence[str | Path]) -> list[Path]:
    found = [
        sorted(filter(Path.is_file, path.rglob("[!.]*"))) if path.is_dir() else [path]
        for path in map(Path, paths)
    ]
    return list(dict.fromkeys(chain(*found)))


def _is_prose(source: Source) -> bool:
    """Whether a text file is a read-me or a legend: few of its characters are digits."""
    head = source.head
    return sum(map(str.isdigit, head[:20000])) <= 0.06 * min(len(head), 20000)


def _read(source: Source, job: Job) -> list[Reading]:
    reader = next((each for each in READERS if each.recognises(source)), None)
    if not reader:
        return _read_tables(source, job)
    return _or_as_told(
        lambda: [_accounted(partial(reader.read, source), source.name, reader.NAME, job)],
        partial(_read_tables, source, job),
        job.options,
    )


def _or_as_told(by_format: Callable[[], _Read], as_table: Callable[[], _Read], options: Options) -> _Read:
    """What the user says of a table holds, even if it looks like a format whose reader refuses it."""
    try:
        return by_format()
    except InputError:
        if {"speed", "gust"} & set(options.columns) or options.shape or options.header_row:
            with suppress(InputError):
                return as_table()
        raise


def _read_tables(source: Source, job: Job) -> list[Reading]:
    tables = read_untidied(source, job.options.layer, job.options.header_row)
    readings, errors = [], {}
    for sheet, table in tables.items():
        try:
            readings.append(
                read_frame(table, f"{source.name}/{sheet}" if len(tables) > 1 else source.name, job)
            )
        except InputError as error:
            errors[sheet] = error
    if not readings:
        raise errors[max(tables, key=lambda sheet: tables[sheet].size)]
    for sheet, problem in errors.items():
        job.feedback.warn(f"The sheet “{sheet}” of {source.name} was left out. {problem}")
    if source.guess:
        source.guess.report(source.name, job.feedback)
    return readings


def read_frame(table: pd.DataFrame, name: str, job: Job) -> Reading:
    """The record, or the list of stations, in a table with lower-cased names."""
    known = table_reader(table)
    if not known and is_station_list(table):
        stations = listed_stations(table, job.feedback)
        return Reading(pd.DataFrame(), stations, files=[(name, "List of stations", len(table))])
    as_table = partial(_accounted, partial(plain.read_plain, table), name, plain.NAME, job)
    if known:
        form, read = known
        return _or_as_told(partial(_accounted, partial(read, table), name, form, job), as_table, job.options)
    reading = as_table()
    reading.accounts[0].metadata = table.attrs.get("metadata", {})
    return reading


def _accounted(read: Callable[[Job], Reading], name: str, form: str, job: Job) -> Reading:
    """One file's reading, with its account, and without its rows of unknown time."""
    job = replace(job, account=Account(name, form))
    reading = read(job)
    record = reading.record
    if len(record.columns) and form != plain.NAME:
        unknown = record[clock_of(record)].isna()
        if unknown.mean() > 0.2 and unknown.sum() > 1:
            raise InputError(
                f"It looks like a {form} file, but its times cannot be read. Use the file as published."
            )
        if unknown.any():
            job.feedback.warn(
                f"{unknown.sum():,} rows of {name} were left out because their time cannot be read."
            )
            job.dropped(unknown.sum(), UNDATED)
            reading.record = record[~unknown]
        if job.options.unit or job.options.time_zone:
            job.feedback.info(f"Where {form} files state their unit and time zone, those were used.")
    note_facts(reading, job)
    job.account.kept = len(reading.record)
    reading.files, reading.accounts = [(name, form, len(reading.record))], [job.account]
    return reading


def combine(readings: list[Reading], job: Job) -> Reading:
    """Several readings as one, with the record's columns first and its rows in order."""
    parts = [reading for reading in readings if len(reading.record)]
    if len({"time" in part.record for part in parts}) > 1:
        raise InputError("Annual maxima and time series cannot make one record. Import them separately.")
    _name_stations(parts, job.feedback)
    frames = [part.record for part in parts]
    if len(frames) > 1:
        frames.sort(key=lambda frame: (texts_in(frame[:1], "station").iloc[0], frame[clock_of(frame)].min()))
    record = pd.concat(frames, ignore_index=True) if len(frames) > 1 else frames[0]
    for name in record:
        if record[name].dtype.kind == "O" and not all(name in frame for frame in frames):
            record[name] = record[name].fillna("")
    if "speed" not in record:
        record["speed"] = np.nan
    record = in_order(record, job.feedback)
    tidy_directions(record, job.feedback)
    stations = [station for reading in readings for station in reading.stations]
    history = _one_history(readings)
    place_stations(record, pd.DataFrame(stations), pd.DataFrame(history))
    set_facts(record, job)
    for name in reversed([name for name in _ORDER if name in record]):
        record.insert(0, name, record.pop(name))
    accounts = [account for reading in readings for account in reading.accounts]
    listed = (station for reading in readings if not len(reading.record) for station in reading.stations)
    if "height" in record and any(pd.notna(station.get("height")) for station in listed):
        for account in accounts:
            if account.findings.get("height") == UNSTATED:
                account.findings["height"] = Finding("", "by station", "the list of stations")
    record.attrs = {"metadata": accounts[0].metadata} if len(accounts) == 1 and accounts[0].metadata else {}
    return Reading(
        record, stations, history, [file for reading in readings for file in reading.files], accounts
    )


def _one_history(readings: list[Reading]) -> list[dict[str, Any]]:
    """Each of a station's files repeats its history: take the one that says most, and then the newest.

    One without an end is the newest.
    """
    best: dict[str, tuple[tuple[int, int], list[dict[str, Any]]]] = {}
    for reading in readings:
        for station in dict.fromkeys(period["station"] for period in reading.history):
            periods = [period for period in reading.history if period["station"] == station]
            end = pd.Timestamp(periods[-1]["end"])
            merit = (len(periods[-1]), (pd.Timestamp.max if pd.isna(end) else end).value)
            if station not in best or merit > best[station][0]:
                best[station] = merit, periods
    return [period for _, periods in best.values() for period in periods]


def _name_stations(parts: list[Reading], feedback: Feedback) -> None:
    """Tables without a station are one station's, unless they give different speeds for the same times."""
    nameless = [part for part in parts if "station" not in part.record]
    if len(parts) == 1 or not nameless:
        return
    key = clock_of(nameless[0].record)
    rows = pd.concat(
        [part.record[[key, "speed"]].dropna().drop_duplicates(key) for part in nameless]
    ).drop_duplicates()
    clashes = rows.duplicated(key).sum()
    places = {(one.get("longitude"), one.get("latitude")) for part in nameless for one in part.stations}
    if (
        len(nameless) == len(parts)
        and len(places - {(None, None)}) < 2
        and clashes <= max(1, 0.2 * min(len(part.record) for part in nameless))
    ):
        feedback.info("The tables name no station, and were joined as one station's record.")
        return
    names = [PurePosixPath(part.files[0][0]).name.rsplit(".", 1)[0] for part in nameless]
    for place, (part, name) in enumerate(zip(nameless, names), 1):
        part.record["station"] = code = name if names.count(name) == 1 else f"{name} ({place})"
        part.stations = [{**station, "station": code} for station in part.stations]
    feedback.warn(
        f"These tables name no station, and were each taken as a station of their own: {listing(names)}."
    )
