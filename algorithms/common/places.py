"""Parameters that are a place on the map: a point or a rectangle."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsProcessingParameterExtent,
    QgsProcessingParameterPoint,
)

from ...core.errors import InputError
from ...formats import crs
from .conversion import crs_text
from .parameter import Call, Parameter


@dataclass
class PointInput(Parameter):
    """A position, read as a `formats.crs.Point`."""

    def declare(self) -> Any:
        return QgsProcessingParameterPoint(self.name, self.label)

    def read(self, call: Call) -> crs.Point:
        given = call.parameters[self.name]
        point, system = call.read("Point", self.name), call.read("PointCrs", self.name)
        if point.isEmpty() or (isinstance(given, str) and not point.x() and not point.y()):
            raise InputError(f"{self.title} is not a position. Write it as in 5.7618,50.9054 [EPSG:4326].")
        return crs.Point(point.x(), point.y(), crs_text(system))

    def texts(self, value: Any) -> list[str]:
        return [_with_crs([value.x, value.y], value.crs)]


@dataclass
class ExtentInput(Parameter):
    """A rectangle, read as a `formats.crs.Extent`."""

    def declare(self) -> Any:
        return QgsProcessingParameterExtent(self.name, self.label)

    def read(self, call: Call) -> crs.Extent:
        box, system = call.read("Extent", self.name), call.read("ExtentCrs", self.name)
        if box.isEmpty():
            raise InputError(f"{self.title} has no area. Draw it on the map, or write xmin,xmax,ymin,ymax.")
        return crs.Extent(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum(), crs_text(system))

    def texts(self, value: Any) -> list[str]:
        return [_with_crs([value.left, value.right, value.bottom, value.top], value.crs)]


def _with_crs(numbers: list[float], system: str) -> str:
    return ",".join(f"{number:.12g}" for number in numbers) + (f" [{system}]" if system else "")
