"""From terrain, land cover and stations' records to the hazard maps, in one pass."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ...core.hazard.bounds import STORED_PERIODS, Bounds
from ...core.hazard.network import StationNetwork
from ...formats.crs import WGS84
from ...formats.rasters.geotiff import BLOCK, RasterOutput
from ...formats.rasters.grid import TileSize, Window
from ...formats.rasters.raster import Raster
from ...reports.extremes import main_period
from ...reports.hazardmap import MapView, StationView, hazard_page
from ..climate.references import (
    cell_positions,
    map_metres,
)
from ..climate.uncertainty import bounds_metadata, checked_stations
from ..maps.climate_maps import ClimateMap, climate_map, exceedance_map, level_map
from ..running.band_view import map_bounds as picture_bounds
from ..running.reporting import save_report
from ..running.run import Run
from ..running.tiling import check_size, in_strips, report_nodata, write_tiles
from ..terrain.flow_grid import lay_out
from ..terrain.flow_model import Fields, FlowModel, warn_of_cells
from ..terrain.flow_sizes import require_room
from ..terrain.sectorfields import quality_bands, quality_output
from .hazard_model import HazardJob, HazardModel, hazard_model, map_bounds, upwind

_FEWEST_SAMPLES = 100
_CELLS_AT_ONCE = 100_000
"""Larger strips leave the processor's cache. With smaller ones the threads wait for Python's lock between steps."""


@dataclass(frozen=True)
class HazardOutputs:
    """Paths, of which all but `levels` may be empty. `validation` says whether that table's bounds are wanted."""

    levels: str
    exceedance: str = ""
    climate: str = ""
    report: str = ""
    lower: str = ""
    upper: str = ""
    quality: str = ""
    validation: bool = False


def make_hazard_map(job: HazardJob, outputs: HazardOutputs, run: Run) -> pd.DataFrame:
    """Write the maps, and return each station as the others predict it."""
    layout, periods = lay_out(job.dem, job.cell_size, job.extent), job.fit.periods
    require_room(layout, 1, max(job.fit.sectors.count, 12), True, run)
    levels = level_map(outputs.levels, periods)
    check_size(layout.grid.part(layout.output), [RasterOutput(levels.path, levels.bands)], run)
    if not (outputs.report or outputs.lower or outputs.upper or outputs.climate or outputs.validation):
        job = replace(job, fit=replace(job.fit, samples=_FEWEST_SAMPLES))
    # The scratch file lies beside the result, where a cluster's workers can see it.
    with hazard_model(job, Path(outputs.levels).absolute().parent, run.part(0, 0.3)) as hazard:
        model, network, own_error = hazard.model, hazard.network, job.model_error is None
        period = main_period(periods)
        stored = map_bounds(job, hazard, sorted({*STORED_PERIODS, period}))
        validation = checked_stations(network, stored, period, run, own_error)
        about = {**network.metadata, **bounds_metadata(network, stored, model.grid, own_error)}
        maps = {
            "levels": levels,
            "exceedance": exceedance_map(outputs.exceedance, job.thresholds),
            "climate": climate_map(outputs.climate, network.scaling.like),
        }
        rasters = {
            key: RasterOutput(one.path, one.bands, {**about, **one.metadata}) for key, one in maps.items()
        }
        for side, path in (("lower", outputs.lower), ("upper", outputs.upper)):
            more = {"bound": side, "model_error": stored.model_error}
            rasters[side] = RasterOutput(path, levels.bands, {**rasters["levels"].metadata, **more})
        rasters["quality"] = quality_output(outputs.quality, model)
        bounds = map_bounds(job, hazard, periods) if outputs.lower or outputs.upper else None
        wanted = {key: one for key, one in maps.items() if one.path}
        tile = _Tile(model, network, wanted, bounds, own_error, bool(outputs.quality))
        counts = write_tiles(tile, model.grid, rasters, run.part(0.3, 0.9), _tile_size(model, outputs))
        stations = _station_views(job, hazard) if outputs.report else []
    report_nodata(counts["nodata"], model.grid, run)
    warn_of_cells(counts, run)
    if outputs.report:
        paths = {"": outputs.levels, "Lower bound": outputs.lower, "Upper bound": outputs.upper}
        views = [_view(path, bound) for bound, path in [*paths.items(), ("", outputs.exceedance)] if path]
        left_out = validation if len(validation) else None
        page = hazard_page(
            hazard.fits, views, about, model.sectors, stations, left_out, job.refit, _place(model)
        )
        save_report(outputs.report, page, run)
    return validation


def _tile_size(model: FlowModel, outputs: HazardOutputs) -> TileSize:
    """Wider tiles spend less on their halos. They have room where the climate's many bands are not kept."""
    side = model.tile_size
    return side if outputs.climate or side != 2 * BLOCK else (3 * BLOCK, side)


@dataclass(frozen=True)
class _Tile:
    """Computes the outputs that are wanted, and no others. With `own_error` the network says how sure a cell is."""

    model: FlowModel
    network: StationNetwork
    maps: Mapping[str, ClimateMap]
    bounds: Bounds | None
    own_error: bool
    quality: bool

    def __call__(self, window: Window) -> dict[str, Any]:
        fields = self.model.tile(window, upwind_roughness=self.network.conversion.needs_roughness)
        x, y = cell_positions(self.model.grid, window)
        tile = in_strips(
            lambda rows: self._strip(fields, rows, x, y[rows]), window, _CELLS_AT_ONCE // window.width
        )
        if self.quality:
            tile["quality"] = quality_bands(fields)
        return {**tile, "nodata": np.isnan(tile["levels"][0]).sum(), **fields.counts()}

    def _strip(self, fields: Fields, rows: slice, x: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
        climate = self.network.climate(
            fields.speed[0, :, rows], upwind(fields, rows), x, y, fields.relief[rows]
        )
        strip = {key: one.compute(climate) for key, one in self.maps.items()}
        if self.bounds:
            cells = strip["levels"], climate, x, y, fields.flags[rows]
            strip["lower"], strip["upper"] = self.network.bounds_around(self.bounds, *cells, self.own_error)
        return strip


def _view(path: str, bound: str) -> MapView:
    raster = Raster(path)
    bands = dict(zip(raster.bands, raster.preview(size=800)))
    raster.close()
    return MapView(bands, picture_bounds(raster.grid), bound)


def _place(model: FlowModel) -> str:
    grid, (east, north) = model.grid, map_metres(model.grid)
    middle, cell = grid.extent.middle.to(WGS84), grid.cell_height * north
    return (
        f"{grid.width * grid.cell_width * east / 1000:.3g} by {grid.height * cell / 1000:.3g} km around "
        f"{abs(middle.y):.2f}° {'NS'[middle.y < 0]}, {abs(middle.x):.2f}° {'EW'[middle.x < 0]}, "
        f"in cells of {cell:.0f} m"
    )


def _station_views(job: HazardJob, hazard: HazardModel) -> list[StationView]:
    views, references = [], hazard.network.references
    for one in references:
        point = job.siting.point_of(one.station, job.dem.grid.crs)
        position, levels = None, []
        if point:
            here = point.to(hazard.model.grid.crs)
            position = here.x, here.y
            if len(references) == 1:
                levels = hazard.at([point]).return_levels(job.fit.periods)[:, 0].tolist()
        views.append(
            StationView(one.name, position, one.mapped, one.used, one.gustiness, levels, one.station.title)
        )
    return views
