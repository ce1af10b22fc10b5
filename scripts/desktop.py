"""Driving the real QGIS desktop on a virtual laptop screen, for a test and for the screenshots."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ..plugin.bundle import install

_WIDTH, _HEIGHT = 1366, 768
_STARTER = """
import runpy
from qgis.PyQt.QtCore import QTimer
import windhazard
windhazard.__path__.append({root!r})
from windhazard.scripts.desktop import serve
session = runpy.run_path({script!r}, run_name="windhazard.scripts.session")["session"]
QTimer.singleShot(0, lambda: serve(session, {folder!r}))
"""
_OFFLINE = r"""[core]
NewsFeed\httpsfeedqgisorg\disabled=true
[app]
news-feed\items\httpsfeedqgisorg\disabled=true
[plugin-manager]
automatically-check-for-updates=false
"""
"""Settings without the news feed and the check for updates, so that QGIS asks nothing of the network."""


def in_desktop(script: Path, folder: Path, patience: float = 600) -> Any:
    """Start QGIS with the plugin installed in a new profile, and return what the script's `session(desktop)` does."""
    install(folder / "profiles" / "default")
    starter = folder / "starter.py"
    names = {"root": str(Path(__file__).resolve().parents[1]), "script": str(script), "folder": str(folder)}
    starter.write_text(_STARTER.format(**names), encoding="utf-8")
    (folder / "global.ini").write_text(_OFFLINE, encoding="utf-8")
    command = [
        "xvfb-run",
        "--auto-servernum",
        f"--server-args=-screen 0 {_WIDTH}x{_HEIGHT}x24",
        "qgis",
        "--nologo",
    ]
    command += ["--noversioncheck", "--globalsettingsfile", str(folder / "global.ini")]
    command += ["--profiles-path", str(folder), "--code", str(starter)]
    environment = {
        **os.environ,
        "QT_QPA_PLATFORM": "xcb",
        "PYTHONPATH": "",
        "PATH": f"{sys.base_prefix}/bin:{os.environ['PATH']}",
    }
    environment.pop("QGIS_CUSTOM_CONFIG_PATH", None)
    done = subprocess.run(
        ["timeout", str(patience), *command], env=environment, capture_output=True, text=True
    )
    outcome = folder / "outcome.json"
    found = json.loads(outcome.read_text("utf-8")) if outcome.exists() else {"error": done.stderr[-3000:]}
    if "error" in found:
        raise RuntimeError(f"The session in the desktop failed:\n{found['error']}")
    return found["result"]


def serve(session: Callable[[Desktop], Any], folder: str) -> None:
    """Run a session inside QGIS, and end QGIS."""
    try:
        outcome = json.dumps({"result": session(Desktop(Path(folder)))})
    except BaseException:
        outcome = json.dumps({"error": traceback.format_exc()})
    Path(folder, "outcome.json").write_text(outcome, encoding="utf-8")
    os._exit(0)


class Desktop:
    """What a user does in the running QGIS."""

    def __init__(self, folder: Path) -> None:
        from qgis.core import QgsProject
        from qgis.utils import iface

        self.folder, self.iface, self.project = folder, iface, QgsProject.instance()
        iface.mainWindow().setGeometry(0, 0, _WIDTH, _HEIGHT)
        self.settle()

    def wait(self, done: Callable[[], Any]) -> None:
        from qgis.PyQt.QtCore import QEventLoop, QTimer

        deadline, loop = time.monotonic() + 500, QEventLoop()
        while True:
            QTimer.singleShot(100, loop.quit)
            loop.exec()
            if done():
                return
            if time.monotonic() > deadline:
                raise TimeoutError("QGIS did not finish.")

    def settle(self) -> None:
        for _ in range(3):
            self.wait(lambda: not self.iface.mapCanvas().isDrawing())

    def menu(self, *path: str) -> None:
        """Choose an entry under Plugins > Wind Hazard."""
        menu = self.iface.pluginMenu()
        for text in ("Wind Hazard", *path):
            action = next(one for one in menu.actions() if one.text() == text)
            menu = action.menu()
        action.trigger()
        self.settle()

    def pixel(self, point: Any) -> Any:
        return self.iface.mapCanvas().getCoordinateTransform().transform(point).toQPointF().toPoint()

    def click_site(self, point: Any) -> Any:
        """Switch the site tool on and click on the map. Returns its dock."""
        from qgis.PyQt.QtCore import Qt
        from qgis.PyQt.QtTest import QTest
        from qgis.PyQt.QtWidgets import QDockWidget

        self.menu("Wind at a Site")
        QTest.mouseClick(self.iface.mapCanvas().viewport(), Qt.MouseButton.LeftButton, pos=self.pixel(point))
        self.settle()
        return self.iface.mainWindow().findChild(QDockWidget, "WindHazardSite")

    def proposed(self, key: str) -> dict[str, str]:
        """What a dialog opens with in each layer input that is not empty."""
        dialog = self.dialog(key)
        shown = {}
        for name, wrapper in dialog.mainWidget().wrappers.items():
            value = wrapper.parameterValue()
            if value and wrapper.parameterDefinition().type() in ("raster", "source", "layer"):
                layer = self.project.mapLayer(value)
                shown[name] = value if layer is None else layer.name()
        dialog.close()
        return shown

    def dialog(self, key: str, **typed: Any) -> Any:
        import processing

        dialog = processing.createAlgorithmDialog(f"windhazard:{key}", typed)
        dialog.show()
        self.settle()
        return dialog

    def run(self, dialog: Any) -> dict[str, Any]:
        """Press Run, and close the dialog when it has loaded its results."""
        accepted, why = dialog.algorithm().checkParameterValues(
            dialog.createProcessingParameters(), dialog.mainWidget().processing_context
        )
        if not accepted:
            raise RuntimeError(why)
        ended: list[bool] = []
        dialog.algorithmFinished.connect(lambda success, _: ended.append(success))
        dialog.runButton().click()
        self.wait(lambda: ended)
        if not ended[0]:
            raise RuntimeError(_log_of(dialog))
        results = dialog.results()
        dialog.close()
        self.settle()
        return results

    def layers(self) -> dict[str, list[tuple[str, bool]]]:
        """Each group's layers from the top, and whether they are in sight."""
        return {
            group.name(): [(node.name(), node.isVisible()) for node in group.findLayers()]
            for group in self.project.layerTreeRoot().findGroups()
        }

    def photograph(self, path: Path, widget: Any = None) -> None:
        self.settle()
        (widget or self.iface.mainWindow()).grab().save(str(path))


def _log_of(dialog: Any) -> str:
    from qgis.PyQt.QtWidgets import QTextEdit

    return dialog.findChild(QTextEdit, "txtLog").toPlainText()
