"""The wind speed in a NetCDF file, a GRIB file or a plain raster, as a `Raster` in m/s with a time a band."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.feedback import Feedback, listing
from ...core.wind.definition import GUST, MEAN, WindDefinition
from ...core.wind.metadata import write_wind
from ...core.wind.units import UNITS, speed_factor, units_in
from ..gdal_calls import require_driver
from ..rasters.grid import Window
from ..rasters.labels import as_metadata, stated_unit
from ..rasters.netcdf import is_netcdf
from ..rasters.raster import Raster
from .archives import Unpacked, unpacked
from .variables import Variable, netcdf_variables, raster_variables

_SUBDATASET = re.compile(r'(?:NETCDF|HDF5):"?(.+?)"?:/*([^:"]+)', re.IGNORECASE)
_GUST = re.compile(r"gust|wsgs|^i?10fg\d?\b|^i?fg10|^vmax|^fx\b")
_SPEED = re.compile(r"wind[ _]?speed|sfcwind|^(?:si\d+|\d+si|ws\d*|wspd\w*|wind|speed|ff|fg)\b")
_MEAN = re.compile(r"wind[ _]speed|sfcwind|^(?:si\d+|\d+si)\b")
_HIGHEST = re.compile(r"max|since previous|^(?:10fg|fg10)")
_NOT_SPEED = re.compile(r"direction|factor|stress|friction|\bstd|deviation")
_COMPONENT = re.compile(r"[uv][ -]?component|(?:east|north)ward|\b[xy][_-]wind|zonal|meridional")
_EASTWARD = re.compile(r"(\d*_?)u(_?\d*m?n?|as?|grd|wnd|_?wind\w*|_?gust|-component\w*)", re.IGNORECASE)
_HEIGHT = re.compile(
    r"(?<![\d.])(\d+)[ _-]?m(?:et(?:er|re)s?)?\b(?![ /]s)|^(?:[uv]|ws|si|i?fg|i)?(10|100)(?!\d)"
)


class Gridded(Raster):
    """A raster of wind speed from one variable, or from the two components of the wind.

    `times` holds each band's time as datetime64 in UTC, or is None. `variable` names what was read, and
    `file_unit` is the unit that it was stored in.
    `metadata` has `quantity` and `height` where the file tells them. `of_maxima` is true if it says that each
    value is the highest of its interval.
    """

    _copies: Unpacked | None = None

    def __init__(self, path: str, parts: Sequence[Variable], crs: str, metadata: dict[str, str]) -> None:
        first = parts[0]
        self.path, self.name = path, Path(path).name
        self.variable = " and ".join(part.label for part in parts)
        self.of_maxima = bool(_HIGHEST.search(_words(first)))
        self.times = first.times()
        self._parts, self._placement = tuple(parts), first.placement(crs)
        self.file_unit = stated_unit(first.unit)
        self._factor = speed_factor(self.file_unit, f"{first.label or 'the raster'} in {self.name}")
        self.grid, self._nodata, self._striped = self._placement.grid, (), False
        self.bands = [""] * first.count if self.times is None else self.times.astype(str).tolist()
        wind = replace(_wind_of(first), averaging=_averaging(first, self.times))
        self.metadata = {**as_metadata(write_wind(wind)), **metadata, "unit": "m/s"}
        self.units = ["m/s"] * first.count

    def close(self) -> None:
        for part in self._parts:
            part.close()

    def _read(self, window: Window, bands: Sequence[int], shape: tuple[int, int]) -> np.ndarray:
        if shape != window.shape:
            rows, columns = (((np.arange(n) + 0.5) * m / n).astype(int) for n, m in zip(shape, window.shape))
            return np.stack([self._read(window, [band], window.shape)[0][rows][:, columns] for band in bands])

        def speed(rows: slice, columns: slice) -> np.ndarray:
            values = [part.read(bands, rows, columns) for part in self._parts]
            return values[0] if len(values) == 1 else np.hypot(values[0], values[1])

        values = self._placement.gather(window, speed, len(bands))
        for low, high in self._nodata:
            values[(values >= low) & (values <= high)] = np.nan
        values *= np.float32(self._factor)
        return values


def open_gridded(
    source: str | Path,
    feedback: Feedback | None = None,
    variable: str = "",
    crs: str = "",
    nodata: Sequence[tuple[float, float]] = (),
) -> Gridded:
    """Open a file, a ZIP of files, or a subdataset as in `NETCDF:"file":u10`, and say what was read.

    Without `variable` it takes the gust, or else the speed, or else the speed from u and v, at 10 m if there
    are several heights. `crs` and `nodata` are as for `Raster`, whose band names and metadata are kept.
    """
    feedback = feedback or Feedback()
    path, named = file_and_variable(str(source))
    variable = variable or named
    copies, raster = unpacked(path, feedback), None
    if copies:
        path = copies.archive
        variables = [item for one in copies.paths for item in _variables(one, one, crs, nodata)[0]]
    else:
        variables, raster = _variables(path, str(source), crs, nodata)
    plain = raster is not None and not variables[0].name
    parts = variables if plain else _choose(variables, variable, Path(path).name, feedback)
    if not parts[0].count:
        raise InputError(f"{Path(path).name} holds no times. Fetch or make it again.")
    gridded = Gridded(path, parts, crs, raster.metadata if raster else {})
    gridded._nodata, gridded._copies = () if raster else tuple(nodata), copies
    if raster and plain:
        gridded.bands = raster.bands
    else:
        feedback.info(f"The wind speed was read from {gridded.variable} in {gridded.name}.")
    if gridded._factor != 1:
        feedback.info(f"{gridded.name} is in {parts[0].unit}, which was converted to m/s.")
    elif not (plain or gridded.file_unit):
        feedback.assume(f"{gridded.name} does not state the unit of {gridded.variable}. It was taken as m/s.")
    if gridded._placement.note:
        feedback.warn(f"{gridded.name}: {gridded._placement.note}")
    return gridded


def _variables(
    path: str, source: str, crs: str, nodata: Sequence[tuple[float, float]]
) -> tuple[list[Variable], Raster | None]:
    if is_netcdf(path):
        return netcdf_variables(path), None
    raster = Raster(_without_padding(source), crs, nodata)
    return raster_variables(raster), raster


def file_and_variable(source: str) -> tuple[str, str]:
    """The two parts of a subdataset's name. A plain path has an empty variable."""
    match = _SUBDATASET.fullmatch(source)
    return (match[1], match[2]) if match else (source, "")


def _without_padding(source: str) -> str:
    """A GRIB file up to the end of its last message. GDAL would print remarks on the zeros that follow."""
    try:
        with Path(source).open("rb") as file:
            if file.read(4) != b"GRIB":
                return source
            start = file.seek(max(Path(source).stat().st_size - 4096, 0))
            tail = file.read().rstrip(b"\0\r\n\x03 ")
    except OSError:
        return source
    require_driver("GRIB", Path(source).name)
    if not tail.endswith(b"7777"):
        raise InputError(f"{Path(source).name} ends in the middle of a GRIB message. Fetch it again.")
    return f"/vsisubfile/0_{start + len(tail)},{Path(source).absolute()}"


def _choose(variables: list[Variable], wanted: str, file: str, feedback: Feedback) -> list[Variable]:
    if not variables:
        raise InputError(f"{file} holds no grid. Choose a file whose variables have two axes in space.")
    pool = [item for item in variables if wanted.lower() in ("", item.name.lower(), item.label.lower())]
    if not pool:
        raise InputError(f"{file} has no variable {wanted}. Choose one of: {_labels(variables)}.")
    pairs = [pair for pair in _pairs(variables) if pair[0] in pool or pair[1] in pool]
    paired = [item.label for pair in pairs for item in pair]
    singles = [item for item in pool if item.label not in paired and not _is_component(item)]
    winds = [[item] for item in singles if _is_wind(item)] + pairs
    if not winds and (wanted or len(pool) == 1):
        winds = [[item] for item in singles]
    winds = winds or [[item] for item in singles if _may_be_wind(item)]
    if not winds:
        raise InputError(
            f"{file} has no wind speed, gust or pair of u and v among {_labels(pool)}. "
            "Name the variable that holds the speed, or fetch both components."
        )
    ranks = [_rank(wind) for wind in winds]
    best = [wind for wind, rank in zip(winds, ranks) if rank == min(ranks)]
    if len({wind[0].label for wind in best}) < len(best):
        raise InputError(
            f"{file} holds {best[0][0].label} in several files. Unpack it, and join them in time, for example with "
            "cdo mergetime."
        )
    if len(best) > 1:
        names = _labels([wind[0] for wind in best])
        raise InputError(f"{file} holds several winds: {names}. Name the variable that you want.")
    others = [wind[0] for wind in winds if wind is not best[0]]
    if others:
        feedback.info(f"{file} also holds {_labels(others)}. Name a variable to read another wind.")
    return best[0]


def _labels(variables: Sequence[Variable]) -> str:
    return listing(item.label for item in variables)


def _words(variable: Variable) -> str:
    return f"{variable.name} {variable.description}".lower()


def _is_wind(variable: Variable) -> bool:
    words = _words(variable)
    return bool((_GUST.search(words) or _SPEED.search(words)) and not _NOT_SPEED.search(words))


def _may_be_wind(variable: Variable) -> bool:
    return bool(set(units_in(variable.unit)) & set(UNITS)) and not _NOT_SPEED.search(_words(variable))


def _is_component(variable: Variable) -> bool:
    return bool(_COMPONENT.search(_words(variable))) or variable.name.lower() in ("u10", "v10", "10u", "10v")


def _pairs(variables: list[Variable]) -> list[list[Variable]]:
    """Each u with its v, where they have the same level and times."""
    pairs = []
    for east in variables:
        name = east.name.lower()
        match = _EASTWARD.fullmatch(name)
        words = name.replace("eastward", "northward").replace("x_wind", "y_wind")
        other = f"{match[1]}v{match[2]}" if match else words
        for north in variables:
            partner = other != name and (north.name.lower(), north.level) == (other, east.level)
            if partner and np.array_equal(np.asarray(east.times()), np.asarray(north.times())):
                pairs.append([east, north])
    return pairs


def _rank(wind: list[Variable]) -> tuple[bool, bool, int, bool]:
    """Lowest for the wind that a hazard map is about: at 10 m, a gust, stored as a speed, a period's highest."""
    about = _wind_of(wind[0])
    aloft = about.height != 10 if about.height else wind[0].level not in ("", "0-SFC")
    return aloft, not about.is_gust, len(wind), not _HIGHEST.search(_words(wind[0]))


def _averaging(variable: Variable, times: np.ndarray | None) -> float | None:
    """In seconds: the time step, where CF's cell_methods say that each value is the mean over it."""
    if times is None or len(times) < 2 or re.findall(r"time: (\w+)", _words(variable)) != ["mean"]:
        return None
    step = float(np.median(np.diff(np.sort(times)) / np.timedelta64(1, "s")))
    # Maxima that were taken from means often still say "mean", so a year is not believed.
    return step if 0 < step <= 31 * 86400 and not _HIGHEST.search(_words(variable)) else None


def _wind_of(variable: Variable) -> WindDefinition:
    words = _words(variable)
    mean = _is_component(variable) or _EASTWARD.fullmatch(variable.name) or _MEAN.search(words)
    match = _HEIGHT.search(words)
    height = variable.height or (float(match[1] or match[2]) if match else None)
    return WindDefinition(GUST if _GUST.search(words) else MEAN if mean else None, height=height or None)
