"""The plugin's entries in the Plugins menu."""

from __future__ import annotations

import importlib
from functools import partial
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt import QtGui, QtWidgets
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QMenu

from ..algorithms.common import styles
from ..algorithms.common.base import manual_page
from ..core.wind.units import USUAL_UNITS


def make_menu(iface: Any) -> QMenu:
    menu = QMenu("Wind Hazard", iface.mainWindow())
    menu.addAction("Open the Example", open_example)
    menu.addAction("Hazard Map…", lambda: _processing().execAlgorithmDialog("windhazard:hazardmap"))
    legends = menu.addMenu("Show Speeds In")
    # Qt 6 has moved this class.
    units = (QtGui if hasattr(QtGui, "QActionGroup") else QtWidgets).QActionGroup(legends)
    for unit in USUAL_UNITS:
        action = units.addAction(legends.addAction(unit, partial(_show_speeds_in, unit)))
        action.setCheckable(True)
        action.setChecked(unit == styles.legend_unit())
    menu.addAction("Manual", lambda: QDesktopServices.openUrl(QUrl(manual_page("README.md"))))
    return menu


def open_example() -> None:
    _processing().runAndLoadResults("windhazard:example", {"OUTPUT": "TEMPORARY_OUTPUT"})


def _processing() -> Any:
    """Processing is a plugin too, and may be loaded after this one."""
    return importlib.import_module("processing")


def _show_speeds_in(unit: str) -> None:
    styles.set_legend_unit(unit, QgsProject.instance().mapLayers().values())
