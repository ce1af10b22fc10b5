"""Lower and upper bounds of a map's levels, from the sampling error and the measured error of the model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from ..distributions.climate import Climate, Component
from ..distributions.family import Values, rate_above, rate_of_period
from ..extremes.estimators import fit_maxima
from ..extremes.intervals import level_band
from ..flow.solver import Quality
from .rose import relative_slope

MODEL_ERROR = {"mean": 0.11, "gust": 0.09}
"""The standard deviation of ln(level) that the blind test at eight KNMI stations cannot rule out.

It is about twice the one measured there, less the sampling noise.
"""
STEEP_ERROR = {False: (0.59, 0.06), True: (0.36, 0.47)}
"""How far ln(level) is too high and too low at Big Southern Butte, without and with lee shelter."""
VALLEY_ERROR = 0.25
"""The standard deviation by which ln(level) may be too low in a deep valley. Foehn at Vaduz is twice that above."""
STEEP, VALLEY = (Quality.STEEP | Quality.CAPPED).value, Quality.DEEP_VALLEY.value
SUMMIT_ERROR = 0.15
"""The standard deviation of ln(level) on a summit that the flow model caps, from eight stations on such summits."""
STORED_PERIODS = (2.0, 10.0, 50.0, 100.0, 1000.0)


@dataclass(frozen=True)
class Bounds:
    """ln(bound/level) is the root sum of squares of the sampling interval and the model's, in each cell.

    The sampling interval is the stations' own, times sqrt(w'Cw) in the cell over that at the station. C is
    the `covariance` (periods, components, components) of the components' relative errors, and w their shares
    in the level. So it widens where one sector alone makes the level. `widths` is (stations, periods, 2).
    `typical` is the stations' mean sampling interval, as (periods, 2).
    """

    periods: tuple[float, ...]
    covariance: np.ndarray
    widths: np.ndarray
    model_error: float
    steep_error: tuple[float, float]
    confidence: float
    typical: np.ndarray | None = None

    @property
    def normal(self) -> float:
        """The standard deviations between a level and its bound."""
        return float(ndtri((1 + self.confidence) / 2))

    def around(
        self,
        levels: np.ndarray,
        climate: Climate,
        weights: Sequence[Values] | None,
        steep: Values,
        steep_station: Values,
        error: Values | None = None,
        valley: Values = 0.0,
        valley_station: Values = 0.0,
    ) -> np.ndarray:
        """The bounds in m/s, as (2, periods, *cells), for `levels` of (periods, *cells).

        ln(bound/level) = ±sqrt(s² + z² (m² + t²)), where s is the sampling interval's side in ln(level), z the
        normal quantile of the confidence, m the model's `error`, and t that of steep terrain and deep valleys. It
        takes the errors as independent and log-normal. `weights` are the stations'; with None they count alike.

        `steep` and `valley` are 1 in such cells, and the other two are the weights of the stations in such terrain.
        A wind that is too high at the station makes the map too low, so there the sides change places.
        """
        model = self._model(
            self.model_error if error is None else error, steep, steep_station, valley, valley_station
        )
        model = [np.asarray(side, dtype=levels.dtype) for side in model]
        weights = [1 / len(self.widths)] * len(self.widths) if weights is None else weights
        bounds = np.empty((2, *levels.shape), dtype=levels.dtype)
        for index, level in enumerate(levels):
            variance = _variance(climate, level, self.covariance[index])
            for side, sign in enumerate((-1, 1)):
                width = sum(weight * float(own) for weight, own in zip(weights, self.widths[:, index, side]))
                bounds[side, index] = level * np.exp(sign * np.sqrt(width**2 * variance + model[side]))
        order = np.argsort(self.periods)
        for shorter, longer in zip(order, order[1:]):
            np.maximum(bounds[:, shorter], bounds[:, longer], out=bounds[:, longer])
        return bounds

    def factors(self, error: Values, flags: np.ndarray, station_flags: int = 0) -> np.ndarray:
        """Bound over level as (2, periods, places), with the typical sampling interval and the `Quality` flags."""
        steep, valley, summit = zip(ground_kinds(flags), ground_kinds(np.array(station_flags)))
        model = np.array(self._model(with_summits(error, *summit), *steep, *valley))
        sampling = np.zeros((len(self.periods), 2)) if self.typical is None else self.typical
        return np.exp(np.sqrt(sampling.T[..., None] ** 2 + model[:, None]) * np.reshape([-1, 1], (2, 1, 1)))

    def _model(
        self, error: Values, steep: Values, steep_station: Values, valley: Values, valley_station: Values
    ) -> list[Values]:
        """z² (m² + t²), below and above."""
        normal, (high, low) = self.normal, np.square(self.steep_error, dtype=np.float32)
        return [
            normal**2 * (error**2 + own * steep + other * steep_station + np.float32(VALLEY_ERROR**2) * deep)
            for own, other, deep in ((high, low, valley_station), (low, high, valley))
        ]


def ground_kinds(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Where the `Quality` flags mark a steep slope, a deep valley and a summit.

    The large errors of steep terrain are on its slopes and in its lee, so a capped summit does not count as steep.
    """
    summit = flags & Quality.CAPPED.value > 0
    return (flags & STEEP > 0) & ~summit, flags & VALLEY > 0, summit


def with_summits(error: Values, summit: Values, summit_station: Values) -> Values:
    """The model's error, with that of a cell on a summit and of the stations' weight on summits."""
    variance = np.float32(SUMMIT_ERROR**2)
    return np.sqrt(error**2 + variance * summit + variance * summit_station)


def station_bounds(
    fits: Sequence[tuple[Climate, Climate]],
    periods: Sequence[float],
    confidence: float,
    model_error: float,
    lee_shelter: bool = False,
) -> Bounds:
    """From each station's climate and its bootstrap replicates, all with the same components."""
    covariance = np.mean([[_covariance(*fit, period) for period in periods] for fit in fits], axis=0)
    widths, sides = [], []
    for climate, replicates in fits:
        band = np.maximum(level_band(climate, replicates, periods, confidence), 1e-3)
        spread = np.sqrt(
            np.array([_variance(climate, level, own) for level, own in zip(band[:, 0], covariance)])
        )
        sides.append(np.abs(np.log(band[:, 1:] / band[:, :1])))
        widths.append(sides[-1] / spread[:, None])
    steep = STEEP_ERROR[lee_shelter]
    return Bounds(
        tuple(periods), covariance, np.array(widths), model_error, steep, confidence, np.mean(sides, axis=0)
    )


def simulated_fit(climate: Climate, years: float) -> tuple[Climate, Climate]:
    """In place of a bootstrap: a Gumbel as steep as the median of these cells, and its fits to so many years."""
    scale = float(np.median(relative_slope(climate)))
    location = 1 + scale * np.log(rate_of_period(50))
    drawn = fit_maxima(np.random.default_rng(1).gumbel(location, scale, (max(round(years), 3), 2000)))
    like = Climate((Component(),), np.array([location]), np.array([scale]))
    return like, Climate(like.components, drawn.location[None], drawn.scale[None])


def _covariance(climate: Climate, replicates: Climate, period: float) -> np.ndarray:
    own, drawn = (
        np.array([fit.select([index]).return_level(period) for index in range(len(fit.components))])
        for fit in (climate, replicates)
    )
    errors = (drawn - own[:, None]) / np.maximum(own, climate.scale)[:, None]
    return np.atleast_2d(np.cov(np.clip(errors[:, np.isfinite(errors).all(axis=0)], -1, 1)))


def _variance(climate: Climate, level: np.ndarray, covariance: np.ndarray) -> Values:
    """Of ln(level). A component's share is the slope of its rate against ln(speed), over the sum of all."""
    if covariance.size == 1:
        return max(covariance.item(), 1e-12)
    with np.errstate(all="ignore"):
        rates = rate_above(level, *climate.parameters)
        slopes = rates ** (1 + climate.shape) * climate.power * (level / climate.scale) ** climate.power
        shares = np.where(rates > 0, slopes, 0)
        shares /= np.maximum(shares.sum(axis=0), 1e-30)
    mixed = np.einsum("ij,j...->i...", covariance.astype(shares.dtype), shares)
    return np.maximum(np.einsum("i...,i...->...", mixed, shares), 1e-12)
