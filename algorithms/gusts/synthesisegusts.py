from __future__ import annotations

from typing import Any

from ...core.gusts.synthesis import synthesise_gusts
from ...formats.products.gust_model import read_gust_model
from ...workflows.running.run import Run
from ..common import standard
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.outputs import TableOutput
from ..common.parameter import Parameter
from ..common.paths import File


class SynthesiseGusts(Algorithm):
    key = "synthesisegusts"
    title = "Synthesise gusts"
    section = Group.GUSTS
    help = Help(
        what="Gives a gust for each mean wind of a record, by a calibrated gust model. Measured gusts are kept.",
        when="A station measures no gusts, or did not in its early years. Give its whole record, since the "
        "model works from the wind's distribution. A record corrected for exposure gets better gusts.",
        then="'Fit extreme winds' with the variable gust. Allow for the bias of the annual maxima that the "
        "model's report gives.",
        source="Seregina et al. (2014), equation 7.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            standard.record(),
            File(
                "MODEL", "Gust model", "The file that 'Fit a gust model' writes.", kinds=standard.JSON_FILES
            ),
            TableOutput(
                "OUTPUT",
                "Record with gusts",
                "gust_synthetic is the model's gust for every row. gust is the measured one, or else that, "
                "and gust_source says which.",
            ),
        ]

    def execute(self, arguments: Arguments, run: Run) -> dict[str, Any]:
        return {"OUTPUT": synthesise_gusts(arguments["RECORD"], read_gust_model(arguments["MODEL"]), run)}
