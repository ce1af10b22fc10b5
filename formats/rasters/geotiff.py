"""Writing rasters: tiled, compressed GeoTIFFs with overviews, whole or not at all."""

from __future__ import annotations

import itertools
import math
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from osgeo import gdal, gdal_array

from ...core.errors import InputError
from ..crs import to_wkt
from ..files import staged
from ..gdal_calls import close, gdal_errors, required, succeeded
from .grid import Grid, Window

BLOCK = 256
"""Cells a side of a block in the file. Tiles that are multiples of it are written fastest."""

_FIRST_OVERVIEW = 4
_MOST_DEFLATED_BYTES = 25e6
_MOST_BUFFERED_BYTES = 200e6
_REMEDY = "Check that the disk has room and that you may write to the folder."


@dataclass(frozen=True)
class RasterOutput:
    """A raster to write. Floats have NaN as nodata, and whole numbers their type's highest value.

    `metadata` says what it is: `quantity`, `unit`, `height`, `averaging`, `method`. A `scratch` file is only read
    back by the same run, so it is neither compressed nor given overviews.
    """

    path: str
    bands: Sequence[str]
    metadata: Mapping[str, object] = field(default_factory=dict)
    dtype: str = "float32"
    scratch: bool = False

    def size(self, grid: Grid) -> int:
        """In bytes, before compression."""
        return grid.width * grid.height * len(self.bands) * np.dtype(self.dtype).itemsize


class GeoTiffWriter:
    """Takes the tiles of one output, fastest row by row. Get one from `writing`."""

    def __init__(self, path: Path, grid: Grid, output: RasterOutput, threads: int = 1) -> None:
        self._grid, self._dtype = grid, np.dtype(output.dtype)
        self._path, self._is_large = path, output.size(grid) > _MOST_BUFFERED_BYTES and not output.scratch
        self._failure = f"{output.path} could not be written"
        floating = self._dtype.kind == "f"
        across, down = (min(16 * math.ceil(side / 16), BLOCK) for side in (grid.width, grid.height))
        options = [
            "TILED=YES", f"BLOCKXSIZE={across}", f"BLOCKYSIZE={down}", "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER",
            "PHOTOMETRIC=MINISBLACK", f"NUM_THREADS={threads}",
            *(() if output.scratch else _compression(output.size(grid), floating)),
        ]  # fmt: skip
        kind = gdal_array.NumericTypeCodeToGDALTypeCode(self._dtype)
        with self._checked():
            driver = gdal.GetDriverByName("GTiff")
            dataset = driver.Create(str(path), grid.width, grid.height, len(output.bands), kind, options)
            self._dataset = required(dataset)
            dataset.SetGeoTransform(grid.geotransform)
            if grid.crs:
                dataset.SetProjection(to_wkt(grid.crs))
            dataset.SetMetadata({key: _text(value) for key, value in output.metadata.items() if _text(value)})
            for number, name in enumerate(output.bands, start=1):
                band = dataset.GetRasterBand(number)
                band.SetDescription(name)
                band.SetNoDataValue(np.nan if floating else float(np.iinfo(self._dtype).max))
            factors = [] if output.scratch else _overview_factors(grid)
            if factors:
                succeeded(dataset.BuildOverviews("NONE", factors))
        self._overviews = [_Overview(dataset, level) for level in range(len(factors))]
        self._buffered = 0

    def write(self, window: Window, values: np.ndarray, first_band: int = 0) -> None:
        """Write (bands, rows, columns), which may be some of the bands only."""
        data = np.ascontiguousarray(values, dtype=self._dtype)
        bands = list(range(first_band + 1, first_band + len(data) + 1))
        with self._checked():
            succeeded(self._dataset.WriteRaster(*window, data.data.cast("B"), band_list=bands))
            for overview in self._overviews:
                overview.add(window, data, first_band)
            # A block that is written before it is full takes its room in the file twice.
            self._buffered += data.nbytes
            bottom = window.row + window.height
            if bottom % BLOCK == 0 or bottom == self._grid.height or self._buffered > _MOST_BUFFERED_BYTES:
                self._flush()

    def finish(self) -> None:
        """Write what is still held back."""
        with self._checked():
            for overview in self._overviews:
                overview.finish()
            self._flush()

    def close(self) -> None:
        with gdal_errors(self._failure, _REMEDY):
            self._overviews.clear()
            dataset, self._dataset = self._dataset, None
            close(dataset)
            del dataset

    def _flush(self) -> None:
        self._buffered = 0
        self._dataset.FlushCache()
        if self._is_large and hasattr(os, "posix_fadvise"):
            # The disk then works while the next tiles are computed, and not when the file is put in place.
            with suppress(OSError), open(self._path, "rb") as file:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)

    @contextmanager
    def _checked(self) -> Iterator[None]:
        with gdal_errors(self._failure, _REMEDY, strict=True):
            yield


class _Overview:
    """One overview, thinned from the tiles as they pass so that the file is never read again.

    Each block is held back until it is full.
    """

    def __init__(self, dataset: gdal.Dataset, level: int) -> None:
        self._dataset, self._level = dataset, level
        band = dataset.GetRasterBand(1)
        self._nodata, first = band.GetNoDataValue(), band.GetOverview(level)
        self._whole = Window(0, 0, first.XSize, first.YSize)
        self._columns = ((np.arange(first.XSize) + 0.5) * band.XSize / first.XSize).astype(int)
        self._rows = ((np.arange(first.YSize) + 0.5) * band.YSize / first.YSize).astype(int)
        self._held: dict[tuple[Window, int], tuple[np.ndarray, int]] = {}

    def add(self, window: Window, data: np.ndarray, first_band: int) -> None:
        left, right = np.searchsorted(self._columns, [window.column, window.column + window.width]).tolist()
        top, bottom = np.searchsorted(self._rows, [window.row, window.row + window.height]).tolist()
        reached = Window(left, top, right - left, bottom - top)
        corners = (range(start - start % BLOCK, end, BLOCK) for start, end in ((left, right), (top, bottom)))
        for column, row in itertools.product(*corners):
            block = Window(column, row, BLOCK, BLOCK).intersection(self._whole)
            part = block.intersection(reached)
            rows, columns = part.within(self._whole)
            thinned = data.take(self._rows[rows] - window.row, 1).take(
                self._columns[columns] - window.column, 2
            )
            key = block, first_band
            if key not in self._held:
                self._held[key] = np.full((len(data), *block.shape), self._nodata, data.dtype), 0
            values, filled = self._held[key]
            values[(slice(None), *part.within(block))] = thinned
            self._held[key] = values, filled + part.width * part.height
            if self._held[key][1] == block.width * block.height:
                self._write(*key)

    def finish(self) -> None:
        for key in list(self._held):
            self._write(*key)

    def _write(self, block: Window, first_band: int) -> None:
        for number, layer in enumerate(self._held.pop((block, first_band))[0], start=first_band + 1):
            band = self._dataset.GetRasterBand(number).GetOverview(self._level)
            succeeded(band.WriteRaster(*block, layer.tobytes()))
            succeeded(band.FlushCache())


def _compression(size: int, floating: bool) -> list[str]:
    """Deflate, which every program reads; for large files Zstandard, which is four times as fast."""
    offered = gdal.GetDriverByName("GTiff").GetMetadataItem("DMD_CREATIONOPTIONLIST")
    if size > _MOST_DEFLATED_BYTES and "ZSTD" in offered:
        return ["COMPRESS=ZSTD", "ZSTD_LEVEL=1", "PREDICTOR=2"]
    return ["COMPRESS=DEFLATE", "ZLEVEL=1", f"PREDICTOR={3 if floating else 1}"]


def _overview_factors(grid: Grid) -> list[int]:
    """Down to about a block. An overview of half the size would cost a quarter more and draw no sooner."""
    if max(grid.shape) <= BLOCK:
        return []
    steps = max(math.ceil(math.log2(max(grid.shape) / BLOCK / _FIRST_OVERVIEW)), 0)
    return [_FIRST_OVERVIEW * 2**step for step in range(steps + 1)]


@contextmanager
def writing(output: RasterOutput, grid: Grid, threads: int = 1) -> Iterator[GeoTiffWriter]:
    """A writer whose file appears when the block ends without an error. Call its `finish` last."""
    require_geotiff_name(output.path)
    with staged(output.path) as draft:
        # What a killed process leaves must not look like a raster.
        unfinished = draft.with_name("unfinished")
        writer = GeoTiffWriter(unfinished, grid, output, threads)
        try:
            yield writer
        finally:
            writer.close()
        for made in list(draft.parent.iterdir()):
            made.rename(draft.with_name(made.name.replace(unfinished.name, draft.name)))


def write_raster(output: RasterOutput, grid: Grid, values: np.ndarray) -> None:
    """Write a small raster in one piece."""
    with writing(output, grid) as writer:
        writer.write(grid.whole, values)
        writer.finish()


def require_geotiff_name(path: str) -> None:
    if Path(path).suffix.lower() not in (".tif", ".tiff"):
        raise InputError(f"Rasters are written as GeoTIFF. End the name {path} with .tif.")


def update_metadata(path: str, items: Mapping[str, str]) -> None:
    """Add items to a GeoTIFF's metadata. One that already has them is not touched."""
    with gdal_errors(f"{path} could not be written", _REMEDY, strict=True):
        stored = required(gdal.Open(path)).GetMetadata()
        if any(stored.get(key, "") != text for key, text in items.items()):
            dataset = required(gdal.Open(path, gdal.GA_Update))
            dataset.SetMetadata({**stored, **items})
            close(dataset)
            del dataset


def _text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.10g}" if np.isfinite(value) else ""
    return "" if value is None else str(value)
