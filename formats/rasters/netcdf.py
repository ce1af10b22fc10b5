"""The arrays of a NetCDF file, read through GDAL with their own axes, and the times of the CF conventions."""

from __future__ import annotations

import ctypes
import io
import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal

from ...core.errors import InputError
from ..crs import to_wkt
from ..gdal_calls import gdal_errors, require_driver, required
from .handles import Handles

CRS_TEXTS = ("crs_wkt", "spatial_ref")
"""The attributes in which a grid mapping may state its whole coordinate system."""
SIGNATURES = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_REMEDY = "The file may be damaged or cut short: fetch or make it again."
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hr": 3600, "hour": 3600}
_SECONDS |= {"d": 86400, "day": 86400}
_SINCE = re.compile(
    r"\s*([a-z]+?)s? since (\d+)-(\d+)(?:-(\d+))?(?:[ t_]+(\d+)(?::(\d+))?(?::([\d.]+))?)? *(?:([+-]\d\d?):?(\d\d)?)?"
)
MODEL_CALENDARS = {"360_day": 360, "365_day": 365, "noleap": 365, "366_day": 366, "all_leap": 366}
"""The days in a year of each."""


def is_netcdf(path: str) -> bool:
    try:
        with Path(path).open("rb") as file:
            return file.read(4) in SIGNATURES
    except OSError:
        return False


def is_cut_short(source: Path | bytes) -> bool:
    """The library reads the lost end of a classic file as zeros, which unpack to plausible speeds.

    A damaged header can crash it, so this check comes first.
    """
    from scipy.io import netcdf_file  # slow to load

    file = source.open("rb") if isinstance(source, Path) else io.BytesIO(source)
    with file, warnings.catch_warnings():
        if file.read(4) not in SIGNATURES[:2]:
            return False
        warnings.simplefilter("ignore")
        file.seek(0)
        try:
            netcdf_file(file, mmap=isinstance(source, Path)).close()
        except (ValueError, LookupError, TypeError, OverflowError, MemoryError):
            return True
    return False


def _silence_hdf5() -> None:
    """NetCDF turns HDF5's printing off in its first thread only, and some versions then print each absent attribute.

    This does the same for the calling thread, where the library can be reached. Real errors still come from GDAL.
    """
    with suppress(OSError, AttributeError):
        ctypes.CDLL(gdal._gdal.__file__).H5Eset_auto2(ctypes.c_int64(0), None, None)


class Netcdf:
    """A NetCDF file. It can be read from any thread and sent to another process."""

    def __init__(self, path: str) -> None:
        self.path = str(Path(path).absolute())
        self.name = Path(path).name
        self._handles = Handles()
        require_driver("netCDF", self.name)
        if is_netcdf(self.path) and is_cut_short(Path(self.path)):
            raise InputError(f"{self.name} is shorter than its header says. Fetch or make it again.")
        self.names: list[str] = list(self._group.GetMDArrayNames(["SHOW_ALL=YES"]) or [])

    @property
    def _group(self) -> gdal.Group:
        own = self._handles.own
        if "/" not in own:
            _silence_hdf5()
            with gdal_errors(f"{self.path} cannot be opened as NetCDF", _REMEDY):
                own["/file"] = required(gdal.OpenEx(self.path, gdal.OF_MULTIDIM_RASTER))
                own["/"] = required(own["/file"].GetRootGroup())
        return own["/"]

    def close(self) -> None:
        """Let go of the file."""
        self._handles.close()

    def release(self) -> None:
        """Let go of this thread's handle alone, so that a run of many files does not keep them all open."""
        self._handles.own.clear()

    def _array(self, name: str) -> gdal.MDArray:
        group, own = self._group, self._handles.own
        if name not in own:
            with gdal_errors(f"{name} in {self.name} cannot be opened", _REMEDY):
                own[name] = required(group.OpenMDArray(name))
        return own[name]

    def axes(self, name: str) -> dict[str, int]:
        """An array's axes, in order, with their lengths."""
        return axes_of(self._array(name))

    def attributes(self, name: str = "") -> dict[str, Any]:
        """An array's attributes, or the file's."""
        owner = self._array(name) if name else self._group
        with gdal_errors(f"{self.name} cannot be read", _REMEDY):
            found = _attributes(owner)
        return {**found, "units": owner.GetUnit() or ""} if name else found

    def grid_mapping(self, name: str) -> dict[str, Any]:
        """The attributes that describe an array's coordinate system."""
        mapping = re.split(r"[: ]", str(self.attributes(name).get("grid_mapping", "")).strip())[0]
        return self.attributes(mapping) if mapping in self.names else {}

    def crs(self, name: str) -> str:
        """The coordinate system that an array states, or empty."""
        about = self.grid_mapping(name)
        if {"grid_north_pole_latitude", "grid_north_pole_longitude"} <= set(about):
            north, east = about["grid_north_pole_latitude"], 180 + about["grid_north_pole_longitude"]
            turn = about.get("north_pole_grid_longitude", 0)
            return (
                f"+proj=ob_tran +o_proj=longlat +o_lat_p={north} +o_lon_p={turn} +lon_0={east} +datum=WGS84"
            )
        # GDAL passes over these texts in some versions, and for axes without a standard name.
        for key in CRS_TEXTS:
            with suppress(InputError):
                if re.match(r"\s*[A-Z]+\[", str(about.get(key, ""))):
                    return to_wkt(about[key])
        with gdal_errors(f"The coordinate system of {self.name} cannot be read", _REMEDY):
            reference = self._array(name).GetSpatialRef()
            return reference.ExportToWkt(["FORMAT=WKT2_2018"]) if reference else ""

    def is_numeric(self, name: str) -> bool:
        return self._array(name).GetDataType().GetClass() == gdal.GEDTC_NUMERIC

    def texts(self, name: str) -> list[str]:
        with gdal_errors(f"{name} in {self.name} cannot be read", _REMEDY):
            return [text or "" for text in required(self._array(name).Read())]

    def read(self, name: str, part: Mapping[str, slice] | None = None, dtype: Any = np.float64) -> np.ndarray:
        """An array, or the `part` given for some of its axes: unpacked, with NaN for what is missing."""
        array = self._array(name)
        spans = [range(size)[(part or {}).get(axis, slice(None))] for axis, size in self.axes(name).items()]
        if not all(spans):
            return np.empty([len(span) for span in spans], dtype)
        with gdal_errors(f"{name} in {self.name} cannot be read", _REMEDY):
            start, count = [span.start for span in spans], [len(span) for span in spans]
            return values_of(array, dtype, **({"array_start_idx": start, "count": count} if spans else {}))


def axes_of(array: gdal.MDArray) -> dict[str, int]:
    return {axis.GetName(): axis.GetSize() for axis in array.GetDimensions()}


def _attributes(owner: gdal.MDArray | gdal.Group) -> dict[str, Any]:
    return {each.GetName(): each.Read() for each in owner.GetAttributes(["SHOW_ALL=YES"]) or []}


def values_of(array: gdal.MDArray, dtype: Any = np.float64, **window: Any) -> np.ndarray:
    """Unpacked, with NaN for what is missing. A failure is of GDAL's kind, for `gdal_errors`."""
    stored = np.asarray(required(array.ReadAsArray(**window)))
    about, fill = _attributes(array), array.GetNoDataValueAsDouble()
    with np.errstate(over="ignore", invalid="ignore"):
        values = stored.astype(dtype)
        # NetCDF's default for values that were never written is 9.97e36.
        missing = ~(np.abs(values) < 1e19)
        for marker in (*_numbers(fill), *_numbers(about.get("missing_value"))):
            missing |= stored == (stored.dtype.type(marker) if stored.dtype.kind == "f" else marker)
        scale, offset = array.GetScale() or 1, array.GetOffset() or 0
        if (scale, offset) != (1, 0):
            values = values * dtype(scale) + dtype(offset)
        # Files often keep the range of a coordinate that has since been shifted or cut.
        degrees = re.match(r"degrees?_?[en]", (array.GetUnit() or "").lower())
        if array.GetName() not in axes_of(array) and not degrees:
            missing |= _invalid(stored, values, about)
    return np.where(missing, dtype(np.nan), values)


def _numbers(attribute: object) -> list[float]:
    items = attribute if isinstance(attribute, (tuple, list)) else [attribute]
    return [item for item in items if isinstance(item, (int, float))]


def _invalid(stored: np.ndarray, unpacked: np.ndarray, about: Mapping[str, Any]) -> np.ndarray | bool:
    """Outside the valid range. It is of the stored values, unless those are whole and the limits are not."""
    stated = _numbers(about.get("valid_range"))
    lows, highs = (_numbers(about.get(key)) for key in ("valid_min", "valid_max"))
    lows, highs = (stated[:1], stated[1:]) if len(stated) == 2 and stated[0] < stated[1] else (lows, highs)
    outside: np.ndarray | bool = False
    for limits, beyond in ((lows, np.less), (highs, np.greater)):
        for limit in limits:
            values = unpacked if stored.dtype.kind != "f" and isinstance(limit, float) else stored
            outside = outside | beyond(values.astype(float), limit)
    return outside


def decode_times(values: np.ndarray, unit: str, calendar: str = "") -> np.ndarray | None:
    """Times such as "hours since 1900-01-01" as datetime64 in UTC, or None if the unit is not one of time.

    A model calendar of 360, 365 or 366 days keeps its year and its share of the year.
    """
    match = _SINCE.match(unit.lower())
    if not match or match[1] not in (*_SECONDS, "month", "year"):
        return None
    if not np.isfinite(values).all():
        raise InputError("Some of the file's times are missing. Fetch or make it again.")
    year, month, day = int(match[2]), int(match[3]), int(match[4] or 1)
    clock = 3600 * int(match[5] or 0) + 60 * int(match[6] or 0) + float(match[7] or 0)
    if match[8]:
        clock -= (3600 * abs(int(match[8])) + 60 * int(match[9] or 0)) * (-1 if match[8][0] == "-" else 1)
    first_month = np.datetime64(12 * (year - 1970) + month - 1, "M")
    if match[1] not in _SECONDS:
        months = np.floor(values * (12 if match[1] == "year" else 1) + 1e-6).astype(np.int64)
        return (first_month + months.astype("m8[M]") + np.timedelta64(min(day, 28) - 1, "D")).astype("M8[s]")
    seconds = values * _SECONDS[match[1]] + 86400 * (day - 1) + clock
    length = MODEL_CALENDARS.get(calendar.lower())
    if length is None:
        # The standard calendar is Julian before 1582, and some reanalyses count from the year 1.
        julian = year < 1582 and calendar.lower() != "proleptic_gregorian"
        lag = year // 100 - year // 400 - 2 if julian else 0
        return first_month + np.rint(seconds + 86400 * lag).astype("timedelta64[s]")
    lengths = [30] * 12 if length == 360 else [31, length - 337, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
    years, rest = np.divmod(seconds + 86400 * sum(lengths[: month - 1]), 86400 * length)
    start = (years.astype(np.int64) + year - 1970).astype("datetime64[Y]")
    real = (start + np.timedelta64(1, "Y") - start.astype("datetime64[D]")).astype(float)
    return start + np.rint(rest * real / length).astype("timedelta64[s]")
