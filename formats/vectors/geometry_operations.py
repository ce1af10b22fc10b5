"""OGR's polygons: repaired, joined, reprojected, and laid on a grid's cells."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from osgeo import gdal, ogr

from ...core.damage.coverage import covered_shares
from ..crs import Extent, same_crs, spatial_reference, transform, transformation
from ..gdal_calls import required, succeeded
from ..rasters.areas import unit_metres
from ..rasters.grid import Grid, Window
from ..rasters.warping import in_memory

Shape = Any
"""OGR's geometry of a valid multipolygon, which may be empty."""
LONGEST_EDGE = 500.0
"""In metres. A longer one would bend when it is reprojected."""


class Projection:
    def __init__(self, source: str, target: str) -> None:
        self._edge = LONGEST_EDGE / unit_metres(source)
        self._systems = source, target
        self._change = None if same_crs(source, target) else transformation(source, target)

    def __call__(self, shape: Shape) -> Shape:
        """The shape in the target system; empty if that does not reach it."""
        if self._change is None or shape.IsEmpty():
            return shape
        moved = shape.Clone()
        moved.Segmentize(self._edge)
        try:
            failed = moved.Transform(self._change)
        except RuntimeError:
            failed = True
        if not failed:
            return moved
        left, right, bottom, top = shape.GetEnvelope()
        # This raises if the cause is a download that failed.
        transform([left, right], [bottom, top], *self._systems)
        return multipolygon([])


def is_valid(shape: ogr.Geometry) -> bool:
    try:
        return bool(shape.IsValid())
    except RuntimeError:
        return False  # GEOS refuses even to look at a ring of under four points.


def repaired(shape: ogr.Geometry | None) -> tuple[Shape, bool]:
    """A valid multipolygon, and whether it had to be repaired. Parts that overlap are joined."""
    if shape is None:
        return multipolygon([]), False
    whole = multipolygon([shape.GetLinearGeometry()])
    whole.FlattenTo2D()
    whole.CloseRings()
    if whole.IsEmpty() or is_valid(whole):
        return whole, False
    return joined(_valid_part(part) for part in _parts(whole)), True


def _valid_part(polygon: ogr.Geometry) -> Shape:
    """The shell less its holes, each repaired alone, so that holes which overlap or stick out stay holes."""
    shapes = []
    for ring in _members(polygon):
        alone = ogr.Geometry(ogr.wkbPolygon)
        alone.AddGeometry(ring)
        shapes.append(multipolygon([required(alone.MakeValid())] if ring.GetPointCount() > 3 else []))
    return multipolygon([required(shapes[0].Difference(joined(shapes[1:])))])


def _members(shape: ogr.Geometry) -> list[ogr.Geometry]:
    return [shape.GetGeometryRef(place) for place in range(shape.GetGeometryCount())]


def _parts(shape: ogr.Geometry) -> list[ogr.Geometry]:
    """The polygons in any geometry. They live only as long as it does."""
    if shape.IsEmpty() or shape.GetDimension() < 2:
        return []
    if shape.GetGeometryName() == "POLYGON":
        return [shape]
    return [part for member in _members(shape) for part in _parts(member)]


def multipolygon(shapes: Iterable[ogr.Geometry]) -> Shape:
    whole = ogr.Geometry(ogr.wkbMultiPolygon)
    for shape in shapes:
        for part in _parts(shape):
            whole.AddGeometry(part)
    return whole


def joined(shapes: Iterable[Shape]) -> Shape:
    whole = multipolygon(shapes)
    return whole if whole.GetGeometryCount() < 2 else multipolygon([required(whole.UnionCascaded())])


def intersection(first: Shape, second: Shape) -> Shape:
    return multipolygon([required(first.Intersection(second))])


def rectangle(box: Extent) -> Shape:
    corners = [(box.left, box.top), (box.right, box.top), (box.right, box.bottom), (box.left, box.bottom)]
    return ogr.CreateGeometryFromWkt(f"POLYGON(({','.join(f'{x} {y}' for x, y in [*corners, corners[0]])}))")


def cells_under(shape: Shape, grid: Grid) -> Window:
    """The grid's cells in a shape's rectangle."""
    if shape.IsEmpty():
        return Window(0, 0, 0, 0)
    left, right, bottom, top = shape.GetEnvelope()
    (first, last), (upper, lower) = np.floor(grid.position([left, right], [top, bottom])).astype(int).tolist()
    return Window(first, upper, last - first + 1, lower - upper + 1).intersection(grid.whole)


def shares_of_cells(shape: Shape, grid: Grid) -> np.ndarray:
    """The share of each cell that a shape in the grid's system covers."""
    rings = [
        (np.column_stack(grid.position(*np.array(ring.GetPoints())[:, :2].T)), place > 0)
        for polygon in _parts(shape)
        for place, ring in enumerate(_members(polygon))
        if ring.GetPointCount() > 3
    ]
    return covered_shares(rings, grid.shape)


def burned(
    shapes: Iterable[tuple[ogr.Geometry, float]], crs: str, grid: Grid, touched: bool = False
) -> np.ndarray:
    """Each shape's value in the cells whose centre it holds, or with `touched` in all that it touches; else NaN."""
    store = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = store.CreateLayer("shapes", spatial_reference(crs))
    layer.CreateField(ogr.FieldDefn("value", ogr.OFTReal))
    for shape, value in shapes:
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetField(0, value)
        feature.SetGeometry(shape)
        layer.CreateFeature(feature)
    target = in_memory(np.full((1, *grid.shape), np.nan), grid)
    options = ["ATTRIBUTE=value", *(["ALL_TOUCHED=TRUE"] if touched else [])]
    succeeded(gdal.RasterizeLayer(target, [1], layer, options=options))
    return target.ReadAsArray()
