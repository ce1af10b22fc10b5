"""The toolbox's menu entry that opens a shipped model in the model designer."""

from __future__ import annotations

from typing import Any

from processing.gui.ContextAction import ContextAction
from processing.modeler.ModelerDialog import ModelerDialog
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm


class OpenModel(ContextAction):
    """QGIS offers 'Edit Model' only for the user's own models."""

    def __init__(self) -> None:
        super().__init__()
        self.name = "Open a Copy in the Model Designer…"

    def isEnabled(self) -> bool:
        return _is_shipped(self.itemData)

    def execute(self) -> Any:
        return _open_copy(self.itemData)

    # From QGIS 4.4 on, the toolbox calls these two in place of those above.
    def isCompatibleWithAlgorithm(self, provider: str, name: str) -> bool:
        return _is_shipped(_algorithm(provider, name))

    def trigger(self, context: Any) -> None:
        _open_copy(_algorithm(context.providerId(), context.algorithmName()))


def _algorithm(provider: str, name: str) -> Any:
    return QgsApplication.processingRegistry().algorithmById(f"{provider}:{name}")


def _is_shipped(algorithm: Any) -> bool:
    return isinstance(algorithm, QgsProcessingModelAlgorithm) and algorithm.id().startswith("windhazard:")


def _open_copy(model: Any) -> Any:
    copy = QgsProcessingModelAlgorithm()
    copy.fromFile(model.sourceFilePath())
    # Saving then asks for a file, and an update of the plugin does not lose the user's changes.
    copy.setSourceFilePath("")
    dialog = ModelerDialog.create()
    dialog.setModel(copy)
    dialog.show()
    return dialog
