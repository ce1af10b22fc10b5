"""Ordinary kriging of the generalised mean climate in x, y and elevation.

The covariance of the logarithm of the overall mean is (1 - n) exp(-d / r) between places, with
d² = dx² + dy² + (s dz)². The nugget n is the share of the variance that is a station's own, such as trees that
the maps miss. n, the range r and the stretch s are chosen by restricted likelihood, and serve all sectors.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from ..feedback import Feedback
from ..kriging import KrigingSystem, kriging_weights
from .rose import Rose

FEWEST_FOR_ERROR = 4
_LEAST_ERROR = 0.05
"""Of the mean speed. Stations that agree do not make the flow model exact."""


class Covariance(NamedTuple):
    """`reach` is the range in metres, and `stretch` the metres of distance that a metre of height counts as."""

    reach: float
    stretch: float
    nugget: float

    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """For places given as (3, count) metres."""
        squares = sum(
            ((one[:, None] - other) * weight) ** 2
            for one, other, weight in zip(first, second, (1, 1, self.stretch))
        )
        return (1 - self.nugget) * np.exp(np.sqrt(squares) / -self.reach)

    def inverse(self, places: np.ndarray) -> tuple[np.ndarray, float]:
        """The inverse of the kriging matrix, whose last row makes the weights add up to 1, and ln |det|."""
        system = self.system(places)
        return system.inverse, system.log_determinant

    def system(self, places: np.ndarray) -> KrigingSystem:
        return KrigingSystem(self.between(places, places) + self.nugget * np.eye(places.shape[1]))


_USUAL = (2, 2, 0)
_CHOICES = (
    (25e3, 50e3, 100e3, 200e3, 400e3),
    (10.0, 30.0, 100.0, 300.0, 1000.0),
    (0.001, 0.05, 0.15, 0.3, 0.6),
)
_STEPS = list(product(*(range(len(values)) for values in _CHOICES)))
_COVARIANCES = [Covariance(*(values[i] for values, i in zip(_CHOICES, steps))) for steps in _STEPS]
# A few stations say little, so each step away from the usual values must earn its place.
_PENALTIES = 0.5 * np.abs(np.array(_STEPS) - _USUAL).sum(axis=1)


@dataclass(frozen=True)
class Interpolation:
    """The generalised climate at any place. `left_out` is each station's as the other stations predict it."""

    places: np.ndarray
    stations: Rose
    covariance: Covariance
    variance: float
    left_out: Rose
    _inverse: np.ndarray

    def layers(self, places: np.ndarray) -> np.ndarray:
        """Smooth values at places, for `rose_of`. The last is the mean speed's relative standard error e.

        ::

            [w, μ] = K⁻¹ [c, 1]        e² = σ² (1 - w·c - μ)

        K is the stations' correlation matrix bordered by ones, c their correlation with the place, w their weights, μ
        the Lagrange multiplier, and σ² the `variance` of ln speed. e is at least 5 %. Source: Cressie (1993), 3.2.

        Parameters
        ----------
        places
            x, y and elevation in metres, as (3, count).
        """
        weights, known = kriging_weights(self._inverse, self.covariance.between(self.places, places))
        error = np.sqrt(self.variance * np.maximum(1 - known, 0))
        return np.vstack([_layers(self.stations) @ weights, np.maximum(error, _LEAST_ERROR)])

    def rose_of(self, layers: np.ndarray) -> Rose:
        return _rose(layers[:-1], self.stations)


def interpolation(places: np.ndarray, stations: Rose, feedback: Feedback) -> Interpolation:
    """Choose the covariance for stations at `places`. For each one left out it is chosen again without it."""
    count, layers = places.shape[1], _layers(stations)
    speeds = np.log(stations.overall_mean)
    # A column for the network without each station in turn, and the last for all of it.
    deviances = np.tile(_PENALTIES[:, None], count + 1)
    for index, covariance in enumerate(_COVARIANCES if count > 1 else ()):
        feedback.progress(index / len(_COVARIANCES))
        misfits, determinants = covariance.system(places).likelihood_terms(speeds)
        deviances[index] += np.append(np.full(count, count - 2), count - 1) * np.log(
            np.maximum(misfits, 1e-9)
        )
        deviances[index] += determinants
    chosen = deviances.argmin(axis=0)
    best = _COVARIANCES[chosen[-1]]
    system = best.system(places)
    variance = max(speeds @ system.pulls(speeds), 0) / (count - 1) if count >= FEWEST_FOR_ERROR else np.nan
    predicted = np.full_like(layers, np.nan)
    for index in set(chosen[:-1]) if count > 1 else ():
        own = chosen[:-1] == index
        predicted[:, own] = _COVARIANCES[index].system(places).left_out(layers)[:, own]
    return Interpolation(places, stations, best, float(variance), _rose(predicted, stations), system.inverse)


def _layers(rose: Rose) -> np.ndarray:
    """Speeds and shapes as logarithms, which keeps them positive."""
    shapes = [] if rose.weibull_k is None else [np.log(rose.weibull_k)]
    return np.vstack([rose.frequency / rose.frequency.sum(axis=0), np.log(rose.mean), *shapes])


def _rose(layers: np.ndarray, like: Rose) -> Rose:
    frequency, mean, *shape = np.split(layers, len(layers) // like.sectors.count)
    frequency = np.maximum(frequency, 0)
    return Rose(
        like.sectors, frequency / frequency.sum(axis=0), np.exp(mean), np.exp(shape[0]) if shape else None
    )
