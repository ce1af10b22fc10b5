from __future__ import annotations

from dataclasses import replace

import pandas as pd

from ...workflows.running.run import Run
from ...workflows.start.hazard_model import GUSTS, MEAN_WIND, HazardJob, check_refit
from ...workflows.start.hazardmap import HazardOutputs, make_hazard_map
from ..common import fitting, flow_options, landcover, siting, standard, styles
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.outputs import RasterDestination
from ..common.parameter import Choice, Flag, Number, Parameter

_AS_RECORD = "The record's mean wind or else its gusts"
_SHOWN = ("DEM", "LANDCOVER", "RECORD", "STATION", "WIND", "HEIGHT", "PERIODS", "EXTENT")
_ADVANCED = (
    "CELL_SIZE", "THRESHOLDS", "STATION_HEIGHT", "STATION_EXPOSURE", "EXPOSURE", "STATIONS", "DIRECTIONS",
    "INTERPOLATION", "VARIABLE", "SECTORS", "MONTHS", "SELECTION", "DISTRIBUTION", "HEIGHT_ABOVE", "LEE_SHELTER",
    "SAMPLING", "POOLING", "LEGEND", "TABLE",
)  # fmt: skip
"""The other inputs are accepted from scripts and models, and the single steps offer them."""


class HazardMap(Algorithm):
    key = "hazardmap"
    title = "Hazard map"
    section = Group.START
    tiled = True
    help = Help(
        what="Maps extreme wind from terrain, land cover and the records of one weather station or a network. "
        "It fits each station's extremes by direction, and carries them to every cell with a flow model.",
        when="You have ten years or more from a station in the area. One station serves up to about 100 km, and a "
        "network a whole country. The map can be far too low in deep valleys with foehn.",
        then="Read the report first. 'Site report' and 'Return levels' work from the extreme climate.",
        source="Pop, Hanslian and Hošek (2014), with a linear flow model after Jackson and Hunt (1975).",
    )

    def parameters(self) -> list[Parameter]:
        inputs = {one.name: one for one in self._inputs()}
        return [
            *(replace(inputs.pop(name), advanced=False) for name in _SHOWN),
            *(replace(inputs.pop(name), advanced=True) for name in _ADVANCED),
            *(replace(one, hidden=True) for one in inputs.values()),
            *self._outputs(),
        ]

    def _inputs(self) -> list[Parameter]:
        return [
            standard.dem(),
            landcover.landcover(),
            standard.record("It may hold several stations, and should have directions."),
            siting.station(),
            siting.station_height(),
            Choice(
                "WIND",
                "Gusts or mean wind",
                "Gusts of about 3 s break trees and roofs, and are half as strong again as the mean wind, on which "
                "building codes rest. If the record lacks the one that you choose, it is made from the other.",
                options=(_AS_RECORD, GUSTS, MEAN_WIND),
                optional=True,
            ),
            standard.height(f"The height that the maps are for. {flow_options.HEIGHT_NOTE}"),
            standard.cell_size(),
            standard.extent(),
            standard.periods(),
            standard.thresholds(),
            standard.sectors(),
            standard.first_sector(),
            *siting.parameters(with_record=True),
            *flow_options.parameters(),
            Flag(
                "REFIT",
                "Refit the yearly maxima in each cell",
                "Scales each year's maxima by sector and fits their highest in every cell, so that a storm "
                "counts once. The climate raster then has no directions.",
                advanced=True,
            ),
            fitting.variable(),
            *fitting.method_parameters(advanced=True),
            *fitting.record_parameters(),
            *fitting.interval_parameters(),
            Number(
                "MODEL_ERROR",
                "Model's error for the bounds (%)",
                "One standard deviation, outside steep terrain. Empty takes it from your network, or for one "
                "station a cautious figure from Dutch stations.",
                optional=True,
                minimum=0,
                maximum=100,
                advanced=True,
            ),
            *landcover.class_parameters(advanced=True),
        ]

    def _outputs(self) -> list[Parameter]:
        return [
            RasterDestination(
                "LEVELS", "Return levels", "A band a period, as in level_50y.", style=styles.LEVELS
            ),
            RasterDestination(
                "EXCEEDANCE",
                "Exceedance probability",
                "The yearly chance of passing each threshold, from 0 to 1, as in exceedance_30ms.",
                optional=True,
                style=styles.PROBABILITY,
            ),
            RasterDestination(
                "CLIMATE",
                "Extreme climate",
                "The distribution of the annual maximum in each cell, from which the other maps are read.",
                optional=True,
                style=styles.CLIMATE,
            ),
            *(
                RasterDestination(
                    side.upper(),
                    f"{side} bound of the levels",
                    "With the bands of the return levels. The interval holds the record's sampling error and "
                    "the measured error of the model.",
                    optional=True,
                    advanced=True,
                    style=styles.LEVEL,
                )
                for side in ("Lower", "Upper")
            ),
            replace(flow_options.quality(), advanced=True),
            siting.validation(),
            standard.report(),
        ]

    def validate(self, settings: Arguments) -> None:
        check_refit(settings["REFIT"], fitting.fit_settings(settings))

    def execute(self, arguments: Arguments, run: Run) -> dict[str, pd.DataFrame]:
        job = HazardJob(
            dem=arguments["DEM"],
            landcover=arguments["LANDCOVER"],
            record=arguments["RECORD"],
            siting=siting.read(arguments),
            height=arguments["HEIGHT"],
            cell_size=arguments["CELL_SIZE"],
            extent=arguments["EXTENT"],
            thresholds=arguments["THRESHOLDS"],
            fit=fitting.fit_settings(arguments),
            roughness=landcover.roughness_settings(arguments),
            options=flow_options.read(arguments),
            refit=arguments["REFIT"],
            model_error=arguments["MODEL_ERROR"] and arguments["MODEL_ERROR"] / 100,
            wind="" if arguments["WIND"] == _AS_RECORD else arguments["WIND"],
        )
        names = ("LEVELS", "EXCEEDANCE", "CLIMATE", "REPORT", "LOWER", "UPPER", "QUALITY")
        outputs = HazardOutputs(*(arguments[name] for name in names))
        return {
            "VALIDATION": make_hazard_map(
                job, replace(outputs, validation=bool(arguments["VALIDATION"])), run
            )
        }
