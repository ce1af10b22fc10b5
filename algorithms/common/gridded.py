"""A wind speed raster that may also be a NetCDF or GRIB file."""

from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsRasterLayer

from ...formats.foreign.wind_series import Gridded, file_and_variable, open_gridded
from ...workflows.running.run import Run
from .inputs import LayerSource, RasterInput
from .parameter import Call, Parameter, Text
from .paths import Files

_VARIABLE = "GRID_VARIABLE"


class GriddedWind(RasterInput):
    """Read as a `Gridded`, in m/s. A path need not be one that QGIS can open as a layer.

    Declare `grid_variable()` beside it.
    """

    def read(self, call: Call) -> LayerSource:
        variable = call.read("String", _VARIABLE).strip() if call.parameters.get(_VARIABLE) else ""
        return replace(super().read(call), variable=variable)

    def load(self, value: LayerSource, run: Run) -> Gridded:
        return open_gridded(value.text, run, value.variable, value.crs, value.nodata or ())


class GridFiles(Files):
    """The paths of one or many files. A raster layer stands for its file."""

    def read(self, call: Call) -> list[str]:
        given, project = call.parameters[self.name], call.context.project()
        layers = project.mapLayers() if project else {}
        items = given if isinstance(given, list) else [given]
        items = [layers.get(item, item) if isinstance(item, str) else item for item in items]
        items = [item.source() if isinstance(item, QgsRasterLayer) else item for item in items]
        paths = [file_and_variable(item)[0] if isinstance(item, str) else item for item in items]
        return super().read(call._replace(parameters={**call.parameters, self.name: paths}))


def grid_variable() -> Parameter:
    return Text(
        _VARIABLE,
        "Variable of a NetCDF or GRIB file",
        "Its name in the file, such as i10fg. The name of a component, such as u100, gives the speed from both. "
        "Empty takes the gust, or else the speed, at 10 m if there are several heights.",
        optional=True,
        advanced=True,
    )
