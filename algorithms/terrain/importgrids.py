from __future__ import annotations

from dataclasses import fields
from typing import Any

from qgis.core import QgsProcessingParameterCrs

from ...core.errors import InputError
from ...core.wind.units import USUAL_UNITS
from ...workflows.running.run import Run
from ...workflows.terrain.importgrids import PRODUCTS, ImportSettings, import_grids
from ..common import standard, styles
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.conversion import crs_text
from ..common.gridded import GridFiles, grid_variable
from ..common.outputs import RasterDestination
from ..common.parameter import Call, Choice, Integer, Number, Parameter
from ..common.paths import File


class _Crs(Parameter):
    def declare(self) -> Any:
        return QgsProcessingParameterCrs(self.name, self.label)

    def read(self, call: Call) -> str:
        text, given = crs_text(call.read("Crs", self.name)), call.parameters[self.name]
        if not text and isinstance(given, str):
            raise InputError(f"{self.title} cannot be '{given}'. Write it as in EPSG:32633.")
        return text


class ImportGrids(Algorithm):
    key = "importgrids"
    title = "Import grids"
    section = Group.TERRAIN
    tiled = True
    guide = "grids.md"
    help = Help(
        what="Labels wind grids from WAsP, WindNinja or a wind atlas as sector fields, a mean climate or an "
        "extreme climate. It can divide the sectors anew and convert the height, and says when it does.",
        when="You have your own flow model's results or a wind atlas. A raster of the mean speed and one "
        "site's rose make a mean climate too.",
        then="Sector fields go to 'Scale sector fields to a station', a mean climate at 10 m to 'Apply regression', "
        "and an extreme climate to 'Return levels'.",
        source="Troen and Petersen (1989), European Wind Atlas.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            GridFiles(
                "INPUT",
                "Grids",
                "WAsP's .wrg, .rsf or .grd files, WindNinja's _vel and _ang files for each direction, or any "
                "rasters. Grids that are not needed are left out. A rose may be among them.",
            ),
            Choice(
                "PRODUCT",
                "What the grids are",
                "It is recognised from the names of files and bands where they tell. Bands without names are read "
                "in order, sector by sector: speeds; frequencies and then means; or locations and then scales. "
                "Do not choose it for a copy of this plugin's raster that has lost its names: use the original.",
                options=(standard.FROM_FILES, *PRODUCTS),
            ),
            File(
                "ROSE",
                "Wind rose",
                "Gives a raster of the mean speed its sectors: a WAsP .tab or .lib file, or a table with one "
                "station's sector, frequency and mean.",
                optional=True,
                kinds="Wind roses (*.tab *.lib *.gwc *.csv *.gpkg *.xlsx)",
            ),
            _Crs(
                "CRS",
                "Coordinate system of the grids",
                "For files that state none, as WAsP's do not. It replaces any that they state.",
                optional=True,
            ),
            *_height_parameters(),
            Integer(
                "SECTORS",
                "Direction sectors of the result (0: as the grids)",
                "Other sectors are made from the grids' by their overlap. Narrower ones gain no detail.",
                0,
                minimum=0,
                maximum=72,
                advanced=True,
            ),
            standard.first_sector(),
            *_file_parameters(),
            RasterDestination(
                "OUTPUT",
                "Imported grids",
                "Bands such as speed_270_10m; frequency_270 and mean_270; or location_270 and scale_270.",
                style=styles.Ramp(band="mean_all"),
            ),
        ]

    def execute(self, arguments: Arguments, run: Run) -> None:
        given = {field.name: arguments.get(field.name.upper()) for field in fields(ImportSettings)}
        given["variable"] = arguments["GRID_VARIABLE"]
        chosen: dict[str, Any] = {
            name: value for name, value in given.items() if value not in (None, standard.FROM_FILES)
        }
        import_grids(arguments["INPUT"], ImportSettings(**chosen), arguments["OUTPUT"], run)


def _height_parameters() -> list[Parameter]:
    limits: dict[str, Any] = {"optional": True, "minimum": 1, "maximum": 500}
    return [
        Number(
            "INPUT_HEIGHT",
            "Height of the grids (m)",
            "Their height above the ground, for files that do not state it, as WindNinja's do not.",
            **limits,
        ),
        Number(
            "HEIGHT",
            "Height of the result (m)",
            "Empty keeps the grids' height. Another height is reached by the log law; sector fields get it "
            "beside their own. The regression needs 10 m.",
            **limits,
        ),
        standard.roughness(
            "It converts the height. Cells that it does not cover become nodata.",
            optional=True,
            advanced=True,
        ),
        Number(
            "Z0",
            "Uniform roughness length (m)",
            "For the conversion of the height without a roughness raster. It also picks a .lib file's rose.",
            ImportSettings.z0,
            minimum=0.0001,
            maximum=5,
            advanced=True,
        ),
    ]


def _file_parameters() -> list[Parameter]:
    return [
        Number(
            "INPUT_FIRST_SECTOR",
            "Centre of the grids' first sector (°)",
            "For sectors that are numbered or only in order. They follow clockwise; WAsP's first is north.",
            0.0,
            minimum=0,
            maximum=360,
            advanced=True,
        ),
        Choice(
            "UNIT",
            "Unit of the grids' speeds",
            "Files that state none are taken as m/s. WindNinja writes mph unless it is told otherwise.",
            options=(standard.FROM_FILES, *USUAL_UNITS),
            advanced=True,
        ),
        Choice(
            "QUANTITY",
            "Wind of an extreme climate",
            "Whether it is of the mean wind or of gusts. Maps and wind zones inherit it.",
            options=(standard.FROM_FILES, "mean", "gust"),
            advanced=True,
        ),
        grid_variable(),
    ]
