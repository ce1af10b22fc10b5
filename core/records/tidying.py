"""Putting a record in order: possible values only, sorted, and one row for each station and time."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback, listing
from .columns import clock_of
from .flags import SPEEDS, flagged

FASTEST = 113.3
"""The highest gust on record, in m/s: 408 km/h at Barrow Island in 1996."""
_MISSING_CODES = (999, 999.9, 999.99, 9999, 9999.9, 99999, 999999, 32767, 65535)
_DIRECTION_CODES = (990, 999, 9999, -999, -9999)
_MOST_CONFLICTS = 0.25


def without_codes(speeds: np.ndarray) -> np.ndarray:
    """Speeds in their file's unit, with NaN for negative values and for codes such as 999 and 9999."""
    wrong, high = speeds < 0, speeds >= 999
    wrong[high] = (speeds[high] >= 1e6) | np.isin(speeds[high], _MISSING_CODES)
    return np.where(wrong, np.nan, speeds)


def impossible(speeds: np.ndarray) -> np.ndarray:
    """Whether a speed in m/s is above any ever measured, or is a code of nines."""
    return (speeds > FASTEST) | (speeds == 99.9) | (speeds == 99.99) | (speeds == 99)


def tidy_directions(record: pd.DataFrame, feedback: Feedback) -> None:
    """In place: north is 0, and calm, variable and impossible directions are NaN."""
    if "direction" not in record:
        return
    direction = record["direction"].to_numpy(dtype=float)
    wrong = (direction < 0) | (direction > 360)
    unusual = np.setdiff1d(direction[wrong], _DIRECTION_CODES)
    if len(unusual):
        feedback.warn(
            f"Directions outside 0 to 360° were read as unknown. Their values are {listing(unusual.tolist(), 6)}."
        )
    calm = record["speed"].to_numpy() == 0
    record["direction"] = np.where(wrong | calm, np.nan, np.where(direction == 360, 0, direction))


def station_slices(record: pd.DataFrame) -> Iterator[tuple[str, slice]]:
    """Each station's name and rows, in a record that is sorted by station."""
    if "station" not in record or not len(record):
        yield "", slice(0, len(record))
        return
    names = record["station"].to_numpy()
    edges = [0, *(np.flatnonzero(names[1:] != names[:-1]) + 1).tolist(), len(names)]
    for start, end in zip(edges, edges[1:]):
        yield str(names[start]), slice(start, end)


def stamp(time: np.datetime64 | pd.Timestamp) -> str:
    """A time for a message."""
    return str(np.datetime64(time, "m")).replace("T", " ")


def in_order(record: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """Sorted by station and time, with the rows that share both merged.

    Tables of maxima, which have a `year` or a `sector`, may hold several rows for one time, and keep them.
    """
    clock = record[clock_of(record)].to_numpy()
    stations = (
        pd.factorize(record["station"], sort=True)[0] if "station" in record else np.zeros(len(clock), int)
    )
    same = np.diff(stations) == 0
    backward = same & (clock[1:] < clock[:-1])
    if backward.any():
        feedback.info(f"The rows were out of order in {backward.sum():,} places, and were sorted by time.")
    if backward.any() or (np.diff(stations) < 0).any():
        order = np.lexsort((clock, stations))
        record, clock, same = record.take(order), clock[order], np.diff(stations[order]) == 0
    record.index = pd.RangeIndex(len(record))
    repeated = np.append(False, same & (clock[1:] == clock[:-1]))
    if not repeated.any() or "time" not in record or "sector" in record:
        return record
    if "year" in record and len(record) < 100 * record["year"].nunique():
        return record
    return _merged(record, repeated, feedback)


def _merged(record: pd.DataFrame, repeated: np.ndarray, feedback: Feedback) -> pd.DataFrame:
    """Rows of one stamp fill each other's gaps. Where they disagree the strongest unflagged wind is kept."""
    shared = repeated | np.append(repeated[1:], False)
    rows, group = record[shared], np.cumsum(~repeated[shared]) - 1
    speeds = [name for name in ("speed", "gust", "speed_max") if name in record]
    values = rows[speeds].groupby(group)
    conflict = ((values.max() - values.min()) > 1e-6).any(axis=1).to_numpy()
    copies = (values.count() > 1).any(axis=1).to_numpy()
    first = np.flatnonzero(shared & ~repeated)
    if conflict.sum() > _MOST_CONFLICTS * (~repeated).sum() and conflict[group].sum() > 20:
        example = _place(record, first[conflict][0])
        raise InputError(
            f"{conflict.sum():,} times are duplicated with different speeds, first {example}. "
            "If the rows are of several stations or heights, tell them apart in a column named station. If "
            "the time of day is in a column of its own, name that column hour."
        )
    rank = [-np.nan_to_num(rows[name].to_numpy(), nan=-1) for name in reversed(speeds)]
    suspect = flagged(rows, "speed") | impossible(rows["speed"].to_numpy())
    order = np.lexsort((*rank, suspect, rows["speed"].isna(), group))
    rows = rows.take(order)
    if "flag" in rows:
        rows = rows.assign(flag=rows["flag"].where(rows["flag"] != ""))
        rows.loc[repeated[shared] & copies[group], "flag"] = np.nan
    merged = rows.groupby(group).first().set_axis(first)
    if "flag" in merged:
        merged["flag"] = merged["flag"].fillna("")
    if (copies & ~conflict).any():
        feedback.info(f"{(copies & ~conflict).sum():,} duplicate times with the same speeds were merged.")
    if conflict.any():
        spans = values.agg(["min", "max"])[conflict][:8]
        examples = [
            f"{_place(record, row)} ({_disagreement(span)})"
            for row, (_, span) in zip(first[conflict], spans.iterrows())
        ]
        feedback.warn(
            f"{conflict.sum():,} duplicate times have different speeds, and the row with the stronger wind was "
            f"kept: {', '.join(examples)}{' and more' * (int(conflict.sum()) > 8)}."
        )
    return pd.concat([record[~shared], merged]).sort_index().reset_index(drop=True)


def _disagreement(span: pd.Series) -> str:
    name = next(name for name in SPEEDS if name in span and span[name, "max"] > span[name, "min"])
    return f"{name} {span[name, 'min']:.1f} and {span[name, 'max']:.1f} m/s"


def _place(record: pd.DataFrame, row: int) -> str:
    station = record["station"].iloc[row] if "station" in record else ""
    return stamp(record["time"].iloc[row]) + (f" at {station}" if station else "")
