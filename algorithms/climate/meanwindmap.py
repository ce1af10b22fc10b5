from __future__ import annotations

from dataclasses import replace
from typing import Any

from ...workflows.climate.meanwindmap import MeanWindJob, map_mean_wind
from ...workflows.running.run import Run
from ..common import flow_options, standard
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.inputs import Table
from ..common.outputs import RasterDestination, TableOutput
from ..common.parameter import Number, Parameter
from ..common.styles import Graduated, Ramp

_ERRORS = Graduated("error", Ramp(palette="RdBu_r", breaks=(-1, -0.5, -0.2, 0.2, 0.5, 1)))


class MeanWindMap(Algorithm):
    key = "meanwindmap"
    title = "Mean wind map"
    section = Group.CLIMATE
    tiled = True
    help = Help(
        what="Maps the mean wind of each direction sector from a network of stations. It takes each station's "
        "terrain and roughness out, interpolates in x, y and elevation, and puts each cell's own back.",
        when="You have the mean climates of several stations, from records that are not corrected for exposure. "
        "Stations outside the elevation model or the roughness are named and left out.",
        then="'Apply regression' turns the map into an extreme climate.",
        source="Troen and Petersen (1989); Pop (2015), section 4.2.1.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            standard.mean_table(),
            standard.stations(
                "Needed only if the mean climate table does not state their positions and heights."
            ),
            standard.dem(),
            standard.roughness(),
            standard.height(f"The height of the map. {flow_options.HEIGHT_NOTE}"),
            standard.cell_size(),
            standard.extent(),
            *flow_options.parameters(storms=False),
            Table(
                "EXPOSURE",
                "Measured roughness at the stations",
                "The table of 'Roughness from gustiness'. Its z0 replaces the land cover's at each anemometer.",
                optional=True,
                advanced=True,
            ),
            Number(
                "STATION_HEIGHT",
                "Anemometers' height (m)",
                "For stations that have no height in either table. Empty assumes 10 m.",
                10.0,
                fallback=True,
                minimum=1,
                maximum=500,
                advanced=True,
            ),
            Number(
                "FACTOR",
                "Factor for a known bias",
                "Multiplies the map's speeds, if independent masts show a bias. The Czech map had 0.953.",
                1.0,
                minimum=0.5,
                maximum=2,
                advanced=True,
            ),
            RasterDestination(
                "OUTPUT",
                "Mean climate raster",
                "Bands such as frequency_270, mean_270 and weibull_k_270; mean_all for all directions, and its "
                "standard_error if there are four stations or more.",
                style=Ramp(band="mean_all"),
            ),
            TableOutput(
                "VALIDATION",
                "Error of the mean wind at stations left out",
                "Each station's observed mean speed, the one predicted without it, and their difference.",
                optional=True,
                geometry="point",
                style=_ERRORS,
            ),
            replace(flow_options.quality(), advanced=True),
            standard.report(),
        ]

    def execute(self, arguments: Arguments, run: Run) -> dict[str, Any]:
        job = MeanWindJob(
            means=arguments["MEAN"],
            stations=arguments["STATIONS"],
            dem=arguments["DEM"],
            roughness=arguments["ROUGHNESS"],
            height=arguments["HEIGHT"],
            station_height=arguments["STATION_HEIGHT"],
            cell_size=arguments["CELL_SIZE"],
            extent=arguments["EXTENT"],
            exposure=arguments["EXPOSURE"],
            factor=arguments["FACTOR"],
            options=flow_options.read(arguments),
        )
        output, quality, report = (arguments[name] for name in ("OUTPUT", "QUALITY", "REPORT"))
        return {"VALIDATION": map_mean_wind(job, output, quality, report, run)}
