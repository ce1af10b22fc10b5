"""Convolution on two scales, which lets a tile feel ground far beyond it.

Each kernel has a near part on the cells and a far part on blocks of cells. Both end at a fixed radius, so a
cell's result does not depend on the tile that it is computed in.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

UPWIND_RANGE = 40_000.0
"""Ground farther away than this, in metres, has no effect."""
NEAR_BLOCKS = 8
"""The radius of a kernel's near part."""
_SPARE_BLOCKS = 2
_CACHED_CELLS = 262_144


@dataclass(frozen=True)
class Lattice:
    """Cells on the ground: the true metres east and north of one step to the next column and row."""

    column_step: tuple[float, float]
    row_step: tuple[float, float]

    @classmethod
    def square(cls, size: float) -> Lattice:
        """North-up cells of this size in metres."""
        return cls((size, 0.0), (0.0, -size))

    @property
    def axes(self) -> np.ndarray:
        """The matrix that takes (columns, rows) to metres (east, north)."""
        return np.array([self.column_step, self.row_step]).T

    @property
    def cell_size(self) -> float:
        (a, c), (b, d) = self.column_step, self.row_step
        return math.sqrt(abs(a * d - b * c))

    @property
    def shortest_step(self) -> float:
        """The length of one cell in the direction in which it is least, which a shear makes differ."""
        (a, c), (b, d) = self.column_step, self.row_step
        return abs(math.hypot(a + d, c - b) - math.hypot(a - d, c + b)) / 2

    @property
    def inverse(self) -> np.ndarray:
        """The inverse of `axes`. LAPACK would wake all its threads for it."""
        (a, c), (b, d) = self.column_step, self.row_step
        return np.array([[d, -b], [-c, a]]) / (a * d - b * c)

    def upwind(self, direction: ArrayLike) -> np.ndarray:
        """The (columns, rows) in one metre towards where the wind comes from."""
        angle = np.radians(direction)
        return np.einsum("ij,j...->i...", self.inverse, [np.sin(angle), np.cos(angle)])

    @property
    def block(self) -> int:
        """Cells a side of a block: a power of two that makes it 440 to 880 m, or less for fine cells."""
        size = self.cell_size
        wanted = min(2 ** np.ceil(np.log2(440 / size)), 32)
        return int(max(wanted, 2 ** np.ceil(np.log2(120 / size)), 2))

    @property
    def block_size(self) -> float:
        return self.block * self.cell_size

    @property
    def near_halo(self) -> int:
        """The cells that a tile needs on each side."""
        return NEAR_BLOCKS * self.block

    @property
    def far_radius(self) -> int:
        """The radius of a kernel's far part, in blocks."""
        return max(round(UPWIND_RANGE / self.block_size), 2 * NEAR_BLOCKS)

    @property
    def far_halo(self) -> int:
        """The blocks that a tile needs on each side."""
        return self.far_radius + _SPARE_BLOCKS


class TwoScales(NamedTuple):
    """A map of one tile: cells with the near halo, and block means with the far halo."""

    near: np.ndarray
    far: np.ndarray


@dataclass
class Kernel:
    """Square weights of an odd side, on cells and on blocks.

    The transforms for the largest tiles are kept once a second one asks, so a job of one tile holds none.
    """

    near: np.ndarray
    far: np.ndarray
    _kept: dict[bool, tuple[tuple[int, int], np.ndarray | None]] = field(default_factory=dict, repr=False)

    def transform(self, far: bool, shape: tuple[int, int]) -> np.ndarray:
        largest, found = self._kept.get(far, ((0, 0), None))
        if shape == largest and found is not None:
            return found
        weights = self.far if far else self.near
        found = fft.fft(fft.rfft(weights, shape[1], axis=1), shape[0], axis=0, overwrite_x=True)
        if shape == largest or math.prod(shape) > math.prod(largest):
            self._kept[far] = shape, found if shape == largest else None
        return found


class Convolver:
    """Convolves one map of a tile with any number of kernels whose weights add up to `total`."""

    def __init__(self, values: TwoScales, lattice: Lattice, total: float) -> None:
        self.values = values
        self.blocks = len(values.far) - 2 * lattice.far_halo, values.far.shape[1] - 2 * lattice.far_halo
        # Single precision is enough for departures from the mean.
        mean = np.float32(values.near.mean())
        self._offset = mean * np.float32(total)
        self._near = _Spectrum(values.near - mean, lattice.near_halo)
        self._far = _Spectrum(values.far - mean, lattice.far_radius)

    def near(self, kernel: Kernel) -> np.ndarray:
        """The near part of the result, on the tile's own cells."""
        return self._near.times(kernel.transform(False, self._near.shape))

    def far(self, kernel: Kernel) -> np.ndarray:
        """The far part, on the tile's blocks and two more on each side."""
        return self._far.times(kernel.transform(True, self._far.shape)) + self._offset


def enlarged_linearly(blocks: np.ndarray, factor: int) -> np.ndarray:
    """Cells from blocks that come with two more on each side. The factor is even."""
    shares = (np.arange(factor, dtype=np.float32)[:, None] + 0.5) / factor
    values = blocks[1:-1, 1:-1].T
    for transposed in (True, False):
        values = np.ascontiguousarray(values, dtype=np.float32)
        between = np.diff(values, axis=0)[:, None] * shares
        between += values[:-1, None]
        values = between.reshape(-1, values.shape[1])[factor // 2 : -factor // 2]
        values = values.T if transposed else values
    return values


def add_linearly(cells: np.ndarray, blocks: np.ndarray, out: np.ndarray) -> np.ndarray:
    """The sum of both parts of a convolution, with the blocks interpolated linearly."""
    return np.add(enlarged_linearly(blocks, len(cells) // (len(blocks) - 2 * _SPARE_BLOCKS)), cells, out=out)


class Enlarger:
    """Cubic interpolation from blocks to cells. The blocks come with two more on each side."""

    spare = _SPARE_BLOCKS

    def __init__(self, blocks: tuple[int, int], factor: int) -> None:
        self._blocks, self._weights = blocks, _cubic_weights(factor)

    def __call__(self, values: np.ndarray) -> np.ndarray:
        """One small product for each row of blocks is quicker than a large one, which wakes BLAS's threads."""
        weights = self._weights.astype(np.result_type(values, np.float32), copy=False)
        for count in self._blocks[::-1]:
            values = np.ascontiguousarray(values.T, dtype=weights.dtype)
            around = sliding_window_view(values, weights.shape[1], axis=0).transpose(0, 2, 1)
            values = (weights @ around).reshape(count * len(weights), -1)
        return values


class _Spectrum:
    def __init__(self, values: np.ndarray, radius: int) -> None:
        rows, columns = values.shape
        # True means real values. Before scipy 1.5.4 that argument takes no name.
        self.shape = fft.next_fast_len(rows, True), fft.next_fast_len(columns, True)
        self._rows, self._columns = slice(2 * radius, rows), slice(2 * radius, columns)
        self._values = fft.rfft2(values.astype(np.float32, copy=False), self.shape)
        self._product = np.empty_like(self._values)

    def times(self, transform: np.ndarray) -> np.ndarray:
        np.multiply(self._values, transform, out=self._product)
        rows = fft.ifft(self._product, axis=0, overwrite_x=True)[self._rows]
        return fft.irfft(rows, self.shape[1], axis=1)[:, self._columns]


@lru_cache(maxsize=64)
def _cubic_weights(factor: int) -> np.ndarray:
    """(a block's cells, the five blocks around it) of the cubic through the four nearest blocks' centres."""
    before, t = np.divmod((np.arange(factor) + 0.5) / factor - 0.5 + _SPARE_BLOCKS, 1)
    nodes, weights = np.arange(-1, 3), np.zeros((factor, 2 * _SPARE_BLOCKS + 1), dtype=np.float32)
    for i in nodes:
        share = math.prod((t - j) / (i - j) for j in nodes if j != i)
        weights[np.arange(factor), before.astype(int) + i] = share
    return weights


def taper(fraction: np.ndarray) -> np.ndarray:
    """A squared cosine that is 1 up to a fraction of 0, and 0 from a fraction of 1."""
    return np.cos(np.pi / 2 * np.clip(fraction, 0, 1)) ** 2


def block_means(values: np.ndarray, factor: int) -> np.ndarray:
    """The mean of each square of `factor` cells a side, which must divide both sides."""
    rows, columns = values.shape
    strips = values.reshape(rows // factor, factor, columns).sum(axis=1, dtype=np.float32)
    return sum((strips[:, step::factor] for step in range(1, factor)), strips[:, ::factor]) / factor**2


def known_means(values: np.ndarray, factor: int) -> np.ndarray:
    """The `block_means` of the cells that are not NaN. A square without any is NaN."""
    known = np.isfinite(values)
    if known.all():
        return block_means(values, factor)
    with np.errstate(invalid="ignore"):
        return block_means(np.where(known, values, np.float32(0)), factor) / block_means(known, factor)


def filtered(values: np.ndarray, weights: np.ndarray, axis: int) -> np.ndarray:
    """A map's running mean along one axis, with symmetric weights of an odd length. Its edges are mirrors.

    It is `scipy.ndimage.correlate1d`, but three times as quick in single precision.
    """
    radius, weights = len(weights) // 2, weights.astype(values.dtype)
    padded = np.pad(values, [(radius, radius) if one == axis else (0, 0) for one in (0, 1)], "symmetric")
    flat, stride = padded.ravel(), 1 if axis else padded.shape[1]
    result = np.empty(flat.size, values.dtype)
    for first in range(radius * stride, flat.size - radius * stride, _CACHED_CELLS):
        last = min(first + _CACHED_CELLS, flat.size - radius * stride)
        total = np.multiply(flat[first:last], weights[radius], out=result[first:last])
        for offset, weight in zip(range(stride, (radius + 1) * stride, stride), weights[radius + 1 :]):
            if weight:
                pair = flat[first - offset : last - offset] + flat[first + offset : last + offset]
                pair *= weight
                total += pair
    inner = slice(radius, radius + values.shape[axis])
    return result.reshape(padded.shape)[(slice(None), inner) if axis else inner]


def between_nodes(layers: np.ndarray, columns: np.ndarray, rows: np.ndarray) -> np.ndarray:
    """(layers, rows, columns) of nodes, interpolated linearly to these positions among them.

    A matrix product would be shorter, but BLAS's threads then spin on the cores that the other tiles need.
    """
    (left, top), (across, down) = zip(
        *((one.astype(int), (one % 1).astype(np.float32)) for one in (columns, rows))
    )
    near = layers[:, top.min() : top.max() + 2]
    lines = near.take(left, 2) + across * np.diff(near, axis=2).take(left, 2)
    steps = np.diff(lines, axis=1)
    result = np.empty((len(layers), len(rows), len(columns)), dtype=lines.dtype)
    starts = np.flatnonzero(np.diff(top, prepend=-1))
    for start, end, line in zip(starts, [*starts[1:], len(top)], top[starts] - top.min()):
        np.multiply(steps[:, line, None], down[start:end, None], out=result[:, start:end])
        result[:, start:end] += lines[:, line, None]
    return result
