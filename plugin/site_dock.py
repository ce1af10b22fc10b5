"""Click the map to see a site: a dock with the hazard curve, its bounds and the rose of an extreme climate layer."""

from __future__ import annotations

import io
from contextlib import closing
from html import escape
from typing import Any

import pandas as pd
from qgis.core import QgsProject, QgsRasterLayer
from qgis.gui import QgsMapToolEmitPoint, QgsVertexMarker
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon, QPixmap
from qgis.PyQt.QtWidgets import QAction, QComboBox, QDockWidget, QLabel, QScrollArea, QVBoxLayout, QWidget

from ..algorithms.common import kinds, styles
from ..algorithms.common.base import ICON
from ..algorithms.common.conversion import crs_text
from ..core.errors import InputError
from ..core.feedback import Feedback
from ..core.wind.units import UNITS
from ..formats.crs import WGS84, Point
from ..formats.rasters.raster import Raster
from ..reports.page import with_bounds
from ..reports.sitereport import climate_facts, site_figure
from ..workflows.maps.sites import hazard_at

_NO_CLIMATE = (
    "The project has no extreme climate layer. Run <b>Hazard map</b> with its output <b>Extreme climate</b>, or add "
    "such a raster."
)
_WIDTH = 400


class SiteDock(QDockWidget):
    """`action` switches the map tool on. The dock opens with it."""

    def __init__(self, iface: Any) -> None:
        super().__init__("Wind at a Site", iface.mainWindow())
        self.setObjectName("WindHazardSite")
        self._iface, self._canvas = iface, iface.mapCanvas()
        self._place: Point | None = None
        self.layers, self.text, self.picture, self.facts = QComboBox(), _label(), QLabel(), _label()
        self.layers.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.layers.activated.connect(self._show)
        page, area = QWidget(), QScrollArea()
        column = QVBoxLayout(page)
        for widget in (self.layers, self.text, self.picture, self.facts):
            column.addWidget(widget)
        column.addStretch()
        area.setWidget(page)
        area.setWidgetResizable(True)
        self.setWidget(area)
        self.action = QAction(QIcon(ICON), "Wind at a Site", self)
        self.action.setCheckable(True)
        self.action.triggered.connect(self._start)
        self._tool = QgsMapToolEmitPoint(self._canvas)
        self._tool.setAction(self.action)
        self._tool.canvasClicked.connect(self._clicked)
        self._marker = QgsVertexMarker(self._canvas)
        self._marker.setPenWidth(3)
        self._marker.hide()
        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self)
        self.hide()

    def remove(self) -> None:
        """Undo all that was added to QGIS's window."""
        self._canvas.unsetMapTool(self._tool)
        self._canvas.scene().removeItem(self._marker)
        self._iface.removeDockWidget(self)
        self.deleteLater()

    def closeEvent(self, event: Any) -> None:
        self._canvas.unsetMapTool(self._tool)
        self._marker.hide()
        super().closeEvent(event)

    def _start(self) -> None:
        self._canvas.setMapTool(self._tool)
        self.action.setChecked(True)
        self.show()
        self._iface.mainWindow().resizeDocks([self], [_WIDTH + 30], Qt.Orientation.Horizontal)
        self._place = None
        self._show()

    def _clicked(self, point: Any, _button: Any) -> None:
        self._place = Point(point.x(), point.y(), crs_text(self._canvas.mapSettings().destinationCrs()))
        self._marker.setCenter(point)
        self._marker.show()
        self._show()

    def _chosen_layer(self) -> Any:
        """The list is made anew, since layers come and go. It keeps its choice, or starts with the active layer."""
        nodes = QgsProject.instance().layerTreeRoot().findLayers()
        rasters = [node for node in nodes if isinstance(node.layer(), QgsRasterLayer)]
        found = [node for node in rasters if kinds.CLIMATE.score(node.layer())]
        active = self._iface.activeLayer()
        wanted = self.layers.currentData() or (active and active.id())
        self.layers.clear()
        for node in found:
            self.layers.addItem(" / ".join(filter(None, (node.parent().name(), node.name()))), node.layerId())
        self.layers.setCurrentIndex(max(self.layers.findData(wanted), 0))
        return found[self.layers.currentIndex()].layer() if found else None

    def _show(self) -> None:
        layer = self._chosen_layer()
        self.picture.clear()
        self.facts.clear()
        if layer is None or self._place is None:
            self.text.setText(_NO_CLIMATE if layer is None else "Click on the map.")
            return
        try:
            with closing(Raster(layer.source(), crs_text(layer.crs()))) as raster:
                found, earlier = hazard_at(raster, self._place), Feedback()
                earlier.inherit(raster.metadata)
            place = self._place.to(WGS84) if self._place.crs else None
        except InputError as error:
            self.text.setText(escape(str(error)))
            return
        if found is None:
            self.text.setText("This layer has no wind at that place.")
            return
        hazard, about = found
        caution = "<br><i>This map has warnings. They are under the figure.</i>" * bool(earlier.assumptions)
        self.text.setText(_levels_in_words(hazard.levels[hazard.levels["sector"].isna()]) + caution)
        self._draw(site_figure(*hazard, about, tall=True))
        where = place and f"longitude {place.x:.4f}°, latitude {place.y:.4f}°"
        facts = {"Where": where, **climate_facts(about)}
        lines = [f"<b>{key}:</b> {escape(text)}" for key, text in facts.items() if text]
        self.facts.setText(
            "<br>".join([*lines, *(f"<b>Warning:</b> {escape(text)}" for text in earlier.assumptions)])
        )

    def _draw(self, figure: Any) -> None:
        ratio, content, picture = self.devicePixelRatioF(), io.BytesIO(), QPixmap()
        figure.savefig(content, format="png", dpi=ratio * (_WIDTH - 20) / figure.get_figwidth())
        picture.loadFromData(content.getvalue())
        picture.setDevicePixelRatio(ratio)
        self.picture.setPixmap(picture)


def _label() -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.RichText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    return label


def _levels_in_words(levels: pd.DataFrame) -> str:
    """In m/s, as the figure is, and also in the unit of the legends."""
    unit, lines = styles.legend_unit(), []
    for row in levels.itertuples():
        other = f", or {row.level / UNITS[unit]:.0f} {unit}" if unit != "m/s" else ""
        line = f"{row.period:g} years: {with_bounds(row.level, row.lower, row.upper, ' m/s')}{other}"
        lines.append(f"<b>{line}</b>" if row.period == 50 else line)
    return "<br>".join(lines)
