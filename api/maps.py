"""From a station or a network to hazard maps, and the maps that are read from an extreme climate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields
from typing import Any, TypeVar

import pandas as pd

from ..core.distributions.family import ANNUAL_MAXIMA
from ..core.errors import InputError
from ..core.flow.options import FlowOptions
from ..core.sectors import Sectors
from ..workflows.climate.references import StationOptions
from ..workflows.maps.climate_maps import write_exceedance, write_return_levels
from ..workflows.start.hazard_model import GUSTS, MEAN_WIND, HazardJob
from ..workflows.start.hazardmap import HazardOutputs, make_hazard_map
from ..workflows.terrain.flow_model import flow_model
from ..workflows.terrain.flow_stations import Anemometers, anemometers
from ..workflows.terrain.roughness import RoughnessSettings, write_roughness
from ..workflows.terrain.sectorfields import write_sector_fields
from .call import File, Place, PythonCall, Rows, point, positive_number, positive_numbers, rectangle
from .stations import fit_settings

_Choice = TypeVar("_Choice")
_WINDS = {None: "", "gust": GUSTS, "mean": MEAN_WIND}


def hazard_map(
    dem: File,
    landcover: File,
    record: Rows,
    *,
    levels: File,
    station: Place | None = None,
    station_height: float | None = None,
    stations: Rows | None = None,
    directions: Rows | None = None,
    variable: str = "speed",
    wind: str | None = None,
    height: float = 10,
    periods: float | Sequence[float] = (10, 50, 100),
    thresholds: float | Sequence[float] = 30,
    sectors: int = 12,
    cell_size: float = 0,
    extent: Place | None = None,
    exceedance: File | None = None,
    climate: File | None = None,
    lower: File | None = None,
    upper: File | None = None,
    quality: File | None = None,
    report: File | None = None,
    threads: int = 0,
    **settings: Any,
) -> pd.DataFrame:
    """Map extreme wind from terrain, land cover and the record of one station or a network.

    The result has each station's 50-year level, as observed and as the other stations predict it.

    Parameters
    ----------
    dem, landcover, record
        The elevation in metres, the land cover as a raster or polygons, and the record.
    levels
        The GeoTIFF to write, with a band in m/s for each of the `periods` in years.
    station, station_height
        The anemometer's (longitude, latitude), and its height above the ground in metres, if the record lacks them.
    stations
        The same for a network, as a table of `station`, `longitude`, `latitude` and `height`.
    directions
        A record that lends its storm directions to stations that have none.
    variable, wind
        The record's column to fit, and the wind to map: "gust", "mean", or None for that column's.
    height, cell_size, extent
        The map's height and cells in metres, where 0 keeps the DEM's cells, and its (west, south, east, north).
    exceedance, climate, lower, upper, quality, report
        Further outputs: the yearly chance of each of the `thresholds` in m/s, the extreme climate, the bounds of the
        levels, the flags of doubtful cells, and an HTML page.
    **settings
        Fields of `FitSettings`, `FlowOptions` and `RoughnessSettings`, such as `lee_shelter=True`.
    """
    with PythonCall("hazard_map", locals()) as call:
        flow, cover = _take_fields(FlowOptions, settings), _take_fields(RoughnessSettings, settings)
        network = None if stations is None else call.table(stations)
        lent = None if directions is None else call.record(directions)
        job = HazardJob(
            call.raster(dem),
            call.raster_or_vector(landcover),
            call.record(record, variable),
            StationOptions(point(station), station_height, network, directions=lent),
            height,
            cell_size,
            rectangle(extent),
            positive_numbers(thresholds, "thresholds"),
            fit_settings(variable, sectors, periods, settings),
            RoughnessSettings(**cover),
            FlowOptions(**flow),
            wind=for_wind(wind, _WINDS),
        )
        paths = {
            "levels": levels,
            "exceedance": exceedance,
            "climate": climate,
            "report": report,
            "lower": lower,
            "upper": upper,
            "quality": quality,
        }
        targets: dict[str, Any] = {name: call.target(path) for name, path in paths.items()}
        return call.marked(make_hazard_map(job, HazardOutputs(**targets), call.run))


def _take_fields(kind: type, options: dict[str, Any]) -> dict[str, Any]:
    """Remove from the options those that are fields of a dataclass, and return them."""
    return {one.name: options.pop(one.name) for one in fields(kind) if one.name in options}


def for_wind(wind: str | None, choices: dict[str | None, _Choice]) -> _Choice:
    if wind not in choices:
        raise InputError(f"The wind cannot be {wind!r}. Choose 'gust' or 'mean'.")
    return choices[wind]


def return_levels(
    climate: File, output: File, *, periods: float | Sequence[float] = (10, 50, 100), threads: int = 0
) -> None:
    """Write the levels in m/s of an extreme climate raster, with a band for each period in years."""
    with PythonCall("return_levels", locals()) as call:
        wanted = positive_numbers(periods, "periods")
        write_return_levels(call.raster(climate), wanted, ANNUAL_MAXIMA, call.target(output), "", call.run)


def exceedance(
    climate: File,
    output: File,
    *,
    thresholds: float | Sequence[float] = 30,
    years: float = 1,
    threads: int = 0,
) -> None:
    """Write the chance, from 0 to 1, that the wind passes each threshold in m/s at least once in so many years."""
    with PythonCall("exceedance", locals()) as call:
        speeds, span = positive_numbers(thresholds, "thresholds"), positive_number(years, "years")
        write_exceedance(call.raster(climate), speeds, span, call.target(output), call.run)


def roughness(landcover: File, output: File, *, threads: int = 0, **settings: Any) -> None:
    """Write the roughness length in metres of a land cover map. `settings` are fields of `RoughnessSettings`."""
    with PythonCall("roughness", locals()) as call:
        cover = call.raster_or_vector(landcover)
        write_roughness(cover, None, RoughnessSettings(**settings), call.target(output), call.run)


def sector_fields(
    dem: File,
    roughness: File,
    output: File,
    *,
    heights: float | Sequence[float] = 10,
    sectors: int = 12,
    station: Place | None = None,
    record: Rows | None = None,
    cell_size: float = 0,
    extent: Place | None = None,
    threads: int = 0,
    **settings: Any,
) -> None:
    """Write the flow model's wind for each direction, at these heights in metres.

    With a `station` the sectors are the directions seen there. A `record` adds its anemometers' heights, and gives
    its one station's position. `settings` are fields of `FlowOptions`.
    """
    with PythonCall("sector_fields", locals()) as call:
        ground, rows = call.raster(dem), None if record is None else call.record(record)
        wanted = Anemometers(list(positive_numbers(heights, "heights")), point(station), 0)
        wanted = anemometers(rows, ground, wanted, call.run)
        model = flow_model(
            ground,
            call.raster(roughness),
            heights=wanted.heights,
            sectors=Sectors(sectors),
            run=call.run,
            cell_size=cell_size,
            extent=rectangle(extent),
            station=wanted.station,
            station_height=wanted.station_height,
            options=FlowOptions(**settings),
        )
        write_sector_fields(model, call.target(output), "", call.run)
