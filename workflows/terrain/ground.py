"""The ground under the flow model: surveyed once in blocks, then read in cells for each tile."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ...core.errors import InputError
from ...core.flow.filling import continued, fill_from_blocks, open_voids
from ...core.flow.relief import DEEP_VALLEY, REGION_RADIUS, VALLEY_RADIUS, mean_within
from ...core.flow.scales import NEAR_BLOCKS, Enlarger, TwoScales, between_nodes
from ...core.flow.sea import Sea, find_sea, level_sea
from ...core.flow.solver import Ground, Quality
from ...core.flow.steepness import CRITICAL_SLOPE, RUGGED, ruggedness, slopes
from ...core.profiles.drag import roughness_length, smoothness
from ...formats.rasters.grid import Grid, Window
from ...formats.terrain.regridding import source_cells_per_cell
from ...formats.terrain.surfaces import ElevationMap, RoughnessMap
from ..running.run import Run
from ..running.tiling import map_tiles
from .flow_grid import FlowLayout

NEAR_EDGE = 2000.0
"""Cells this close to where the DEM or the roughness ends, in metres, are flagged."""
HIGHEST_COAST = 100.0
"""A map that lies wholly above this height, in metres, has no coast."""
_FRINGE = 3
"""In blocks: how far from a block with data a single cell can have some, as on a shore."""
_SOURCE_CELLS_A_SIDE = 1500
_DISTORTION_STEP = 32


class Patch(NamedTuple):
    """The ground of a tile, which is whole blocks, with what is known of each cell."""

    window: Window
    ground: Ground
    no_elevation: np.ndarray
    no_roughness: np.ndarray
    flags: np.ndarray
    elevation: np.ndarray | None = None
    relief: np.ndarray | None = None

    @property
    def roughness_length(self) -> np.ndarray:
        """Each cell's own, in metres."""
        roughness = self.ground.roughness
        if not isinstance(roughness, TwoScales):
            return np.full(self.window.shape, roughness, dtype=np.float32)
        halo = (len(roughness.near) - self.window.height) // 2
        return roughness_length(roughness.near[halo:-halo, halo:-halo])


@dataclass
class Survey:
    """Block means around a part of the layout. It is all that the tiles of that part share.

    `margin` is each block's distance in metres from where a map ends. `beyond` marks the blocks where a void
    is the DEM's end rather than a hole in it, and `covered` those where both maps have data. `surroundings` is the
    mean elevation within 25 km, and the higher of that and the mean within 5 km. `sea` is where the maps
    had to be mended to show the sea as level water.
    """

    layout: FlowLayout
    dem: ElevationMap | None
    roughness: RoughnessMap | float
    blocks: Window
    elevation: np.ndarray | None
    smoothness: np.ndarray | None
    beyond: np.ndarray
    covered: np.ndarray
    margin: np.ndarray
    distortion: np.ndarray
    surroundings: np.ndarray | None = None
    sea: Sea | None = None

    @property
    def may_have_coast(self) -> bool:
        return self.elevation is None or bool((self.elevation < HIGHEST_COAST).any())

    def serves(self, window: Window) -> bool:
        """Whether a window of the layout's grid has all its surroundings here."""
        needed = _blocks_of(window, self.layout).grown(self.layout.lattice.far_halo)
        return needed.intersection(self.blocks) == needed

    def covers_any(self, window: Window) -> bool:
        return bool(self.covered[_blocks_of(window, self.layout).within(self.blocks)].any())

    def covered_part(self, window: Window) -> Window:
        """The rectangle within a window outside which no cell has both maps. It may be empty."""
        blocks = _blocks_of(window, self.layout).grown(_FRINGE)
        rows, columns = np.nonzero(self._around(self.covered, blocks, 0))
        if not len(rows):
            return window._replace(width=0, height=0)
        corner = blocks.column + int(columns.min()), blocks.row + int(rows.min())
        found = Window(*corner, int(np.ptp(columns)) + 1, int(np.ptp(rows)) + 1)
        return _cells_of(found.grown(_FRINGE), self.layout).intersection(window)

    def lacks_elevation(self, window: Window) -> np.ndarray:
        """The cells of a window whose whole block lies beyond the DEM."""
        blocks, block = _blocks_of(window, self.layout), self.layout.lattice.block
        ended = ndimage.minimum_filter(self._around(self.beyond, blocks, 1), 3)[1:-1, 1:-1]
        return ended.repeat(block, 0).repeat(block, 1)[window.within(_cells_of(blocks, self.layout))]

    def least_margin(self, window: Window) -> float:
        """How far the maps reach beyond a window, in metres, on its worst side."""
        return max(float(self.margin[_blocks_of(window, self.layout).within(self.blocks)].min()), 0)

    def patch(self, window: Window) -> Patch:
        """Read the ground for a window of the layout's grid."""
        lattice = self.layout.lattice
        blocks = _blocks_of(window, self.layout)
        cells = _cells_of(blocks, self.layout)
        inner = cells.within(cells.grown(lattice.near_halo))
        enlarge = Enlarger(blocks.shape, lattice.block)
        margin = enlarge(self._around(self.margin, blocks, Enlarger.spare))
        flags = (margin < max(NEAR_EDGE, lattice.cell_size)) * np.uint8(Quality.NEAR_EDGE)
        no_elevation = no_roughness = np.zeros(cells.shape, dtype=bool)
        rix, heights, relief = np.zeros((3, *cells.shape), dtype=np.float32)
        elevation: TwoScales | None = None
        measured, smooth = self._read(blocks)
        if measured is not None and self.elevation is not None:
            elevation, voids = self._two_scales(measured, self.elevation, blocks), np.isnan(measured[inner])
            no_elevation = voids & self._in_cells(self.beyond, blocks, 0)
            slope = slopes(elevation.near, lattice)
            rix = ruggedness(slope, lattice)
            flags |= ((slope[inner] > CRITICAL_SLOPE) | (rix > RUGGED)) * np.uint8(Quality.STEEP)
            flags |= voids * np.uint8(Quality.FILLED)
            heights = elevation.near[inner]
        if self.surroundings is not None:
            region, highest = (
                enlarge(self._around(one, blocks, Enlarger.spare)) for one in self.surroundings
            )
            relief = heights - region
            flags |= (highest - heights > DEEP_VALLEY) * np.uint8(Quality.DEEP_VALLEY)
        roughness: TwoScales | float
        if not isinstance(self.roughness, RoughnessMap):
            roughness = self.roughness
        elif smooth is not None and self.smoothness is not None:
            roughness, no_roughness = (
                self._two_scales(smooth, self.smoothness, blocks),
                np.isnan(smooth[inner]),
            )
        ground = Ground(elevation, roughness, rix, *self._distortion(cells))
        return Patch(cells, ground, no_elevation, no_roughness, flags, heights, relief)

    def _around(self, values: np.ndarray, blocks: Window, halo: int) -> np.ndarray:
        return values[blocks.grown(halo).within(self.blocks)]

    def _in_cells(self, values: np.ndarray, blocks: Window, halo: int) -> np.ndarray:
        block = self.layout.lattice.block
        return self._around(values, blocks, halo).repeat(block, 0).repeat(block, 1)

    def _read(self, blocks: Window) -> tuple[np.ndarray | None, np.ndarray | None]:
        """The cells of elevation and of smoothness with the near halo, where there are such maps."""
        grid = self.layout.grid.part(_cells_of(blocks.grown(NEAR_BLOCKS), self.layout))
        heights = None if self.dem is None else self.dem.cells(grid)
        if not isinstance(self.roughness, RoughnessMap):
            return heights, None
        smooth = self.roughness.cells(grid)
        if self.sea is not None and heights is not None:
            sea = Sea(*(self._in_cells(part, blocks, NEAR_BLOCKS) for part in self.sea))
            level_sea(heights, smooth, sea, float(smoothness(self.roughness.least)))
        return heights, smooth

    def _two_scales(self, values: np.ndarray, means: np.ndarray, blocks: Window) -> TwoScales:
        near = fill_from_blocks(values, self._around(means, blocks, NEAR_BLOCKS))
        return TwoScales(near, self._around(means, blocks, self.layout.lattice.far_halo))

    def _distortion(self, cells: Window) -> np.ndarray:
        """Rotation and stretch in each cell, interpolated linearly between the nodes."""
        block = self.layout.lattice.block
        columns, rows = (
            ((first + np.arange(count) + 0.5) / block - origin) / _DISTORTION_STEP
            for first, count, origin in (
                (cells.column, cells.width, self.blocks.column),
                (cells.row, cells.height, self.blocks.row),
            )
        )
        return between_nodes(self.distortion, columns, rows)


def survey_ground(
    layout: FlowLayout, dem: ElevationMap | None, roughness: RoughnessMap | float, window: Window, run: Run
) -> Survey:
    """Read the maps in blocks, over a window of the layout's grid and as far around as the model feels."""
    lattice = layout.lattice
    blocks = _blocks_of(window, layout).grown(lattice.far_halo)
    size = layout.grid.cell_width * lattice.block
    grid = Grid(layout.grid.crs, layout.grid.left, layout.grid.top, size, size, 0, 0).part(blocks)
    elevation = None if dem is None else _block_means(dem, grid, run.part(0, 0.5))
    smooth = (
        _block_means(roughness, grid, run.part(0.5, 0.9)) if isinstance(roughness, RoughnessMap) else None
    )
    sea = surroundings = None
    if dem and elevation is not None and smooth is not None and isinstance(roughness, RoughnessMap):
        found = find_sea(elevation, smooth)
        if np.any(found):
            sea = found.with_shores()
        if sea and sea.blank.any():
            # A block on the shore had the mean of its land alone.
            shore = sea.blank & np.isfinite(smooth)
            smooth[shore] = _block_means(roughness.flooded(), grid, run.part(0.9, 0.95))[shore]
            smooth[found.blank] = smoothness(roughness.least)
        if sea and sea.floor.any():
            elevation[sea.floor] = _block_means(dem.flooded(), grid, run.part(0.95, 1))[sea.floor]
    beyond = ended = np.zeros(blocks.shape, dtype=bool)
    if elevation is not None:
        ended = open_voids(np.isnan(elevation), lattice.block_size)
        beyond = ndimage.binary_dilation(ended, np.ones((3, 3), dtype=bool))
        elevation = continued(elevation, ended)
        region, valley = (
            mean_within(elevation, one, lattice.block_size) for one in (REGION_RADIUS, VALLEY_RADIUS)
        )
        surroundings = np.array([region, np.maximum(region, valley)])
    run.check()
    if smooth is not None:
        uncovered = open_voids(np.isnan(smooth), lattice.block_size)
        ended = ended | uncovered
        smooth = continued(smooth, uncovered)
    run.check()
    # On average the last block with any data is half empty.
    distance = ndimage.distance_transform_edt(~ended) if ended.any() else np.full(ended.shape, 1000)
    margin = ((distance - 1) * lattice.block_size).astype(np.float32)
    columns, rows = (
        (first + np.arange(0, count + _DISTORTION_STEP, _DISTORTION_STEP)) * lattice.block
        for first, count in ((blocks.column, blocks.width), (blocks.row, blocks.height))
    )
    distortion = np.array(layout.distortion(*np.meshgrid(columns, rows)), dtype=np.float32)
    return Survey(
        layout,
        dem,
        roughness,
        blocks,
        elevation,
        smooth,
        beyond,
        ~ended,
        margin,
        distortion,
        surroundings,
        sea,
    )


def _blocks_of(window: Window, layout: FlowLayout) -> Window:
    """The blocks that hold a window of cells."""
    block = layout.lattice.block
    column, row = window.column // block, window.row // block
    right, bottom = -(-(window.column + window.width) // block), -(-(window.row + window.height) // block)
    return Window(column, row, right - column, bottom - row)


def _cells_of(blocks: Window, layout: FlowLayout) -> Window:
    return Window(*(number * layout.lattice.block for number in blocks))


def _block_means(source: ElevationMap | RoughnessMap, grid: Grid, run: Run) -> np.ndarray:
    side = math.ceil(_SOURCE_CELLS_A_SIDE / max(*source_cells_per_cell(source.raster, grid), 1))
    windows = list(grid.windows(side))
    means = np.empty(grid.shape, dtype=np.float32)
    for window, values in zip(windows, map_tiles(source.blocks, [grid.part(one) for one in windows], run)):
        means[window.within(grid.whole)] = values
    if np.isnan(means).all():
        content = "elevation" if isinstance(source, ElevationMap) else "land cover or roughness"
        raise InputError(
            f"{source.raster.name} has no {content} in or near the area to be mapped. Choose a layer that "
            "covers it, and check the coordinate system and the nodata value of each layer."
        )
    return means
