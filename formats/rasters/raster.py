"""Reading rasters: any window, as north-up float32 with NaN for whatever is missing."""

from __future__ import annotations

import copy
import inspect
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from types import MappingProxyType

import numpy as np
from numpy.typing import ArrayLike
from osgeo import gdal

from ...core.errors import InputError
from ...core.wind.definition import WindDefinition
from ...core.wind.metadata import read_wind
from ...core.wind.units import speed_factor
from ..crs import to_wkt, transform
from ..gdal_calls import gdal_errors, required
from .grid import Grid, TileSize, Window
from .handles import Handles
from .labels import read_labels
from .warping import resample

_TILE = 512
_READS_BANDS_TOGETHER = "band_list" in inspect.signature(gdal.Dataset.ReadAsArray).parameters
_NODATA_MASKS = gdal.GMF_ALL_VALID | gdal.GMF_NODATA


class Raster:
    """A raster that GDAL can open. It can be read from any thread and sent to another process.

    `crs` and `nodata` (ranges of values) stand for what a user has set on the layer in a project. Bands are
    numbered from 0. Stored scales and offsets are applied.
    """

    _factors: Mapping[int, float] = MappingProxyType({})

    def __init__(self, path: str | Path, crs: str = "", nodata: Sequence[tuple[float, float]] = ()) -> None:
        self.path = str(Path(path).absolute()) if Path(path).exists() else str(path)
        self.name = Path(self.path).name
        self._nodata = tuple(nodata)
        self._handles = Handles()
        dataset = self._dataset
        if not dataset.RasterCount:
            raise InputError(
                f"{self.name} holds several variables or none. Add the one that you want as a layer, "
                "and choose that layer."
            )
        bands = [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]
        self.bands, self.units, self.metadata = read_labels(dataset)
        self._encodings = [(_nodata(band), band.GetScale() or 1, band.GetOffset() or 0) for band in bands]
        self._striped = bands[0].GetBlockSize()[0] >= dataset.RasterXSize
        self._masked = not bands[0].GetMaskFlags() & _NODATA_MASKS
        left, step_x, _, top, _, step_y = dataset.GetGeoTransform()
        width, height = dataset.RasterXSize, dataset.RasterYSize
        self._south_up = step_y > 0
        top += step_y * height if self._south_up else 0
        crs = crs or dataset.GetProjection()
        self.grid = Grid(to_wkt(crs) if crs else "", left, top, step_x, abs(step_y), width, height)

    @property
    def _dataset(self) -> gdal.Dataset:
        own = self._handles.own
        if "dataset" not in own:
            with gdal_errors(f"{self.path} cannot be opened", "Choose a raster file, such as a GeoTIFF."):
                dataset = required(gdal.Open(self.path))
                _, step_x, skew_x, _, skew_y, _ = dataset.GetGeoTransform()
                if skew_x or skew_y or step_x < 0:
                    options = {"format": "VRT", "outputType": gdal.GDT_Float32, "dstNodata": np.nan}
                    dataset = required(gdal.Warp("", self.path, **options))
            own["dataset"] = dataset
        return own["dataset"]

    def close(self) -> None:
        """Let go of the file, which Windows cannot replace or delete while it is open."""
        self._handles.close()

    @property
    def tile_size(self) -> TileSize:
        """The tiles that read fastest: a file in strips has to be decoded across its whole width."""
        rows = _TILE**2 // self.grid.width
        strip = self.grid.width, 1 << (rows or 1).bit_length() - 1
        return strip if self._striped and rows < _TILE else _TILE

    @property
    def wind(self) -> WindDefinition:
        """Which wind the metadata say that the values are."""
        # Release 0.2 stated a map's season only among the settings of its run.
        season = re.search(r'"MONTHS": "([\d;, ]+)"', self.metadata.get("settings", ""))
        months = {"months": " ".join(re.findall(r"\d+", season[1]))} if season else {}
        return read_wind({**months, **self.metadata}, self.name)

    def speed_factor(self, band: int = 0) -> float:
        """What turns a band of speeds into m/s, by its own unit or else the raster's."""
        return speed_factor(self.units[band], self.name)

    def in_metres_per_second(self, bands: Iterable[int]) -> Raster:
        """The same raster, but reading these bands of speeds in m/s whatever unit they state."""
        factors = {band: factor for band in bands if (factor := self.speed_factor(band)) != 1}
        if not factors:
            return self
        converted = copy.copy(self)
        converted._factors = {**self._factors, **factors}
        converted.units = ["m/s" if band in factors else unit for band, unit in enumerate(self.units)]
        converted.metadata = {**self.metadata, "unit": "m/s"}
        return converted

    def require_names(self) -> None:
        """Refuse several bands that have no names, since their order does not tell what they hold."""
        if len(self.bands) > 1 and all(re.fullmatch(r"(?i)(band[ _]?\d+)?", name) for name in self.bands):
            raise InputError(
                f"The {len(self.bands)} bands of {self.name} have no names, so it is not known what each holds. "
                "QGIS's Save As, Merge and Raster Calculator drop the names. Use the original file, or copy it with "
                "Raster > Conversion > Translate, which keeps them."
            )

    def require_crs(self) -> None:
        if not self.grid.crs:
            raise InputError(
                f"{self.name} has no coordinate system. Assign the right one in the layer's properties, "
                "or with Raster > Projections > Assign Projection."
            )

    def read(self, window: Window | None = None, bands: Sequence[int] | None = None) -> np.ndarray:
        """The values as (bands, rows, columns). Cells past the raster's edges are NaN."""
        window = window or self.grid.whole
        bands = range(len(self.bands)) if bands is None else bands
        inside = window.intersection(self.grid.whole)
        if inside == window and not window.is_empty:
            return self._read(window, bands, window.shape)
        values = np.full((len(bands), *window.shape), np.nan, dtype=np.float32)
        if not inside.is_empty:
            rows, columns = inside.within(window)
            values[:, rows, columns] = self._read(inside, bands, inside.shape)
        return values

    def preview(self, bands: Sequence[int] | None = None, size: int = 1000) -> np.ndarray:
        """The whole raster, thinned to at most `size` cells a side."""
        step = -(-max(self.grid.shape) // size)
        shape = -(-self.grid.height // step), -(-self.grid.width // step)
        return self._read(self.grid.whole, range(len(self.bands)) if bands is None else bands, shape)

    def thinned(self, bands: Sequence[int], size: int) -> tuple[np.ndarray, Grid]:
        """A `preview` with its grid."""
        values, grid = self.preview(bands, size), self.grid
        height, width = values.shape[1:]
        sides = grid.cell_width * grid.width / width, grid.cell_height * grid.height / height
        return values, Grid(grid.crs, grid.left, grid.top, *sides, width, height)

    def read_on(
        self, grid: Grid, bands: Sequence[int] | None = None, resampling: str = "bilinear"
    ) -> np.ndarray:
        """The values on another grid, by one of GDAL's resampling methods. Meant for a tile at a time."""
        window = self.grid.window_of(grid)
        if window:
            return self.read(window, bands)
        window = self.window_under(grid)
        return resample(self.read(window, bands), self.grid.part(window), grid, resampling)

    def window_under(self, grid: Grid) -> Window:
        """The cells that resampling to another grid can touch. It is empty if the two do not meet."""
        self.require_crs()
        extent = grid.part(grid.whole.grown(2)).extent.to(self.grid.crs)
        columns, rows = self.grid.position([extent.left, extent.right], [extent.top, extent.bottom])
        columns, rows = np.clip(columns, -9, self.grid.width + 9), np.clip(rows, -9, self.grid.height + 9)
        window = Window(int(columns[0]), int(rows[0]), int(np.ptp(columns)) + 1, int(np.ptp(rows)) + 1)
        return window.grown(3).intersection(self.grid.whole)

    def sample(self, x: ArrayLike, y: ArrayLike, crs: str, bands: Sequence[int] | None = None) -> np.ndarray:
        """The values in the cells that hold these points, as (bands, points). NaN outside the raster."""
        self.require_crs()
        columns, rows = self.grid.position(*transform(np.atleast_1d(x), np.atleast_1d(y), crs, self.grid.crs))
        values = np.full((len(self.bands if bands is None else bands), len(rows)), np.nan, dtype=np.float32)
        inside = (columns >= 0) & (columns < self.grid.width) & (rows >= 0) & (rows < self.grid.height)
        cells = np.stack([columns[inside], rows[inside]]).astype(int)
        for corner in np.unique(cells // _TILE, axis=1).T:
            near = (corner == cells.T // _TILE).all(axis=1)
            first, last = cells[:, near].min(axis=1), cells[:, near].max(axis=1)
            block = self.read(Window(*first.tolist(), *(last - first + 1).tolist()), bands)
            column, row = cells[:, near] - first[:, np.newaxis]
            values[:, np.flatnonzero(inside)[near]] = block[:, row, column]
        return values

    def _read(self, window: Window, bands: Sequence[int], shape: tuple[int, int]) -> np.ndarray:
        row = self.grid.height - window.row - window.height if self._south_up else window.row
        area = (window.column, row, window.width, window.height)
        values = np.empty((len(bands), *shape), dtype=np.float32)
        dataset = self._dataset
        # GDAL would keep all that it has decoded. Only the strips of the same rows are needed again.
        if not self._striped or self._handles.own.get("row", row) != row:
            dataset.FlushCache()
        self._handles.own["row"] = row
        with gdal_errors(f"{self.path} cannot be read", "The file may be damaged: fetch or make it again."):
            if len(bands) > 1 and _READS_BANDS_TOGETHER:
                required(
                    dataset.ReadAsArray(*area, buf_obj=values, band_list=[int(band) + 1 for band in bands])
                )
            else:
                for layer, band in zip(values, bands):
                    required(dataset.GetRasterBand(int(band) + 1).ReadAsArray(*area, buf_obj=layer))
            if self._masked:
                mask = dataset.GetRasterBand(1).GetMaskBand().ReadAsArray(*area, shape[1], shape[0])
                values[:, required(mask) == 0] = np.nan
        for layer, band in zip(values, bands):
            nodata, scale, offset = self._encodings[band]
            if nodata is not None:
                layer[np.abs(layer) > 3e38 if abs(nodata) > 3e38 else layer == np.float32(nodata)] = np.nan
            if (scale, offset) != (1, 0):
                layer[:] = layer.astype(float) * scale + offset
            for low, high in self._nodata:
                layer[(layer >= low) & (layer <= high)] = np.nan
            if band in self._factors:
                layer *= self._factors[band]
        return values[:, ::-1] if self._south_up else values


def _nodata(band: gdal.Band) -> float | None:
    """The stored value that means missing, unless that is NaN."""
    nodata = band.GetNoDataValue()
    if nodata is None or np.isnan(nodata):
        return None
    # Before 3.7 GDAL reads signed bytes as unsigned, so CORINE's -128 arrives as 128.
    return nodata % 256 if band.DataType == gdal.GDT_Byte else nodata
