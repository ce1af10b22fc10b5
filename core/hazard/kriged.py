"""Several stations' levels, kriged over the map, with the terrain's effect calibrated on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..distributions.climate import Climate
from ..distributions.family import Values, rate_of_period
from ..kriging import Kriging, NodeLattice, krige
from .reference import ReferenceStation
from .rose import mean_over_rose, relative_slope
from .scaling import Scaling, stacked

PERIOD = 50
"""The period in years of the level that is kriged."""

_SPREADS = np.array([0.1, 0.05])
"""How far a network may be expected to move the terrain's strength, and the gain for each kilometre of height."""
_SHAPE_RANGE = 30e3
_NODES_A_SIDE = 96
_VALLEY_DEPTH, _VALLEY_ERROR = 150.0, 0.4e-3
"""A station's own error in ln(level) grows by so much for each metre that it lies more than this below its region."""
_WORTH_OF_USUAL_ERROR = 4
"""As many stations as this weigh as much as the error that was measured elsewhere."""
_LEAST_ERROR = 0.05


@dataclass(frozen=True)
class TerrainCalibration:
    """ln(factor) = b₁ (ln F - m₁) + b₂ (h - m₂), by which a network corrects the flow model.

    F is the model's wind over that of flat, open ground, across the storms' directions, and h the height above the
    region in km. b are the `slopes`, and m the stations' `means` of both. Each is held within the stations'
    `limits`, so that ground unlike any station's differs from the nearest kind by the physics alone.
    """

    rose: np.ndarray
    slopes: np.ndarray
    means: np.ndarray
    limits: np.ndarray

    def logarithm(self, effect: np.ndarray, relief: Values) -> np.ndarray:
        """For ln F, and the height above the region in metres."""
        terms = zip((effect, relief / 1000), self.slopes.tolist(), self.means.tolist(), self.limits.tolist())
        first, second = (slope * (np.clip(value, *ends) - mean) for value, slope, mean, ends in terms)
        return first + second


@dataclass(frozen=True)
class KrigedScaling(Scaling):
    """Get one from `kriged`.

    A cell's climate is the product of three parts. The shape is the rose and the growth with the period: a smooth
    mean of the stations' generalised climates, each divided by its 50-year level. The level is kriged. The ground
    enters through the fields, as for one station, and the `calibration`.
    """

    shapes: _Shapes
    kriging: Kriging
    calibration: TerrainCalibration
    open_wind: float
    lattice: NodeLattice
    nodes: np.ndarray
    description: ClassVar[str] = "kriged"

    @property
    def summary(self) -> str:
        """What the stations were found to say, in words."""
        variogram, (strength, gain) = self.kriging.variogram, self.calibration.slopes
        return (
            f"The stations make the effect of hills and land cover {1 + strength:.2f} times the flow model's, and add "
            f"{gain / 10:+.1%} for each 100 m above the region. The level varies by {variogram.regional:.0%} over "
            f"about {variogram.range / 1000:.0f} km, and by {variogram.local:.0%} from one site to the next."
        )

    def climate(self, speeds: np.ndarray, x: np.ndarray, y: np.ndarray, relief: Values = 0.0) -> Climate:
        layers = self._layers(slice(-1), x, y)
        with np.errstate(all="ignore"):
            effect = np.log(mean_over_rose(speeds, self.calibration.rose) / np.float32(self.open_wind))
        factor = np.exp(layers[-1] + self.calibration.logarithm(effect, relief), dtype=layers.dtype)
        return self.shapes.climate(layers[:-1], speeds, factor)

    def error(self, x: np.ndarray, y: np.ndarray, usual: float) -> Values:
        return self._with_usual(self._layers(slice(-1, None), x, y)[0], usual)

    def predicted(
        self, winds: np.ndarray, periods: Sequence[float], usual: float
    ) -> tuple[np.ndarray, Values]:
        known = self.kriging.left_out
        own = _covariates(
            self.references, np.transpose([one.wind for one in self.references]), self.calibration.rose
        )
        wanted = _covariates(self.references, winds, self.calibration.rose)
        ranked = np.sort(own, axis=1)
        lowest, highest = (
            np.where(own == ranked[:, [a]], ranked[:, [b]], ranked[:, [a]]) for a, b in ((0, 1), (-1, -2))
        )
        change = self.kriging.left_out_slopes * _SPREADS[:, None] * (np.clip(wanted, lowest, highest) - own)
        layers = self.shapes.at(self.kriging.places, leave_out=True)
        climate = self.shapes.climate(layers, winds, np.exp(known.value + change.sum(axis=0)))
        return climate.return_levels(periods), self._with_usual(known.error, usual)

    def _with_usual(self, error: np.ndarray, usual: float) -> np.ndarray:
        share = _WORTH_OF_USUAL_ERROR / (_WORTH_OF_USUAL_ERROR + len(self.references))
        return np.maximum(np.sqrt((1 - share) * error**2 + share * usual**2), _LEAST_ERROR)

    def _layers(self, which: slice, x: np.ndarray, y: np.ndarray) -> np.ndarray:
        """Rows and columns of cells come from the lattice, and single points are computed."""
        if y.ndim == 2:
            return self.lattice.spread(self.nodes[which], x, y)
        return _smooth_layers(self.shapes, self.kriging, np.array([x, y]))[which]


@dataclass(frozen=True)
class _Shapes:
    """The stations' generalised climates with a level of 1, as `layers` of (parameters and components, stations).

    `unit` is a station with their components, whose fields are 1.
    """

    unit: ReferenceStation
    places: np.ndarray
    layers: np.ndarray
    years: np.ndarray
    stored: tuple[str, ...]

    def at(self, places: np.ndarray, leave_out: bool = False) -> np.ndarray:
        """The layers at places. Averaging flattens roses that differ, so the level is brought back to 1."""
        parts = []
        for start in range(0, places.shape[1], 1000):
            east, north = (
                own[:, None] - other[start : start + 1000] for own, other in zip(self.places, places)
            )
            weights = self.years[:, None] / (east * east + north * north + _SHAPE_RANGE**2)
            if leave_out:
                np.fill_diagonal(weights[start:], 0)
            parts.append(self.layers @ weights / weights.sum(axis=0))
        layers = np.hstack(parts)
        layers[: 2 * len(self.unit.fit.components)] /= self._climate(layers).return_level(PERIOD)
        return layers

    def climate(self, layers: np.ndarray, speeds: np.ndarray, factor: Values) -> Climate:
        """Where the fields are `speeds`. The `layers` are used up."""
        climate, ratios = self._climate(layers), self.unit.component_ratios(speeds)
        ratios = ratios * factor
        np.multiply(climate.location, ratios, out=climate.location)
        np.multiply(climate.scale, ratios, out=climate.scale)
        return climate

    def _climate(self, layers: np.ndarray) -> Climate:
        return Climate(self.unit.fit.components, **dict(zip(self.stored, np.split(layers, len(self.stored)))))


def kriged(
    references: Sequence[ReferenceStation], open_wind: float, x: np.ndarray, y: np.ndarray
) -> KrigedScaling:
    """Krige two stations or more, with the same components, for a map whose corners are at `x` and `y` in metres.

    ln(L / M) = m + b'c + regional + local + noise (see `krige`). L is a station's 50-year level, M what the shape
    and the fields give there for a generalised level of 1, and c the terms of the calibration. The noise is the
    sampling error of a Gumbel's level from n years, s sqrt((1.11 + 0.52 y + 0.61 y²) / n) with the reduced variate
    y = 3.9 and the network's usual ratio s of scale to level (Gumbel 1958), and more in a deep valley.
    `open_wind` is the map's wind over flat, open ground, in the fields' unit.
    """
    places, winds = (
        np.transpose([getattr(one, name) for one in references]) for name in ("position", "wind")
    )
    shapes, rose = _shapes(references, places), np.mean([one.storm_shares for one in references], axis=0)
    own = stacked([one.own for one in references])
    modelled = shapes.climate(shapes.at(places), winds, 1.0).return_level(PERIOD)
    reduced = -np.log(rate_of_period(PERIOD))
    sampling = np.median(relative_slope(own)) * np.sqrt(
        (1.11 + 0.52 * reduced + 0.61 * reduced**2) / shapes.years
    )
    valley = _VALLEY_ERROR * np.maximum([-one.used.relief - _VALLEY_DEPTH for one in references], 0)
    terms = _covariates(references, winds, rose)
    means, limits = terms.mean(axis=1), np.transpose([terms.min(axis=1), terms.max(axis=1)])
    values = np.log(own.return_level(PERIOD) / modelled)
    kriging = krige(places, values, np.hypot(sampling, valley), (terms - means[:, None]) * _SPREADS[:, None])
    side = max(np.ptp(x), np.ptp(y), *np.ptp(places, axis=1), 1.0)
    lattice = NodeLattice.over(x, y, 2.0 ** np.round(np.log2(side / _NODES_A_SIDE)))
    calibration = TerrainCalibration(rose, kriging.slopes * _SPREADS, means, limits)
    nodes = _smooth_layers(shapes, kriging, lattice.places).astype(np.float32)
    return KrigedScaling(tuple(references), shapes, kriging, calibration, open_wind, lattice, nodes)


def _shapes(references: Sequence[ReferenceStation], places: np.ndarray) -> _Shapes:
    unit = replace(references[0], wind=np.ones_like(references[0].wind))
    general = stacked([one.climate(unit.wind[:, None]) for one in references])
    level = general.return_level(PERIOD)
    layers = {"location": general.location / level, "scale": general.scale / level}
    layers.update({name: value for name in ("shape", "power") if np.ndim(value := getattr(general, name))})
    years = np.array([one.years for one in references])
    return _Shapes(unit, places, np.vstack(list(layers.values())), years, tuple(layers))


def _covariates(references: Sequence[ReferenceStation], winds: np.ndarray, rose: np.ndarray) -> np.ndarray:
    effect = np.log(mean_over_rose(winds, rose) / [one.open_wind for one in references])
    return np.array([effect, [one.used.relief / 1000 for one in references]])


def _smooth_layers(shapes: _Shapes, kriging: Kriging, places: np.ndarray) -> np.ndarray:
    """The shape's layers, then ln(level), then its error."""
    return np.vstack([shapes.at(places), *kriging.predict(places)])
