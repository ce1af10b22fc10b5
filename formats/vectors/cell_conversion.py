"""Between a grid's cells and polygons."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ...core.errors import InputError
from ..crs import spatial_reference
from ..gdal_calls import gdal_errors, succeeded
from ..rasters.grid import Grid
from ..rasters.warping import in_memory
from .geometry_operations import Projection, Shape, burned, cells_under, intersection, rectangle, repaired
from .layer import Vector


def outlines(codes: np.ndarray, grid: Grid) -> dict[int, bytes]:
    """For each code but 0, a valid multipolygon around its cells, as WKB."""
    source = in_memory(codes[np.newaxis], grid)
    store = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = store.CreateLayer("patches", spatial_reference(grid.crs))
    layer.CreateField(ogr.FieldDefn("code", ogr.OFTInteger))
    shapes: dict[int, ogr.Geometry] = {}
    with gdal_errors("The zones cannot be outlined", "Try a coarser map."):
        band = source.GetRasterBand(1)
        succeeded(gdal.Polygonize(band, None, layer, 0))
        for patch in layer:
            if patch.GetField(0):
                shape = shapes.setdefault(patch.GetField(0), ogr.Geometry(ogr.wkbMultiPolygon))
                shape.AddGeometry(patch.GetGeometryRef())
        # A ring that touches itself at a corner is invalid.
        valid = {code: ogr.ForceToMultiPolygon(shapes[code].MakeValid()) for code in sorted(shapes)}
        return {code: bytes(shape.ExportToWkb()) for code, shape in valid.items()}


def cells_of_polygons(
    polygons: Vector, grid: Grid
) -> Iterator[tuple[dict[str, Any], bytes, tuple[np.ndarray, np.ndarray], float]]:
    """Each polygon's attributes, its repaired shape in the grid's CRS, the rows and columns of the cells
    that it reaches into, and the share of it that lies on the grid."""
    project, whole = Projection(polygons.extent().crs, grid.crs), rectangle(grid.extent)
    with polygons.opened() as layer:
        for feature in layer:
            if feature.GetGeometryRef() is None:
                continue
            drawn = feature.GetGeometryRef().GetLinearGeometry()
            moved = project(drawn)
            if moved.IsEmpty() and not drawn.IsEmpty():
                raise InputError(
                    f"A polygon of {polygons.name} lies where the map's coordinate system does not reach. Check "
                    "the layer's coordinate system, or keep only the polygons near the map."
                )
            shape = repaired(moved)[0]
            if shape.GetArea():
                share = intersection(shape, whole).GetArea() / shape.GetArea()
                yield feature.items(), bytes(shape.ExportToWkb()), _touched(shape, grid), share


def _touched(shape: Shape, grid: Grid) -> tuple[np.ndarray, np.ndarray]:
    window = cells_under(shape, grid)
    if window.is_empty:
        return np.empty(0, dtype=int), np.empty(0, dtype=int)
    # A border that runs along the cells' edges does not reach into the cells beyond it.
    inner = shape.Buffer(-grid.cell_width / 1000, 1)
    marks = burned([(shape if inner.IsEmpty() else inner, 1)], grid.crs, grid.part(window), touched=True)
    rows, columns = np.nonzero(marks == 1)
    return rows + window.row, columns + window.column
