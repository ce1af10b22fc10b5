"""Sector fields in a file, as the flow that carries a station's wind to the cells."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.distributions.climate import Climate
from ...core.hazard.exposure import Exposure
from ...core.hazard.kriged import KrigedScaling
from ...core.hazard.network import StationNetwork
from ...core.hazard.steady import CELLS_AROUND
from ...core.profiles.drag import WATER, WAVES
from ...formats.crs import Point
from ...formats.products.climate_raster import wind_metadata
from ...formats.products.fields_raster import FieldsRaster
from ...formats.rasters.grid import Window
from ..terrain.stored_inflow import stored_inflow
from .references import Flow, cell_positions


@dataclass(frozen=True)
class StoredFields:
    """Sector fields with their upwind roughness: bands such as z0_270_10m, or one z0 in the metadata."""

    fields: FieldsRaster

    def roughness(self, window: Window, height: float) -> np.ndarray | None:
        """(sectors, rows, columns), or None if the raster does not say."""
        raster = self.fields.raster
        names = [name.lower() for name in raster.bands]
        wanted = [names[band].replace("speed", "z0") for band in self.fields.speed_bands(height)]
        if set(wanted) <= set(names):
            return raster.read(window, [names.index(name) for name in wanted])
        uniform = pd.to_numeric(raster.metadata.get("z0", ""), errors="coerce")
        return np.full((len(wanted), *window.shape), uniform, dtype=np.float32) if uniform > 0 else None

    def relief(self, window: Window) -> np.ndarray:
        """The height above the region in metres, which is 0 if the raster does not say."""
        raster = self.fields.raster
        if "relief" not in raster.bands:
            return np.zeros(window.shape, dtype=np.float32)
        return np.nan_to_num(raster.read(window, [list(raster.bands).index("relief")])[0])

    def at(self, point: Point, height: float) -> Exposure:
        speed, cell = self.fields.at_station(point, height), self._cell(point)
        roughness = self.roughness(cell, height)
        return Exposure(
            height, speed, None if roughness is None else roughness[:, 0, 0], self.relief(cell).item()
        )

    def around(self, point: Point, height: float) -> Exposure:
        window = self._cell(point).grown(CELLS_AROUND)
        speed = self.fields.raster.read(window, self.fields.speed_bands(height))
        return Exposure(height, speed, self.roughness(window, height))

    def flow(self, height: float) -> Flow:
        raster = self.fields.raster
        has_roughness = self.roughness(Window(0, 0, 1, 1), height) is not None
        least = WAVES if raster.metadata.get("storm_roughness") == "yes" else WATER
        # What the cells of another program's fields stand for is not known, so they are taken as they are.
        around = self.around if "flow_model" in raster.metadata else None
        about, sectors = wind_metadata(raster), self.fields.sectors
        # A storm rose is stored in the order of the inflow, which another program's fields do not state.
        inflow = stored_inflow(about, sectors) or sectors.centres
        about["inflow"] = ", ".join(f"{direction:.1f}" for direction in inflow)
        return Flow(self.fields.grid, sectors, height, self.at, has_roughness, least, about, around)

    def climate(self, transfer: StationNetwork, window: Window) -> Climate:
        height = transfer.conversion.height
        speed = self.fields.raster.read(window, self.fields.speed_bands(height))
        roughness = self.roughness(window, height) if transfer.conversion.needs_roughness else None
        relief = self.relief(window) if isinstance(transfer.scaling, KrigedScaling) else 0.0
        return transfer.climate(speed, roughness, *cell_positions(self.fields.grid, window), relief)

    def _cell(self, point: Point) -> Window:
        return self.fields.grid.cell(point) or Window(-1, -1, 1, 1)
