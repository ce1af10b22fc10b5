"""KNMI's hourly (uurgeg) and daily (etmgeg) files, and cuts of them.

Speeds are in 0.1 m/s. Hours run from 1 to 24 UT and end their interval. A direction of 0 is calm and 990 is
variable. The daily direction is the day's vector mean.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ....core.stations.station import PLACE_COLUMNS
from ....core.wind.definition import GUST, MEAN
from ...tables.cells import read_numbers, to_text
from ...tables.delimited import parse_columns
from ...tables.layout import unique_names
from ...tables.sources import Source
from ...tables.times import from_digits
from ..model import END_OF_DAY, Job, NoWindError, Reading
from ..units import in_metres_per_second
from ._shared import DURATIONS, first_of, named_in

NAME = "KNMI"
_HEADER = re.compile(r'^[# "]*STN[ "]*([,;\t])[ "]*YYYYMMDD.*', re.MULTILINE | re.IGNORECASE)
_STATION = re.compile(r"^# *(\d{3}):? +(-?\d+\.\d+) +(\d+\.\d+) +(-?\d+\.\d+) +(.*\S)", re.MULTILINE)
_SPEEDS = {
    "fh": ("speed", 3600),
    "ff": ("speed", 600),
    "fg": ("speed", 86400),
    "fx": ("gust", 3),
    "fxx": ("gust", 3),
    "fhx": ("speed_max", 3600),
}


def recognises(source: Source) -> bool:
    return bool(_HEADER.search(source.head))


def read(source: Source, job: Job) -> Reading:
    head = source.head
    header = next(_HEADER.finditer(head))
    names = unique_names(header[0].replace('"', "").split(header[1]))
    wanted = {
        "stn",
        "yyyymmdd",
        "hh",
        "h",
        "dd",
        "ddvec",
        "o",
        *_SPEEDS,
        *map(str.lower, job.options.columns.values()),
    }
    skip = head.count("\n", 0, header.end()) + 1
    table = parse_columns(source.text(), names, source.name, header[1], skip, only=wanted)
    record = from_table(table, job)
    stations = [
        dict(zip(("station", "name", *PLACE_COLUMNS), (code, name, *map(float, place))))
        for code, *place, name in _STATION.findall(head[: header.start()])
    ]
    return Reading(record, stations)


def from_table(table: pd.DataFrame, job: Job) -> pd.DataFrame:
    """The record in a table with KNMI's columns."""
    named, numbered = named_in(table, job), np.isfinite(read_numbers(table["stn"])[0])
    job.dropped((~numbered).sum(), "without a station")
    table = table[numbered].rename(columns={"h": "hh"})
    if "hh" in table:
        hour = read_numbers(table["hh"])[0]
        time = from_digits(table["yyyymmdd"], np.where((hour >= 0) & (hour <= 24), hour * 3600, np.nan))
    else:
        time = from_digits(table["yyyymmdd"]) + END_OF_DAY
    record: dict[str, Any] = {"station": to_text(table["stn"]), "time": time}
    job.found("time", "yyyymmdd, hh" if "hh" in table else "yyyymmdd", "UTC")
    own = {variable: name for name, (variable, _) in reversed(_SPEEDS.items()) if name in table}
    for variable, name in {**own, **{key: named[key] for key in DURATIONS if key in named}}.items():
        record[variable] = in_metres_per_second(table[name], "0.1 m/s")
        record[DURATIONS[variable]] = np.full(len(table), float(_SPEEDS.get(name, ("", np.nan))[1]))
        job.found(variable, name, "0.1 m/s")
    kind = _SPEEDS.get(named.get("speed", ""), ("speed",))[0]
    if kind != "speed":
        record.update(sampling=record["averaging"], quantity=GUST if kind == "gust" else MEAN)
    if len(record) == 2:
        raise NoWindError(
            "It has none of KNMI's wind columns (FH, FF, FX, FG, FHX, FXX). Download it with wind."
        )
    if name := named.get("direction") or first_of(table, ("dd", "ddvec")):
        direction = read_numbers(table[name])[0]
        record["direction"] = np.where(direction == 0, np.nan, direction)
        job.found("direction", name, "degrees")
    if "o" in table:
        record["thunder"] = read_numbers(table["o"])[0]
    return pd.DataFrame(record)
