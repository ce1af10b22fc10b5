"""The reference stations of a map: where they stand, and what the fields give at their anemometers."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from ...core.distributions.climate import Climate
from ...core.errors import InputError
from ...core.extremes.estimators import Estimator
from ...core.feedback import Feedback, listing
from ...core.hazard.choice import AS_STATED, FLAT_ROUGHNESS, ExposureChoice, is_reduced, stated_exposure
from ...core.hazard.conversion import AS_RECORD, Conversion, conversion
from ...core.hazard.exposure import Exposure
from ...core.hazard.kriged import kriged
from ...core.hazard.network import StationNetwork
from ...core.hazard.placing import listed_stations, moved_to, placed_stations, raised_to, with_heights
from ...core.hazard.reference import USUAL_YEARS, ReferenceStation, matching_fields, with_directions
from ...core.hazard.refit import station_refit
from ...core.hazard.rose import storm_rose
from ...core.hazard.scaling import Scaling, alike_stations
from ...core.hazard.steady import steadied
from ...core.hazard.table import climate_of_table, method_of_table
from ...core.profiles import drag
from ...core.profiles.factors import OPEN_ROUGHNESS
from ...core.records.columns import is_gust, numbers, texts_in
from ...core.sectors import Sectors
from ...core.stations.each import for_each_station
from ...core.stations.names import rows_for_station, station_rows
from ...core.stations.station import Station, stations_of
from ...core.wind.definition import LOCAL
from ...core.wind.metadata import read_wind, write_wind
from ...formats.crs import WGS84, Point, spatial_reference
from ...formats.products.climate_raster import generalised_metadata
from ...formats.rasters.areas import cell_metres, unit_metres
from ...formats.rasters.grid import Grid, Window
from ...formats.records.station_tables import tidy_exposure
from ..running.run import Run

KRIGING, INVERSE_DISTANCE = "Kriging", "Inverse distance: through each station"
ALL_SECTORS, WORST_SECTOR = "All directions alike", "Each cell's worst sector"

_TRUE_SCALE = 0.01
"""A projection whose scale errs by less than this is taken at its word."""


@dataclass(frozen=True)
class StationOptions:
    """What the user says of the stations. What is left empty follows their record or climate table.

    `stations` replaces `station`, and `table` gives their z0. `directions` is a record that lends its storm rose
    to stations without one; with none, `undirected` says what to do.
    """

    station: Point | None = None
    height: float | None = None
    stations: pd.DataFrame | None = None
    exposure: str = AS_STATED
    table: pd.DataFrame | None = None
    quantity: str = AS_RECORD
    directions: pd.DataFrame | None = None
    interpolation: str = KRIGING
    undirected: str = ALL_SECTORS

    @property
    def is_flat(self) -> bool:
        """Whether the values are already for flat, open ground, so that no station need lie in the map."""
        return self.exposure in FLAT_ROUGHNESS

    def following(self, table: pd.DataFrame, variable: str = "") -> StationOptions:
        """With the exposure that a record or a climate table states, unless one was chosen."""
        return (
            replace(self, exposure=stated_exposure(table, variable)) if self.exposure == AS_STATED else self
        )

    def stations_in(
        self, table: pd.DataFrame, what: str, crs: str, run: Run, variable: str = ""
    ) -> dict[str, Station]:
        """Those of a table's stations that can be placed. `what` names the table, and `crs` is a bare point's.

        Of a record, `variable` is the column that is mapped.
        """
        table = at_own_height(table, variable)
        stations, is_flat = stations_of(table), self.following(table, variable).is_flat
        if self.table is not None and self.is_flat:
            raise InputError("A record at standard exposure takes no exposure table. Clear one of the two.")
        reduced = is_reduced(table, variable)
        if self.stations is not None:
            if self.station is not None:
                run.info(
                    "The positions are those of the stations' layer, so the single position is not used."
                )
            stations = listed_stations(stations, self.stations, what, reduced, run)
        elif len(stations) == 1:
            stations = {code: self._typed(one, is_flat, crs, run) for code, one in stations.items()}
        elif self.station is not None:
            raise InputError(
                f"The {what} holds {len(stations)} stations ({listing(stations)}), and one position is given. Clear "
                "it, or select or filter the rows of that station."
            )
        else:
            stations = placed_stations(stations, what, run)
        return with_heights(stations, self.height, run.muted() if is_flat or reduced else run)

    def _typed(self, station: Station, is_flat: bool, crs: str, run: Run) -> Station:
        if self.station is None and not (station.is_placed or is_flat):
            raise InputError(
                "The station's position (STATION) is empty, and its data do not state it. Click on the map, or type it."
            )
        if self.station is not None and (self.station.crs or crs):
            place = replace(self.station, crs=self.station.crs or crs).to(WGS84)
            station = moved_to(station, place.x, place.y, "the position given (STATION)", run)
        return raised_to(station, self.height, "STATION_HEIGHT", run) if self.height else station

    def point_of(self, station: Station, crs: str) -> Point | None:
        """Where a station of `stations_in` stands. `crs` is a bare point's."""
        if self.station is not None and self.stations is None:
            return replace(self.station, crs=self.station.crs or crs)
        if station.longitude is None or station.latitude is None:
            return None
        return Point(station.longitude, station.latitude, WGS84)


@dataclass(frozen=True)
class Flow:
    """The fields that a map is made from. `at` gives them at a point and height, or raises InputError.

    Smoother ground counts as `least_roughness` in them, and `metadata` is what the map inherits from them. Our
    own flow model also gives them `around` a point, with 7 by 7 cells after the axis of sectors.
    """

    grid: Grid
    sectors: Sectors
    height: float
    at: Callable[[Point, float], Exposure]
    has_roughness: bool = True
    least_roughness: float = drag.WATER
    metadata: Mapping[str, object] = field(default_factory=dict)
    around: Callable[[Point, float], Exposure] | None = None


def at_own_height(record: pd.DataFrame, variable: str) -> pd.DataFrame:
    """The record with the `height` of one of its columns: a correction may have left its gusts at the mast."""
    if "gust_height" in record and is_gust(record, variable):
        return record.assign(height=record["gust_height"])
    return record


def map_metres(grid: Grid) -> tuple[float, float]:
    """The metres in a unit of a grid's x and of its y, at its middle."""
    if not grid.crs:
        return 1.0, 1.0
    unit = unit_metres(grid.crs)
    if spatial_reference(grid.crs).IsGeographic():
        return unit * float(np.cos(np.radians(grid.extent.middle.y))), unit
    true = cell_metres(grid) / float(np.sqrt(grid.cell_width * grid.cell_height))
    return (true, true) if abs(true / unit - 1) >= _TRUE_SCALE else (unit, unit)


def cell_positions(grid: Grid, window: Window) -> tuple[np.ndarray, np.ndarray]:
    """x of a window's columns and y of its rows, in metres as a network takes them."""
    (x, y), (east, north) = grid.part(window).centres(), map_metres(grid)
    return x * east, y[:, None] * north


def cell_position(grid: Grid, point: Point) -> tuple[float, float]:
    """The same for the one cell that holds a point, also beyond the grid's edge."""
    here = point.to(grid.crs)
    column, row = (int(np.floor(one)) for one in grid.position(here.x, here.y))
    x, y = cell_positions(grid, Window(column, row, 1, 1))
    return x.item(), y.item()


def tie_stations(
    climate: pd.DataFrame,
    stations: Mapping[str, Station],
    options: StationOptions,
    flow: Flow,
    run: Run,
    *,
    record: pd.DataFrame | None = None,
    maxima: pd.DataFrame | None = None,
    estimator: Callable[[Climate], Estimator] = lambda _: Estimator(),
    variable: str = "",
) -> StationNetwork:
    """Tie the stations of a climate table to the fields. One that cannot be used is left out.

    The `record`, whose `variable` was fitted, gives their gustiness and corrections. With `maxima` each cell is
    refitted, by a station's `estimator`.
    """
    grid, sectors, (east, north) = flow.grid, flow.sectors, map_metres(flow.grid)
    table = climate[texts_in(climate, "station").isin([name.strip() for name in stations])]
    change = conversion(table, options.quantity, flow.height, flow.has_roughness, run)
    variable = variable or ("gust" if change.from_gust else "speed")
    options = options.following(table if record is None else record, variable)
    choice = ExposureChoice(
        options.exposure,
        None if options.table is None else tidy_exposure(options.table, run),
        sectors,
        flow.least_roughness,
        len(stations) > 1,
        variable,
    )
    records = {} if record is None else station_rows(record)

    def one(name: str, rows: pd.DataFrame, notes: Feedback) -> ReferenceStation:
        fit, station = climate_of_table(rows), stations[name]
        point = options.point_of(station, grid.crs)
        here = point and point.to(grid.crs)

        def at(height: float) -> Exposure:
            if here is None:
                raise InputError("The station's position (STATION) is empty. Click on the map, or type it.")
            return flow.at(here if grid.cell(here) else point or here, height)

        own = None if record is None else record.iloc[records[name]]
        choice.check(rows if own is None else own, station, notes)
        mapped, used, gusts = choice.of(station, at, own, notes)
        refit = None
        if maxima is not None:
            refit = station_refit(
                rows_for_station(maxima, name, "The table of maxima"), sectors, estimator(fit), notes
            )
        fields = None if refit else matching_fields(fit.components, sectors, notes)
        position = (here.x * east, here.y * north) if here else (0.0, 0.0)
        years = float(np.nan_to_num(numbers(rows, "years")).max())
        return ReferenceStation(
            station, position, fit, change.at_station(used), fields, mapped, used, gusts, refit,
            years=max(years, 1) if years > 0 else USUAL_YEARS,
            open_wind=change.at_station(_open_ground(used.height)).item(),
        )  # fmt: skip

    found = list(for_each_station(table, one, run, "used")[0].values())
    references = alike_stations(_directed(found, options, sectors, run), run)
    scaling = _scaling(references, change, options, flow, run)
    return StationNetwork(scaling, change, _metadata(scaling, change, table, options, flow))


def _open_ground(height: float) -> Exposure:
    roughness = np.array([OPEN_ROUGHNESS])
    return Exposure(height, drag.equilibrium_speed(height, roughness), roughness)


def _directed(
    references: list[ReferenceStation], options: StationOptions, sectors: Sectors, run: Run
) -> list[ReferenceStation]:
    if all(one.has_directions for one in references) or sectors.count == 1:
        if options.directions is not None:
            run.info("The record DIRECTIONS is not used, since no station needs its directions.")
        return references
    if options.directions is None and options.undirected == WORST_SECTOR:
        run.assume(
            "The storms' directions are not known, and each cell takes its worst sector. The map errs high."
        )
        return references
    rose = None if options.directions is None else storm_rose(options.directions, sectors, run)
    return with_directions(references, rose, sectors, run)


def _scaling(
    references: tuple[ReferenceStation, ...],
    change: Conversion,
    options: StationOptions,
    flow: Flow,
    run: Run,
) -> Scaling:
    first, grid = references[0], flow.grid
    if options.interpolation == INVERSE_DISTANCE:
        return Scaling(references)
    if len(references) > 1:
        if first.refit:
            run.info(
                "Refitted stations are blended by inverse distance, since each cell's fit cannot be kriged."
            )
            return Scaling(references)
        ground = _open_ground(flow.height)
        open_wind = change.in_cells(ground.speed[:, None], np.full((1, 1), OPEN_ROUGHNESS)).item()
        return kriged(references, open_wind, *cell_positions(grid, grid.whole))
    point = options.point_of(first.station, grid.crs)
    if flow.around is None or point is None or options.is_flat:
        return Scaling(references)
    near = flow.around(point, first.used.height)
    if first.used is not first.mapped and first.used.roughness is not None:
        own = np.where(first.used.roughness == first.mapped.roughness, np.nan, first.used.roughness)
        near = near.with_roughness(own[:, None, None])
    return steadied(
        first, change.at_station(near), cell_position(grid, point), grid.cell_height * map_metres(grid)[1]
    )


def _metadata(
    scaling: Scaling, change: Conversion, table: pd.DataFrame, options: StationOptions, flow: Flow
) -> dict[str, object]:
    references, stated = scaling.references, read_wind(table, "the stations").require_one("months")
    steps = [
        "Sector field scaling"
        + f" of {len(references)} stations, {scaling.description}" * (len(references) > 1),
        "refitted in each cell" * (references[0].refit is not None),
        method_of_table(table),
        change.description,
    ]
    wind = change.wind.having(terrain=LOCAL, months=stated.months, sampling=stated.sampling)
    if not change.converts:
        wind = replace(
            wind, basis=tuple(pair for pair in stated.basis if pair[0] in ("quantity", "averaging"))
        )
    x, y = (np.array([one.mean()]) for one in cell_positions(flow.grid, flow.grid.whole))
    rose = references[0].rose
    years = [one.years for one in references] if np.isfinite(numbers(table, "years")).any() else []
    return {
        **{key: value for key, value in flow.metadata.items() if key not in ("months", "sampling", "basis")},
        **write_wind(wind, "averaging"),
        **generalised_metadata(
            scaling.climate(np.full((flow.sectors.count, 1), drag.GENERALISED_SPEED), x, y)
        ),
        "method": "; ".join(filter(None, steps)),
        "station_exposure": options.exposure if options.table is None else "The user's table",
        "stations": "; ".join(filter(None, (one.station.title for one in references))),
        "storm_rose": "" if rose is None else " ".join(f"{share:.4f}" for share in rose),
        "record_years": f"{np.median(years):.0f}" if years else "",
    }


def log_left_out(table: pd.DataFrame, run: Run) -> None:
    """Say how well each station follows from the others."""
    for period, rows in table.groupby("period"):
        errors = rows["predicted"] / rows["observed"] - 1
        worst = errors.abs().idxmax()
        run.info(
            f"Leaving each station out, its {period:g}-year level is predicted with an RMSE of "
            f"{np.sqrt((errors**2).mean()):.1%}. The worst is {rows['station'][worst]}, at {errors[worst]:+.0%}."
        )
