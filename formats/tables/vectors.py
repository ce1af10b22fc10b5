"""Reading spreadsheets and vector formats through GDAL."""

from __future__ import annotations

import io
import re
import uuid
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from osgeo import gdal, ogr, osr

from ...core.errors import InputError
from ...core.feedback import listing
from ..crs import WGS84, transform
from ..gdal_calls import gdal_options
from .geopackage import read_rows
from .layout import table_of_rows, unique_names
from .sources import Source, require_row_limit
from .times import read_stamps

_SHEET_TIME = re.compile(r"\d{4}/\d\d/\d\d(?: \d\d:\d\d:\d\d(\.\d+)?)?")
_AS_CELLS = {
    f"OGR_{driver}_{option}": value
    for driver in ("XLSX", "ODS", "XLS")
    for option, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
}


@contextmanager
def gdal_path(source: Source, suffix: str | None = None) -> Iterator[str]:
    """A path at which GDAL finds the file, with this ending, even if it lies in an archive."""
    if source.path and suffix in (None, source.suffix):
        yield str(source.path)
        return
    path = f"/vsimem/{uuid.uuid4().hex}{suffix or source.suffix}"
    gdal.FileFromMemBuffer(path, source.read())
    try:
        yield path
    finally:
        gdal.Unlink(path)


@contextmanager
def _opened(path: str, name: str, options: dict[str, str]) -> Iterator[Any]:
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with gdal_options(options):
            dataset = gdal.OpenEx(path, gdal.OF_VECTOR)
            if dataset is None:
                raise RuntimeError("its format is unknown, or it is damaged")
            yield dataset
    except (RuntimeError, UnicodeError) as error:
        raise InputError(f"{name} cannot be read as a table ({error}). Save it as CSV or xlsx.") from error
    finally:
        gdal.PopErrorHandler()


def read_sheets(
    source: Source, layer: str | None = None, header_row: int | None = None
) -> dict[str, pd.DataFrame]:
    """The table on each sheet of a workbook that is not empty, or on the one named."""
    zipped = ".ods" if b"opendocument" in source.signature else ".xlsx"
    suffix = zipped if source.signature.startswith(b"PK") else ".xls"
    tables = {}
    shift = _days_missed(source) if suffix == ".xlsx" else 0
    with gdal_path(source, suffix) as path, _opened(path, source.name, _AS_CELLS) as dataset:
        sheets = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
        for sheet in [_choose_layer(dataset, source.name, layer)] if layer else sheets:
            columns = range(sheet.GetLayerDefn().GetFieldCount())
            rows = [
                [_cell(feature.GetFieldAsString(column), shift) for column in columns] for feature in sheet
            ]
            if any(map(any, rows)):
                tables[sheet.GetName()] = table_of_rows(rows, source.name, header_row)
    if not tables:
        raise InputError(f"{source.name} is empty. Choose a file that holds a table.")
    return tables


def _days_missed(source: Source) -> int:
    """GDAL counts a workbook's days from 1900, but older Macs counted from 1904."""
    try:
        settings = zipfile.ZipFile(io.BytesIO(source.read())).read("xl/workbook.xml")
    except (KeyError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error):
        return 0
    return 1462 if re.search(rb'date1904="(1|true)"', settings) else 0


def _cell(text: str, days: int) -> str:
    """A sheet's cell. Its times are fractions of a day, which miss the whole second by a little."""
    match = _SHEET_TIME.fullmatch(text)
    if not match or not (days or match[1]):
        return text.strip()
    try:
        time = np.datetime64(text.replace("/", "-"), "ms") + np.timedelta64(days, "D")
    except ValueError:
        return text
    return str((time + np.timedelta64(500, "ms")).astype("datetime64[s]"))


def read_layer(path: str, name: str, layer: str | None = None) -> pd.DataFrame:
    """A layer's fields and geometry."""
    with _opened(path, name, {}) as dataset:
        chosen = _choose_layer(dataset, name, layer)
        require_row_limit(chosen.GetFeatureCount(False), name)
        fields = [(field.GetName(), field.GetType()) for field in chosen.schema]
        spatial = chosen.GetGeomType() != ogr.wkbNone
        shapes: list[Any] = []
        if dataset.GetDriver().ShortName == "GPKG" and not spatial and Path(path).is_file():
            frame = read_rows(Path(path), chosen)
        else:
            rows = []
            for feature in chosen:
                rows.append([feature.GetField(place) for place in range(len(fields))])
                shape = feature.GetGeometryRef()
                shapes.append(None if shape is None or shape.IsEmpty() else shape.Clone())
            frame = pd.DataFrame(rows, columns=range(len(fields)))
        frame.columns = unique_names([label for label, _ in fields])
        for column, (_, kind) in zip(frame.columns, fields):
            if kind in (ogr.OFTDate, ogr.OFTDateTime) and frame[column].dtype.kind != "M":
                stamps = read_stamps(frame[column], column)
                time = pd.Series(stamps.time)
                frame[column] = time.dt.tz_localize("UTC") if stamps.zoned.any() else time
        frame = _with_geometry(frame, shapes, chosen.GetSpatialRef())
        if dataset.GetDriver().ShortName == "GPKG":
            frame.attrs["metadata"] = dict(chosen.GetMetadata())
        return frame


def layer_metadata(path: str, layer: str | None = None) -> dict[str, str]:
    """The items that a GeoPackage holds for a layer."""
    with _opened(path, Path(path).name, {}) as dataset:
        return dict(_choose_layer(dataset, Path(path).name, layer).GetMetadata())


def _choose_layer(dataset: Any, name: str, wanted: str | None) -> Any:
    layers = {
        layer.GetName(): layer
        for layer in map(dataset.GetLayer, range(dataset.GetLayerCount()))
        if layer.GetName() not in ("layer_styles", "qgis_projects")
    }
    if not wanted and len(layers) == 1:
        return next(iter(layers.values()))
    for label, layer in layers.items():
        if label.lower() == (wanted or Path(name).stem).lower():
            return layer
    problem = f"has no layer named {wanted}" if wanted else "does not hold exactly one table"
    raise InputError(
        f"{name} {problem}. Its layers are: {listing(layers) or 'none'}. Add the one that you mean to the "
        "project, and choose it there."
    )


def _with_geometry(frame: pd.DataFrame, shapes: list[Any], crs: Any) -> pd.DataFrame:
    """Points as `longitude` and `latitude`; other shapes, and points of unknown CRS, as `geometry`."""
    present = [shape for shape in shapes if shape is not None]
    if not present:
        return frame
    if all(shape.GetDimension() == 0 and shape.GetGeometryCount() <= 1 for shape in present):
        points = np.array(
            [(np.nan, np.nan) if shape is None else shape.GetEnvelope()[::2] for shape in shapes]
        )
        known = np.isfinite(points).all(axis=1)
        placed = crs is not None and (
            crs.IsProjected() or (crs.IsGeographic() and "ndefined" not in crs.GetName())
        )
        if placed:
            system = crs.ExportToWkt(["FORMAT=WKT2_2018"])
            points[known] = np.column_stack(transform(points[known, 0], points[known, 1], system, WGS84))
        if placed or (np.abs(points[known]) <= (360, 90)).all():
            return frame.assign(longitude=points[:, 0], latitude=points[:, 1])
    frame = frame.assign(
        geometry=[None if shape is None else bytes(shape.ExportToIsoWkb()) for shape in shapes]
    )
    frame.attrs["crs"] = crs.ExportToWkt() if crs is not None else ""
    return frame


def with_wkt_geometry(frame: pd.DataFrame, path: Path | None) -> pd.DataFrame:
    """A text table's WKT column as its geometry, in the CRS of the .prj file beside it."""
    crs = None
    try:
        shapes = [ogr.CreateGeometryFromWkt(cell) if isinstance(cell, str) else None for cell in frame["wkt"]]
        if path and path.with_suffix(".prj").is_file():
            crs = osr.SpatialReference(path.with_suffix(".prj").read_text(errors="replace"))
    except (RuntimeError, OSError):
        return frame
    return _with_geometry(frame.drop(columns="wkt"), shapes, crs)
