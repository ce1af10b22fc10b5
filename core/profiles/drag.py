"""The wind over flat, uniform ground, from the geostrophic drag law."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .factors import OPEN_ROUGHNESS, STANDARD_HEIGHT

KARMAN = 0.4
WATER = 0.0002
"""Roughness length of water, in metres. Nothing is taken to be smoother."""
WAVES = 0.002
"""Roughness length of water in a storm, in metres: Charnock's 0.0144 u*²/g in the generalised wind."""
ROUGHEST = 10.0
"""No surface has a longer roughness length, in metres."""

GENERALISED_SPEED = 20.0
GENERALISED_HEIGHT = STANDARD_HEIGHT
GENERALISED_ROUGHNESS = OPEN_ROUGHNESS
"""The generalised wind is 20 m/s at 10 m over flat ground with this roughness length."""

_LOWEST_LATITUDE = 10.0
_MIDDLE_LATITUDE = 50.0
_LENGTHS = np.geomspace(WATER, ROUGHEST, 200)


def geostrophic_speed(friction: ArrayLike, roughness: ArrayLike, latitude: float) -> np.ndarray:
    """The wind above the boundary layer, by the geostrophic drag law (Troen and Petersen 1989).

    ::

        G = (u*/κ) sqrt((ln(u*/(|f| z0)) - A)² + B²),   with κ = 0.4, A = 1.8 and B = 4.5

    f is the Coriolis parameter. It holds in steady, neutral air over uniform ground, and not near the equator, so f
    is kept at its value for 10° or more.

    Parameters
    ----------
    friction
        u*, the friction velocity in m/s.
    roughness
        z0 in metres.
    latitude
        In degrees.

    Returns
    -------
    G in m/s.
    """
    coriolis = 2 * 7.2921e-5 * np.sin(np.radians(max(abs(latitude), _LOWEST_LATITUDE)))
    friction = np.asarray(friction)
    return friction / KARMAN * np.hypot(np.log(friction / (coriolis * np.asarray(roughness))) - 1.8, 4.5)


def friction_velocity(roughness: ArrayLike, latitude: float = _MIDDLE_LATITUDE) -> np.ndarray:
    """The friction velocity over any ground, under the geostrophic wind of the generalised wind.

    It solves G(u*, z0) = G(κ 20 m/s / ln(10/0.05), 0.05 m) by iteration, with G the `geostrophic_speed`.

    Parameters
    ----------
    roughness
        z0 in metres.
    latitude
        In degrees.

    Returns
    -------
    u* in m/s.
    """
    standard = KARMAN * GENERALISED_SPEED / np.log(GENERALISED_HEIGHT / GENERALISED_ROUGHNESS)
    aloft = geostrophic_speed(standard, GENERALISED_ROUGHNESS, latitude)
    friction = np.full(np.shape(roughness), standard)
    for _ in range(12):
        friction = friction * aloft / geostrophic_speed(friction, roughness, latitude)
    return friction


def equilibrium_speed(height: float, roughness: ArrayLike, latitude: float = _MIDDLE_LATITUDE) -> np.ndarray:
    """The generalised wind over endless flat ground of one roughness, by the log law.

    ::

        U = (u*/κ) ln(z/z0)

    with u* the `friction_velocity`. It holds in strong wind, up to about 200 m. The law gives no wind at z0, where
    real wind still blows among the obstacles, so z0 counts as half the height at most.

    Parameters
    ----------
    height
        z in metres, above the displacement height.
    roughness
        z0 in metres.
    latitude
        In degrees.

    Returns
    -------
    U in m/s: 20 at 10 m over z0 = 0.05 m.
    """
    roughness = np.clip(roughness, WATER, height / 2)
    return friction_velocity(roughness, latitude) / KARMAN * np.log(height / roughness)


def log_law_factor(source: float, target: float, roughness: ArrayLike) -> np.ndarray:
    """The factor from the mean wind at one height to that at another, over the same ground.

    ::

        U(z2)/U(z1) = ln(z2/z0) / ln(z1/z0)

    It holds as `equilibrium_speed` does, and z0 counts as half the lower height at most.

    Parameters
    ----------
    source, target
        z1 and z2 in metres.
    roughness
        z0 in metres.
    """
    roughness = np.clip(roughness, WATER, min(source, target) / 2)
    return np.log(target / roughness) / np.log(source / roughness)


def smoothness(roughness: ArrayLike) -> np.ndarray:
    """A roughness length on the scale in which mixed ground is averaged. NaN stays NaN.

    It is the logarithm of the equilibrium speed at 20 m. Averaging ln z0 instead would let a little water
    outweigh much forest.
    """
    logarithms = np.log(np.clip(roughness, WATER, ROUGHEST))
    return np.interp(logarithms, np.log(_LENGTHS), _smoothness_table()).astype(np.float32)


def smoothness_of_map(roughness: np.ndarray) -> np.ndarray:
    """`smoothness` from a table, for many cells of at least `WATER`."""
    return _smoothness_by_length()(np.log(roughness))


def roughness_length(smooth: ArrayLike) -> np.ndarray:
    """The inverse of `smoothness`, in metres."""
    logarithms = np.interp(np.asarray(smooth), _smoothness_table()[::-1], np.log(_LENGTHS[::-1]))
    return np.exp(logarithms.astype(np.float32))


def log_speed(smooth: np.ndarray, height: float, latitude: float) -> np.ndarray:
    """The logarithm of the equilibrium speed, for a map of `smoothness`."""
    return _speed_by_smoothness(height, latitude)(smooth)


def equivalent_roughness(logarithm: np.ndarray, height: float, latitude: float) -> np.ndarray:
    """The uniform roughness length, in metres, whose equilibrium speed has this logarithm."""
    return _roughness_by_speed(height, latitude)(logarithm)


class LookUp:
    """A function through some points, tabulated so finely that the nearest entry will do. NaN stays NaN."""

    def __init__(self, x: np.ndarray, y: np.ndarray) -> None:
        order = np.argsort(x)
        steps, step = np.linspace(x.min(), x.max(), 2**14, retstep=True)
        self._lowest, self._step = float(x.min()), float(step)
        self._table = np.interp(steps, x[order], y[order]).astype(np.float32)

    def __call__(self, values: np.ndarray) -> np.ndarray:
        position = values - (self._lowest - self._step / 2)
        position *= 1 / self._step
        with np.errstate(invalid="ignore"):
            # The step to 32 bits is several times as quick as that to 64.
            found = self._table.take(position.astype(np.int32), mode="clip")
        missing = np.isnan(position)
        return np.where(missing, np.float32(np.nan), found) if missing.any() else found


def distinct_lengths(height: float) -> np.ndarray:
    """Roughness lengths in fine steps, up to the longest that still slows the wind at a height."""
    return np.geomspace(WATER, min(height / 2, ROUGHEST), 2000)


@lru_cache(maxsize=64)
def speed_by_log_roughness(height: float) -> LookUp:
    """The `equilibrium_speed` at a height, by ln(z0)."""
    lengths = np.geomspace(WATER, ROUGHEST, 1000)
    return LookUp(np.log(lengths), equilibrium_speed(height, lengths))


@lru_cache(maxsize=32)
def _speed_by_smoothness(height: float, latitude: float) -> LookUp:
    return LookUp(_smoothness_table(), np.log(equilibrium_speed(height, _LENGTHS, latitude)))


@lru_cache(maxsize=32)
def _roughness_by_speed(height: float, latitude: float) -> LookUp:
    lengths = distinct_lengths(height)
    return LookUp(np.log(equilibrium_speed(height, lengths, latitude)), lengths)


@lru_cache(maxsize=1)
def _smoothness_by_length() -> LookUp:
    return LookUp(np.log(_LENGTHS), _smoothness_table())


@lru_cache(maxsize=1)
def _smoothness_table() -> np.ndarray:
    return np.log(equilibrium_speed(2 * ROUGHEST, _LENGTHS))
