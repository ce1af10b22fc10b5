"""ERA5 in NetCDF: the wind at 10 m (or else 100 m), the gust and CAPE, at the cell nearest to a point.

Without a point each cell of a small download is a station, named by its position.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ....core.errors import InputError
from ....core.feedback import listing
from ....core.wind.components import from_components
from ....core.wind.units import speed_factor, units_in
from ...rasters.labels import stated_unit
from ...rasters.netcdf import axes_of, values_of
from ...tables.sources import Source, require_row_limit
from ..model import Job, NoWindError, Reading
from ..units import in_metres_per_second
from ._netcdf import is_netcdf, times_of, variables
from ._shared import position_name

NAME = "ERA5"
_MOST_CELLS = 100
_GUSTS = ("fg10", "10fg", "i10fg")


def recognises(source: Source) -> bool:
    return is_netcdf(source)


def read(source: Source, job: Job) -> Reading:
    with variables(source) as arrays:
        return _read(arrays, source.stem, job)


def _read(arrays: dict[str, Any], stem: str, job: Job) -> Reading:
    clock = next((name for name in ("valid_time", "time") if name in arrays), "")
    height = next((level for level in (10, 100) if {f"u{level}", f"v{level}"} <= set(arrays)), 0)
    gust = next((name for name in _GUSTS if name in arrays), "")
    placed = {"latitude", "longitude"} <= set(arrays)
    if not (clock and (height or gust or "cape" in arrays)):
        raise NoWindError(
            f"It holds {listing(arrays)}. Download ERA5's u and v at one height, its gust or its CAPE."
        )
    time = times_of(arrays[clock]).ravel()
    north, east = (
        values_of(arrays[name]).ravel() if placed else np.full(1, np.nan)
        for name in ("latitude", "longitude")
    )
    north, east = north.round(4), ((east + 180) % 360 - 180).round(4) if placed else east
    cells = _cells(north, east, job) if placed else [(0, 0)]
    job.found("time", clock, "UTC")
    require_row_limit(len(cells) * len(time), "The file")
    parts, stations = [], []
    for row, column in cells:
        place = {"latitude": row, "longitude": column}
        name = position_name(east[column], north[row]) if placed else stem
        part: dict[str, Any] = {"station": name, "time": time}
        if height:
            u, v = (_speeds(arrays[f"{axis}{height}"], place, len(time)) for axis in "uv")
            part["speed"], part["direction"] = from_components(u, v)
            job.found("speed", f"u{height}, v{height}", _unit(arrays[f"u{height}"]))
        if gust:
            part["gust"] = in_metres_per_second(np.round(_speeds(arrays[gust], place, len(time)), 4))
            part["gust_duration"] = 3.0
            job.found("gust", gust, _unit(arrays[gust]))
        if gust and height == 100:
            part["gust_height"] = 10.0
        if "cape" in arrays:
            part["cape"] = np.maximum(np.round(_series(arrays["cape"], place, len(time)), 1), 0)
        parts.append(pd.DataFrame(part))
        stations.append(
            {
                "station": name,
                "longitude": east[column],
                "latitude": north[row],
                "height": height or (10 if gust else np.nan),
            }
        )
    if height == 100:
        job.feedback.warn("The file has no wind at 10 m, so the wind at 100 m was read.")
    return Reading(pd.concat(parts, ignore_index=True), stations)


def _cells(north: np.ndarray, east: np.ndarray, job: Job) -> list[tuple[int, int]]:
    if job.options.point is None:
        if len(north) * len(east) > _MOST_CELLS:
            raise InputError(
                f"It holds {len(north) * len(east):,} cells. Give the point to read in “Import station records”."
            )
        if len(north) * len(east) > 1:
            job.feedback.info(
                "Each of ERA5's cells was read as a station. Give a point to read only the nearest."
            )
        return [(row, column) for row in range(len(north)) for column in range(len(east))]
    x, y = job.options.point
    across, along = np.abs((east - x + 180) % 360 - 180), np.abs(north - y)
    spacing = max([0.25, *np.abs(np.diff(north))])
    if not max(across.min(), along.min()) <= spacing:
        raise InputError(
            f"The point {x:.3f}, {y:.3f} lies outside it: it covers longitudes {east.min():g} to {east.max():g} "
            f"and latitudes {north.min():g} to {north.max():g}. Give a point inside."
        )
    return [(int(along.argmin()), int(across.argmin()))]


def _unit(array: Any) -> str:
    """ERA5's own is m/s, but a later tool may have changed it."""
    stated = stated_unit(array.GetUnit() or "")
    return next(iter(units_in(stated)), stated or "m/s")


def _speeds(array: Any, place: dict[str, int], length: int) -> np.ndarray:
    return _series(array, place, length) * speed_factor(_unit(array), array.GetName())


def _series(array: Any, place: dict[str, int], length: int) -> np.ndarray:
    """One cell's values. Recent months come as a second version of the data, which fills the first's gaps."""
    axes = axes_of(array)
    start = [place.get(name, 0) for name in axes]
    values = values_of(
        array, array_start_idx=start, count=[1 if name in place else size for name, size in axes.items()]
    )
    if "expver" in axes:
        values = np.fmax.reduce(values, axis=list(axes).index("expver"))
    if values.size != length:
        raise InputError(
            f"Its {array.GetName()} has the axes {listing(axes)}. Download hourly data on single levels."
        )
    return values.ravel()
