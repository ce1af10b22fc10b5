"""Whole layers of points, lines or polygons: their fields, and their outlines on a grid's cells."""

from __future__ import annotations

import struct
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from osgeo import ogr

from ...core.damage.coverage import LINES, NOTHING, POINTS, POLYGONS, Outlines
from ...core.errors import InputError
from ...core.feedback import Feedback
from ...core.records.schema import LATITUDE, LONGITUDE, declared_table
from ..crs import WGS84, same_crs, to_wkt, transform
from ..gdal_calls import gdal_errors
from ..rasters.areas import unit_metres
from ..rasters.grid import Grid
from ..tables import parse_times, read_table
from ..tables.writing import shapes_of
from .geometry_operations import LONGEST_EDGE, is_valid, repaired
from .layer import Vector

_HEADER, _COUNT = struct.Struct("<xI"), struct.Struct("<I")
_VERTEX = 16
_POINTS_AT_ONCE = 200_000
_Path = tuple[int, bytes, bool]
"""A ring, line or point: its dimension, its vertices, and whether it is a hole."""


def read_features(vector: Vector, feedback: Feedback, most: int) -> pd.DataFrame:
    """Each feature's fields as they are named, and its `geometry` as WKB in `attrs["crs"]`."""
    with vector.opened() as layer:
        is_table = layer.GetGeomType() == ogr.wkbNone
    if is_table:
        return _points_of_table(vector, feedback)
    crs, rows, shapes, keys = vector.extent().crs, [], [], []
    with vector.opened() as layer:
        fields, total, key = field_types(layer), layer.GetFeatureCount(), layer.GetFIDColumn()
        if total > most:
            raise InputError(
                f"{vector.name} has {total:,} features, and the limit is {most:,}. Split the layer."
            )
        places = range(len(fields))
        for feature in layer:
            shape = feature.GetGeometryRef()
            shapes.append(None if shape is None or shape.IsEmpty() else bytes(shape.ExportToIsoWkb()))
            rows.append([feature.GetField(place) for place in places])
            keys.append(feature.GetFID())
            if not len(rows) % 2000:
                feedback.progress(len(rows) / max(total, len(rows)))
    table = attribute_table(rows, fields)
    # Other tables may be joined on the key, which a new layer would count afresh.
    if key and key not in table and keys != list(range(1, len(keys) + 1)):
        table.insert(0, key, keys)
    table = making_way(table, ["geometry"]).assign(geometry=pd.Series(shapes, dtype=object))
    table.attrs["crs"] = crs
    return table


def _points_of_table(vector: Vector, feedback: Feedback) -> pd.DataFrame:
    table = declared_table(
        read_table(vector.path, vector.layer or None), (LONGITUDE, LATITUDE), vector.name, feedback
    )
    if not {"longitude", "latitude"} <= set(table):
        raise InputError(
            f"{vector.name} has no geometry. Give a layer of points, lines or polygons, or a table with the columns "
            "longitude and latitude."
        )
    with vector.opened() as layer:
        texts = pd.DataFrame(
            [[row.GetFieldAsString(one) for one in range(row.GetFieldCount())] for row in layer]
        )
    # A key such as 007 was read as a number.
    for name, place in zip(table, texts) if texts.shape == table.shape else ():
        if name not in ("longitude", "latitude") and texts[place].str.fullmatch(r"0\d+").any():
            table[name] = texts[place].to_numpy()
    points = shapes_of(table[["longitude", "latitude"]].astype(float))
    table = table.reset_index(drop=True).assign(geometry=pd.Series(points, dtype=object))
    table.attrs = {"crs": to_wkt(WGS84)}
    return table


def field_types(layer: ogr.Layer) -> dict[str, int]:
    return {field.name: field.type for field in layer.schema}


def attribute_table(rows: Sequence[Sequence[Any]], fields: dict[str, int]) -> pd.DataFrame:
    """Rows of OGR's values with their fields' types. Whole numbers stay whole beside gaps, and lists become text."""
    table = pd.DataFrame(rows, columns=list(fields), dtype=object)
    for name, kind in fields.items():
        if kind in (ogr.OFTDate, ogr.OFTDateTime):
            # A date such as 9999-12-31, which registers use for "no end", fits no column of times and stays text.
            with suppress(InputError):
                times = parse_times(table[name], name)
                if pd.isna(times).sum() == table[name].isna().sum():
                    table[name] = times
        elif kind in (ogr.OFTInteger, ogr.OFTInteger64):
            table[name] = pd.array(
                [cell if cell is None else int(cell) for cell in table[name]], dtype="Int64"
            )
        elif kind == ogr.OFTReal:
            table[name] = table[name].astype(float)
        elif kind != ogr.OFTString:
            table[name] = table[name].map(str, na_action="ignore")
    return table


def making_way(table: pd.DataFrame, added: Collection[str]) -> pd.DataFrame:
    """The table with a field renamed if a column of its name is to be added, as in old_wind_max."""
    taken, names = {*added, *(name.lower() for name in table)}, {}
    for name in (name for name in table if name.lower() in added):
        names[name] = name
        while names[name].lower() in taken:
            names[name] = f"old_{names[name]}"
        taken.add(names[name].lower())
    return table.rename(columns=names)


def outlines_on(shapes: Iterable[bytes | None], crs: str, grid: Grid, feedback: Feedback) -> Outlines:
    """Geometries in WKB, in a grid's columns and rows. Invalid polygons are repaired, with a note."""
    edge = None if same_crs(crs, grid.crs) else LONGEST_EDGE / unit_metres(crs)
    vertices, paths, dimensions, mended = bytearray(), [], [], 0
    with gdal_errors("A geometry cannot be read", "Run QGIS's 'Fix geometries' on the layer."):
        for feature, wkb in enumerate(shapes):
            found, invalid = (
                _paths(ogr.CreateGeometryFromWkb(wkb), edge) if isinstance(wkb, bytes) else ([], False)
            )
            dimension = max([NOTHING, *(path[0] for path in found)])
            for own, points, hole in found:
                if own == dimension:
                    vertices += points
                    paths.append((feature, len(points) // _VERTEX, hole))
            dimensions.append(dimension)
            mended += invalid
            if not feature % 2000:
                feedback.check()
    if mended:
        feedback.info(
            f"{mended:,} invalid polygon(s) were read as if repaired. The result keeps their shapes."
        )
    places = np.frombuffer(vertices, "<f8").reshape(-1, 2)
    for first in range(0, len(places), _POINTS_AT_ONCE):
        part = places[first : first + _POINTS_AT_ONCE]
        part[:] = np.column_stack(
            grid.position(*(transform(part[:, 0], part[:, 1], crs, grid.crs) if edge else part.T))
        )
        feedback.check()
    return Outlines.of(places, np.array(paths, dtype=np.int64), np.array(dimensions, dtype=np.int64))


def _paths(shape: ogr.Geometry, edge: float | None) -> tuple[list[_Path], bool]:
    """A geometry's paths, with edges no longer than `edge`, and whether it was invalid."""
    if shape.HasCurveGeometry():
        shape = shape.GetLinearGeometry()
    shape.FlattenTo2D()
    invalid, flat = shape.GetDimension() == POLYGONS and not is_valid(shape), False
    if invalid:
        whole = repaired(shape)[0]
        flat = whole.IsEmpty()
        shape = shape if flat else whole
    if edge:
        shape.Segmentize(edge)
    found: list[_Path] = []
    _collect(bytes(shape.ExportToWkb(ogr.wkbNDR)), 0, found)
    return [(POINTS, points, False) for _, points, _ in found] if flat else found, invalid


def _collect(wkb: bytes, at: int, found: list[_Path]) -> int:
    """Add the paths of the geometry at this place in flat, little-endian WKB, and return where it ends."""
    (kind,), at = _HEADER.unpack_from(wkb, at), at + _HEADER.size
    if kind == ogr.wkbPoint:
        found.append((POINTS, wkb[at : at + _VERTEX] * 2, False))
        return at + _VERTEX
    parts = 1
    if kind != ogr.wkbLineString:
        (parts,), at = _COUNT.unpack_from(wkb, at), at + _COUNT.size
    for part in range(parts):
        if kind in (ogr.wkbLineString, ogr.wkbPolygon, ogr.wkbTriangle):
            (count,), first = _COUNT.unpack_from(wkb, at), at + _COUNT.size
            at = first + count * _VERTEX
            if count:
                points = wkb[first:at] * (1 if count > 1 else 2)
                found.append((LINES if kind == ogr.wkbLineString else POLYGONS, points, part > 0))
        else:
            at = _collect(wkb, at, found)
    return at
