from __future__ import annotations

from pathlib import Path
from typing import Any

from ...core.corrections.homogenising import HomogenisingSettings
from ...core.sectors import Sectors
from ...workflows.records.corrections import homogenise_record
from ...workflows.running.run import Run
from ..common import standard
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.inputs import Record
from ..common.outputs import TableOutput
from ..common.parameter import Flag, Number, Parameter, Text

_DEFAULTS = HomogenisingSettings()


class _Breaks(Text):
    """Dates, or the path of a table, which no output may then replace."""

    def files(self, value: str) -> list[str]:
        return [value] if Path(value[:250]).is_file() else []


class Homogenise(Algorithm):
    key = "homogenise"
    title = "Homogenise a record"
    section = Group.RECORDS
    guide = "methods/corrections.md"
    help = Help(
        what="Brings every year of a record to the level of its last years, sector by sector. It removes known "
        "breaks, finds unknown ones, and with a reference series follows slow changes too.",
        when="The anemometer was moved or replaced, or trees and buildings have come or gone. A reference, "
        "such as ERA5 or a steady neighbour, tells these from changes of the weather.",
        then="Look at the factors in the report, and then go on to 'Fit extreme winds'.",
        source="Pop, Hanslian and Hošek (2014), section 3.2; Pop (2015), section 2.3; Alexandersson (1986).",
    )

    def parameters(self) -> list[Parameter]:
        return [
            standard.record(),
            Record(
                "REFERENCE",
                "Reference series",
                "A homogeneous record of the same years. If it has several stations, or levels in columns such "
                "as speed_925, each sector takes the best correlated one.",
                optional=True,
            ),
            _Breaks(
                "BREAKS",
                "Known breaks",
                "The first days after each change, as in 1995-01-01, 2004-06-15. For a network, the path of a "
                "table with the columns station and time. If any are given, others are only reported.",
                optional=True,
            ),
            standard.sectors(),
            standard.first_sector(),
            Flag(
                "REMOVE_FOUND",
                "Remove the breaks that are found",
                "Steps of 10 % or more that are too clear for chance. If this is off they are only reported.",
                _DEFAULTS.correct_found,
                advanced=True,
            ),
            Flag(
                "STEPS",
                "Remove breaks before smoothing",
                "With a reference, this keeps an obstacle's edges sharp. If it is off, the factors are the "
                "smoothed ratios of Pop (2015) alone.",
                _DEFAULTS.steps,
                advanced=True,
            ),
            Number(
                "TIME_SMOOTHING",
                "Smoothing over time (years)",
                "The standard deviation of the Gaussian that smooths the ratios to the reference.",
                _DEFAULTS.years,
                minimum=0.1,
                maximum=50,
                advanced=True,
            ),
            Number(
                "DIRECTION_SMOOTHING",
                "Smoothing over direction (°)",
                "The standard deviation of the Gaussian that joins the sectors.",
                _DEFAULTS.degrees,
                minimum=1,
                maximum=180,
                advanced=True,
            ),
            TableOutput(
                "OUTPUT",
                "Homogenised record",
                "The record with speed_original and speed_correction_factor. Gusts get factors of their own.",
            ),
            standard.report(),
        ]

    def execute(self, arguments: Arguments, run: Run) -> dict[str, Any]:
        settings = HomogenisingSettings(
            Sectors(arguments["SECTORS"], arguments["FIRST_SECTOR"]),
            *(arguments[name] for name in ("REMOVE_FOUND", "STEPS", "TIME_SMOOTHING", "DIRECTION_SMOOTHING")),
        )
        record, reference, breaks = arguments["RECORD"], arguments["REFERENCE"], arguments["BREAKS"] or ""
        return {"OUTPUT": homogenise_record(record, reference, breaks, settings, arguments["REPORT"], run)}
