"""Any table that people save or type, as a record."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.feedback import listing
from ...core.records.columns import editable, texts_in
from ...core.records.flags import reasons
from ...core.records.schema import ELEVATION, LATITUDE, LONGITUDE, Column, column_values, find_columns
from ..tables.cells import distinct, each_distinct, unguarded
from ..tables.tidying import tidy_column
from .model import HEADER, TITLE, Description, Job, NoWindError, Reading
from .reshaping import reshaped
from .table_columns import (
    CLOCK,
    PLACE,
    SPEED_ROLES,
    choose_columns,
    named_columns,
    warn_of_unread_winds,
)
from .table_facts import FACT_COLUMNS, headed_facts, listed_facts
from .table_times import ZONE_COLUMN, read_times, with_known_times
from .table_winds import read_winds
from .titles import titled_station

NAME = "Table"
_DECLARED = (Column("below", unit="m/s"), ELEVATION)
_FINE = re.compile(r"0|ok|good|valid|false|no|none|nan|na|null|-")


def read_plain(
    table: pd.DataFrame, job: Job, zone: str = "", described: Description | None = None
) -> Reading:
    """A record from a table with lower-cased names. `zone` is the time zone that its file states.

    Of a table that is `described` by its format, only those columns are read, and any that the user names.
    """
    if not len(table):
        raise NoWindError("The table has a header but no rows. Choose a file that holds measurements.")
    if described:
        table, columns, described = _as_described(table, described, job)
        zone = zone or described.zone
    else:
        table, job = reshaped(editable(table), job)
        columns = choose_columns(table, job)
        columns = {
            **find_columns([name for name in table if name not in columns.values()], _DECLARED),
            **columns,
        }
    labels = _labels(table, job)
    # The import leaves a flag empty or gives its reasons. A 0 or an OK is another program's.
    imported = (
        "flag" in labels
        and "speed" in table
        and not any(map(_FINE.fullmatch, map(str.lower, distinct(table["flag"][:1000])[1])))
    )
    table.attrs["imported"] = imported
    record: dict[str, Any] = {}
    if "station" in columns:
        record["station"] = _stations(table[columns["station"]], job)
        job.found("station", columns["station"], evidence=HEADER)
    clock = {key: columns[key] for key in CLOCK if key in columns}
    key, when, period = read_times(table, clock, zone, record.get("station"), job)
    record.update(
        {key: when, **read_winds(table, columns, when, job, described.units if described else None)}
    )
    used = {name for role, name in columns.items() if role not in (*PLACE, "height")}
    for fact, (header, values) in listed_facts(table, used, job, imported or bool(described)).items():
        record[fact] = values
        used.add(header)
        job.found(fact, header, evidence=HEADER)
    facts = {
        fact: value for fact, value in (described.facts if described else {}).items() if fact not in record
    }
    if not imported:
        facts.update(headed_facts(columns, period, {*record, *facts}, job))
    record.update({fact: np.full(len(table), float(value)) for fact, value in facts.items()}, **labels)
    if not (imported or described or job.options.variable in table):
        warn_of_unread_winds(table, used, job)
    if "time" in clock and "year" in table and "month" not in clock:
        used.discard("year")
    if key == "year":
        used.discard(clock.get("month", ""))
    record.update(_others(table, columns, used | {*record, "flag", "fid", "geometry"}, job))
    cells = table[clock.get("year" if key == "year" else "") or next(iter(clock.values()))]
    frame = with_known_times(pd.DataFrame(record, copy=False), cells, job)
    stations = _titled(table, frame, job)
    if not imported and "height" in frame and "time" in frame:
        stations = _part_heights(frame, stations, job)
    return Reading(frame, stations)


def _as_described(
    table: pd.DataFrame, described: Description, job: Job
) -> tuple[pd.DataFrame, dict[str, str], Description]:
    """The columns to read, and as much of the description as holds for those that the user has named."""
    named = named_columns(table, job)
    own = {role: name for role, name in described.columns.items() if name in table}
    columns = {
        **{role: name for role, name in own.items() if "time" not in named or role not in CLOCK},
        **named,
    }
    if not {*SPEED_ROLES} & set(columns) and not {"u", "v"} <= set(columns):
        expected = listing(described.columns[role] for role in SPEED_ROLES if role in described.columns)
        raise NoWindError(f"It holds no wind: it has no column {expected}. Download the wind data.")
    by_name = {own[role]: unit for role, unit in described.units.items() if role in own}
    changed = {role for role, name in named.items() if own.get(role) != name}
    stale = {"speed": ("averaging", "height"), "gust": ("gust_duration",)}
    described = replace(
        described,
        units={role: by_name[name] for role, name in columns.items() if name in by_name},
        facts={
            fact: value
            for fact, value in described.facts.items()
            if not any(fact in stale.get(role, ()) for role in changed)
        },
    )
    narrow = table[list(dict.fromkeys(columns.values()))]
    facts = {name: role for role, name in columns.items() if role in (column.name for column in FACT_COLUMNS)}
    narrow = narrow.rename(columns=facts)
    narrow.attrs = dict(table.attrs)
    return narrow, {role: name for role, name in columns.items() if name not in facts}, described


def _others(table: pd.DataFrame, columns: dict[str, str], used: set[str], job: Job) -> dict[str, Any]:
    """The columns that pass through, with the station's name and place under their plain names."""
    renamed = {columns[key]: key for key in PLACE if key in columns}
    places = {column.name: column for column in (LONGITUDE, LATITUDE, ELEVATION)}
    others = {}
    for name in table:
        label = renamed.get(name, name)
        if name not in used and label not in used and not ZONE_COLUMN.fullmatch(name):
            others[label] = tidy_column(label, table[name])
            if label in places:
                with suppress(InputError):
                    cells = pd.DataFrame({name: others[label]})
                    others[label] = column_values(cells, name, places[label], "the record", job.feedback)
    return others


def _part_heights(record: pd.DataFrame, stations: list[dict[str, Any]], job: Job) -> list[dict[str, Any]]:
    """Make, in place, a station of each height of a mast that has a row for each. Gives their new rows."""
    keys = [name for name in ("station", "time") if name in record]
    if (
        record["height"].nunique() < 2
        or record.duplicated(keys).sum() <= 1 + record.duplicated([*keys, "height"]).sum()
    ):
        return stations
    job.feedback.warn(
        "The table has several heights at the same times. Each height was taken as a station of its own."
    )
    record["station"] = (texts_in(record, "station") + record["height"].map(" {:g} m".format)).str.strip()
    return [{**station, "station": code} for station in stations for code in record["station"].unique()]


def _titled(table: pd.DataFrame, record: pd.DataFrame, job: Job) -> list[dict[str, Any]]:
    """The station that the heading describes, if the table is of one."""
    station = titled_station(table)
    codes = pd.unique(record["station"]) if station and "station" in record else [""]
    if not station or len(codes) != 1:
        return []
    for fact, value in station.items():
        if fact not in record:
            job.found(
                fact, "", value if fact == "name" else f"{value:g}{'°' if fact[0] == 'l' else ' m'}", TITLE
            )
    return [{"station": codes[0], **station}]


def _stations(values: pd.Series, job: Job) -> np.ndarray:
    names = tidy_column("station", values)
    blank = names == ""
    if blank.any() and not blank.all():
        # People write a station's name once, above its rows.
        if not blank[0] and len(set(names[~blank])) in (1, (~blank).sum()):
            job.feedback.info(f"{blank.sum():,} rows name no station, and were given the one above them.")
            return pd.Series(names).mask(blank).ffill().to_numpy(dtype=object)
        job.feedback.warn(f"{blank.sum():,} rows name no station, and were kept apart as “unnamed”.")
        return np.where(blank, "unnamed", names)
    return names


def _labels(table: pd.DataFrame, job: Job) -> dict[str, np.ndarray]:
    """`mechanism` and `flag`. A column of flags that marks most rows is another program's."""
    labels = {"mechanism": each_distinct(table["mechanism"], str.lower)} if "mechanism" in table else {}
    if "flag" not in table:
        return labels
    codes, cells = distinct(table["flag"])
    flags = ["" if _FINE.fullmatch(cell.lower()) else unguarded(cell) for cell in cells]
    foreign = np.array([any(not subject for subject, _ in reasons(flag)) for flag in flags])[codes]
    if foreign.mean() <= 0.5:
        return {**labels, "flag": np.array(flags, dtype=object)[codes]}
    job.feedback.warn(
        "Most rows have a flag, so that column cannot mark suspect values. It was kept as source_flag."
    )
    return {**labels, "source_flag": tidy_column("flag", table["flag"])}
