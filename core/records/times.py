"""A record's stamps as seconds since 1970. A stamp ends its interval, so midnight closes the day before."""

from __future__ import annotations

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

HOUR = 3600
DAY = 24 * HOUR
YEAR = 365 * DAY
MEAN_YEAR = 365.25 * DAY
_NEARBY = 3 * HOUR


def to_seconds(times: ArrayLike) -> np.ndarray:
    """Naive UTC times as whole seconds since 1970."""
    return np.asarray(times).astype("datetime64[s]").astype(np.int64)


def month_numbers(seconds: np.ndarray) -> np.ndarray:
    """Months since January of the year 0."""
    return (seconds - 1).astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) + 1970 * 12


def month_starts(months: np.ndarray) -> np.ndarray:
    """The seconds since 1970 at which each of these `month_numbers` begins."""
    return to_seconds((months - 1970 * 12).astype("datetime64[M]"))


def years_of(seconds: np.ndarray) -> np.ndarray:
    """Each stamp's calendar year."""
    return month_numbers(seconds) // 12


def day_numbers(seconds: np.ndarray) -> np.ndarray:
    """Days since 1970."""
    return (seconds - 1) // DAY


def daily_maxima(seconds: np.ndarray, values: np.ndarray) -> pd.Series:
    """The highest value of each day that has a stamp, by its `day_numbers`."""
    return pd.Series(values).groupby(day_numbers(seconds)).max()


def usual_step(seconds: np.ndarray) -> float:
    """The median time between ascending stamps, in seconds; an hour for a single one."""
    return float(np.median(np.diff(seconds))) if len(seconds) > 1 else 3600.0


def nearest_known(seconds: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Values at ascending stamps, in which NaN takes the nearest value within three hours; of two, the earlier."""
    known, missing = np.flatnonzero(np.isfinite(values)), np.flatnonzero(np.isnan(values))
    if not len(known):
        return values
    after = np.searchsorted(known, missing)
    sides = known[np.clip([after - 1, after], 0, len(known) - 1)]
    distance = np.abs(seconds[sides] - seconds[missing])
    nearest = values[np.where(distance[0] <= distance[1], *sides)]
    filled = values.copy()
    filled[missing] = np.where(distance.min(axis=0) <= _NEARBY, nearest, np.nan)
    return filled
