"""Parameters that name files which QGIS need not open as layers."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
)

from ...core.errors import InputError
from .parameter import Call, Parameter


@dataclass
class File(Parameter):
    """The path of a file that exists. `kinds` is a dialog's filter, such as `Models (*.json)`."""

    kinds: str = ""

    def declare(self) -> Any:
        kinds = f"{self.kinds};;All files (*.*)" if self.kinds else ""
        return QgsProcessingParameterFile(self.name, self.label, fileFilter=kinds)

    def read(self, call: Call) -> str:
        return _existing(call.read("File", self.name), self)

    def files(self, value: Any) -> list[str]:
        return [value]


@dataclass
class Files(Parameter):
    """The paths of one or many files."""

    def declare(self) -> Any:
        return QgsProcessingParameterMultipleLayers(self.name, self.label, QgsProcessing.SourceType.TypeFile)

    def read(self, call: Call) -> list[str]:
        # Batch mode and models join several paths with semicolons.
        texts = call.read("FileList", self.name)
        paths = [path for text in texts for path in ([text] if Path(text).exists() else text.split(";"))]
        return [_existing(_file_behind(path), self) for path in paths]

    def texts(self, value: Any) -> list[str]:
        return value

    def files(self, value: Any) -> list[str]:
        return value


def _file_behind(source: str) -> str:
    """A dialog may hand a file on as a layer's source, such as /vsizip/a.zip/b.txt or a.xlsx|layername=b."""
    if Path(source).exists():
        return source
    path = Path(re.sub(r"^/vsi(zip|gzip|tar)/", "", source.partition("|")[0]))
    return next((str(one) for one in (path, *path.parents) if one.is_file()), source)


def _existing(path: str, parameter: Parameter) -> str:
    if not Path(path).exists():
        raise InputError(f"{parameter.title} names {path}, which does not exist. Check the path.")
    return path
