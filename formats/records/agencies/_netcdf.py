"""The variables of a NetCDF file, through GDAL."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pandas as pd
from osgeo import gdal

from ....core.errors import InputError
from ...gdal_calls import require_driver
from ...rasters.netcdf import MODEL_CALENDARS, SIGNATURES, decode_times, is_cut_short, values_of
from ...tables.sources import Source
from ...tables.times import parse_times
from ...tables.vectors import gdal_path

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}


def is_netcdf(source: Source) -> bool:
    return source.signature.startswith(SIGNATURES)


@contextmanager
def variables(source: Source) -> Iterator[dict[str, Any]]:
    """GDAL's arrays by their names."""
    require_driver("netCDF", source.name)
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        if is_cut_short(source.path or source.read()):
            raise RuntimeError("it is damaged or cut short")
        with gdal_path(source) as path:
            dataset = gdal.OpenEx(path, gdal.OF_MULTIDIM_RASTER)
            if dataset is None:
                raise RuntimeError("it is damaged")
            group = dataset.GetRootGroup()
            arrays = {name: group.OpenMDArray(name) for name in group.GetMDArrayNames() or []}
            try:
                yield arrays
            finally:
                arrays.clear()
    except RuntimeError as error:
        raise InputError(f"{source.name} cannot be read as NetCDF ({error}). Download it again.") from error
    finally:
        gdal.PopErrorHandler()


def attribute(array: Any, name: str) -> str:
    return next((str(each.Read()) for each in array.GetAttributes() if each.GetName() == name), "")


def times_of(array: Any) -> np.ndarray:
    unit = re.fullmatch(r"(\w+?)s? since (.*)", array.GetUnit() or "")
    if not unit or unit[1].lower() not in _SECONDS:
        raise InputError("Its times have no known unit. Download it again.")
    values, calendar = values_of(array), attribute(array, "calendar").lower()
    if calendar in MODEL_CALENDARS:
        times = decode_times(np.nan_to_num(values), unit[0], calendar)
        if times is not None:
            known = np.isfinite(values) & (np.abs(times.astype(np.int64)) < 8e9)
            return np.where(known, times, np.datetime64("NaT", "s")).astype("datetime64[ns]")
    seconds = values * _SECONDS[unit[1].lower()]
    steps = pd.to_timedelta(np.where(np.abs(seconds) < 8e9, np.rint(seconds), np.nan).ravel(), unit="s")
    return (parse_times([unit[2]], "The unit of time")[0] + steps.to_numpy()).reshape(seconds.shape)
