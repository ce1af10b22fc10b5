"""The noise of a satellite's DEM, which the flow model would take for small hills.

On flat land one metre of it changes the wind at 10 m by several per cent, in each cell and at the station.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cache

import numpy as np

from .scales import filtered

MOST_NOISE = 1.0
"""In metres: SRTM's ripple on flat land. More than this is taken to be real relief."""
_LEAST_NOISE = 0.25
_RIPPLE, _NEIGHBOURHOOD = 100.0, 200.0
_TRUNCATE = 3.0


def noise_level(patches: Iterable[np.ndarray]) -> float:
    """The rms ripple of a DEM, from the calmer of some patches of its own cells.

    ::

        σ = 2 rms(Δx² Δy² h) / 6

    The second difference along both rows and columns cancels smooth ground, and multiplies white noise by 6
    (Immerkær 1996). SRTM's neighbouring cells are correlated, and its ripple is twice that estimate. The lower
    quartile of the patches counts. Level patches are water, and are left out.

    Parameters
    ----------
    patches
        Squares of elevation h in metres, with NaN in voids.

    Returns
    -------
    σ in metres: 1 at most, and 0 if it is under 0.25.
    """
    spreads = []
    for patch in patches:
        differences = np.diff(np.diff(patch, 2, axis=0), 2, axis=1)
        if np.isfinite(differences).any() and np.nanmax(patch) > np.nanmin(patch):
            spreads.append(np.sqrt(np.nanmean(differences**2)) / 6)
    noise = min(2 * float(np.percentile(spreads, 25)), MOST_NOISE) if spreads else 0.0
    return round(noise, 2) if noise >= _LEAST_NOISE else 0.0


def noise_halo(cell_size: float) -> int:
    """The cells on each side that `without_noise` looks at."""
    return sum(int(_TRUNCATE * width / cell_size + 0.5) for width in (_RIPPLE, _RIPPLE, _NEIGHBOURHOOD))


def without_noise(elevation: np.ndarray, noise: float, cell_size: float) -> np.ndarray:
    """A local Wiener filter (Lee 1980) of the waves shorter than about 400 m.

    ::

        h' = h - r min(σ²/v, 1)

    with r the ripple of those waves and v its variance within a few hundred metres. So all of the ripple is
    removed on a plain, and little among hills.

    Parameters
    ----------
    elevation
        h in metres. NaN stays NaN.
    noise
        σ in metres, from `noise_level`.
    cell_size
        In metres.
    """
    known = np.isfinite(elevation)

    @cache
    def shares(width: float) -> np.ndarray:
        return np.maximum(_blurred(known.astype(elevation.dtype), width / cell_size), 1e-6)

    def smoothed(values: np.ndarray, width: float) -> np.ndarray:
        if known.all():
            return _blurred(values, width / cell_size)
        return _blurred(np.where(known, values, 0), width / cell_size) / shares(width)

    # Twice, so that the curvature of a broad summit is no ripple.
    ripple = elevation - smoothed(elevation, _RIPPLE)
    ripple -= smoothed(ripple, _RIPPLE)
    return elevation - ripple * noise**2 / np.maximum(smoothed(ripple**2, _NEIGHBOURHOOD), noise**2)


def _blurred(values: np.ndarray, sigma: float) -> np.ndarray:
    radius = int(_TRUNCATE * sigma + 0.5)
    weights = np.exp(-((np.arange(-radius, radius + 1) / sigma) ** 2) / 2)
    weights /= weights.sum()
    return filtered(filtered(values, weights, 1), weights, 0)
