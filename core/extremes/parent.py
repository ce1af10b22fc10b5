"""The annual maximum from the parent distribution of all winds, by level crossing. It suits short records.

A stationary wind with density f crosses a level v upwards 2 pi nu beta sigma f(v) times a year (Rice's
formula as it is applied to wind), where 2 pi nu sigma is the standard deviation of the wind's rate of
change. With a Weibull parent of shape k, the annual maximum is close to a Gumbel in v^k.

Light winds say little of storms, so the Weibull and the rate of change are those of the strongest tenth.
"""

from __future__ import annotations

import numpy as np

from ..distributions.weibull import weibull_of_tail
from ..errors import InputError
from ..records.coverage import local_steps
from ..records.times import YEAR, daily_maxima, day_numbers, month_numbers
from .sample import Fit
from .series import Series

LONGEST_PERIOD = 20
"""In years. Beyond it the result rests on the far tail of the Weibull, which the record does not test."""

_BETA = 0.36
_STRONG = 0.9
_FEWEST_STRONG = 20
_SHARED_DAYS = 0.8
_LEAST_CORRELATION = 0.5


class _Months:
    """A series whose months each count as often as a row of `weights` says. The first row is the record itself."""

    def __init__(self, series: Series, samples: int, seed: int, months: np.ndarray | None = None) -> None:
        self.series, numbers = series, month_numbers(series.stamps)
        self.months = np.unique(numbers) if months is None else months
        self._month, count = np.searchsorted(self.months, numbers), len(self.months)
        drawn = np.random.default_rng(seed).multinomial(count, np.full(count, 1 / count), samples)
        self._weights = np.vstack([np.ones(count), drawn])

    def total(self, rows: np.ndarray, values: np.ndarray | None = None) -> np.ndarray:
        """For each row of weights, the number of these rows or the sum of their values."""
        return np.einsum("ij,j->i", self._weights, np.bincount(self._month[rows], values, len(self.months)))

    def weibull(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A and k of the strongest tenth of these rows, or NaN if that is too few."""
        speed = self.series.speed[rows]
        strong = speed > np.quantile(speed, _STRONG) if len(rows) else speed > 0
        if strong.sum() < _FEWEST_STRONG:
            return np.full(len(self._weights), np.nan), np.ones(len(self._weights))
        edge, above = (speed[strong].min() + speed[~strong].max()) / 2, self.total(rows[strong])
        with np.errstate(all="ignore"):
            return weibull_of_tail(
                edge, above / self.total(rows), self.total(rows[strong], speed[strong]) / above
            )


class Parent:
    """The fits of a series' parts: first of the record itself, and then of `samples` resamples of its months.

    With a `long_term` series of a station nearby, the Weibull is moved as that station's moves from the days which
    both have to its whole record: A is multiplied by the ratio of its A, and 1/k gains the difference of its 1/k
    (Lipecki et al., 2.2, who give no formula). Only the share r² of that move is made, for the correlation r of the
    daily maxima, since the rest is the other station's own.
    """

    def __init__(self, series: Series, samples: int, seed: int, long_term: Series | None = None) -> None:
        if len(series.speed) < _FEWEST_STRONG / (1 - _STRONG):
            raise InputError("The record has too few values for a parent distribution. Choose Annual maxima.")
        self._own = own = _Months(series, samples, seed)
        self._steps = local_steps(series.stamps)
        intervals, middle = np.diff(series.stamps), (series.speed[1:] + series.speed[:-1]) / 2
        strong = middle >= np.quantile(middle, _STRONG)
        pairs = np.flatnonzero(strong & (intervals > 0) & (intervals <= self._steps[1:]))
        change = np.diff(series.speed)[pairs] / intervals[pairs]
        with np.errstate(all="ignore"):
            self._change = np.sqrt(own.total(pairs, change**2) / own.total(pairs))
        self._ratio, self._gain = np.ones(1), np.zeros(1)
        if long_term is not None:
            rows, correlation = _same_days(series, long_term)
            then = _Months(long_term, samples, seed, own.months).weibull(rows)
            always = _Months(long_term, samples, seed + 1).weibull(np.arange(len(long_term.speed)))
            self._ratio = (always[0] / then[0]) ** correlation**2
            self._gain = (1 / always[1] - 1 / then[1]) * correlation**2

    def fit(self, rows: np.ndarray, told: np.ndarray) -> Fit:
        """The fit of these rows in the years marked `told`, or NaN if they have too few strong winds."""
        series, total = self._own.series, self._own.total
        among, rows = np.flatnonzero(told[series.year]), rows[told[series.year[rows]]]
        scale, shape = self._own.weibull(rows)
        with np.errstate(all="ignore"):
            scale, shape = scale * self._ratio, 1 / np.maximum(1 / shape + self._gain, 0.1)
            change = self._change * self._ratio * (1 - np.log1p(-_STRONG)) ** self._gain
            seconds = total(rows) / total(among) * YEAR * series.season
            crossings = seconds * _BETA * change * shape / scale
            readings = seconds * total(among) / total(among, self._steps[among])
            once, rare = (_reduced(rate, crossings, readings, shape) for rate in (1, 1 / LONGEST_PERIOD))
            width = (rare - once) / np.log(LONGEST_PERIOD)
        nothing = np.zeros(len(scale))
        return Fit(scale**shape * once, scale**shape * width, nothing, bounded=nothing > 0).rooted(shape)


def _same_days(series: Series, long_term: Series) -> tuple[np.ndarray, float]:
    """The long-term rows on the days of the series, and the correlation of their daily maxima, if both suffice."""
    own, other = (daily_maxima(one.stamps, one.speed) for one in (series, long_term))
    shared = own.index.isin(other.index).mean()
    if shared < _SHARED_DAYS or len(other) < 2 * len(own):
        raise InputError(
            f"The long-term record has {len(other):,} days, with {shared:.0%} of the {len(own):,} that are fitted. "
            f"Give one that covers {_SHARED_DAYS:.0%} of them and is at least twice as long."
        )
    if not (correlation := own.corr(other)) >= _LEAST_CORRELATION:
        raise InputError(
            f"The long-term station has other storms: its daily maxima correlate {correlation:.2f} with the record's, "
            f"and {_LEAST_CORRELATION} is needed. Choose a nearer station, or check the clocks."
        )
    return np.flatnonzero(np.isin(day_numbers(long_term.stamps), own.index)), correlation


def _reduced(rate: float, crossings: np.ndarray, readings: np.ndarray, shape: np.ndarray) -> np.ndarray:
    """The z = (v / A)^k that is crossed at this rate: crossings z^(1 - 1/k) exp(-z) = rate.

    A level cannot be crossed more often than readings lie above it, which binds in a daily record.
    """
    reduced = np.ones(len(shape))
    for _ in range(20):
        most = np.minimum(crossings * np.maximum(reduced, 1) ** (1 - 1 / shape), readings)
        reduced = np.log(most / rate)
    return reduced
