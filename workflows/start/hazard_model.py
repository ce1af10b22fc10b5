"""A hazard map before its cells are computed: the stations fitted, and tied to the flow model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.distributions.climate import Climate
from ...core.errors import InputError
from ...core.extremes.estimators import Estimator
from ...core.extremes.fitting import ExtremeFits, fit_extremes
from ...core.extremes.settings import ANNUAL_MAXIMA, FitSettings
from ...core.feedback import listing
from ...core.hazard.bounds import STEEP, Bounds
from ...core.hazard.conversion import GUST, TEN_MINUTES
from ...core.hazard.exposure import Exposure
from ...core.hazard.network import StationNetwork
from ...core.hazard.steady import CELLS_AROUND
from ...core.profiles.factors import STANDARD_HEIGHT
from ...core.records.columns import numbers
from ...core.sectors import Sectors
from ...core.stations.names import station_rows
from ...core.stations.station import Station
from ...core.wind.metadata import read_wind
from ...formats.crs import Extent, Point
from ...formats.files import scratch_folder
from ...formats.rasters.raster import Raster
from ...formats.vectors.layer import Vector
from ..climate.references import (
    Flow,
    StationOptions,
    cell_position,
    tie_stations,
)
from ..climate.uncertainty import network_bounds
from ..running.run import Run
from ..terrain.flow_grid import working_grid
from ..terrain.flow_model import Fields, FlowModel, FlowOptions, flow_model
from ..terrain.roughness import RoughnessSettings, grid_for_model, write_roughness

GUSTS, MEAN_WIND = "Gusts", "Mean wind"


@dataclass(frozen=True)
class HazardJob:
    """The inputs of a hazard map. The return periods and sectors are those of `fit`.

    `model_error` is the standard deviation of ln(level) for the bounds; None is the measured one. `wind` is `GUSTS` or
    `MEAN_WIND`, which are fitted where the record has them and else made from the other; empty follows `fit`.
    """

    dem: Raster
    landcover: Raster | Vector
    record: pd.DataFrame
    siting: StationOptions
    height: float = 10.0
    cell_size: float = 0.0
    extent: Extent | None = None
    thresholds: Sequence[float] = (30.0,)
    fit: FitSettings = field(default_factory=FitSettings)
    roughness: RoughnessSettings = field(default_factory=RoughnessSettings)
    options: FlowOptions = field(default_factory=FlowOptions)
    refit: bool = False
    model_error: float | None = None
    wind: str = ""


@dataclass(frozen=True)
class HazardModel:
    """A map that is ready to be computed."""

    fits: ExtremeFits
    model: FlowModel
    network: StationNetwork

    def at(self, points: Sequence[Point]) -> Climate:
        """The climate in the cells that hold these points."""
        fields = self.model.at(points)
        x, y = np.transpose([cell_position(self.model.grid, point) for point in points])
        return self.network.climate(fields.speed[0], upwind(fields, slice(None)), x, y, fields.relief)


def upwind(fields: Fields, cells: slice | int) -> np.ndarray | None:
    """The upwind roughness of some rows or points at the fields' one height, if it was computed."""
    return None if fields.upwind_roughness is None else fields.upwind_roughness[0, :, cells]


def check_refit(refit: bool, fit: FitSettings) -> None:
    if refit and not fit.is_refittable:
        raise InputError(
            f"The refit in each cell is of a station's own annual maxima. Choose {ANNUAL_MAXIMA} without pooling, "
            "or no refit."
        )


@contextmanager
def hazard_model(job: HazardJob, folder: Path, run: Run) -> Iterator[HazardModel]:
    """Fit the stations and set the flow model up. Its scratch file lies in `folder` meanwhile."""
    check_refit(job.refit, job.fit)
    job = _following_the_record(job, run)
    record, sites = _placed(job, run)
    fits = fit_extremes(record, job.fit, run.part(0, 0.35))
    points = [job.siting.point_of(sites[name], job.dem.grid.crs) for name in fits.stations]
    directed = fits.climate["sector"].notna().any()
    with scratch_folder(folder) as scratch:
        path = str(Path(scratch) / "land cover.tif")
        cells = working_grid(job.dem, job.cell_size, job.extent, [point for point in points if point])
        grid = grid_for_model(job.landcover, cells)
        # Waves roughen the water before it is averaged with its shore.
        settings = replace(job.roughness, least=max(job.roughness.least, job.options.least_roughness))
        write_roughness(
            job.landcover, grid, settings, path, run.part(0.35, 0.6), warn_of_gaps=False, scratch=True
        )
        roughness = Raster(path)
        try:
            model = flow_model(
                job.dem,
                roughness,
                heights=[job.height],
                sectors=job.fit.sectors if directed or job.fit.sectors.count > 3 else Sectors(12),
                run=run.part(0.6, 0.9),
                cell_size=job.cell_size,
                extent=job.extent,
                station=points[0] if len(points) == 1 and not job.siting.is_flat else None,
                station_height=sites[next(iter(fits.stations))].height or STANDARD_HEIGHT,
                options=job.options,
            )
            yield _tied(job, record, fits, sites, model, run.part(0.9, 1))
        finally:
            roughness.close()


def _following_the_record(job: HazardJob, run: Run) -> HazardJob:
    """The job with the column to fit and the stations' exposure settled, and a bare position in the DEM's system."""
    record, options = job.record, job.siting
    variable = job.fit.variable if job.fit.variable in record else job.fit.variable.strip().lower()
    if record.empty:
        raise InputError("The record has no rows. Choose another file.")
    means, gusts = (np.isfinite(numbers(record, name)).sum() for name in ("speed", "gust"))
    if variable == "speed" and gusts and (not means or (job.wind == GUSTS and gusts >= means / 2)):
        variable = "gust"
        run.info("The record's gusts are fitted.")
    is_gust = read_wind(record.filter(["quantity"]), "the record", variable).is_gust
    if job.wind and (job.wind == GUSTS) != is_gust:
        options = replace(options, quantity=TEN_MINUTES if is_gust else GUST)
    point = options.station and replace(options.station, crs=options.station.crs or job.dem.grid.crs)
    options = replace(options, station=point).following(record, variable)
    return replace(job, siting=options, fit=replace(job.fit, variable=variable))


def _placed(job: HazardJob, run: Run) -> tuple[pd.DataFrame, dict[str, Station]]:
    """The rows and sites of the stations that can be used, so that no other is fitted."""
    rows = station_rows(job.record)
    sites = job.siting.stations_in(job.record, "record", job.dem.grid.crs, run, job.fit.variable)
    if not job.siting.is_flat:
        job.dem.require_crs()
        points = {name: job.siting.point_of(site, job.dem.grid.crs) for name, site in sites.items()}
        outside = [name for name, point in points.items() if point and not job.dem.grid.cell(point)]
        if len(outside) == len(sites):
            which = "Every station" if len(sites) > 1 else f"The station at {points[outside[0]]}"
            raise InputError(
                f"{which} lies outside the DEM. Check the coordinates, their order and their coordinate system, or "
                "use a larger DEM and crop the map with the extent. If the record is corrected to flat, open "
                "ground, say so (STATION_EXPOSURE), and the station may lie anywhere."
            )
        if outside:
            run.warn(f"The stations {listing(outside, 50)} lie outside the DEM, so they are left out.")
        sites = {name: site for name, site in sites.items() if name not in outside}
    if len(sites) == len(rows):
        return job.record, sites
    return job.record.iloc[np.concatenate([rows[name] for name in sites])], sites


def model_flow(model: FlowModel) -> Flow:
    """The flow model at its one height, as the fields that carry stations to the cells."""

    def at(point: Point, height: float) -> Exposure:
        fields = model.at([point], [height])
        if fields.missing[0]:
            raise InputError("It lies outside the DEM or in a cell with no land cover. Check its position.")
        ground = fields.relief.item(), fields.flags.item(), fields.elevation.item()
        return Exposure(height, fields.speed[0, :, 0], upwind(fields, 0), *ground)

    def around(point: Point, height: float) -> Exposure:
        fields = model.around(point, height, CELLS_AROUND)
        return Exposure(height, fields.speed[0], upwind(fields, slice(None)))

    return Flow(
        model.grid, model.sectors, model.heights[0], at, True, model.least_roughness, model.metadata, around
    )


def _tied(
    job: HazardJob,
    record: pd.DataFrame,
    fits: ExtremeFits,
    sites: Mapping[str, Station],
    model: FlowModel,
    run: Run,
) -> HazardModel:
    def estimator(own: Climate) -> Estimator:
        return Estimator(job.fit.distribution, job.fit.method, float(np.max(own.power)), job.fit.prior)

    flow = model_flow(model)
    maxima = fits.maxima if job.refit else None
    network = tie_stations(
        fits.climate,
        sites,
        job.siting,
        flow,
        run,
        record=record,
        maxima=maxima,
        estimator=estimator,
        variable=job.fit.variable,
    )
    steep = [one.name for one in network.references if one.mapped.flags & STEEP]
    if steep and len(sites) > 1:
        run.info(
            f"The stations {listing(steep, 50)} stand in steep terrain, where the flow model is less sure."
        )
    return HazardModel(fits, model, network)


def map_bounds(job: HazardJob, hazard: HazardModel, periods: Sequence[float]) -> Bounds:
    """From the stations' bootstrap samples and the model's error."""
    settings = job.fit.confidence, job.model_error, job.options.lee_shelter
    return network_bounds(hazard.network, periods, hazard.fits.stations, *settings)
