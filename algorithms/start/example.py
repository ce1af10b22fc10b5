from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsReferencedRectangle, QgsVectorLayer

from ...core.errors import InputError
from ...workflows.running.run import Run
from ...workflows.start import example
from ..common import styles
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.loading import Look, add_dressed, load_later, present
from ..common.open_layers import Target
from ..common.outputs import FolderOutput
from ..common.parameter import Call, Parameter

_COVER = styles.Classes(
    [
        (112, "Town", "#d55e00"),
        (211, "Arable land", "#f7f0b0"),
        (231, "Pasture", "#d9e08a"),
        (312, "Coniferous forest", "#007a58"),
        (321, "Grassland", "#b5d6c0"),
        (512, "Lake", "#56b4e9"),
    ],
    opacity=0.6,
)
_LAYERS: dict[str, tuple[str, Any, bool]] = {
    example.STATIONS: ("Station", styles.Plain("#ffffff"), True),
    example.NETWORK_STATIONS: ("Network's stations", styles.Plain("#000000"), False),
    example.SITES: ("Sites", styles.Plain("#cc79a7"), False),
    example.WINDTHROW: ("Windthrow", styles.Plain("#d55e00"), False),
    example.STANDS: ("Forest stands", styles.Graduated("critical_speed"), False),
    example.LANDCOVER: ("Land cover", _COVER, True),
    example.DEM: ("Elevation", styles.Relief("m"), True),
    example.RECORD: ("Wind record", None, True),
    example.NETWORK: ("Network's winds", None, True),
    example.READINGS: ("Network's readings", None, True),
    example.CURVE: ("Damage curve", None, True),
}
"""Each file's name in the project, its style and whether it is ticked, from the top down."""


def _looks(folder: Path) -> Iterator[tuple[str, Look]]:
    for rank, (file, (name, style, ticked)) in enumerate(_LAYERS.items()):
        yield str(folder / file), Look(f"{name} (synthetic)", style, "Example", rank, ticked, named=True)


class _ExampleFolder(FolderOutput):
    def targets(self, destination: str) -> list[Target]:
        return [Target(Path(destination, file)) for file in _LAYERS]

    def deliver(self, call: Call, destination: str, made: str) -> str:
        """The layers join the open project, of which nothing is lost."""
        project = call.context.project()
        # A script that runs this algorithm loads nothing, unless it asks for its results to be loaded.
        for source, look in _looks(Path(destination).absolute()) if project else []:
            load_later(call.context, source, project, self.name, look.label)
            present(call.context, source, look, Target(Path(source)))
        return destination


class Example(Algorithm):
    key = "example"
    title = "Create an example project"
    section = Group.START
    help = Help(
        what="Opens a small made-up region with terrain, land cover, 20 years of wind at one station and at a "
        "network, and a forest. It is also saved as a QGIS project.",
        when="To try the toolbox, to follow the guides, or to see what the inputs look like.",
        then="Run 'Hazard map'. It finds the example's layers by itself.",
        source="All of it is synthetic and describes no real place.",
    )

    def parameters(self) -> list[Parameter]:
        return [_ExampleFolder("OUTPUT", "Example's folder", "Where the project and its data are written.")]

    def execute(self, arguments: Arguments, run: Run) -> None:
        example.write_example(Path(arguments["OUTPUT"]), run)
        self.finish_with("OUTPUT", _write_project)


def _write_project(folder: str) -> None:
    project = QgsProject()
    try:
        project.setTitle("Wind Hazard: synthetic example")
        for source, look in _looks(Path(folder)):
            layer = (QgsRasterLayer if source.endswith(".tif") else QgsVectorLayer)(source, look.label)
            add_dressed(project, layer, look)
            if source.endswith(example.DEM):
                project.setCrs(layer.crs())
                project.viewSettings().setDefaultViewExtent(
                    QgsReferencedRectangle(layer.extent(), layer.crs())
                )
        if not project.write(str(Path(folder, example.PROJECT))):
            raise InputError(f"The project could not be written: {project.error()}. Choose another folder.")
    finally:
        project.clear()  # Windows cannot move the files that a layer holds open.
