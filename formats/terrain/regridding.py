"""A surface on another grid, with the same values however that grid is tiled."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from ...core.flow.scales import Enlarger, filtered, known_means
from ..crs import spatial_reference, transform
from ..rasters.grid import Grid, Window
from ..rasters.raster import Raster
from ..rasters.warping import resample

SMOOTH, MEAN = "cubic", "average"

_MOST_SOURCE_CELLS = 4_000_000
_WIDEST_RIM = 1000
_NODE_CELLS, _FARTHEST_NODES = 32, 20_000.0
_STRIP_CELLS = 65_536
_NEGLIGIBLE_WEIGHT = 1e-5
_Convert = Callable[[np.ndarray], np.ndarray]


def source_cells_per_cell(raster: Raster, grid: Grid) -> tuple[float, float]:
    """How many of a raster's columns and rows one cell of a grid spans, in the middle of the raster."""
    source = raster.grid
    x = source.left + (source.width / 2 + np.array([0, 1, 0])) * source.cell_width
    y = source.top - (source.height / 2 + np.array([0, 0, 1])) * source.cell_height
    x, y = transform(x, y, source.crs, grid.crs)
    across, down = np.nan_to_num(grid.cell_width / np.hypot(x[1:] - x[0], y[1:] - y[0]), nan=1.0)
    return float(across), float(down)


def regridded(raster: Raster, grid: Grid, convert: _Convert, how: str) -> np.ndarray:
    """The first band, converted and then `SMOOTH`ly interpolated or as each cell's `MEAN`."""
    same = raster.grid.window_of(grid)
    if same:
        return convert(raster.read(same, [0])[0])
    return _in_parts(raster, grid, convert, how, source_cells_per_cell(raster, grid))


def _in_parts(
    raster: Raster, grid: Grid, convert: _Convert, how: str, spans: tuple[float, float]
) -> np.ndarray:
    """The grid is halved until the source cells under it fit in memory."""
    result = np.full(grid.shape, np.nan, dtype=np.float32)
    under = _window_under(raster, grid)
    if under.is_empty:
        return result
    if under.width * under.height > _MOST_SOURCE_CELLS and max(grid.shape) > 4:
        for part in grid.windows(-(-max(grid.shape) // 2)):
            result[part.within(grid.whole)] = _in_parts(raster, grid.part(part), convert, how, spans)
        return result
    factor = round(spans[0])
    nested = raster.grid.window_of(grid.divided(factor)) if how == MEAN and factor > 1 else None
    if nested and nested.width * nested.height <= _MOST_SOURCE_CELLS:
        values, inside = np.full(nested.shape, np.nan, np.float32), nested.intersection(raster.grid.whole)
        if not inside.is_empty:
            values[inside.within(nested)] = convert(raster.read(inside, [0])[0])
        return known_means(values, factor)
    # Between cells of about one size, the mean is the linear interpolation.
    if how == SMOOTH or all(0.8 < span < 1.25 for span in spans):
        positions = _positions(raster.grid, grid, max(spans))
        if positions is not None:
            return _interpolated(raster, positions, convert, spans, 4 if how == SMOOTH else 2)
    return _warped(raster, under, grid, convert, how, spans)


def _window_under(raster: Raster, grid: Grid) -> Window:
    """As the raster's own, but also where its longitudes run past 180°."""
    source = raster.grid
    if source.extent.right <= 180 or not spatial_reference(source.crs).IsGeographic():
        return raster.window_under(grid)
    box = grid.part(grid.whole.grown(2)).extent
    x, y = np.meshgrid(np.linspace(box.left, box.right, 21), np.linspace(box.bottom, box.top, 21))
    columns, rows = np.nan_to_num(_source_position(source, x, y, grid.crs))
    window = Window(int(columns.min()), int(rows.min()), int(np.ptp(columns)) + 1, int(np.ptp(rows)) + 1)
    return window.grown(3).intersection(source.whole)


def _source_position(source: Grid, x: np.ndarray, y: np.ndarray, crs: str) -> tuple[np.ndarray, np.ndarray]:
    x, y = transform(x, y, crs, source.crs)
    if source.extent.right > 180 and spatial_reference(source.crs).IsGeographic():
        west = (source.left + source.extent.right) / 2 - 180
        x = (x - west) % 360 + west
    return source.position(x, y)


def _positions(source: Grid, grid: Grid, span: float) -> tuple[np.ndarray, np.ndarray] | None:
    """The source's (column, row) of a corner, and from there those of each cell's centre, interpolated between nodes.

    None where the projections are not smooth, as at a pole or the date line.
    """
    step = int(np.clip(_FARTHEST_NODES / grid.cell_width, 1, _NODE_CELLS))
    blocks = math.ceil(grid.height / step), math.ceil(grid.width / step)
    down, across = ((np.arange(-Enlarger.spare, count + Enlarger.spare) + 0.5) * step for count in blocks)
    x, y = np.meshgrid(grid.left + across * grid.cell_width, grid.top - down * grid.cell_height)
    nodes = np.array(_source_position(source, x, y, grid.crs)) - 0.5
    if not all((np.abs(np.diff(nodes, 2, axis=axis)) < 0.05 * step * span).all() for axis in (1, 2)):
        return None
    corner, enlarge = np.floor(nodes.min(axis=(1, 2))).astype(int), Enlarger(blocks, step)
    cells = [
        enlarge(part.astype(np.float32))[: grid.height, : grid.width]
        for part in nodes - corner[:, None, None]
    ]
    return corner, np.array(cells)


def _interpolated(
    raster: Raster,
    positions: tuple[np.ndarray, np.ndarray],
    convert: _Convert,
    spans: tuple[float, float],
    taps: int,
) -> np.ndarray:
    """Cubic or linear convolution, after a filter that takes out what the coarser cells cannot hold.

    A cell is missing if the source cell at its centre is. The others take their weights from the known cells.
    """
    corner, cells = positions
    widths = np.maximum(np.round(spans), 1).astype(int)
    halo = 2 * widths + 2
    first, last = cells.min(axis=(1, 2)).astype(int) - halo, cells.max(axis=(1, 2)).astype(int) + halo
    values = convert(raster.read(Window(*(corner + first).tolist(), *(last - first + 1).tolist()), [0])[0])
    cells -= first.astype(np.float32)[:, None, None]
    known = np.isfinite(values)
    layers = [values] if known.all() else [np.where(known, values, np.float32(0)), known.astype(np.float32)]
    for axis, width in zip((1, 0), widths):
        if width > 1:
            weights = np.concatenate(_cubic_weights(np.arange(width)[::-1] / width))[:-1] / width
            layers = [filtered(layer, weights, axis) for layer in layers]
    result = _convolved(layers[0], cells.reshape(2, -1), taps).reshape(cells.shape[1:])
    if len(layers) == 1:
        return result
    columns, rows = (cells + 0.5).astype(np.int32)
    centres = rows * known.shape[1] + columns
    result[~known.take(centres)] = np.nan
    # Away from the voids the weights add up to 1.
    box = np.ones(taps + 1)
    lacking = filtered(filtered(np.abs(layers[1] - 1), box, 0), box, 1) > _NEGLIGIBLE_WEIGHT
    near = (lacking & known).take(centres)
    shares = _convolved(layers[1], cells[:, near], taps)
    result[near] /= np.where(shares > 0.05, shares, np.float32(np.nan))
    return result


def _convolved(layer: np.ndarray, cells: np.ndarray, taps: int) -> np.ndarray:
    """The layer at positions of (2, count), in strips that stay in the processor's cache."""
    flat, width, result = layer.ravel(), layer.shape[1], np.zeros(cells.shape[1], dtype=np.float32)
    for first in range(0, len(result), _STRIP_CELLS):
        strip, total = cells[:, first : first + _STRIP_CELLS], result[first : first + _STRIP_CELLS]
        whole = np.floor(strip)
        across, down = ([1 - t, t] if taps == 2 else _cubic_weights(t) for t in strip - whole)
        columns, rows = whole.astype(np.int32) - (taps // 2 - 1)
        index, (line, value) = (rows * width + columns).astype(np.intp), np.empty_like(strip, order="C")
        for row, weight in enumerate(down):
            for column, part in enumerate(across):
                # No index is out of range, and this mode is the quickest.
                flat[row * width + column :].take(index, out=value, mode="wrap")
                if column:
                    line += np.multiply(value, part, out=value)
                else:
                    np.multiply(value, part, out=line)
            total += np.multiply(line, weight, out=line)
    return result


def _cubic_weights(t: np.ndarray) -> list[np.ndarray]:
    """Those of the four cells around a position `t` past the second (Keys 1981), as GDAL has them."""
    curve = 0.5 * t * (t - 1)
    first, last = curve * (1 - t), curve * t
    third = t + first - 2 * last
    return [first, 1 - first - third - last, third, last]


def _warped(
    raster: Raster, under: Window, target: Grid, convert: _Convert, how: str, spans: tuple[float, float]
) -> np.ndarray:
    values, source = convert(raster.read(under, [0])[0]), raster.grid.part(under)
    # GDAL would widen its filter by each window's own shape. A whole number also keeps planes plane.
    across, down = (max(round(span), 1) for span in spans)
    settings = [f"XSCALE={1 / across}", f"YSCALE={1 / down}", f"SOURCE_EXTRA={2 * max(across, down) + 2}"]
    if how == MEAN and under.grown(1).intersection(raster.grid.whole) != under.grown(1):
        # GDAL drops or misplaces the target cells that reach past the source's edge. Any NaN slows it by half.
        rim = min(2 * max(across, down), _WIDEST_RIM)
        values, source = np.pad(values, rim, constant_values=np.nan), source.part(source.whole.grown(rim))
    return resample(values[None], source, target, how, settings)[0]
