"""Stations' time series in NetCDF by the CF conventions, such as KNMI's 10-minute files.

The winds are known by their standard names, or else by KNMI's. The stations may share one axis of time, or
follow each other in a ragged array.
"""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd
from osgeo import gdal

from ....core.errors import InputError
from ....core.wind.units import SECONDS, units_in
from ...rasters.netcdf import axes_of, values_of
from ...tables.cells import to_text
from ...tables.sources import Source, require_row_limit
from ..model import Job, Reading
from ._netcdf import attribute, is_netcdf, times_of, variables
from ._shared import stated
from .layout import AgencyLayout, WindColumn

NAME = "CF NetCDF stations"
# A role's standard name, and the variables that are taken for it without one.
_WINDS = {
    "speed": ("wind_speed", "ff"),
    "gust": ("wind_speed_of_gust", "gff|fx"),
    "direction": ("wind_from_direction", "dd"),
}
_PLACES = {
    "station": ("timeseries_id", "station|station_?id"),
    "name": ("platform_name", "station_?name"),
    "time": ("time", "time"),
    "longitude": ("longitude", "lon|longitude"),
    "latitude": ("latitude", "lat|latitude"),
    "elevation": ("surface_altitude", "alt|altitude|elevation"),
}


def _matching(arrays: dict[str, Any], standard: str, names: str) -> list[str]:
    found = [
        name
        for name, array in arrays.items()
        if standard in (attribute(array, "standard_name"), attribute(array, "cf_role"))
    ]
    return list(dict.fromkeys([*(name for name in found if re.fullmatch(names, name)), *found])) or [
        name for name in arrays if re.fullmatch(names, name)
    ]


def _winds(arrays: dict[str, Any]) -> dict[str, list[str]]:
    return {
        role: [name for name in _matching(arrays, *names) if 1 <= len(axes_of(arrays[name])) <= 2]
        for role, names in _WINDS.items()
    }


def recognises(source: Source) -> bool:
    if not is_netcdf(source):
        return False
    try:
        with variables(source) as arrays:
            winds = _winds(arrays)
            return bool(winds["speed"] or winds["gust"]) and not {"u10", "fg10", "i10fg"} & set(arrays)
    except InputError:
        return False


def read(source: Source, job: Job) -> Reading:
    with variables(source) as arrays:
        winds = _winds(arrays)
        axes = axes_of(arrays[(winds["speed"] or winds["gust"])[0]])
        require_row_limit(int(np.prod(list(axes.values()))), source.name)
        places = {role: found[0] for role, names in _PLACES.items() if (found := _matching(arrays, *names))}
        if "time" not in places:
            raise InputError("It has no variable of time. Choose a file of stations' time series.")
        described = {
            role: [
                _wind(name, arrays[name], role)
                for name in names
                if axes_of(arrays[name]).keys() == axes.keys()
            ]
            for role, names in winds.items()
        }
        wanted = [*places.values(), *(name for names in winds.values() for name in names)]
        table = pd.DataFrame(
            {name.lower(): _spread(arrays, name, axes, name == places["time"]) for name in wanted}
        )
    if "station" not in places and "latitude" in places and table[places["latitude"].lower()].nunique() > 1:
        raise InputError(
            "Its stations have no codes. Give their variable the attribute cf_role = timeseries_id."
        )
    empty = table[[name.lower() for names in winds.values() for name in names]].isna().all(axis=1)
    job.dropped(empty.sum(), "without any wind")
    columns = {role: re.escape(name.lower()) for role, name in places.items()}
    return AgencyLayout(NAME, "", columns, described).read_table(table[~empty], job)


def _wind(name: str, array: Any, role: str) -> WindColumn:
    """The averaging time and the height are read from a long name such as "Wind Speed at 10m 10 Min Average"."""
    words, unit = attribute(array, "long_name"), array.GetUnit() or ""
    if role == "direction":
        return WindColumn(re.escape(name.lower()), "radians" if unit.startswith("rad") else "degrees")
    time = re.search(r"(\d+(?:\.\d+)?)[ -]?(min|hour|hr|sec|[hs](?![a-z]))", words.lower())
    seconds = float(time[1]) * SECONDS[time[2]] if time else np.nan
    return WindColumn(
        re.escape(name.lower()),
        "".join(units_in(unit)[:1]),
        np.nan if role == "gust" and seconds > 60 else seconds,
        float(stated(r"\bat (\d+(?:\.\d+)?) ?m\b", words) or "nan"),
    )


def _spread(arrays: dict[str, Any], name: str, axes: dict[str, int], is_time: bool) -> np.ndarray:
    """A variable's value for each station and time."""
    array, own = arrays[name], axes_of(arrays[name])
    if array.GetDataType().GetClass() == gdal.GEDTC_STRING:
        values = to_text([text or "" for text in np.atleast_1d(array.Read())]).reshape(
            list(own.values()) or 1
        )
    else:
        values = times_of(array) if is_time else np.round(values_of(array), 5)
    if values.size == 1:
        return np.repeat(values.ravel(), np.prod(list(axes.values())))
    if set(own) <= set(axes):
        values = values.transpose([list(own).index(axis) for axis in axes if axis in own])
        shape = [size if axis in own else 1 for axis, size in axes.items()]
        return np.broadcast_to(values.reshape(shape), list(axes.values())).ravel()
    for other in arrays.values():
        if attribute(other, "sample_dimension") in axes:
            return np.repeat(values, values_of(other).astype(int))
        if attribute(other, "instance_dimension") in own:
            return values[values_of(other).astype(int)]
    raise InputError(
        f"Its variable {name} does not fit the winds' axes. Choose a file of stations' time series."
    )
