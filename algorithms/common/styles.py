"""How results are drawn. Every palette can be read with a colour vision deficiency."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any, Union

import numpy as np
import pandas as pd
from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsColorRampShader,
    QgsExpression,
    QgsGraduatedSymbolRenderer,
    QgsHillshadeRenderer,
    QgsPalettedRasterRenderer,
    QgsRasterShader,
    QgsRendererCategory,
    QgsRendererRange,
    QgsSettings,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsSymbol,
)
from qgis.PyQt.QtGui import QColor

from ...core.wind.units import DEGREE, UNITS, USUAL_UNITS
from ...formats.rasters.raster import Raster
from .conversion import is_null

_UNIT_SETTING = "windhazard/legend_unit"
_RAMP = "windhazard/ramp"
_MOST_CELLS_SEARCHED = 30_000_000


@dataclass(frozen=True)
class Ramp:
    """Classes of a quantity, with its unit in the legend.

    `breaks` are the classes' limits; without them round ones are found. They are shown multiplied by
    `factor`. `palette` is one of matplotlib's. The band shown is the first whose name starts with `band`,
    or else the first. With `each_band`, the others are loaded too, as hidden layers, and each layer is
    named by its band alone.
    """

    unit: str = "m/s"
    palette: str = "viridis"
    breaks: Sequence[float] = ()
    factor: float = 1.0
    band: str = ""
    each_band: bool = False
    logarithmic: bool = False
    """Whether the round limits go as 1, 3, 10, 30, for values of many sizes."""

    @property
    def cell_unit(self) -> str:
        """The unit of the values themselves, which the legend may show in another."""
        return "0 to 1" if self.unit.startswith("%") and self.factor == 100 else self.unit

    def classes(self, values: np.ndarray) -> list[tuple[float, float, str, QColor]]:
        """Each class's lower and upper limit, label and colour."""
        unit = legend_unit() if self.unit == "m/s" else self.unit
        factor = self.factor / UNITS[unit] if self.unit == "m/s" else self.factor
        find = _powers if self.logarithmic else _round_breaks
        breaks = list(self.breaks) or [limit / factor for limit in find(values.astype(float) * factor)]
        digits = 3 if self.breaks and unit != self.unit else 10
        shown = [f"{float(f'{limit * factor:.{digits}g}'):,.10g}" for limit in breaks]
        between = " to " if breaks[0] < 0 else " – "
        labels = [f"≤ {shown[0]}", *map(between.join, zip(shown, shown[1:])), f"> {shown[-1]}"]
        return [
            (low, high, f"{label} {unit}".strip(), colour)
            for low, high, label, colour in zip(
                [-np.inf, *breaks], [*breaks, np.inf], labels, _colours(self.palette, len(labels))
            )
        ]

    def apply(self, layer: Any, raster: Raster, band: int) -> None:
        classes = self.classes(raster.preview([band], 500))
        low, high = classes[0][1], classes[-1][0]
        ramp = QgsColorRampShader(low, high)
        ramp.setColorRampType(QgsColorRampShader.Type.Discrete)
        item = QgsColorRampShader.ColorRampItem
        ramp.setColorRampItemList([item(upper, colour, label) for _, upper, label, colour in classes])
        shader = QgsRasterShader(low, high)
        shader.setRasterShaderFunction(ramp)
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band + 1, shader)
        renderer.setClassificationMin(low)
        renderer.setClassificationMax(high)
        layer.setRenderer(renderer)
        layer.setCustomProperty(_RAMP, json.dumps(asdict(self)))


class Relief(Ramp):
    """Terrain as a hillshade."""

    def apply(self, layer: Any, raster: Raster, band: int) -> None:
        renderer = QgsHillshadeRenderer(layer.dataProvider(), band + 1, 315, 55)
        renderer.setZFactor(3 / DEGREE if layer.crs().isGeographic() else 3)
        layer.setRenderer(renderer)


@dataclass(frozen=True)
class Classes:
    """Whole-number codes, each as (value, label, colour)."""

    codes: Sequence[tuple[int, str, str]]
    band: str = ""
    each_band: bool = False
    opacity: float = 1.0
    only_present: bool = False
    """Whether the legend leaves out the codes that no cell has, if the raster is small enough to look."""

    def apply(self, layer: Any, raster: Raster, band: int) -> None:
        entry, codes = QgsPalettedRasterRenderer.Class, self.codes
        if self.only_present and raster.grid.width * raster.grid.height <= _MOST_CELLS_SEARCHED:
            tiles = (raster.read(window, [band]) for window in raster.grid.windows(1024))
            present = {code for tile in tiles for code in pd.unique(tile.ravel()).tolist()}
            codes = [one for one in codes if one[0] in present]
        classes = [entry(value, QColor(colour), label) for value, label, colour in codes]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), band + 1, classes))
        layer.renderer().setOpacity(self.opacity)


@dataclass(frozen=True)
class Plain:
    """All features in one colour."""

    colour: str

    def apply(self, layer: Any) -> None:
        layer.setRenderer(QgsSingleSymbolRenderer(_symbol(layer, QColor(self.colour))))


@dataclass(frozen=True)
class Graduated:
    """Features coloured by a numeric field."""

    field: str
    ramp: Ramp = Ramp()

    def apply(self, layer: Any) -> None:
        ranges = [
            QgsRendererRange(max(low, -1e30), min(high, 1e30), _symbol(layer, colour), label)
            for low, high, label, colour in self.ramp.classes(np.array(_numbers(layer, self.field)))
        ]
        shown = self.field
        if any(map(is_null, layer.uniqueValues(layer.fields().lookupField(self.field)))):
            shown = f"coalesce({QgsExpression.quotedColumnRef(self.field)}, -2e30)"
            ranges.append(QgsRendererRange(-3e30, -1.5e30, _symbol(layer, QColor("#c8c8c8")), "no value"))
        layer.setRenderer(QgsGraduatedSymbolRenderer(shown, ranges))


class FirstOf:
    """The first of these styles whose field holds a number, or else the last."""

    def __init__(self, *styles: Graduated) -> None:
        self._styles = styles

    def apply(self, layer: Any) -> None:
        next((one for one in self._styles if _numbers(layer, one.field)), self._styles[-1]).apply(layer)


@dataclass(frozen=True)
class Categories:
    """A colour for each value of a numeric field."""

    field: str
    unit: str = "m/s"
    palette: str = "viridis"

    def apply(self, layer: Any) -> None:
        values = sorted(_numbers(layer, self.field))
        categories = [
            QgsRendererCategory(value, _symbol(layer, colour), f"{value:g} {self.unit}".strip())
            for value, colour in zip(values, _colours(self.palette, len(values) + 2)[1:])
        ]
        layer.setRenderer(QgsCategorizedSymbolRenderer(self.field, categories))


RasterStyle = Union[Ramp, Classes]
VectorStyle = Union[Graduated, Categories, FirstOf, Plain]

LEVELS = Ramp(band="level_50y", each_band=True)
LEVEL = Ramp(band="level_50y")
CLIMATE = Ramp(band="location_270")
PROBABILITY = Ramp(
    "%", "magma_r", (1e-6, 1e-5, 1e-4, 1e-3, 0.003, 0.01, 0.03, 0.1, 0.3, 0.9), 100, each_band=True
)
PERIOD = Ramp("years", "magma_r", (1.5, 2, 5, 10, 20, 50, 100, 200, 500))
LOSS = Ramp("a year", "magma_r", logarithmic=True)
ZONES = Categories("vb0", palette="YlGnBu")
ROUGHNESS = Ramp("m", "YlGn", (0.001, 0.005, 0.02, 0.04, 0.07, 0.15, 0.35, 0.6, 0.9))


def legend_unit() -> str:
    """The unit in which the user wants to read speeds. The cells stay in m/s."""
    unit = QgsSettings().value(_UNIT_SETTING)
    return unit if unit in USUAL_UNITS else USUAL_UNITS[0]


def set_legend_unit(unit: str, layers: Iterable[Any]) -> None:
    """Use a unit from now on, and redraw those of these layers that are our maps of a speed."""
    QgsSettings().setValue(_UNIT_SETTING, unit)
    for layer in layers:
        stored = layer.isValid() and layer.customProperty(_RAMP)
        if stored and isinstance(layer.renderer(), QgsSingleBandPseudoColorRenderer):
            ramp, opacity = Ramp(**json.loads(stored)), layer.renderer().opacity()
            if ramp.unit == "m/s":
                ramp.apply(layer, Raster(layer.source()), layer.renderer().usesBands()[0] - 1)
                layer.renderer().setOpacity(opacity)
                layer.triggerRepaint()


def _round_breaks(values: np.ndarray) -> list[float]:
    from matplotlib.ticker import MaxNLocator

    known = values[np.isfinite(values)]
    low, high = np.percentile(known, [0.5, 99.5]) if known.size else (0.0, 1.0)
    slack = max(abs(high), 1e-3) * 0.005
    ticks = MaxNLocator(12, steps=[1, 2, 2.5, 5, 10]).tick_values(low - slack, high + slack)
    return [float(f"{tick:.8g}") for tick in ticks[1:-1]]


def _powers(values: np.ndarray) -> list[float]:
    known = values[np.isfinite(values) & (values > 0)]
    top = int(np.floor(2 * np.log10(known.max()))) if known.size else 0
    return [float(f"{1 + 2 * (half % 2)}e{half // 2}") for half in range(top - 6, top + 1)]


def _colours(palette: str, count: int) -> list[QColor]:
    from matplotlib import cm

    # Magma's last shades are all but black, and cannot be told apart.
    places = np.linspace(0, 0.88 if palette == "magma_r" else 1, count)
    return [QColor.fromRgbF(*map(float, colour)) for colour in getattr(cm, palette)(places)]


def _numbers(layer: Any, field: str) -> list[float]:
    values = layer.uniqueValues(layer.fields().lookupField(field))
    return [value for value in values if isinstance(value, (int, float))]


def _symbol(layer: Any, colour: QColor) -> Any:
    symbol = QgsSymbol.defaultSymbol(layer.geometryType())
    symbol.setColor(colour)
    if hasattr(symbol, "setSize"):
        symbol.setSize(3.5)
    elif hasattr(symbol, "setWidth"):
        symbol.setWidth(0.9)
    else:
        symbol.symbolLayer(0).setStrokeWidth(0.1)
        symbol.symbolLayer(0).setStrokeColor(colour.darker(170))
    return symbol
