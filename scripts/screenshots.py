"""Takes the manual's screenshots in the real desktop, into docs/images:

scripts/python -m windhazard.scripts.screenshots

With a folder as its argument it puts them there, and adds pictures of every dialog and of all its inputs.
"""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path
from typing import Any

from .desktop import Desktop, in_desktop

_IMAGES = Path(__file__).resolve().parents[1] / "docs" / "images"
_FOLDER = "WINDHAZARD_SCREENSHOTS"
_RIDGE = (504_950, 5_540_950)


def session(desktop: Desktop) -> None:
    from qgis.core import QgsApplication, QgsPointXY
    from qgis.PyQt.QtWidgets import QDockWidget

    folder = Path(os.environ[_FOLDER])
    provider = QgsApplication.processingRegistry().providerById("windhazard")
    desktop.menu("Open the Example")
    dialog = desktop.dialog("hazardmap")
    dialog.resize(860, 720)
    desktop.photograph(folder / "dialog.png", dialog)
    desktop.run(dialog)
    for dock in desktop.iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
    desktop.iface.messageBar().clearWidgets()
    desktop.project.layerTreeRoot().findGroup("Example").setExpanded(False)
    desktop.click_site(QgsPointXY(*_RIDGE))
    desktop.iface.mapCanvas().zoomToFullExtent()
    desktop.photograph(folder / "desktop.png")
    _designer(desktop, provider.algorithm("Station to hazard map"), folder / "designer.png")
    for algorithm in provider.algorithms() if folder != _IMAGES else []:
        dialog = desktop.dialog(algorithm.name())
        dialog.resize(860, 720)
        desktop.photograph(folder / f"dialog_{algorithm.name()}.png", dialog)
        desktop.photograph(folder / f"inputs_{algorithm.name()}.png", _all_inputs(dialog))
        dialog.close()


def _all_inputs(dialog: Any) -> Any:
    """The part of a dialog that scrolls, with its Advanced section open."""
    from qgis.PyQt.QtWidgets import QGroupBox, QScrollArea

    for box in dialog.findChildren(QGroupBox):
        box.setProperty("collapsed", False)
    return dialog.mainWidget().findChild(QScrollArea).widget()


def _designer(desktop: Desktop, model: object, path: Path) -> None:
    from qgis.PyQt.QtWidgets import QAction, QDockWidget

    from ..plugin.designer import OpenModel

    entry = OpenModel()
    entry.setData(model, None)
    window = entry.execute()
    window.resize(1200, 720)
    for dock in window.findChildren(QDockWidget):
        dock.hide()
    desktop.settle()
    window.findChild(QAction, "mActionZoomToItems").trigger()
    desktop.photograph(path, window)
    window.hide()


if __name__ == "__main__":
    target = Path(sys.argv[1]).absolute() if sys.argv[1:] else _IMAGES
    target.mkdir(parents=True, exist_ok=True)
    os.environ[_FOLDER] = str(target)
    with tempfile.TemporaryDirectory() as scratch:
        in_desktop(Path(__file__), Path(scratch), patience=1200)
