from __future__ import annotations

from typing import Any

from ...core.corrections.sonic import SonicSettings
from ...workflows.records.corrections import sonic_gusts
from ...workflows.running.run import Run
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.outputs import TableOutput
from ..common.parameter import Integer, Moment, Number, Parameter
from ..common.paths import Files

_DEFAULTS = SonicSettings()


class SonicGusts(Algorithm):
    key = "sonicgusts"
    title = "Gusts from sonic data"
    section = Group.RECORDS
    guide = "methods/corrections.md"
    help = Help(
        what="Makes a record of 10-minute means and 3 s gusts from a sonic anemometer's samples. Lone spikes "
        "are removed first. The files may be larger than memory.",
        when="You have the raw samples, at 20 a second or any other rate.",
        then="The record can be corrected, fitted and mapped like a station's.",
        source="Pop (2015), section 2.2.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            Files(
                "INPUT",
                "Files of samples",
                "One anemometer's CSV or TOA5 files, packed or not, with the columns time, u and v (or Ux and "
                "Uy, or speed and direction). The vertical wind is not used.",
            ),
            Integer(
                "INTERVAL",
                "Interval of the record (minutes)",
                "Each row holds the mean and the highest gust of this time, and is stamped at its end.",
                round(_DEFAULTS.interval / 60),
                minimum=1,
                maximum=1440,
            ),
            Number(
                "HEIGHT",
                "Anemometer's height (m)",
                "Above the ground. It is stored in the record, so that later steps need not ask for it.",
                optional=True,
                minimum=1,
                maximum=500,
            ),
            Number(
                "DURATION",
                "Gust duration (s)",
                "A gust is the highest sliding mean of the horizontal speed over this time. WMO asks for 3 s.",
                _DEFAULTS.duration,
                minimum=0.1,
                maximum=60,
                advanced=True,
            ),
            Number(
                "SPIKE",
                "Smallest spike (m/s)",
                "A sample that passes both its neighbours by more than this is replaced by their mean.",
                _DEFAULTS.spike,
                minimum=0.5,
                maximum=200,
                advanced=True,
            ),
            Number(
                "AXIS",
                "Azimuth of the u axis (°)",
                "Where a positive u blows to, clockwise from true north. The v axis lies 90° to its left. "
                "Keep 90 if u is eastward and v northward, or if the files hold directions.",
                _DEFAULTS.axis,
                minimum=0,
                maximum=360,
                advanced=True,
            ),
            Number(
                "RATE",
                "Sampling rate (Hz)",
                "Used only for files without times.",
                20.0,
                minimum=0.5,
                maximum=1000,
                advanced=True,
            ),
            Moment(
                "START",
                "Time of the first sample (UTC)",
                "Used only for files without dates.",
                optional=True,
                advanced=True,
            ),
            TableOutput(
                "OUTPUT",
                "Record",
                "time, speed, direction and gust, with each interval's share of valid samples and count of spikes.",
            ),
        ]

    def execute(self, arguments: Arguments, run: Run) -> dict[str, Any]:
        settings = SonicSettings(
            60.0 * arguments["INTERVAL"],
            *(arguments[name] for name in ("DURATION", "SPIKE", "AXIS", "HEIGHT")),
        )
        return {
            "OUTPUT": sonic_gusts(arguments["INPUT"], arguments["RATE"], arguments["START"], settings, run)
        }
