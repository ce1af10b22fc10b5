"""From a network's mean winds to a national map, and from a map to the zones of a building code."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from ..core.flow.options import FlowOptions
from ..core.sectors import Sectors
from ..formats.products.regression_file import read_model
from ..formats.tables import write_table
from ..workflows.climate.applyregression import Application, apply_regression
from ..workflows.climate.fitregression import RegressionJob, fit_regression
from ..workflows.climate.meanwindmap import MeanWindJob, map_mean_wind
from ..workflows.extremes.fitextremes import fit_record
from ..workflows.maps import windzones
from ..workflows.maps.basic_velocity import VelocityJob, basic_velocity
from ..workflows.records.station_climate import mean_climate_table
from .call import File, Place, PythonCall, Rows, positive_numbers, rectangle
from .stations import fit_settings


def mean_wind_map(
    dem: File,
    roughness: File,
    record: Rows,
    stations: Rows,
    output: File,
    *,
    height: float = 10,
    sectors: int = 8,
    cell_size: float = 0,
    extent: Place | None = None,
    report: File | None = None,
    threads: int = 0,
    **settings: Any,
) -> pd.DataFrame:
    """Write a network's mean climate raster, and return each station's mean wind as the others predict it.

    `stations` has `station`, `longitude`, `latitude` and `height`. Lengths are in metres, and `settings` are fields
    of `FlowOptions`.
    """
    with PythonCall("mean_wind_map", locals()) as call:
        means = mean_climate_table(call.record(record), Sectors(sectors), "", call.run)
        job = MeanWindJob(
            means,
            call.table(stations),
            call.raster(dem),
            call.raster(roughness),
            height,
            cell_size=cell_size,
            extent=rectangle(extent),
            options=FlowOptions(**settings),
        )
        return call.marked(map_mean_wind(job, call.target(output), "", call.target(report), call.run))


def regression_climate(
    mean: File,
    record: Rows,
    output: File,
    *,
    variable: str = "gust",
    sectors: int = 8,
    error: File | None = None,
    report: File | None = None,
    threads: int = 0,
    **settings: Any,
) -> pd.DataFrame:
    """Write an extreme climate raster from a mean climate raster, by a regression fitted to a network's record.

    `error` is a raster of the 50-year level's standard error, and `settings` are fields of `FitSettings`. The
    result is each station's 50-year level in m/s, as observed and as the others predict it.
    """
    with PythonCall("regression_climate", locals()) as call, TemporaryDirectory() as scratch:
        raster, rows, model = call.raster(mean), call.record(record), str(Path(scratch) / "regression.json")
        targets = call.target(output), call.target(error)
        extremes = fit_record(
            rows, fit_settings(variable, sectors, 50, {"samples": 100, **settings}), "", call.run
        )
        job = RegressionJob(mean_climate_table(rows, Sectors(sectors), "", call.run), extremes.climate)
        validation, _ = fit_regression(job, model, call.target(report), call.run)
        apply_regression(Application(raster, read_model(model)), *targets, "", "", call.run)
        return call.marked(validation)


def wind_zones(
    levels: File,
    *,
    breaks: float | Sequence[float] = (22.5, 25, 27.5, 30, 36),
    dem: File | None = None,
    roughness: File | None = None,
    climate: File | None = None,
    units: File | None = None,
    output: File | None = None,
    vb0: File | None = None,
    threads: int = 0,
) -> pd.DataFrame:
    """The zones of a building code from a map of the 50-year wind, with a row for each zone.

    Parameters
    ----------
    breaks
        The zones' speeds in m/s. Each place gets the lowest that is not below its own.
    dem, roughness, climate
        What a map of the local wind was made with, so that it can be taken out again.
    units
        Polygons, such as districts, that each get one zone.
    output, vb0
        Where to write the zones, and the raster of the basic velocity before it is rounded up.
    """
    with PythonCall("wind_zones", locals()) as call:
        ground = [call.raster(path) if path else None for path in (dem, roughness, climate)]
        job = VelocityJob(call.raster(levels), ground[0], ground[1], ground[2])
        districts = call.vector(units) if units else None
        table, raster = call.target(output), call.target(vb0)
        velocity = basic_velocity(job, call.run)
        speeds = positive_numbers(breaks, "breaks")
        zones = call.marked(windzones.wind_zones(velocity, speeds, districts, call.run))
        if raster:
            windzones.write_basic_velocity(velocity, raster, call.run)
        if table:
            write_table(table, zones)
        return zones
