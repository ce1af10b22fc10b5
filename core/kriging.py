"""Kriging of a value from stations to other places, with each station predicted from the others."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .errors import InputError
from .flow.scales import between_nodes

MOST_STATIONS = 3000
"""The work grows with the cube of their number."""

_STEPS = np.array([2.0, 1.5, 1.3])
_MOST_STEPS = np.array([3, 6, 6])
_MOVES = np.vstack([(0, 0, 0), *np.eye(3), *-np.eye(3), (0, 1, -1), (0, -1, 1)]).astype(int)
_PAIRS_AT_ONCE = 2**20


class KrigingSystem:
    """Ordinary kriging with a given covariance matrix of the stations: the mean is constant, and unknown.

    All that is needed with one station left out follows from the inverse of the whole system (Dubrule 1983).
    """

    def __init__(self, covariance: np.ndarray) -> None:
        count = len(covariance)
        matrix = np.ones((count + 1, count + 1))
        matrix[:-1, :-1], matrix[-1, -1] = covariance, 0
        self.inverse = np.linalg.inv(matrix)
        self.log_determinant = float(np.linalg.slogdet(matrix)[1])

    @property
    def precisions(self) -> np.ndarray:
        """1 over the variance of each station's value, given the others."""
        return np.diag(self.inverse)[:-1]

    def pulls(self, values: np.ndarray) -> np.ndarray:
        """Each station's misfit from the others times its precision. The stations are on the last axis."""
        return values @ self.inverse[:-1, :-1]

    def left_out(self, values: np.ndarray) -> np.ndarray:
        """Each station's value as the others predict it."""
        return values - self.pulls(values) / self.precisions

    def weights(self, towards: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """As `kriging_weights`."""
        return kriging_weights(self.inverse, towards)

    def likelihood_terms(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The misfit y'M⁻¹y and ln |det M|: without each station in turn and, last, with all of them.

        Their sum is the restricted deviance, but for a constant.
        """
        pulls = self.pulls(values)
        misfits = values @ pulls - np.append(pulls**2 / self.precisions, 0)
        return misfits, self.log_determinant + np.append(np.log(self.precisions), 0)


def kriging_weights(inverse: np.ndarray, towards: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The stations' weights at places, and the variance that they take from the places' own.

    `towards` is the covariance of (stations, places). With k for it and a last row of ones, and M⁻¹ for
    the `inverse`, the weights are M⁻¹k, and the kriging variance is the place's own minus k'M⁻¹k.
    """
    towards = np.vstack([towards, np.ones(towards.shape[1])])
    weights = inverse @ towards
    return weights[:-1], (weights * towards).sum(axis=0)


class Variogram(NamedTuple):
    """The covariance regional² exp(-distance/range), and local² more for a place with itself.

    `range` is in metres. `regional` and `local` are standard deviations, in the values' unit.
    """

    range: float = 100e3
    regional: float = 0.05
    local: float = 0.07

    def between(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The regional covariance of places given as (2, count) metres."""
        east, north = (one[:, None] - other for one, other in zip(first, second))
        return self.regional**2 * np.exp(np.sqrt(east * east + north * north) / -self.range)


class Prediction(NamedTuple):
    """Values, and their standard deviation at a new place: its local error included, and no station's noise."""

    value: np.ndarray
    error: np.ndarray


@dataclass(frozen=True)
class Kriging:
    """Get one from `krige`.

    `slopes` are those of the covariates, and `left_out_slopes` (covariates, stations) the same without each
    station. `left_out` is each station as the others predict it.
    """

    places: np.ndarray
    variogram: Variogram
    slopes: np.ndarray
    left_out: Prediction
    left_out_slopes: np.ndarray
    _values: np.ndarray
    _system: KrigingSystem

    def predict(self, places: np.ndarray) -> Prediction:
        """At places of (2, count) metres, where the covariates are zero. Add `slopes` times other covariates."""
        parts = []
        step = max(_PAIRS_AT_ONCE // self.places.shape[1], 1)
        own = self.variogram.regional**2 + self.variogram.local**2
        for start in range(0, places.shape[1], step):
            weights, known = self._system.weights(
                self.variogram.between(self.places, places[:, start : start + step])
            )
            parts.append([self._values @ weights, np.sqrt(np.maximum(own - known, 0))])
        return Prediction(*np.concatenate(parts, axis=1))

    def on_cells(self, x: np.ndarray, y: np.ndarray) -> Prediction:
        """On the rows `y` and columns `x` of a tile, in metres. It does not depend on how a map is tiled."""
        lattice = NodeLattice.over(x, y, 2.0 ** np.floor(np.log2(self.variogram.range / 32)))
        return Prediction(*lattice.spread(np.array(self.predict(lattice.places)), x, y))


def krige(
    places: np.ndarray,
    values: np.ndarray,
    noise: ArrayLike = 0.0,
    covariates: np.ndarray | None = None,
    usual: Variogram | None = None,
) -> Kriging:
    """Fit y = m + b'c + regional + local + noise to two stations or more.

    m is an unknown constant. The regional part varies smoothly, and the local part is each place's own. Both
    follow a `Variogram`, which is chosen by restricted likelihood (Patterson and Thompson 1971), with a
    log-normal prior around the `usual` one, since few stations say little. For each station left out it is chosen
    again. The slopes b have a standard normal prior, which shrinks them towards zero.

    Parameters
    ----------
    places
        (2, stations), in metres.
    values
        y of each station. The `usual` variogram suits the logarithm of a wind speed.
    noise
        The standard deviation of each value's own error, which no other place shares.
    covariates
        c, as (covariates, stations), each multiplied by the slope that would be no surprise.
    """
    count, usual = len(values), usual or Variogram()
    if not 2 <= count <= MOST_STATIONS:
        raise InputError(f"Kriging takes 2 to {MOST_STATIONS:,} stations, and there are {count:,}.")
    trend = np.zeros((0, count)) if covariates is None else covariates
    fixed = trend.T @ trend + np.diag(np.broadcast_to(np.square(noise), count))
    centred = values - values.mean()

    def solved(steps: tuple[int, ...]) -> tuple[Variogram, KrigingSystem]:
        variogram = Variogram(*(np.array(usual) * _STEPS**steps).tolist())
        return variogram, KrigingSystem(
            variogram.between(places, places) + variogram.local**2 * np.eye(count) + fixed
        )

    @cache
    def outcome(steps: tuple[int, ...]) -> np.ndarray:
        """Rows of the deviance, the value, its variance and the slopes; columns as `likelihood_terms` has them."""
        system = solved(steps)[1]
        errors = system.pulls(centred) / system.precisions
        slopes = (trend @ system.pulls(centred))[:, None] - system.pulls(trend) * errors
        rest = np.vstack([values - errors, 1 / system.precisions - np.square(noise), slopes])
        penalty = np.square(np.log(_STEPS) * steps).sum()
        return np.vstack([sum(system.likelihood_terms(centred)) + penalty, np.pad(rest, ((0, 0), (0, 1)))])

    chosen = _climb(lambda steps: outcome(steps)[0], count + 1)
    _, predicted, variance, *slopes = np.transpose(
        [outcome(chosen[index])[:, index] for index in range(count)]
    )
    variogram, system = solved(chosen[-1])
    return Kriging(
        places,
        variogram,
        trend @ system.pulls(centred),
        Prediction(predicted, np.sqrt(np.maximum(variance, 0))),
        np.reshape(slopes, trend.shape),
        values,
        system,
    )


def _climb(deviances: Callable[[tuple[int, ...]], np.ndarray], count: int) -> list[tuple[int, ...]]:
    """For each of several deviances, the steps from the usual variogram at which no neighbour is better."""
    found: list[tuple[int, ...]] = [(0, 0, 0)] * count
    while True:
        best = {}
        for here in set(found):
            near = [tuple(one.tolist()) for one in here + _MOVES if (abs(one) <= _MOST_STEPS).all()]
            best[here] = [near[index] for index in np.argmin([deviances(one) for one in near], axis=0)]
        before, found = found, [best[here][index] for index, here in enumerate(found)]
        if found == before:
            return found


@dataclass(frozen=True)
class NodeLattice:
    """Nodes at the multiples of a step, between which a smooth field is interpolated bilinearly."""

    x: np.ndarray
    y: np.ndarray

    @classmethod
    def over(cls, x: ArrayLike, y: ArrayLike, step: float) -> NodeLattice:
        """The nodes around all these coordinates."""
        ends = ((np.min(np.asarray(one)) // step, np.max(np.asarray(one)) // step + 2) for one in (x, y))
        return cls(*(np.arange(*pair) * step for pair in ends))

    @property
    def places(self) -> np.ndarray:
        """(2, nodes), row by row."""
        return np.reshape(np.meshgrid(self.x, self.y), (2, -1))

    def spread(self, layers: np.ndarray, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Layers of (layers, nodes) on the columns `x` and rows `y`, as float32 of (layers, rows, columns)."""
        columns, rows = (
            np.clip((places.ravel() - nodes[0]) / (nodes[1] - nodes[0]), 0, len(nodes) - 1 - 1e-9)
            for nodes, places in ((self.x, x), (self.y, y))
        )
        nodes = layers.reshape(-1, len(self.y), len(self.x)).astype(np.float32, copy=False)
        return between_nodes(nodes, columns, rows)
