from __future__ import annotations

from typing import Any

from ...core.corrections.gustiness import GustinessSettings
from ...core.sectors import Sectors
from ...workflows.records.station_climate import exposure_table
from ...workflows.running.run import Run
from ..common import standard
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.inputs import Table
from ..common.outputs import TableOutput
from ..common.parameter import Number, Parameter

_DEFAULTS = GustinessSettings()


class ExposureFromGusts(Algorithm):
    key = "gustiness"
    title = "Roughness from gustiness"
    section = Group.RECORDS
    guide = "methods/corrections.md"
    help = Help(
        what="Estimates the roughness upwind of each station from its gust factor, sector by sector. It gives "
        "the factor to potential wind, and the gust factor's trend over the years.",
        when="The record has mean speeds and gusts for every hour or ten minutes. Gusts see the trees and "
        "buildings that a land cover map misses. Among mountains they see the terrain too.",
        then="'Correct a record' multiplies the mean wind by the factors.",
        source="Wieringa (1976, 1986); Verkaik (2000); Seregina et al. (2014), section 2.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            standard.record("It needs the columns gust and direction too."),
            Number(
                "HEIGHT",
                "Anemometer's height (m)",
                "Above the ground. Empty takes the record's, or else 10 m. The factor leads from there to 10 m.",
                _DEFAULTS.height,
                fallback=True,
                minimum=1,
                maximum=500,
            ),
            standard.sectors(),
            standard.first_sector(),
            Table(
                "STATIONS",
                "Stations with their own heights",
                "A table with the columns station and height (m), for a network whose masts differ.",
                optional=True,
                advanced=True,
            ),
            Number(
                "STRONG_WIND",
                "Lowest mean wind used (m/s)",
                "In weaker wind the heating of the ground adds to the gusts, and the roughness comes out high.",
                _DEFAULTS.strong,
                minimum=1,
                maximum=30,
                advanced=True,
            ),
            Number(
                "ATTENUATION",
                "Share of a gust that is recorded",
                "Wieringa's A: about 0.9 for a cup anemometer with 3 s gusts, and less for a slow recorder.",
                _DEFAULTS.attenuation,
                minimum=0.5,
                maximum=1,
                advanced=True,
            ),
            Number(
                "GUST_LENGTH",
                "Gust length (m)",
                "The duration of the recorded gusts times the wind speed. It is longer for a slow recorder.",
                _DEFAULTS.gust_length,
                minimum=10,
                maximum=200,
                advanced=True,
            ),
            TableOutput(
                "OUTPUT",
                "Exposure",
                "For each station and sector: z0 (m), the factor to potential wind (10 m over z0 = 0.03 m), "
                "the median gust factor, and its change in ten years.",
            ),
            standard.report(),
        ]

    def execute(self, arguments: Arguments, run: Run) -> dict[str, Any]:
        settings = GustinessSettings(
            Sectors(arguments["SECTORS"], arguments["FIRST_SECTOR"]),
            *(arguments[name] for name in ("HEIGHT", "STRONG_WIND", "ATTENUATION", "GUST_LENGTH")),
        )
        record, stations = arguments["RECORD"], arguments["STATIONS"]
        return {"OUTPUT": exposure_table(record, stations, settings, arguments["REPORT"], run)}
