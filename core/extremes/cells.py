"""Annual maxima and their fit in the cells of a grid."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..distributions.family import rate_of_period, speed_at_rate
from ..errors import InputError
from ..records.coverage import observed_seconds
from ..records.times import DAY, to_seconds
from .cautions import HEAVY_SHAPE, INFLUENCE, SHORT_RECORD
from .estimators import Estimator
from .sample import Fit

FEWEST_YEARS = 5
"""A cell needs this many years, or all that there are."""

_MISSING_FROM = 900.0
"""Values from here on are codes for missing, such as 999."""
_SHORTEST_YEAR = 300 * DAY


@dataclass(frozen=True)
class Year:
    """The bands of one year, and the share of the year that each stands for."""

    number: int
    bands: np.ndarray
    shares: np.ndarray

    @property
    def coverage(self) -> float:
        return min(float(self.shares.sum()), 1.0)


def time_step(times: np.ndarray) -> float:
    """The usual time between bands, in seconds. It is infinite for a single time."""
    intervals = np.diff(np.unique(to_seconds(times)))
    return float(np.median(intervals)) if len(intervals) else np.inf


def is_yearly(times: np.ndarray | None) -> bool:
    """Whether bands are taken as annual maxima: they have no times, or about a year between them."""
    return times is None or time_step(times) >= _SHORTEST_YEAR


def bands_by_year(times: np.ndarray | None, count: int, year_start: int = 1) -> list[Year]:
    """Every year from the first band's to the last's, by the calendar. It is named after the one it starts in."""
    if times is None:
        return [Year(band + 1, np.array([band]), np.ones(1)) for band in range(count)]
    seconds, first = np.unique(to_seconds(times), return_index=True)
    if len(seconds) < 0.75 * count:
        raise InputError(
            f"The {count:,} bands have only {len(seconds):,} different times, as ensemble members or overlapping "
            "forecasts do. Their joint maximum would be too high: keep one member."
        )
    step = time_step(times)
    months = times.astype("datetime64[M]").astype(np.int64) + 12 * 1970
    if is_yearly(times):
        return [Year(int(months[band] // 12), np.array([band]), np.ones(1)) for band in first]
    durations = np.zeros(count)
    durations[first] = observed_seconds(seconds) if step <= 31 * DAY else step
    numbers = (months - (year_start - 1)) // 12
    years = []
    for number in range(int(numbers.min()), int(numbers.max()) + 1):
        start = np.datetime64(12 * (number - 1970) + year_start - 1, "M")
        length = (start + np.timedelta64(12, "M") - start.astype("datetime64[s]")).astype(float)
        bands = np.flatnonzero(numbers == number)
        years.append(Year(number, bands, durations[bands] / length))
    return years


def is_covered(share: np.ndarray | float, coverage: float) -> np.ndarray:
    """Whether so much of a year is enough. Stamps place its ends only to a few days, so 99 % is all of it."""
    return np.logical_and(share > 0, share >= min(coverage, 0.99) - 1e-6)


def annual_maximum(
    year: Year, read: Callable[[np.ndarray], np.ndarray], at_once: int, coverage: float
) -> tuple[np.ndarray, int]:
    """Each cell's maximum, and how many values were impossible. `read` gives `at_once` bands at a time.

    The maximum is NaN where the cell has less than `coverage` of the year, or no wind at all.
    """
    highest: np.ndarray = np.zeros((), dtype=np.float32)
    share: np.ndarray = np.zeros(())
    impossible = 0
    for start in range(0, len(year.bands), at_once):
        values = read(year.bands[start : start + at_once])
        # Packing can turn a calm into a slightly negative speed.
        known = (values > -0.1) & (values < _MISSING_FROM)
        impossible += values.size - int(np.count_nonzero(known)) - int(np.count_nonzero(np.isnan(values)))
        highest = np.maximum(highest, values.max(axis=0, where=known, initial=0))
        shares = year.shares[start : start + at_once]
        share = share + (shares.sum() if known.all() else np.einsum("i,i...->...", shares, known))
    return np.where(is_covered(share, coverage) & (highest > 0), highest, np.float32(np.nan)), impossible


@dataclass(frozen=True)
class CellFit(Estimator):
    """How each cell's annual maxima are fitted. `coverage` is the share of a year that its maximum needs."""

    coverage: float = 0.8
    year_start: int = 1

    def doubts(self, maxima: np.ndarray, fit: Fit) -> dict[str, int]:
        """How many of the cells give each cause for doubt."""
        years, fitted = np.isfinite(maxima).sum(axis=0), np.isfinite(fit.location)
        cases = {
            "empty": years == 0,
            "unfitted": ~fitted & (years > 0),
            "gaps": fitted & (years < len(maxima)),
            "short": fitted & (years < SHORT_RECORD),
            "bounded": fit.bounded,
            "heavy": (fit.shape > HEAVY_SHAPE) & ~fit.bounded,
            "ends": speed_at_rate(0, *fit.parameters) < np.fmax.reduce(maxima),
            "fast": fit.location > 75,
            "low": self._driven_by_lowest(maxima[:, fitted], np.array(fit[:4])[:, fitted]),
        }
        return {name: int(np.count_nonzero(cells)) for name, cells in cases.items()}

    def _driven_by_lowest(self, maxima: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """Whether leaving out a lowest value that stands apart moves the 50-year level by over 5 %."""
        ordered = np.sort(maxima, axis=0)
        middle = np.take_along_axis(ordered, np.isfinite(ordered).sum(axis=0)[None] // 2, axis=0)[0]
        apart = ordered[1] - ordered[0] > 2 * (middle - ordered[1])
        rate = float(rate_of_period(50))
        level = speed_at_rate(rate, *parameters[:, apart])
        return np.abs(speed_at_rate(rate, *self.fit(ordered[1:, apart])[:4]) / level - 1) > INFLUENCE
