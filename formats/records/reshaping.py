"""Tables with a row for each element, or a column for each station or year, as one with a column for each variable."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.feedback import listing
from ...core.records.schema import find_columns
from ...core.text import folded
from ...core.wind.units import units_in, without_unit
from ..tables.cells import distinct, each_distinct, read_numbers, to_text
from ..tables.layout import unique_names, years_among
from .model import BY_ELEMENT, GUESSED, GUSTS_BY_STATION, IN_IMPORT, SETTING, SPEEDS_BY_STATION, Job
from .names import roles
from .table_columns import CLOCK, PLACE, SPEED_ROLES, holds_dates, named_column
from .table_facts import FACT_COLUMNS

_ELEMENT = re.compile(
    r"(element|param(eter|etre|etro)?|variable|var|prvek|kenngrosse|datatype)[ _]?(id|name|code)?"
)
_VALUE = re.compile(r"((data|obs)[ _]?)?(value|val|wert|messwert|hodnota|valeur|valor|waarde|wartosc)")
_CODE = re.compile(r"(?![012]\d[03]0$)\d{3,}|[a-z]{1,4}[-_]?\d{4,}")
_MOST_ELEMENTS = 500
_MOST_KINDS = 30


def reshaped(table: pd.DataFrame, job: Job) -> tuple[pd.DataFrame, Job]:
    """The table with a column for each variable, if the user or its header says that it has another shape."""
    shape, named = job.options.shape, dict(job.options.columns)
    given = {key: named_column(table, named.pop(key)) for key in ("element", "value") if key in named}
    job = replace(job, options=replace(job.options, columns=named))
    variable = "gust" if shape == GUSTS_BY_STATION else "speed"
    years = years_among(table.columns)
    if years and shape != BY_ELEMENT and not _is_dated(table, job):
        return by_year(table, years, variable, job), job
    if shape in (SPEEDS_BY_STATION, GUSTS_BY_STATION):
        return by_station(table, variable, job), job
    found = {
        key: given.get(key) or next(filter(pattern.fullmatch, table), "")
        for key, pattern in (("element", _ELEMENT), ("value", _VALUE))
    }
    if shape == BY_ELEMENT or given:
        if not all(found.values()):
            raise InputError(
                f"Name the column of elements and the column of values {IN_IMPORT}. The columns are: "
                f"{listing(table.columns, 30)}."
            )
    elif shape or job.options.variable in table or {*SPEED_ROLES, "u"} & set(roles(table.columns)):
        return table, job
    if all(found.values()) and (given or shape or named.get("speed", "").strip().lower() != found["value"]):
        return by_element(table, found["element"], found["value"], job), job
    codes = [name for name in table if name not in _keys(table, job)]
    if len(codes) > 1 and all(map(_CODE.fullmatch, codes)) and not {*SPEED_ROLES} & set(named):
        job.feedback.assume(
            f"The columns {listing(codes, 4)} were taken to be stations, and their values mean wind speeds. If they "
            f"are gusts, or anything else, choose the table's shape {IN_IMPORT}."
        )
        return by_station(table, "speed", job), job
    return table, job


def by_element(table: pd.DataFrame, element: str, value: str, job: Job) -> pd.DataFrame:
    """A column for each element, named as in "wind_speed (m/s)" if the table has a column of units.

    An element that has several values at one time is split by the columns that tell them apart.
    """
    keys = [name for name in _keys(table, job) if name not in (element, value)]
    if not keys:
        raise InputError(
            f"No column of dates was found among {listing(table.columns, 30)}. Name it {IN_IMPORT}."
        )
    places = (
        pd.DataFrame({name: distinct(table[name])[0] for name in keys}).groupby(keys, sort=False).ngroup()
    )
    cells = pd.DataFrame(
        {"place": places, "label": each_distinct(table[element], str.lower), "value": to_text(table[value])}
    )
    unit = next((name for name in ("unit", "units") if name in table), "")
    for name in (name for name in table if name not in (*keys, element, value, unit)):
        if (clashes := _clashes(cells)).empty:
            break
        if table[name].nunique() <= _MOST_KINDS and not re.search(r"flag|quality|qc", name):
            longer = cells["label"].mask(
                cells["label"].isin(clashes), cells["label"] + " " + to_text(table[name])
            )
            if len(_clashes(cells.assign(label=longer))) < len(clashes):
                cells["label"] = longer
    codes, labels = pd.factorize(cells["label"] + "\n" + (each_distinct(table[unit], folded) if unit else ""))
    if len(labels) > _MOST_ELEMENTS:
        raise InputError(f"“{element}” holds more than {_MOST_ELEMENTS} elements. Keep only the wind's rows.")
    turn = places.groupby([places.to_numpy(), codes]).cumcount().to_numpy()
    _, first, rows = np.unique(
        places.to_numpy() * (turn.max() + 1) + turn, return_index=True, return_inverse=True
    )
    values = np.full((len(first), len(labels)), "", dtype=object)
    values[rows, codes] = cells["value"].to_numpy()
    names = [
        re.sub(r"[()\[\]]", " ", label) + (f" ({own})" if own else "")
        for label, own in (label.rsplit("\n", 1) for label in labels)
    ]
    wide = pd.concat([table[keys].iloc[first].reset_index(drop=True), pd.DataFrame(values)], axis=1)
    wide.columns, wide.attrs = unique_names([*keys, *names]), table.attrs
    job.found("elements", element, f"values in “{value}”", SETTING if job.options.shape else "their names")
    job.dropped(len(table) - len(wide), "joined with another element's row")
    return wide


def by_station(table: pd.DataFrame, variable: str, job: Job) -> pd.DataFrame:
    """A row for each cell of the columns that hold numbers, with the column's name as its `station`."""
    keys = [name for name in _keys(table, job) if name not in roles(table.columns).get("station", ())]
    stations = [
        name
        for name in table
        if name not in (*keys, "fid") and np.isfinite(read_numbers(table[name])[0]).any()
    ]
    units = {"".join(units_in(name)[:1]) for name in stations}
    if len(units) != 1:
        problem = "differ in their unit. Convert them to one" if units else "hold no numbers. Check the table"
        raise InputError(f"The columns that were to be stations {problem}: {listing(table.columns, 30)}.")
    names = [
        re.sub(r"[(\[] *[)\]]", "", without_unit(name) if units_in(name) else name).strip(" _")
        for name in stations
    ]
    codes = [name.title() if len(name) > 4 else name.upper() for name in names]
    unit = units.pop()
    header = f"{variable} ({unit})" if unit else variable
    return _stacked(table, keys, dict(zip(stations, codes)), "station", header, job)


def by_year(table: pd.DataFrame, years: list[str], variable: str, job: Job) -> pd.DataFrame:
    """A row for each cell of these columns, with the column's name as its `year`."""
    found = roles(table.columns)
    facts = find_columns(table.columns, FACT_COLUMNS).values()
    keys = [*_keys(table, job), *facts, *(name for name in ("unit", "quantity") if name in table)]
    titles = [*found.get("name", ()), *(name for name in table.columns[:1] if name not in (*keys, *years))]
    if titles and not {"station", "month"} & {*found, *job.options.columns}:
        table, keys = table.assign(station=table[titles[0]]), [*keys, "station"]
    keys = list(dict.fromkeys(keys))
    places = [name for name in keys if name not in (*facts, "unit", "quantity")]
    if table.duplicated(places).any() if places else len(table) > 1:
        raise InputError(
            "The table has a column for each year, and several rows that may be of one station. Keep one row for "
            "each, and name it in a column station."
        )
    if not job.options.shape:
        variable = "gust" if "gust" in roles(table.attrs.get("preamble", "").lower().split()) else variable
        job.feedback.assume(
            f"The columns {listing(years, 4)} were taken to be years, and their values the highest "
            f"{'gusts' if variable == 'gust' else 'mean speeds'}. If not, choose the table's shape {IN_IMPORT}."
        )
    return _stacked(table, keys, dict(zip(years, years)), "year", variable, job)


def _stacked(
    table: pd.DataFrame, keys: list[str], labels: dict[str, str], key: str, header: str, job: Job
) -> pd.DataFrame:
    """The cells of the columns that have `labels`, under one `header`, and each one's label in the column `key`."""
    long = table[keys].iloc[np.tile(np.arange(len(table)), len(labels))].reset_index(drop=True)
    long[key] = np.repeat(np.array(list(labels.values()), object), len(table))
    long[header] = cells = np.concatenate([to_text(table[name]) for name in labels])
    long = long[cells != ""].reset_index(drop=True)
    long.attrs = table.attrs
    evidence = SETTING if job.options.shape else GUESSED
    job.found(f"{key}s", listing(labels, 4), "each cell counts as a row", evidence)
    job.dropped(len(cells) - len(long), "empty")
    return long


def _is_dated(table: pd.DataFrame, job: Job) -> bool:
    return _names_a_date(table, job) or any(holds_dates(table[name]) for name in table)


def _names_a_date(table: pd.DataFrame, job: Job) -> bool:
    return bool({"time", "date", "year"} & {*roles(table.columns), *job.options.columns})


def _keys(table: pd.DataFrame, job: Job) -> list[str]:
    """The columns that say when and where."""
    found = roles(table.columns)
    keys = {name for key in (*CLOCK, "station", *PLACE) for name in found.get(key, ())}
    keys |= {
        named_column(table, name) for key, name in job.options.columns.items() if key in ("time", "station")
    }
    undated = not _names_a_date(table, job)
    return [name for name in table if name in keys or (undated and holds_dates(table[name]))]


def _clashes(cells: pd.DataFrame) -> pd.Series:
    """The label of each row that contradicts an earlier one of its time and place."""
    cells = cells[cells["value"] != ""].drop_duplicates()
    return cells["label"][cells.duplicated(["place", "label"])]
