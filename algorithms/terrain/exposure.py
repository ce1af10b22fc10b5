from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...core.flow.options import FlowOptions
from ...core.sectors import Sectors
from ...workflows.running.run import Run
from ...workflows.terrain.exposure import map_exposure
from ...workflows.terrain.flow_model import flow_model
from ..common import standard
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.outputs import RasterDestination, TableOutput
from ..common.parameter import Number, Parameter
from ..common.styles import Ramp

_CELL_LABEL, _CELL_HELP = "Cell size (m; 0: as the roughness)", "The side of a cell of the result, in metres."


class ExposureFromCover(Algorithm):
    key = "exposure"
    title = "Exposure from land cover"
    section = Group.TERRAIN
    tiled = True
    guide = "methods/roughness.md"
    help = Help(
        what="Computes the effective roughness upwind of each cell and station, sector by sector. It gives the "
        "factor from the mean wind there to the potential wind, at 10 m over z0 = 0.03 m.",
        when="You want to compare stations in different surroundings, and they measure no gusts. Land cover up "
        "to 30 km upwind counts, the nearest most. Hills and single obstacles do not.",
        then="'Correct a record' multiplies the mean wind by the stations' factors.",
        source="Troen and Petersen (1989); Seregina et al. (2014), equations 1 and 2.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            standard.roughness(),
            Number(
                "HEIGHT",
                "Height of the wind (m)",
                "The height that the factor starts from, in the raster and at stations that state none.",
                10.0,
                minimum=1,
                maximum=500,
            ),
            standard.sectors(),
            standard.first_sector(),
            standard.stations("A column height gives each anemometer's height in metres."),
            replace(standard.cell_size(), label=_CELL_LABEL, help=_CELL_HELP, advanced=True),
            standard.extent(),
            RasterDestination(
                "OUTPUT",
                "Exposure",
                "For each sector the upwind roughness length in metres and the factor, as in z0_270 and factor_270.",
                style=Ramp("", band="factor_270"),
            ),
            TableOutput(
                "AT_STATIONS",
                "Exposure at the stations",
                "z0 and factor for each station and sector. They are empty for a station outside the map.",
                optional=True,
            ),
            standard.report(),
        ]

    def execute(self, arguments: Arguments, run: Run) -> dict[str, Any]:
        if arguments["AT_STATIONS"] and arguments["STATIONS"] is None:
            run.info("No stations were given, so there is no table of them.")
        model = flow_model(
            None,
            arguments["ROUGHNESS"],
            heights=[arguments["HEIGHT"]],
            sectors=Sectors(arguments["SECTORS"], arguments["FIRST_SECTOR"]),
            run=run.part(0, 0.1),
            cell_size=arguments["CELL_SIZE"],
            extent=arguments["EXTENT"],
            options=FlowOptions(regional_share=0),
        )
        paths = arguments["OUTPUT"], arguments["REPORT"]
        return {"AT_STATIONS": map_exposure(model, arguments["STATIONS"], *paths, run.part(0.1, 1))}
