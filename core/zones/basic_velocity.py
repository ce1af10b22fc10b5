"""From a local 50-year wind to the basic velocity vb,0: the 10-minute mean at 10 m over flat, open ground."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import ndimage, optimize

from ..distributions.climate import Climate
from ..errors import InputError
from ..hazard.conversion import Conversion
from ..profiles import drag
from ..profiles.factors import (
    CATEGORIES,
    HOURLY_TO_TEN_MINUTES,
    LEAST_OROGRAPHY,
    LONGEST_GUST,
    LONGEST_MEAN,
    OPEN_ROUGHNESS,
    STANDARD_AVERAGING,
    STANDARD_HEIGHT,
    averaging_factor,
    duration_factor,
    gust_ratio,
    standard_factor,
)
from ..wind.definition import MEAN, STANDARD, WindDefinition, fact_in_words

BASIC_WIND = WindDefinition(MEAN, STANDARD_AVERAGING, height=STANDARD_HEIGHT, terrain=STANDARD)
_STANDARD_WITHIN = 0.1
_RATE_EXPONENT, _MOST_FITTED = 10, 5000
_COAST_RADIUS = 15_000.0
_COASTAL_SHARES = (0.05, 0.15)


@dataclass(frozen=True)
class MappedWind:
    """What a map's speeds are.

    `to_ten_minutes` turns its mean into a 10-minute mean, and `to_three_seconds` its gust into one of 3 s.
    """

    gust: bool = False
    height: float = STANDARD_HEIGHT
    to_ten_minutes: float = 1.0
    to_three_seconds: float = 1.0

    @classmethod
    def of(cls, wind: WindDefinition, hourly_factor: float = HOURLY_TO_TEN_MINUTES) -> MappedWind:
        """What is not stated is taken as a 10-minute mean, or a 3-second gust, at 10 m.

        Of several averaging times the longest counts, which errs high.
        """
        height, seconds = wind.height or STANDARD_HEIGHT, max(wind.values_of("averaging"), default=0)
        short = 0 < seconds <= LONGEST_GUST
        if wind.is_gust or short:
            return cls(True, height, to_three_seconds=float(duration_factor(seconds)) if short else 1.0)
        if seconds > LONGEST_MEAN:
            raise InputError(
                f"{wind.name} holds means over {fact_in_words('averaging', seconds)}, which say too little of the "
                "highest mean over 10 minutes. Make the map from means of an hour or less, or from gusts."
            )
        factor = hourly_factor if seconds == LONGEST_MEAN else averaging_factor(seconds or STANDARD_AVERAGING)
        return cls(False, height, float(factor))

    def over_standard_ground(self) -> float:
        """This wind over vb,0, on flat ground with z0 = 0.05 m."""
        return float(self._over(OPEN_ROUGHNESS, 1.0))

    def over_generalised(self, speed: np.ndarray, upwind_roughness: np.ndarray) -> np.ndarray:
        """This wind over vb,0, in a map that the flow model made. It undoes what the map did::

            r = u / 20 m/s for a mean,   r = u sqrt(1 + 7 Iv) / 20 m/s for a gust

        The model's generalised wind of 20 m/s is for the same height and ground as vb,0.

        Parameters
        ----------
        speed, upwind_roughness
            The model's mean wind u in m/s and roughness length in metres, as (sectors, ...), at the map's height
            and with the map's own options.
        """
        as_mapped = Conversion(self.gust, self.gust, False, np.nan, self.height).in_cells(
            speed, upwind_roughness
        )
        return as_mapped / (drag.GENERALISED_SPEED * self._to_standard_time)

    def over_terrain(self, speed: np.ndarray, upwind_roughness: np.ndarray) -> np.ndarray:
        """This wind over vb,0, as a designer would have it by EN 1991-1-4, equations 4.3 to 4.8::

            r = cr co for a mean,   r = cr co sqrt(1 + 7 Iv) for a gust

        cr is for the roughness upwind, held between categories 0 and IV, and co is the speed over that of flat
        ground with the same roughness.

        Parameters
        ----------
        speed, upwind_roughness
            As for `over_generalised`, from a model without a regional share.
        """
        orography = speed / flat_speed(self.height, upwind_roughness)
        roughest = min(CATEGORIES["IV"], self.height / 10)
        return self._over(np.clip(upwind_roughness, CATEGORIES["0"], roughest), orography)

    @property
    def _to_standard_time(self) -> float:
        return self.to_three_seconds if self.gust else self.to_ten_minutes

    def _over(self, roughness: ArrayLike, orography: np.ndarray | float) -> np.ndarray:
        mean = orography / standard_factor(self.height, roughness) / self._to_standard_time
        return (
            mean * gust_ratio(self.height, roughness, np.maximum(orography, LEAST_OROGRAPHY))
            if self.gust
            else mean
        )


def flat_speed(height: float, roughness: ArrayLike) -> np.ndarray:
    """`drag.equilibrium_speed` for a whole map of roughness lengths, from a table. NaN stays NaN."""
    return drag.speed_by_log_roughness(height)(np.log(np.maximum(roughness, drag.WATER))).astype(float)


def without_terrain(local: Climate, ratios: np.ndarray) -> Climate:
    """A climate of cells with each component's wind divided by its ratio to vb,0, of shape (components, ...)."""
    return replace(local, location=local.location / ratios, scale=local.scale / ratios)


def fitted_ratio(levels: np.ndarray, ratios: np.ndarray) -> np.ndarray:
    """A map's level over vb,0, where it is not known which sectors its storms come from::

        r = (Σ ps rs^10)^(1/10),   with the shares ps ≥ 0 for which level / r varies least over the cells

    The form is our own. A sector's storms above the 50-year level become more frequent about as rs^10. With too few
    cells to tell the shares, r is the sectors' mean.

    Parameters
    ----------
    levels
        The 50-year levels of some cells, over which vb,0 is nearly even.
    ratios
        rs, the same cells' wind over vb,0 in each sector, as (sectors, ...).
    """
    terms = (ratios / np.where(levels > 0, levels, np.nan)).reshape(len(ratios), -1).T
    terms = terms[np.isfinite(terms).all(axis=1)]
    terms = terms[:: 1 + len(terms) // _MOST_FITTED].astype(float)
    if len(terms) < 10 * len(ratios):
        return ratios.mean(axis=0)
    terms = (terms / np.median(terms)) ** _RATE_EXPONENT
    # Scaling each row keeps the few most uneven cells from deciding the fit.
    weights = 1 / np.maximum(terms.mean(axis=1), 1)
    shares = optimize.lsq_linear(terms * weights[:, None], weights, (0, np.inf)).x
    return np.tensordot(shares / shares.sum(), ratios**_RATE_EXPONENT, 1) ** (1 / _RATE_EXPONENT)


def exposure_weight(ratios: np.ndarray, standard: float) -> np.ndarray:
    """The weight of each cell's vb,0: the less is taken out, the more it counts::

        w = (1 + mean(ln²(r / r0)) / 0.1²)^-2

    The form is our own. A cell that is 10 % from standard exposure in every sector counts about a quarter.

    Parameters
    ----------
    ratios
        r, the mapped wind over vb,0, as (sectors, ...).
    standard
        r0, the same ratio on flat, open ground.
    """
    departure = (np.log(ratios / standard) ** 2).mean(axis=0) / _STANDARD_WITHIN**2
    return 1 / (1 + departure) ** 2


def regional(sums: np.ndarray, weights: np.ndarray, radius: float) -> np.ndarray:
    """Weighted means of (layers, rows, columns) under a Gaussian of `radius` cells; NaN far from any weight."""
    total = ndimage.gaussian_filter(weights, radius, mode="constant")
    smooth = ndimage.gaussian_filter(sums, (0, radius, radius), mode="constant")
    return smooth / np.where(total > 0, total, np.nan)


def coastal_weight(roughness: np.ndarray, cell: float) -> np.ndarray:
    """How far each cell counts as on a coast, from 0 inland to 1::

        w = (s - 0.05) / 0.10,   held between 0 and 1

    s is the share of water, or of anything as smooth as category 0, under a Gaussian of 15 km. The form is our own.
    w is 1 up to 15 km from a straight shore and 0 from 25 km, and 0 around a lake of under 70 km².

    Parameters
    ----------
    roughness
        A map of roughness lengths in metres. Its gaps and surroundings are taken as the nearest known cell.
    cell
        The side of its cells in metres.
    """
    water = roughness <= CATEGORIES["0"] * 1.001
    if not water.any():
        return np.zeros(water.shape)
    nearest = ndimage.distance_transform_edt(np.isnan(roughness), return_distances=False, return_indices=True)
    share = ndimage.gaussian_filter(water[tuple(nearest)].astype(float), _COAST_RADIUS / cell, mode="nearest")
    return np.interp(share, _COASTAL_SHARES, (0.0, 1.0))
