"""Each station's peak in a storm, and the strongest storms of a network's record."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..extremes.series import station_series
from ..extremes.settings import FitSettings
from ..feedback import Feedback
from ..records.columns import numbers, trusted
from ..records.times import DAY, HOUR, MEAN_YEAR, nearest_known, to_seconds, usual_step
from .rarity import FEWEST_YEARS, counted_maxima

_WATCHED = 0.6
"""A station that worked for less than this share of a storm, against the usual station, may have missed its peak."""
_STORMY = 0.7
"""In a storm, some station reaches this share of its mean annual maximum."""


class Storm(NamedTuple):
    """A storm's first and last time in UTC, and its name, which is the date of its peak."""

    name: str
    start: pd.Timestamp
    end: pd.Timestamp


@dataclass(frozen=True)
class StationWinds:
    """A station's rows in order of time. `speed` is NaN where only the mean was reported, or the value is flagged.

    `mean_maximum` is the mean of its annual maxima in m/s, or NaN if it has too few years. `suspect` holds the
    flagged values, and 0 elsewhere.
    """

    seconds: np.ndarray
    speed: np.ndarray
    direction: np.ndarray
    step: float
    mean_maximum: float
    suspect: np.ndarray

    @property
    def is_daily(self) -> bool:
        return self.step >= DAY - HOUR

    def rows_in(self, storm: Storm) -> slice:
        """A daily row counts if its date is reached."""
        first, last = int(storm.start.timestamp()), int(storm.end.timestamp())
        if self.is_daily:
            first, last = first // DAY * DAY, last // DAY * DAY + DAY - 1
        return slice(np.searchsorted(self.seconds, first), np.searchsorted(self.seconds, last, "right"))


def station_winds(rows: pd.DataFrame, variable: str) -> StationWinds:
    if "time" not in rows or rows["time"].isna().all():
        raise InputError("The record has no times. Give hourly or daily records, not annual maxima.")
    series = station_series(rows, FitSettings(variable=variable, disjunct_factor=1.0), Feedback())
    maxima = counted_maxima(series)
    watched = np.isfinite(numbers(rows, variable)) | np.isfinite(numbers(rows, "speed"))
    rows = rows[watched & rows["time"].notna().to_numpy()].sort_values("time", kind="stable")
    seconds, speed = to_seconds(rows["time"]), trusted(rows, variable)
    direction = nearest_known(seconds, trusted(rows, "direction"))
    mean = float(maxima.mean()) if len(maxima) >= FEWEST_YEARS else np.nan
    suspect = np.nan_to_num(numbers(rows, variable)) * np.isnan(speed)
    step = usual_step(np.unique(seconds))
    return StationWinds(seconds, np.where(speed > 0, speed, np.nan), direction, step, mean, suspect)


def network_peaks(stations: Sequence[StationWinds], storm: Storm) -> pd.DataFrame:
    """Each station's highest `speed` with its `direction` and `time`, and its highest `suspect` value.

    The first three are empty if it missed much of the storm.
    """
    peaks, watched = np.full((len(stations), 3), np.nan), np.zeros(len(stations))
    for place, station in enumerate(stations):
        rows = station.rows_in(storm)
        if np.isfinite(station.speed[rows]).any():
            row = rows.start + np.nanargmax(station.speed[rows])
            peaks[place] = station.speed[row], station.direction[row], station.seconds[row]
            watched[place] = (rows.stop - rows.start) * station.step
    if watched.any():
        usual = np.median(np.minimum(watched[watched > 0], (storm.end - storm.start).total_seconds()))
        peaks[watched < _WATCHED * usual] = np.nan
    suspect = [station.suspect[station.rows_in(storm)].max(initial=0) for station in stations]
    return pd.DataFrame(peaks, columns=["speed", "direction", "time"]).assign(suspect=suspect)


def strongest_storms(
    stations: Sequence[StationWinds], usual: np.ndarray, weights: np.ndarray, count: int
) -> tuple[list[Storm], float]:
    """Up to `count` storms that do not overlap, the strongest first, and the years that were searched.

    A storm lasts 36 hours, or two days in daily records. Its strength is the stations' weighted mean of
    (peak / usual)³, with `usual` each one's mean annual maximum, since damage grows about with the cube. Times at
    which under a third of the weight was at work are not searched.
    """
    size, width = (DAY, 2) if any(station.is_daily for station in stations) else (6 * HOUR, 6)
    first = min(station.seconds[0] for station in stations) // size - width
    bins = int(max(station.seconds[-1] for station in stations) // size - first + width + 1)
    sums, working, highest, own_sums, own_working = np.zeros((5, bins))
    for station, level, weight in zip(stations, usual, weights):
        own = pd.Series(np.nan_to_num(station.speed / level)).groupby(station.seconds // size - first).max()
        own = own.reindex(range(bins))
        ahead = own[::-1].rolling(width, 1).max()[::-1]
        for total, present, peaks in ((sums, working, ahead), (own_sums, own_working, own)):
            total += weight * peaks.fillna(0).to_numpy() ** 3
            present += weight * peaks.notna().to_numpy()
        highest = np.fmax(highest, ahead.to_numpy())
    enough = own_working.max() / 3
    alone = own_sums / np.maximum(own_working, enough)
    # Of the spans that hold the same peaks, the windiest throughout is taken.
    strength = sums / np.maximum(working, enough) + 1e-3 * np.convolve(alone, np.ones(width))[width - 1 :]
    strength[working < enough] = -1
    storms: list[Storm] = []
    while len(storms) < count and strength.max() > 0:
        start = int(strength.argmax())
        peak = start + int(alone[start : start + width].argmax())
        begin, middle, end = (
            pd.Timestamp(int(first + one) * size, unit="s") for one in (start, peak, start + width)
        )
        name = f"{middle:%Y-%m-%d}"
        if name not in [storm.name for storm in storms]:
            storms.append(Storm(name, begin, end - pd.Timedelta(seconds=1)))
        strength[max(start - width + 1, 0) : start + width] = -1
        strength[highest < _STORMY] = -1
    return storms, float((own_working >= enough).sum() * size / MEAN_YEAR)
