"""Factors that carry a wind speed to another height, terrain or averaging time. Lengths are in metres."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

STANDARD_HEIGHT = 10.0
OPEN_ROUGHNESS = 0.05
STANDARD_AVERAGING = 600.0
STANDARD_GUST = 3.0
CATEGORIES = {"0": 0.003, "I": 0.01, "II": 0.05, "III": 0.3, "IV": 1.0}
"""The roughness lengths of the terrain categories of EN 1991-1-4."""
BLENDING_HEIGHT = 60.0
POTENTIAL_ROUGHNESS = 0.03

LEAST_OROGRAPHY = 0.5
"""Deeper shelter than this orographic factor makes the wind no gustier."""

_GUST_DURATIONS = (0.1, 0.2, 0.5, 1, 2, 3, 5, 10)
_GUST_RATIOS = (1.119, 1.094, 1.064, 1.039, 1.016, 1, 0.981, 0.951)
SHORTEST_GUST, LONGEST_GUST, LONGEST_MEAN = _GUST_DURATIONS[0], _GUST_DURATIONS[-1], 3600
# Open ground, low vegetation and buildings, built-up ground.
_GROUND_LIMITS = (0.1, 0.3)
_FROM_TWO_SECONDS = (0.689, 0.636, 0.515)
_FROM_TWO_MINUTES = (0.903, 0.879, 0.817)
HOURLY_TO_TEN_MINUTES = 1.06
"""A storm's highest 10-minute mean over its highest hourly mean, as in the UK's national annex."""


def eurocode_profile(height: ArrayLike, roughness: ArrayLike, gust: bool = False) -> np.ndarray:
    """The speed over flat ground, as a multiple of the basic wind velocity.

    ::

        cr = kr ln(z/z0),   with kr = 0.19 (z0 / 0.05 m)^0.07

    A gust has sqrt(1 + 7 Iv) times that, with Iv = 1/ln(z/z0), so roughness slows it less. It holds from the
    terrain category's least height, 1 to 10 m, up to 200 m. Source: EN 1991-1-4, 4.3 to 4.5; Lipecki et al.,
    equations 4.1 and 4.2.

    Parameters
    ----------
    height, roughness
        z and z0 in metres.
    gust
        The peak velocity in place of the 10-minute mean.
    """
    roughness = np.asarray(roughness, dtype=float)
    logarithm = np.log(np.asarray(height) / roughness)
    mean = 0.19 * (roughness / OPEN_ROUGHNESS) ** 0.07 * logarithm
    return mean * _peak_over_mean(logarithm) if gust else mean


def gust_ratio(height: float, roughness: ArrayLike, orography: ArrayLike = 1.0) -> np.ndarray:
    """The peak velocity over the 10-minute mean (EN 1991-1-4, 4.4 and 4.5).

    ::

        G = sqrt(1 + 7 Iv),   with the turbulence intensity Iv = 1/(co ln(z/z0))

    It holds in strong, neutral wind. z/z0 counts as 10 at least, as at category IV's least height.

    Parameters
    ----------
    height, roughness
        z and z0 in metres.
    orography
        co, the mean speed over that of flat ground.
    """
    return gust_ratio_of_logarithm(np.log(height / np.asarray(roughness)), np.asarray(orography))


def gust_ratio_of_logarithm(logarithm: np.ndarray, orography: np.ndarray) -> np.ndarray:
    """`gust_ratio` from ln(z/z0), for callers that have it at hand."""
    return _peak_over_mean(orography * np.maximum(logarithm, math.log(10)))


def _peak_over_mean(inverse_turbulence: np.ndarray) -> np.ndarray:
    return np.sqrt(1 + 7 / inverse_turbulence)


def standard_factor(height: ArrayLike, roughness: ArrayLike, gust: bool = False) -> np.ndarray:
    """The factor from this height and terrain to 10 m over open ground (category II, z0 = 0.05 m)."""
    return eurocode_profile(STANDARD_HEIGHT, OPEN_ROUGHNESS, gust) / eurocode_profile(height, roughness, gust)


def potential_factor(roughness: ArrayLike, height: ArrayLike = STANDARD_HEIGHT) -> np.ndarray:
    """The factor from a measured mean wind to the potential wind, at 10 m over z0 = 0.03 m.

    ::

        F = ln(60/z0) ln(10/0.03) / (ln(z/z0) ln(60/0.03))

    The wind is taken to be the same everywhere at the blending height of 60 m. It holds in strong wind over flat
    ground. Source: Seregina et al. (2014), equations 1 and 2.

    Parameters
    ----------
    roughness
        z0 upwind of the anemometer, in metres.
    height
        z, the anemometer's, in metres.
    """
    roughness = np.asarray(roughness, dtype=float)
    up = np.log(BLENDING_HEIGHT / roughness) / np.log(np.asarray(height) / roughness)
    return up * np.log(STANDARD_HEIGHT / POTENTIAL_ROUGHNESS) / np.log(BLENDING_HEIGHT / POTENTIAL_ROUGHNESS)


def nearby_roughness_factor(height: ArrayLike, old: ArrayLike, new: ArrayLike) -> np.ndarray:
    """The factor on the mean wind at an anemometer if the ground nearby has another roughness.

    ::

        F = (ln(z/z0') / ln(zb/z0')) / (ln(z/z0) / ln(zb/z0))

    The wind at the blending height zb is kept, and with it the hills and the distant ground. zb is 60 m, or twice
    the height of a tall mast. It holds in neutral air, for z0 below z/2. Source: Wieringa (1986).

    Parameters
    ----------
    height
        z, the anemometer's, in metres.
    old, new
        z0 and z0' in metres.
    """
    height = np.asarray(height)
    blending = np.maximum(BLENDING_HEIGHT, 2 * height)
    before, after = (np.log(height / z0) / np.log(blending / z0) for z0 in map(np.asarray, (old, new)))
    return after / before


def duration_factor(duration: ArrayLike) -> np.ndarray:
    """The factor from a gust of another duration to one of 3 s.

    It is interpolated in the logarithm of the duration, in table 2.2.1 of Pop (2015), which is for one site.

    Parameters
    ----------
    duration
        In seconds, from 0.1 to 10.
    """
    return 1 / np.interp(np.log(duration), np.log(_GUST_DURATIONS), _GUST_RATIOS)


def averaging_factor(averaging: ArrayLike, roughness: ArrayLike = OPEN_ROUGHNESS) -> np.ndarray:
    """The factor from a storm's highest mean over another time to its highest 10-minute mean.

    The values at 2 s and 2 minutes are from Lipecki et al., 4.2. Gusts follow `duration_factor`, and 1.06 for an
    hour is the customary value after Durst. Other times are interpolated in the logarithm.

    Parameters
    ----------
    averaging
        In seconds, from 0.1 to 3600.
    roughness
        z0 in metres. Ground is open below 0.1 m, and built up from 0.3 m.
    """
    times = np.log([*_GUST_DURATIONS, 120, STANDARD_AVERAGING, LONGEST_MEAN])
    gusts = duration_factor(_GUST_DURATIONS) / duration_factor(2)
    curves = [
        np.interp(np.log(averaging), times, [*(seconds * gusts), minutes, 1, HOURLY_TO_TEN_MINUTES])
        for seconds, minutes in zip(_FROM_TWO_SECONDS, _FROM_TWO_MINUTES)
    ]
    return np.choose(np.digitize(np.asarray(roughness, dtype=float), _GROUND_LIMITS), curves)
