"""A smooth surface across voids and beyond a map's edges, so that they raise no false cliffs."""

from __future__ import annotations

import math

import numpy as np
from scipy import ndimage

from .scales import Enlarger, block_means, enlarged_linearly, known_means

_SWEEPS = 3
_WIDEST_VOID = 5000.0


def fill_from_blocks(values: np.ndarray, blocks: np.ndarray) -> np.ndarray:
    """Fill NaN from the cells around, guided by complete means of blocks a power of two cells wide.

    From the blocks down, each halving of the cell size interpolates the gaps and relaxes them towards the
    mean of their neighbours. That comes close to Laplace's equation and reaches only a few blocks.
    """
    missing = np.isnan(values)
    if not missing.any():
        return values
    levels = [(np.where(missing, np.float32(0), values), (~missing).astype(np.float32))]
    while len(levels[-1][0]) > 2 * len(blocks):
        sums, shares = levels[-1]
        levels.append((block_means(sums, 2), block_means(shares, 2)))
    surface = blocks
    for sums, shares in reversed(levels):
        gaps = 1 - shares
        surface = sums + gaps * enlarged_linearly(np.pad(surface, Enlarger.spare, "edge"), 2)
        for _ in range(_SWEEPS):
            surface = sums + gaps * _neighbour_mean(surface)
    return surface


def continued(values: np.ndarray, outside: np.ndarray) -> np.ndarray:
    """Fill all NaN. `outside` takes the nearest values, smoothed, so a sea at the edge goes on as sea."""
    if outside.any():
        nearest = ndimage.distance_transform_edt(
            np.isnan(values), return_distances=False, return_indices=True
        )
        values = np.where(outside, ndimage.gaussian_filter(values[tuple(nearest)], 1.5), values)
    return fill_everywhere(values)


def fill_everywhere(values: np.ndarray) -> np.ndarray:
    """Fill all NaN of a map that has at least one value."""
    if not np.isnan(values).any():
        return values
    rows, columns = values.shape
    even = np.pad(values, ((0, rows % 2), (0, columns % 2)), constant_values=np.nan)
    return fill_from_blocks(even, fill_everywhere(known_means(even, 2)))[:rows, :columns]


def open_voids(empty: np.ndarray, block_size: float) -> np.ndarray:
    """The empty blocks that are no mere hole: their void reaches the outside, or is over 5 km wide."""
    labels, _ = ndimage.label(empty)
    wide = ndimage.minimum_filter(empty, math.ceil(_WIDEST_VOID / block_size))
    return empty & np.isin(labels, np.r_[labels[0], labels[-1], labels[:, 0], labels[:, -1], labels[wide]])


def _neighbour_mean(values: np.ndarray) -> np.ndarray:
    padded = np.pad(values, 1, mode="edge")
    return (padded[:-2, 1:-1] + padded[2:, 1:-1] + padded[1:-1, :-2] + padded[1:-1, 2:]) * np.float32(0.25)
