"""Wind in EN 1991-1-4:2005, with its recommended values. National annexes may change them."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from ..distributions.family import rate_of_period
from ..profiles.factors import CATEGORIES, STANDARD_HEIGHT, eurocode_profile, gust_ratio

AIR_DENSITY = 1.25
_LEAST_HEIGHTS = dict(zip(CATEGORIES, (1.0, 1.0, 2.0, 5.0, 10.0)))
"""In metres. Below it, a terrain category's wind is taken as there."""


PRESETS = {"Czechia": (22.5, 25, 27.5, 30, 36), "Germany": (22.5, 25, 27.5, 30), "Poland": (22, 26)}
"""vb,0 of the national zones, in m/s."""


def basic_pressure(basic: ArrayLike) -> np.ndarray:
    """The basic velocity pressure in Pa, qb = ρ vb² / 2, with ρ = 1.25 kg/m³ and vb in m/s (equation 4.10)."""
    return AIR_DENSITY / 2 * np.asarray(basic) ** 2


def peak_pressure(
    basic: ArrayLike, height: float = STANDARD_HEIGHT, category: str = "II", orography: ArrayLike = 1.0
) -> np.ndarray:
    """The peak velocity pressure in Pa (equations 4.4, 4.5, 4.7 and 4.8)::

        qp = (1 + 7 Iv) ρ (cr co vb)² / 2,   cr = 0.19 (z0 / 0.05)^0.07 ln(z / z0),   Iv = 1 / (co ln(z / z0))

    Parameters
    ----------
    basic
        The basic velocity vb in m/s.
    height
        z in metres, up to 200. Below the category's least height, the pressure is that of the least height.
    category
        The terrain category, from "0" to "IV", which gives the roughness length z0.
    orography
        co, the mean wind over that of flat ground.
    """
    roughness, height = CATEGORIES[category], max(height, _LEAST_HEIGHTS[category])
    mean = np.asarray(basic) * eurocode_profile(height, roughness) * orography
    return basic_pressure(mean * gust_ratio(height, roughness, orography))


def terrain_category(roughness: float) -> str:
    """The category, from "0" to "IV", whose roughness length is nearest to this one in the logarithm."""
    return min(CATEGORIES, key=lambda name: abs(np.log(max(roughness, 1e-9) / CATEGORIES[name])))


def probability_factor(period: float) -> float:
    """cprob, which turns the 50-year speed into that of another period (equation 4.2)::

        cprob = ((1 - K ln(-ln(1 - p))) / (1 - K ln(-ln 0.98)))^n,   K = 0.2,   n = 0.5

    Parameters
    ----------
    period
        The return period 1/p in years, above 1.
    """
    this, fifty = 1 - 0.2 * np.log(rate_of_period(np.array([period, 50])))
    return float(np.sqrt(this / fifty))
