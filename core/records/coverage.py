"""How much of each month a record has observed."""

from __future__ import annotations

import numpy as np

from .times import DAY, HOUR, daily_maxima, month_numbers, month_starts

_ROWS_A_STEP = 24
_STRONG_DAYS = 0.05


def local_steps(seconds: np.ndarray) -> np.ndarray:
    """The record's step in seconds at each of its ascending stamps. It may change along the record.

    It is the upper quartile of 24 neighbouring intervals, so that readings at 6, 12 and 18 o'clock have no
    gap. Only a record that is sparse throughout has steps of more than a day.
    """
    intervals = np.diff(seconds).astype(float)
    if not intervals.any():
        return np.full(len(seconds), float(HOUR))
    padding = -len(seconds) % _ROWS_A_STEP
    blocks = np.pad(intervals, (1, padding), mode="symmetric").reshape(-1, _ROWS_A_STEP)
    steps = np.sort(blocks, axis=1)[:, _ROWS_A_STEP * 3 // 4]
    longest = max(DAY, min(float(np.median(intervals)), 31 * DAY))
    return np.repeat(np.minimum(steps, longest), _ROWS_A_STEP)[: len(seconds)]


def observed_seconds(seconds: np.ndarray) -> np.ndarray:
    """The time that each row stands for: back to the row before, but never across a gap.

    ::

        d[i] = min(t[i] - t[i-1], step[i])

    Parameters
    ----------
    seconds
        The ascending stamps t, in seconds. Each ends its interval. `local_steps` gives the step.

    Returns
    -------
    numpy.ndarray
        d, in seconds. The first row stands for one step.
    """
    steps = local_steps(seconds)
    return np.minimum(np.diff(seconds, prepend=seconds[:1] - steps[:1]), steps)


def storm_weights(seconds: np.ndarray, speed: np.ndarray) -> np.ndarray:
    """How often a day of each calendar month is among the windiest 5 %, relative to the average month.

    ::

        c[m] = (k[m] + 30 p) / (n[m] + 30)        w[m] = c[m] / mean(c)

    n[m] counts the observed days of month m, k[m] the windiest among them, and p is the share of such days in the
    whole record. The 30 average days keep a month that was hardly seen at a weight of 1. This is the plugin's
    own rule, and needs a few years to show a season.

    Parameters
    ----------
    seconds
        The stamps, in seconds since 1970.
    speed
        The speeds at those stamps, in any unit and without NaN.

    Returns
    -------
    numpy.ndarray
        The twelve weights w from January, whose mean is 1.
    """
    days = daily_maxima(seconds, speed)
    months = month_numbers(days.index.to_numpy() * DAY + 1) % 12
    strong = days.to_numpy() >= np.quantile(days, 1 - _STRONG_DAYS)
    chance = (np.bincount(months, strong, 12) + 30 * strong.mean()) / (np.bincount(months, minlength=12) + 30)
    return chance / chance.mean()


def monthly_coverage(seconds: np.ndarray, months: np.ndarray) -> np.ndarray:
    """The observed share of each of these months, given as `month_numbers` in an array of any shape."""
    first = int(months.min())
    number = month_numbers(seconds) - first
    size = int(months.max()) - first + 1
    inside = (number >= 0) & (number < size)
    observed = np.bincount(number[inside], observed_seconds(seconds)[inside], size)
    return np.minimum(observed[months - first] / (month_starts(months + 1) - month_starts(months)), 1)
