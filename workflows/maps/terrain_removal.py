"""A map's levels with its hills and land cover taken out, in blocks that are few enough to hold in memory."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ...core.distributions.climate import Climate
from ...core.flow.options import FlowOptions
from ...core.hazard.rose import mean_over_rose
from ...core.sectors import Sectors
from ...core.zones.basic_velocity import (
    MappedWind,
    coastal_weight,
    exposure_weight,
    fitted_ratio,
    regional,
    without_terrain,
)
from ...core.zones.classes import blocks
from ...core.zones.directional import PERIODS
from ...formats.products.climate_raster import ClimateRaster
from ...formats.rasters.areas import cell_metres
from ...formats.rasters.grid import Grid, Window
from ...formats.rasters.raster import Raster
from ...formats.rasters.warping import resample
from ..running.run import Run
from ..running.tiling import TILE_SIZE, map_tiles
from ..terrain.flow_model import FlowModel, flow_model

_MOST_CELLS, _MOST_VALUES = 2_000_000, 50_000_000
_BLOCKS_IN_A_RADIUS = 16
_COAST_CELL = 500.0
_SEA_LEVEL = 0.5

_Ratios = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class LevelSource:
    """The 50-year `band` of a raster in m/s.

    Its sectors are weighed by a `climate` of cells, by one `rose`, or by their `shares` of the storms. Failing those,
    they count alike, unless it `fits_storms` to the map.
    """

    levels: Raster
    band: int
    wind: MappedWind
    sectors: Sectors
    climate: ClimateRaster | None = None
    rose: Climate | None = None
    shares: np.ndarray | None = None
    fits_storms: bool = False

    @property
    def knows_storms(self) -> bool:
        return any(weights is not None for weights in (self.climate, self.rose, self.shares))

    def level_on(self, grid: Grid) -> np.ndarray:
        return self.levels.read_on(grid, [self.band], "near")[0]

    def sector_levels(self, climate: Climate) -> list[np.ndarray]:
        """Each sector's own level for the first of `PERIODS`, and then for the second."""
        parts = {self.sectors.find(centre or 0): part for centre, part in climate.by_sector().items()}
        levels = np.stack(
            [parts[index].return_levels(PERIODS) for index in range(self.sectors.count)], axis=1
        )
        return [*levels[0], *levels[1]]

    def of_components(self, ratios: np.ndarray, climate: Climate) -> np.ndarray:
        return ratios[[self.sectors.find(part.sector or 0) or 0 for part in climate.components]]


@dataclass(frozen=True)
class MapGround:
    """What a local map was made on. `smoothing` is in metres."""

    dem: Raster
    roughness: Raster
    smoothing: float


def on_standard_ground(source: LevelSource, run: Run) -> tuple[Grid, np.ndarray]:
    """vb,0 and then the `sector_levels`, if there is a climate, as the highest of each block."""
    size = _least_block(source.levels.grid, source)
    return _gather(partial(_standard_tile, source, size), source.levels.grid, size, TILE_SIZE, run)


def by_flow_model(
    source: LevelSource, ground: MapGround, options: FlowOptions, inflow: list[float] | None, run: Run
) -> tuple[Grid, np.ndarray]:
    """The same layers from a local map, divided by the fields that it was made with, and smoothed."""
    return _over_terrain(
        replace(source, fits_storms=True),
        ground,
        source.wind.over_generalised,
        {"options": options, "inflow": inflow},
        run,
    )


def by_eurocode(
    source: LevelSource, ground: MapGround, options: FlowOptions, run: Run
) -> tuple[Grid, np.ndarray]:
    """The same, divided by what the code puts back."""
    settings = {"options": eurocode_options(options)}
    return _over_terrain(source, ground, source.wind.over_terrain, settings, run)


def eurocode_options(own: FlowOptions) -> FlowOptions:
    """The flow that stands for the code's profile and orography factor, on a map made with its `own` options."""
    return FlowOptions(lee_shelter=own.lee_shelter, regional_share=0, filter_dem=own.filter_dem)


def coast_on(grid: Grid, ground: MapGround) -> np.ndarray:
    """Each cell's `coastal_weight`. Ground at sea level that has no roughness is the sea."""
    elevation, coarse = _thinned(ground.dem)
    roughness = resample(*_thinned(ground.roughness), coarse, "near")[0]
    roughness[np.isnan(roughness) & (elevation[0] <= _SEA_LEVEL)] = 0
    weight = np.pad(coastal_weight(roughness, cell_metres(coarse)), 2, mode="edge")
    found = resample(weight[np.newaxis], coarse.part(coarse.whole.grown(2)), grid)[0]
    return np.nan_to_num(found, nan=weight.max())


def _thinned(raster: Raster) -> tuple[np.ndarray, Grid]:
    metres = max(raster.grid.shape) * cell_metres(raster.grid)
    return raster.thinned([0], int(np.clip(metres / _COAST_CELL, 16, 1000)))


def _standard_tile(source: LevelSource, size: int, window: Window) -> np.ndarray:
    grid = source.levels.grid.part(window)
    layers = [source.level_on(grid)]
    if source.climate:
        layers += source.sector_levels(source.climate.read_on(grid))
    return np.fmax.reduce(blocks(np.stack(layers), size), axis=(2, 4)) / source.wind.over_standard_ground()


def _over_terrain(
    source: LevelSource, ground: MapGround, ratios: _Ratios, settings: Mapping[str, Any], run: Run
) -> tuple[Grid, np.ndarray]:
    model = flow_model(
        ground.dem,
        ground.roughness,
        heights=[source.wind.height],
        sectors=source.sectors,
        # Its warnings of margins and steepness were given when the map was made.
        run=run.part(0, 0.2).muted(),
        cell_size=model_cell_size(source.levels.grid),
        extent=source.levels.grid.extent,
        **settings,
    )
    cell = cell_metres(model.grid)
    size = max(_least_block(model.grid, source), int(ground.smoothing / _BLOCKS_IN_A_RADIUS / cell))
    tile = partial(_local_tile, source, model, ratios, size)
    grid, sums = _gather(tile, model.grid, size, model.tile_size, run.part(0.2, 1))
    means = regional(sums[1:], sums[0], ground.smoothing / (cell * size))
    return grid, np.where(sums[0] > 0, means, np.nan)


def model_cell_size(grid: Grid) -> float:
    """The cell size in metres that gives a map its own cells again.

    Where the map's scale is nearly true it is the stated size.
    """
    true = cell_metres(grid)
    return grid.cell_width if abs(true / grid.cell_width - 1) < 0.01 else true


def _local_tile(
    source: LevelSource, model: FlowModel, rule: _Ratios, size: int, window: Window
) -> np.ndarray:
    """Block sums of the weight, and of the weighted vb,0 and levels by sector."""
    fields, grid = model.tile(window, upwind_roughness=True), model.grid.part(window)
    ratios = rule(fields.speed[0], np.asarray(fields.upwind_roughness)[0])
    level = source.level_on(grid)
    if source.climate:
        local = source.climate.read_on(grid)
        general = without_terrain(local, source.of_components(ratios, local))
        layers = [level * general.return_level(50) / local.return_level(50), *source.sector_levels(general)]
    elif source.rose:
        local = source.rose.scaled(source.of_components(ratios, source.rose))
        layers = [level * float(source.rose.return_level(50)) / local.return_level(50)]
    elif source.shares is not None:
        layers = [level / mean_over_rose(ratios, source.shares)]
    elif source.fits_storms:
        layers = [level / fitted_ratio(level, ratios)]
    else:
        layers = [level / ratios.mean(axis=0)]
    weighted = np.stack([np.ones_like(level), *layers]) * exposure_weight(
        ratios, source.wind.over_standard_ground()
    )
    weighted[:, np.isnan(weighted).any(axis=0)] = 0
    return np.nansum(blocks(weighted, size), axis=(2, 4))


def _least_block(grid: Grid, source: LevelSource) -> int:
    layers = 1 + len(PERIODS) * source.sectors.count * bool(source.climate)
    return math.ceil(math.sqrt(grid.width * grid.height / min(_MOST_CELLS, _MOST_VALUES / layers)))


def _gather(
    tile: Callable[[Window], np.ndarray], grid: Grid, size: int, tile_size: int, run: Run
) -> tuple[Grid, np.ndarray]:
    """Join the layers that a tile function gives in blocks of size x size cells."""
    shape = -(-grid.width // size), -(-grid.height // size)
    coarse = Grid(grid.crs, grid.left, grid.top, grid.cell_width * size, grid.cell_height * size, *shape)
    side = max(tile_size // size, 1)
    result = np.empty(0)
    for window, values in zip(coarse.windows(side), map_tiles(tile, list(grid.windows(side * size)), run)):
        if not result.size:
            result = np.empty((len(values), *coarse.shape), dtype=np.float32)
        rows, columns = window.within(coarse.whole)
        result[:, rows, columns] = values
    return coarse, result
