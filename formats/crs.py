"""Coordinate systems and points. Coordinates are always easting or longitude first."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike
from osgeo import osr

from ..core.errors import InputError
from .gdal_calls import failures_heard

WGS84 = "EPSG:4326"

_THIS_THREAD = threading.local()


def spatial_reference(crs: str) -> osr.SpatialReference:
    """GDAL's object for WKT or a code such as EPSG:3035."""
    reference = osr.SpatialReference()
    try:
        failed = reference.SetFromUserInput(crs)
    except RuntimeError:
        failed = True
    if failed:
        raise InputError(f"The coordinate system '{crs[:60]}' is unknown. Assign a known one to the layer.")
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def to_wkt(crs: str) -> str:
    return spatial_reference(crs).ExportToWkt(["FORMAT=WKT2_2018"])


def same_crs(first: str, second: str) -> bool:
    if first == second or not (first and second):
        return first == second
    options = ["IGNORE_DATA_AXIS_TO_SRS_AXIS_MAPPING=YES", "CRITERION=EQUIVALENT_EXCEPT_AXIS_ORDER_GEOGCRS"]
    return bool(spatial_reference(first).IsSame(spatial_reference(second), options))


def transform(x: ArrayLike, y: ArrayLike, source: str, target: str) -> tuple[np.ndarray, np.ndarray]:
    """Coordinates in another system; NaN where it does not reach."""
    x, y = np.broadcast_arrays(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    if source == target or not x.size:
        return x, y
    if not (source and target):
        raise InputError("A layer has no coordinate system. Assign the right one in the layer's properties.")
    points = np.column_stack([x.ravel(), y.ravel()]).tolist()
    # A transformation takes longer to set up than to use, and threads cannot share one.
    change = vars(_THIS_THREAD).setdefault("kept", lru_cache(16)(transformation))(source, target)
    try:
        moved = np.array(change.TransformPoints(points))
    except (RuntimeError, TypeError):
        moved = np.array([_transform_point(change, point) for point in points])
    moved[~np.isfinite(moved)] = np.nan
    lost = np.isnan(moved[:, 0]) & np.isfinite(x + y).ravel()
    if lost.any():
        _require_datum_grid(points[lost.argmax()], source, target)
    return moved[:, 0].reshape(x.shape), moved[:, 1].reshape(x.shape)


def transformation(source: str, target: str) -> osr.CoordinateTransformation:
    """GDAL's object for converting coordinates, for use in one thread."""
    try:
        return osr.CoordinateTransformation(spatial_reference(source), spatial_reference(target))
    except RuntimeError as error:
        raise InputError(f"Coordinates cannot be converted: {error}. Check each layer's CRS.") from error


def _require_datum_grid(point: list[float], source: str, target: str) -> None:
    """A point is lost where a system does not reach, but also when PROJ fails to download the shift between datums."""
    if hasattr(osr, "GetPROJEnableNetwork") and not osr.GetPROJEnableNetwork():
        return
    with failures_heard() as failures:
        try:
            # A transformation that has failed often no longer says why.
            transformation(source, target).TransformPoint(*point)
        except (RuntimeError, TypeError) as error:
            failures.append(str(error))
    if any("Network error" in text or "Cannot open http" in text for text in failures):
        raise InputError(
            "Coordinates cannot be converted, because PROJ could not download the grid that links the two datums. "
            "Connect to the internet, or set the environment variable PROJ_NETWORK to OFF and start again."
        )


def _transform_point(change: osr.CoordinateTransformation, point: list[float]) -> tuple[float, ...]:
    try:
        return change.TransformPoint(*point)
    except (RuntimeError, TypeError):
        return (np.nan,) * 3


@dataclass(frozen=True)
class Point:
    """A position. With an empty `crs` it is in the system of the raster that it is used with."""

    x: float
    y: float
    crs: str = ""

    def to(self, crs: str) -> Point:
        x, y = transform(self.x, self.y, self.crs or crs, crs)
        return Point(float(x), float(y), crs)

    def __str__(self) -> str:
        return f"{self.x:.8g}, {self.y:.8g}"


@dataclass(frozen=True)
class Extent:
    """A rectangle. With an empty `crs` it is in the system of the raster that it is used with."""

    left: float
    bottom: float
    right: float
    top: float
    crs: str = ""

    @property
    def middle(self) -> Point:
        return Point((self.left + self.right) / 2, (self.bottom + self.top) / 2, self.crs)

    def to(self, crs: str) -> Extent:
        """The rectangle around this one in another system."""
        lattice = np.meshgrid(np.linspace(self.left, self.right, 21), np.linspace(self.bottom, self.top, 21))
        x, y = transform(lattice[0], lattice[1], self.crs or crs, crs)
        if np.isnan(x).all():
            raise InputError("An extent lies outside its coordinate system. Check the CRS of each layer.")
        return Extent(float(np.nanmin(x)), float(np.nanmin(y)), float(np.nanmax(x)), float(np.nanmax(y)), crs)


def utm_crs(longitude: float, latitude: float) -> str:
    """The WKT of a place's UTM zone."""
    return to_wkt(f"EPSG:{(32601 if latitude >= 0 else 32701) + int((longitude + 180) % 360 // 6)}")
