"""Finding suspect values: spikes, stuck sensors and gusts below their mean.

A real storm that is left out lowers a design wind, so every rule leans towards keeping a value. A downburst
can raise the gust from 9 to 35 m/s for one hour, and is not a spike.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..feedback import Feedback
from .columns import numbers
from .flags import SPEEDS, add_flag
from .tidying import impossible, station_slices
from .times import HOUR, to_seconds, usual_step, years_of

CAPE_THRESHOLD = 600.0
"""In J/kg. Above it the air is taken to be convective (Pop, Hanslian and Hošek 2014)."""

_ROUNDING = 0.05
_USUAL_CHANGES = 8
"""A spike rises above its neighbours by this many times the record's mean change from row to row."""
_STRONGEST_IN_THUNDER = {"speed": 40, "speed_max": 40, "gust": 65}


def flag_suspect_values(record: pd.DataFrame, feedback: Feedback) -> None:
    """Add, in place, to the `flag` column of a sorted record. No value is changed."""
    if "flag" not in record:
        record["flag"] = ""
    speeds = {name: record[name].to_numpy(dtype=float) for name in SPEEDS if name in record}
    found = {(name, "impossible"): impossible(values) for name, values in speeds.items()}
    speeds = {name: np.where(found[name, "impossible"], np.nan, values) for name, values in speeds.items()}
    if "time" in record:
        seconds = to_seconds(record["time"])
        direction = numbers(record, "direction")
        stormy = _convective(record)
        for station, rows in station_slices(record):
            feedback.progress(rows.start / len(record))
            own = {name: values[rows] for name, values in speeds.items()}
            for key, marks in _station_flags(seconds[rows], own, direction[rows], stormy[rows]).items():
                name, reason = key
                where = f" of station {station}" if station else ""
                if (
                    reason == "spike"
                    and (usual := _usual_maxima(seconds[rows], own[name], marks, name)).any()
                ):
                    marks = marks & ~usual
                    feedback.warn(
                        f"Many annual maxima of the {name}{where} stand alone, as spikes do. They are too usual "
                        "to be taken for faults, and are not flagged. Check that they are real."
                    )
                if reason == "stuck" and marks.mean() > 0.9:
                    feedback.warn(f"The {name}{where} hardly ever changes. Check that it was measured.")
                else:
                    found.setdefault(key, np.zeros(len(record), bool))[rows] = marks
    mean = np.where(found.get(("speed", "spike"), False), np.nan, speeds["speed"])
    for name in ("gust", "speed_max"):
        if name in speeds:
            found[name, "below the mean"] = speeds[name] < mean - _ROUNDING
    for (name, reason), marks in found.items():
        add_flag(record, marks, name, reason)


def _usual_maxima(seconds: np.ndarray, values: np.ndarray, spikes: np.ndarray, name: str) -> np.ndarray:
    """Spikes are rare. If they hold a quarter of the annual maxima, these are the ones that are like the others."""
    if spikes.sum() < 3:
        return np.zeros(len(values), bool)
    years = years_of(seconds)
    maxima = pd.Series(values).groupby(years).max().dropna()
    usual = spikes & (values < min(1.6 * maxima.quantile(0.25), _STRONGEST_IN_THUNDER[name]))
    held = len(np.unique(years[usual & (values == maxima.reindex(years).to_numpy())]))
    return usual & (held >= max(3, len(maxima) / 4))


def _convective(record: pd.DataFrame) -> np.ndarray:
    """Whether a thunderstorm is known in the row or next to it."""
    stormy = (numbers(record, "thunder") == 1) | (numbers(record, "cape") > CAPE_THRESHOLD)
    if "mechanism" in record:
        stormy |= (record["mechanism"] == "convective").to_numpy()
    return stormy | np.roll(stormy, 1) | np.roll(stormy, -1)


def _station_flags(
    seconds: np.ndarray, speeds: dict[str, np.ndarray], direction: np.ndarray, stormy: np.ndarray
) -> dict[tuple[str, str], np.ndarray]:
    step = usual_step(seconds)
    if len(seconds) < 3 or step > 36 * HOUR:
        return {}
    daily = step > 12 * HOUR
    found = {}
    highest = np.full(len(seconds), np.nan)
    for name in filter(speeds.__contains__, ("speed", "speed_max", "gust")):
        values = speeds[name]
        if name == "gust":
            spikes = _gust_spikes(seconds, values, highest, step, daily)
        else:
            spikes = _mean_spikes(seconds, values, speeds.get("gust"), step, daily)
        found[name, "spike"] = spikes & ~(stormy & (values < _STRONGEST_IN_THUNDER[name]))
        highest = np.fmax(highest, np.where(found[name, "spike"], np.nan, values))
    for name, values in speeds.items():
        others = [direction, *(each for key, each in speeds.items() if key != name)]
        found[name, "stuck"] = _stuck(seconds, values, others, step)
    if len(pd.unique(direction[:50_000])) > 20:
        rows, span = _runs(seconds, direction, step)
        found["direction", "stuck"] = (rows >= 40) & (span >= 120 * HOUR)
    return found


def _neighbours(
    seconds: np.ndarray, values: np.ndarray, step: float, back: int = 1, ahead: int = 1
) -> np.ndarray:
    """The values so many rows back and ahead, as rows 0 and 1; NaN across a gap."""
    around = np.full((2, len(values)), np.nan)
    reach = max(3 * step, 3 * HOUR)
    around[0, back:] = np.where(seconds[back:] - seconds[:-back] <= reach * back, values[:-back], np.nan)
    around[1, :-ahead] = np.where(seconds[ahead:] - seconds[:-ahead] <= reach * ahead, values[ahead:], np.nan)
    return around


def _standing_out(seconds: np.ndarray, values: np.ndarray, step: float, lone: float) -> np.ndarray:
    """How many times its neighbours each value is, or 0 if its rise is not far beyond the usual.

    Missing values are stepped over. A value beside a gap is judged by its one neighbour only above `lone`,
    since anemometers fail at the height of a storm. Above `lone` two values in a row are judged together.
    """
    ratio = np.zeros(len(values))
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < 3:
        return ratio
    seconds, values = seconds[known], values[known]
    changes = np.abs(np.diff(values))
    usual = (
        np.minimum(changes, np.quantile(changes, 0.9) * 2).mean() if len(changes) > 40 else np.median(changes)
    )
    around = _neighbours(seconds, values, step)
    level = np.where(values > lone, np.fmax(*around), np.maximum(*around))
    for back, ahead, partner in ((1, 2, around[1]), (2, 1, around[0])):
        outer = np.maximum(*_neighbours(seconds, values, step, back, ahead))
        level = np.where((values > lone) & (partner > lone) & (outer < values / 3), outer, level)
    ratio[known] = np.where(values - level > _USUAL_CHANGES * usual, values / np.maximum(level, 0.1), 0)
    return ratio


def _mean_spikes(
    seconds: np.ndarray, speed: np.ndarray, gust: np.ndarray | None, step: float, daily: bool
) -> np.ndarray:
    """A mean far above both neighbours, or well above them and above its own gust."""
    ratio = _standing_out(seconds, speed, step, lone=40)
    spikes = (ratio > 2.5) & (speed > (35 if step >= 3 * HOUR else 25))
    if step >= 3 * HOUR and not daily:
        # A whole storm can pass between two readings, so one that the station has equalled is believed.
        spikes &= speed > np.fmax.reduce(speed[~spikes], initial=0)
    if gust is not None:
        spikes |= (ratio > 1.5) & (speed > gust + 5)
    return spikes


def _gust_spikes(
    seconds: np.ndarray, gust: np.ndarray, mean: np.ndarray, step: float, daily: bool
) -> np.ndarray:
    """A gust of hurricane force that neither its neighbours nor the mean wind share, or a gale out of a calm."""
    ratio = _standing_out(seconds, gust, step, lone=60)
    wind = np.fmax(mean, np.fmax(*_neighbours(seconds, mean, step)))
    factor = gust / np.maximum(wind, 0.1)
    if daily:
        return (gust > 60) & (ratio > 2) & ~(factor < 2.5)
    # Where gusts are reported only when strong, they have no neighbours to be judged by.
    alone = np.isnan(_neighbours(seconds, gust, step)).all(axis=0) & (gust > 50) & (factor > 4)
    hurricane = (gust > 40) & (ratio > 1.6) & np.where(np.isnan(factor), ratio > 2.5, factor > 2)
    return alone | hurricane | ((gust > 25) & (ratio > 3) & (factor > 7))


def _runs(seconds: np.ndarray, values: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the count of rows and the seconds for which its value stands unchanged."""
    starts = np.flatnonzero(
        np.append(True, (values[1:] != values[:-1]) | (np.diff(seconds) > max(3 * step, 6 * HOUR)))
    )
    rows = np.diff(starts, append=len(values))
    return np.repeat(rows, rows), np.repeat(seconds[starts + rows - 1] - seconds[starts] + step, rows)


def _stuck(seconds: np.ndarray, values: np.ndarray, others: list[np.ndarray], step: float) -> np.ndarray:
    """A speed unchanged for longer than weather allows. `others` are the direction, then the other speeds.

    In whole m/s a light wind repeats for two days, and a moderate one for 30 hours while its gusts vary.
    """
    rows, span = _runs(seconds, values, step)
    hours = np.where(rows >= 12, span / HOUR, 0)
    if hours.max() < 12:
        return hours > 12
    measured = [np.isfinite(other[np.isfinite(values)]).mean() > 0.5 for other in others]
    frozen = [_runs(seconds, other, step)[1] >= 18 * HOUR for other, there in zip(others, measured) if there]
    limit = np.where(values < 3.5, 72, 36 if any(measured[1:]) else 24)
    if len(frozen) > 1:
        limit = np.where((values > 0) & np.all(frozen, axis=0), 18, limit)
    in_tenths = len(pd.unique(values[(values >= 1) & (values < 6)].round(1))) > 25
    return hours >= np.where(in_tenths & (values >= 1.5) & (values % 0.5 != 0), 12, limit)
