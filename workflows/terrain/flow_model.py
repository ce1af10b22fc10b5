"""The flow model on users' maps: set up once, then asked for any tile or point."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.errors import InputError
from ...core.feedback import listing
from ...core.flow import canopy
from ...core.flow.options import FlowOptions
from ...core.flow.orography import Perturbation, inflow_for
from ...core.flow.solver import Quality, Solver
from ...core.profiles import drag
from ...core.profiles.factors import STANDARD_AVERAGING
from ...core.sectors import Sectors, angle_between
from ...core.wind.definition import DISPLACEMENT, GROUND, LOCAL, MEAN, WindDefinition
from ...core.wind.metadata import write_wind
from ...formats.crs import Extent, Point
from ...formats.rasters.grid import Grid, Window
from ...formats.rasters.raster import Raster
from ...formats.terrain.surfaces import ElevationMap, RoughnessMap
from ..running.run import Run
from .flow_grid import FlowLayout, lay_out
from .flow_messages import (
    NO_OVERLAP,
    WANTED_MARGIN,
    describe_ground,
    warn_of_cells,
    warn_of_margin,
    warn_of_station,
)
from .flow_sizes import require_room, tile_side
from .ground import HIGHEST_COAST, Patch, Survey, survey_ground

__all__ = ["Fields", "FlowModel", "FlowOptions", "flow_model", "warn_of_cells"]

_LOWEST_HEIGHT, _HIGHEST_HEIGHT = 1.0, 500.0
_WORTH_CROPPING = 0.65
_ORIGINS = {
    False: "displacement height, which is two thirds of the way up forest and towns",
    True: "ground. Where trees or buildings are taller, the wind at their top is given",
}


@dataclass
class Fields:
    """The wind in some cells, for a generalised wind of 20 m/s. The cells are (rows, columns) or (points,).

    `speed` (m/s), `direction` and `upwind_roughness` (m) are (heights, sectors, *cells), and NaN where a map
    is missing. `flags` holds each cell's `Quality`, `rix` its ruggedness index and `roughness` its own
    roughness length, in metres. `relief` is its `elevation` less the mean within 25 km, in metres; both are 0
    without a DEM.
    """

    speed: np.ndarray
    direction: np.ndarray | None
    upwind_roughness: np.ndarray | None
    flags: np.ndarray
    rix: np.ndarray
    roughness: np.ndarray
    no_elevation: np.ndarray
    no_roughness: np.ndarray
    elevation: np.ndarray = field(default_factory=lambda: np.zeros(0))
    relief: np.ndarray = field(default_factory=lambda: np.zeros(0))

    @property
    def missing(self) -> np.ndarray:
        return self.no_elevation | self.no_roughness

    def counts(self) -> dict[str, int]:
        """Counts of cells, to be added up over the tiles and given to `warn_of_cells`."""
        return {
            "flow_cells": int((~self.missing).sum()),
            "flow_low": int(np.count_nonzero(self.elevation < HIGHEST_COAST)),
            "flow_no_elevation": int(self.no_elevation.sum()),
            "flow_no_roughness": int((self.no_roughness & ~self.no_elevation).sum()),
            **{f"flow_{flag.name}": int(np.count_nonzero(self.flags & flag.value)) for flag in Quality},
        }


@dataclass
class FlowModel:
    """Get one from `flow_model`. It can be used from any thread and sent to another process."""

    heights: tuple[float, ...]
    sectors: Sectors
    _solver: Solver
    _surveys: list[Survey]
    _point_crs: str

    @property
    def grid(self) -> Grid:
        """The output's grid."""
        return self._layout.grid.part(self._layout.output)

    @property
    def tile_size(self) -> int:
        """The best side for a tile. The fields are the same with any other."""
        return tile_side(self._layout, len(self.heights) * self.sectors.count)

    @property
    def inflow(self) -> np.ndarray:
        """The undisturbed direction of each sector."""
        return np.array(self._solver.inflow) % 360

    @property
    def wind(self) -> WindDefinition:
        """Which wind the fields are."""
        origin = GROUND if self._solver.options.above_ground else DISPLACEMENT
        wind = WindDefinition(
            MEAN, STANDARD_AVERAGING, None, self.heights[0], origin, LOCAL, name="the fields"
        )
        return (
            wind if len(self.heights) == 1 else replace(wind, height=None, mixed=(("height", self.heights),))
        )

    @property
    def metadata(self) -> dict[str, object]:
        """What an output should say of the model that made it."""
        dem = self._surveys[0].dem
        return {
            "flow_model": "Linear spectral model of orography, with roughness changes and the drag law",
            "generalised_wind": f"{drag.GENERALISED_SPEED:g} m/s at {drag.GENERALISED_HEIGHT:g} m over flat "
            f"ground with z0 = {drag.GENERALISED_ROUGHNESS:g} m",
            **write_wind(WindDefinition(height_above=self.wind.height_above)),
            **self._solver.options.metadata,
            "storm_roughness": "yes" if self.least_roughness > drag.WATER else "no",
            "dem_noise": dem.noise if dem else 0.0,
            "inflow": ", ".join(f"{direction:.1f}" for direction in self.inflow),
        }

    @property
    def uniform_roughness(self) -> float | None:
        """The one roughness length, if there is no map of them."""
        roughness = self._surveys[0].roughness
        return None if isinstance(roughness, RoughnessMap) else roughness

    @property
    def least_roughness(self) -> float:
        """The least upwind roughness that the fields can have, in metres."""
        return drag.WAVES if self._solver.options.is_storm and self.uniform_roughness is None else drag.WATER

    def tile(self, window: Window, direction: bool = False, upwind_roughness: bool = False) -> Fields:
        """The fields in a window of `grid`."""
        output = self._layout.output
        cells = window._replace(column=window.column + output.column, row=window.row + output.row)
        survey = self._surveys[0]
        part = survey.covered_part(cells)
        # A window of another shape needs its own transforms of the kernels.
        if part.width * part.height > _WORTH_CROPPING * cells.width * cells.height:
            return self._fields(survey.patch(cells), cells, self.heights, direction, upwind_roughness)
        result = self._blank(len(self.heights), survey.lacks_elevation(cells), direction, upwind_roughness)
        if not part.is_empty:
            found = self._fields(survey.patch(part), part, self.heights, direction, upwind_roughness)
            for name, values in vars(found).items():
                if values is not None:
                    getattr(result, name)[(..., *part.within(cells))] = values
        return result

    def at(self, points: Sequence[Point], heights: Sequence[float] | None = None) -> Fields:
        """All fields in the cells that hold these points, also beyond the extent. NaN outside the DEM."""
        heights = self.heights if heights is None else _checked_heights(heights)
        result = self._blank(len(heights), np.ones(len(points), dtype=bool), True, True)
        for index, point in enumerate(points):
            cell = self._cell(point)
            try:
                survey = cell and self._survey(cell, Run())
            except InputError:
                continue
            if cell and survey:
                for name, values in vars(self._fields(survey.patch(cell), cell, heights, True, True)).items():
                    getattr(result, name)[..., index] = values[..., 0, 0]
        return result

    def around(self, point: Point, height: float, cells: int = 3) -> Fields:
        """The fields at one height, in a point's cell and so many cells on each side of it."""
        cell = self._cell(point)
        if cell is None:
            raise _outside(point)
        window = cell.grown(cells)
        return self._fields(self._survey(window, Run()).patch(window), window, [height], False, True)

    @property
    def _layout(self) -> FlowLayout:
        return self._surveys[0].layout

    def _blank(self, heights: int, no_elevation: np.ndarray, *wanted: bool) -> Fields:
        """Fields that are missing everywhere. `wanted` is for the direction and the upwind roughness."""
        cells = no_elevation.shape
        speed = np.full((heights, self.sectors.count, *cells), np.nan, dtype=np.float32)
        direction, upwind = (speed.copy() if one else None for one in wanted)
        rix, roughness, elevation, relief = np.full((4, *cells), np.nan, dtype=np.float32)
        flags, missing = np.zeros(cells, dtype=np.uint8), (no_elevation, ~no_elevation)
        return Fields(speed, direction, upwind, flags, rix, roughness, *missing, elevation, relief)

    def _cell(self, point: Point) -> Window | None:
        if not np.isfinite(point.x + point.y):
            return None
        return self._layout.grid.cell(replace(point, crs=point.crs or self._point_crs))

    def _survey(self, cell: Window, run: Run) -> Survey:
        main, survey = self._surveys[0], next((one for one in self._surveys if one.serves(cell)), None)
        if survey is None:
            survey = survey_ground(main.layout, main.dem, main.roughness, cell, run)
            self._surveys = [*self._surveys[:2], survey]
        return survey

    def _fields(
        self, patch: Patch, cells: Window, heights: Sequence[float], direction: bool, upwind_roughness: bool
    ) -> Fields:
        rows, columns = cells.within(patch.window)
        wind = self._solver.wind(patch.ground, heights, direction, upwind_roughness)
        flags, roughness = patch.flags | wind.capped * np.uint8(Quality.CAPPED), patch.roughness_length
        if self._solver.options.above_ground:
            flags |= canopy.within_canopy(min(heights), roughness) * np.uint8(Quality.IN_CANOPY)
        missing = patch.no_elevation | patch.no_roughness
        flags[missing] = 0
        layers = [wind.speed, wind.direction, wind.upwind_roughness, flags, patch.ground.rix, roughness]
        layers += [patch.no_elevation, patch.no_roughness, patch.elevation, patch.relief]
        for values in layers if missing.any() else ():
            if values is not None and values.dtype.kind == "f":
                np.copyto(values, np.nan, where=missing)
        cropped: list = [None if values is None else values[..., rows, columns] for values in layers]
        return Fields(*cropped)

    def _turn_inflow_to(self, station: Point, height: float, run: Run) -> None:
        """Turn each sector's inflow until the wind at the station comes from the sector's centre."""
        cell = self._cell(station)
        if cell is None:
            raise _outside(station)
        survey = self._survey(cell, run)
        patch = survey.patch(cell)
        here = tuple(part.start for part in cell.within(patch.window))
        if patch.no_elevation[here]:
            raise _outside(station)
        if patch.no_roughness[here]:
            raise InputError(
                f"The station at {station} lies in a cell with no land cover or roughness. Check its "
                "position, or use land cover that covers the station and the ground around it."
            )
        hills = Perturbation(*(part[here] for part in self._solver.perturbation(patch.ground, height)))
        self._solver.inflow = tuple(inflow_for(self.sectors.centres, hills).tolist())
        turned = np.abs(angle_between(self.inflow, self.sectors.centres)).max()
        run.info(f"The inflow was turned by up to {turned:.1f}°, to the directions that the station sees.")
        flags = self._fields(patch, cell, [height], False, False).flags[0, 0]
        warn_of_station(int(flags), survey.least_margin(cell), run, survey.may_have_coast)


def flow_model(
    dem: Raster | None,
    roughness: Raster | float,
    *,
    heights: Sequence[float],
    sectors: Sectors,
    run: Run,
    cell_size: float = 0,
    extent: Extent | None = None,
    station: Point | None = None,
    station_height: float = 10.0,
    options: FlowOptions | None = None,
    inflow: Sequence[float] | None = None,
) -> FlowModel:
    """Set the model up for a DEM, and a map of roughness lengths or one length, in metres.

    With no DEM the ground is flat and the grid follows the roughness map. The extent crops the output, and
    the ground around it still counts. With a station, the inflow is turned to the directions seen there.
    `inflow` gives each sector's undisturbed direction instead, as an earlier model's metadata state them.
    """
    checked = _checked_heights(heights)
    base = dem or roughness
    if not isinstance(base, Raster):
        raise InputError("The flow model needs a DEM or a roughness map. Give one or both.")
    if not isinstance(roughness, Raster) and not 0 <= roughness <= drag.ROUGHEST:
        raise InputError(
            f"The roughness length {roughness:g} m is outside 0 to {drag.ROUGHEST:g} m. "
            "Open farmland is about 0.05 m and forest about 1 m."
        )
    if dem and isinstance(roughness, Raster) and dem.path == roughness.path:
        raise InputError(
            f"{dem.name} was given both as the elevation and as the roughness. Choose another for one."
        )
    layout = lay_out(base, cell_size, extent)
    require_room(layout, len(checked), sectors.count, isinstance(roughness, Raster), run)
    options = options or FlowOptions()
    least = options.least_roughness
    surface = RoughnessMap(roughness, least) if isinstance(roughness, Raster) else max(roughness, drag.WATER)
    cover = surface if isinstance(surface, RoughnessMap) else None
    ground = None if dem is None else ElevationMap(dem, layout.lattice.cell_size * options.filter_dem, cover)
    survey = survey_ground(layout, ground, surface, layout.output, run.part(0, 0.9))
    if not survey.covers_any(layout.output):
        raise InputError(NO_OVERLAP)
    directions = sectors.centres if inflow is None else inflow
    solver = Solver(layout.lattice, layout.latitude, tuple(map(float, directions)), options)
    model = FlowModel(checked, sectors, solver, [survey], base.grid.crs)
    describe_ground(survey, sectors, run)
    run.info(f"Heights are measured from the {_ORIGINS[options.above_ground]}.")
    if model.least_roughness > drag.WATER:
        run.info(
            f"The fields are for storms, so no roughness is below that of waves, {drag.WAVES:g} m (STORM)."
        )
    if options.lee_shelter:
        run.warn("Lee shelter is on. It is empirical and lowers the wind: check it before you design on it.")
    if extent is not None:
        warn_of_margin("the extent", survey.least_margin(layout.output), run, survey.may_have_coast)
    if station is not None:
        model._turn_inflow_to(station, _checked_heights([station_height])[0], run.part(0.9, 1))
    return model


def _outside(station: Point) -> InputError:
    return InputError(
        f"The station at {station} lies outside the DEM. Check its coordinates, their order and their "
        f"coordinate system, or use a DEM that reaches {WANTED_MARGIN / 1000:g} km beyond it. "
        "The extent can then crop the map."
    )


def _checked_heights(heights: Sequence[float]) -> tuple[float, ...]:
    wrong = [float(height) for height in heights if not _LOWEST_HEIGHT <= height <= _HIGHEST_HEIGHT]
    if wrong or not len(heights):
        raise InputError(
            f"The flow model cannot give the wind at a height of {listing(wrong) or 'no'} m. "
            f"Give heights from {_LOWEST_HEIGHT:g} to {_HIGHEST_HEIGHT:g} m."
        )
    return tuple(float(height) for height in heights)
