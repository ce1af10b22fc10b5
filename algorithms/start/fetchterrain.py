from __future__ import annotations

from ...formats.services.terrain_tiles import COPERNICUS, WORLDCOVER
from ...workflows.running.run import Run
from ...workflows.terrain.fetchterrain import MOST_CELLS, fetch_terrain
from ..common import downloads, styles
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.outputs import RasterDestination
from ..common.parameter import Choice, Parameter
from ..common.places import ExtentInput

_COVER = styles.Classes(
    [
        (10, "Trees", "#007a58"),
        (20, "Shrubs", "#c9b458"),
        (30, "Grassland", "#d9e08a"),
        (40, "Cropland", "#f7f0b0"),
        (50, "Built-up", "#d55e00"),
        (60, "Bare ground", "#b4b4b4"),
        (70, "Snow and ice", "#f4f4f4"),
        (80, "Water", "#56b4e9"),
        (90, "Wetland", "#7fc6bc"),
        (95, "Mangroves", "#00a878"),
        (100, "Moss and lichen", "#e3d9c0"),
    ]
)


class FetchTerrain(Algorithm):
    key = "fetchterrain"
    title = "Fetch terrain and land cover"
    section = Group.START
    help = Help(
        what="Downloads an elevation model and land cover for a rectangle, with the margin that the flow model "
        "needs. Both are open data, and cover nearly all land.",
        when="You have no such layers of your own. It uses the internet, or your agency's mirror.",
        then="'Fetch station records' finds the stations. Give both layers and the same extent to 'Hazard map'.",
        source="The Copernicus DEM and ESA WorldCover 2021. The outputs carry their licences.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            ExtentInput(
                "EXTENT",
                "Extent",
                "The area that you want to map, in any coordinate system. With its margin it may have "
                f"{MOST_CELLS / 1e6:g} million cells.",
            ),
            Choice(
                "RESOLUTION",
                "Cells of the elevation model",
                "90 m suits a region or a country. 30 m shows single hills and ridges better.",
                optional=True,
                options=tuple(COPERNICUS),
            ),
            downloads.source(
                "DEM_SOURCE", "Source of the elevation model", "the folders Copernicus_DSM_COG_…"
            ),
            downloads.source("LANDCOVER_SOURCE", "Source of the land cover", "the folders v200/2021/map"),
            RasterDestination(
                "DEM",
                "Elevation model",
                "Metres above the sea, in degrees of WGS 84.",
                style=styles.Ramp("m", "cividis"),
            ),
            RasterDestination(
                "LANDCOVER", "Land cover", "WorldCover's classes. The sea is water.", style=_COVER
            ),
        ]

    def execute(self, arguments: Arguments, run: Run) -> None:
        elevation = COPERNICUS[arguments["RESOLUTION"]]
        fetch_terrain(
            arguments["EXTENT"],
            elevation,
            downloads.archive(arguments, "DEM_SOURCE", elevation.address, run),
            downloads.archive(arguments, "LANDCOVER_SOURCE", WORLDCOVER.address, run),
            arguments["DEM"],
            arguments["LANDCOVER"],
            run,
        )
