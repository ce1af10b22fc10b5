"""What loggers' files share: several anemometers and vanes, each with a column for every statistic."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ....core.feedback import listing
from ....core.wind.units import units_in
from ..model import Job, NoWindError, Reading
from ..plain import read_plain
from ..table_columns import named_column

_STATISTIC = re.compile(
    r"gustdir|std|stdev|(?<![a-z])sd\d?(?![a-z])|min|max|gust|tmx|tmn|avg|mean|(?<![a-z])ti$"
)


class _Channel(NamedTuple):
    name: str
    sensor: str
    statistic: str
    height: float
    unit: str


def _channel(name: str, unit: str, process: str) -> _Channel:
    found = _STATISTIC.findall(name) or _STATISTIC.findall(process.lower())
    statistic = found[-1] if found and found[-1] not in ("avg", "mean") else ""
    height = re.search(r"(\d+(?:\.\d+)?) ?m(?![/p]|in|ax)", name)
    sensor = re.sub(r"[\W_]|(s_)?wvt|wvc", "", _STATISTIC.sub("", name))
    unit = "".join(units_in(f"{unit} {name}")[:1])
    return _Channel(name, sensor, statistic, float(height[1]) if height else np.nan, unit)


def read_mast(
    table: pd.DataFrame,
    station: dict[str, Any],
    job: Job,
    zone: str = "",
    starts: bool = False,
    units: Mapping[str, str] | None = None,
    processes: Mapping[str, str] | None = None,
) -> Reading:
    """The highest anemometer, or the one that the user names, with its gust and the nearest vane.

    The first column is the time. `starts` says that it begins each interval.
    """
    channels = [
        _channel(name, (units or {}).get(name, ""), (processes or {}).get(name, ""))
        for name in table.columns[1:]
    ]
    named = {key: named_column(table, name) for key, name in job.options.columns.items()}
    vanes = [each for each in channels if re.search(r"dir|vane|(?<![a-z])wd", each.name) and not each.unit]
    speeds = [
        each
        for each in channels
        if each not in vanes and (each.unit or re.search(r"spd|speed|anem|(?<![a-z])ws", each.name))
    ]
    means = [each for each in speeds if not each.statistic]
    choice = [each for each in channels if each.name == named["speed"]] if "speed" in named else means
    if not choice:
        raise NoWindError(
            f"None of its columns is a mean wind speed: {listing(table.columns, 30)}. Name the speed column."
        )
    speed = max(choice, key=lambda each: np.nan_to_num(each.height))
    if len(choice) > 1:
        job.feedback.warn(
            f"The logger has several speed columns, and “{speed.name}” was read as the highest anemometer. "
            f"To read another, name it as the speed column: {listing(each.name for each in means if each != speed)}."
        )
    peaks = [
        each
        for each in speeds
        if each.statistic in ("gust", "max") and (each.sensor == speed.sensor or len(means) == 1)
    ]
    picked = {
        "speed": speed,
        "gust": min(peaks, key=lambda each: each.statistic, default=None),
        "direction": min(
            (each for each in vanes if not each.statistic),
            key=lambda each: np.nan_to_num(abs(each.height - speed.height)),
            default=None,
        ),
    }
    for key in ("gust", "direction"):
        picked[key] = next((each for each in channels if each.name == named.get(key)), picked[key])
    columns = {key: channel for key, channel in picked.items() if channel}
    # A column without a unit in its label would take its neighbour's.
    mixed = any(each.unit not in ("", "m/s") for each in columns.values())
    labels = {key: f"{key} ({each.unit})" if mixed and each.unit else key for key, each in columns.items()}
    plain = pd.DataFrame(
        {"time": table.iloc[:, 0], **{labels[key]: table[each.name] for key, each in columns.items()}}
    )
    plain.attrs["preamble"] = speed.unit
    record = read_plain(plain, replace(job, options=replace(job.options, columns={})), zone).record
    for key, each in columns.items():
        job.found(key, each.name, *job.account.findings[key][1:])
    steps = np.diff(np.unique(record["time"].to_numpy()))
    if len(steps):
        step = np.sort(steps)[(len(steps) - 1) // 2]
        record["averaging"] = step / np.timedelta64(1, "s")
        if starts:
            record["time"] += step
            job.feedback.info(
                "The logger stamps the start of each interval. The stamps were moved to its end."
            )
    record.insert(0, "station", station["station"])
    return Reading(record, [{**station, "height": speed.height}])
