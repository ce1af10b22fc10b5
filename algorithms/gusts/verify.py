from __future__ import annotations

from typing import Any

from ...core.storms.scores import place_scores
from ...workflows.gusts.verify import Verification, verify
from ...workflows.running.run import Run
from ..common import kinds, standard, storms, styles
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.gridded import GriddedWind
from ..common.inputs import Table
from ..common.outputs import TableOutput
from ..common.parameter import Field, Number, Parameter

_DIFFERENCE = styles.Ramp("m/s", "RdBu_r", (-8, -4, -2, -1, 1, 2, 4, 8))
_PAIRS = kinds.LayerKind(columns=("observed",))
_DIRECTIONS = {
    "observed": "the column observed_direction or direction",
    "modelled": "the column modelled_direction, or the raster's band direction",
}
_COLUMNS = ("OBSERVED", "MODELLED", "GROUP", "BASE", "OBSERVED_DIRECTION", "MODELLED_DIRECTION")


class Verify(Algorithm):
    key = "verify"
    title = "Verify against measurements"
    section = Group.GUSTS
    guide = "methods/model-gusts.md"
    help = Help(
        what="Scores modelled speeds and directions against observed ones, overall, by group and on a map of the "
        "stations. It also gives the offset, factor or constant that would remove the bias.",
        when="You have pairs in two columns of a table, or a raster and stations. Against a raster the table may "
        "be a network's record, from which each station's peak in the storm is taken.",
        then="Run the model again with the recalibrated constant, and verify it on other storms.",
        source="Stucki et al. (2016), table 1; Taylor (2001).",
    )

    def parameters(self) -> list[Parameter]:
        return [
            Table(
                "INPUT",
                "Observations",
                "A table of pairs, points with an observed value, or a record.",
                kind=_PAIRS,
            ),
            Field(
                "OBSERVED",
                "Column of observed values",
                "The column of measured values, such as gust.",
                "observed",
                parent="INPUT",
            ),
            Field(
                "MODELLED",
                "Column of modelled values",
                "It is in the observed values' unit, unless the two headers state theirs. A raster takes its place.",
                "modelled",
                parent="INPUT",
            ),
            Field(
                "GROUP",
                "Column of groups",
                "A column whose values are also scored apart, such as the kind of terrain or the storm.",
                optional=True,
                parent="INPUT",
            ),
            GriddedWind(
                "RASTER",
                "Raster of modelled speeds",
                "Speeds that are read in each station's cell: a footprint, model gusts, or a NetCDF or GRIB file. "
                "The station that a footprint was scaled to is left out.",
                optional=True,
            ),
            standard.stations("They place a table that has no positions, and may hold the group and height."),
            *storms.wind_choices(
                "The {} that counts in a record, or in a raster of many times. A footprint has its own."
            ),
            storms.conversion("the model", "the observations"),
            Number(
                "CONSTANT",
                "Model's constant, to recalibrate",
                "The constant that the model was run with, such as the gust factor 1.67, or COSMO's 7.2.",
                optional=True,
                minimum=0.0001,
                advanced=True,
            ),
            Field(
                "BASE",
                "Part that the constant does not multiply",
                "A column. For COSMO's gust, which is the mean wind plus a constant times the friction velocity, it "
                "is the modelled mean wind. Leave it empty for a gust factor. A conversion factor applies to it.",
                optional=True,
                advanced=True,
                parent="INPUT",
            ),
            *(
                Field(
                    f"{side.upper()}_DIRECTION",
                    f"Column of {side} directions",
                    f"In degrees or compass points. Empty takes {usual}, if there is one.",
                    optional=True,
                    advanced=True,
                    parent="INPUT",
                )
                for side, usual in _DIRECTIONS.items()
            ),
            TableOutput(
                "OUTPUT",
                "Scores",
                "A row for all pairs (empty group) and for each group: n, bias (modelled less observed), "
                "percent_bias, correlation, sd_ratio, rmsd, skill, the last two without the bias, and the offset, "
                "factor and constant that remove it. With directions, their bias and mean error in degrees.",
            ),
            TableOutput(
                "STATION_SCORES",
                "Scores by station",
                "The same scores for each station; as points coloured by their bias, if they have positions.",
                optional=True,
                advanced=True,
                style=styles.Graduated("bias", _DIFFERENCE),
            ),
            TableOutput(
                "PAIRS",
                "Pairs",
                "The pairs that were scored, with their difference; as points if they have positions.",
                optional=True,
                advanced=True,
                style=styles.Graduated("difference", _DIFFERENCE),
            ),
            standard.report(),
        ]

    def validate(self, settings: Arguments) -> None:
        storms.check_times(settings)

    def execute(self, arguments: Arguments, run: Run) -> dict[str, Any]:
        columns = {name.lower(): storms.column(arguments, name) for name in _COLUMNS}
        job = Verification(
            **columns,
            constant=arguments["CONSTANT"],
            wind=arguments["RASTER"] and storms.chosen_wind(arguments, "RASTER", run),
            stations=arguments["STATIONS"],
            start=arguments["START"],
            end=arguments["END"],
            conversion=arguments["CONVERSION"],
        )
        scores, pairs = verify(arguments["INPUT"], job, arguments["REPORT"], run)
        places = place_scores(pairs) if arguments["STATION_SCORES"] else None
        if places is not None and places.empty:
            run.warn("The pairs have neither stations nor positions, so there are no scores by station.")
            places = None
        return {"OUTPUT": scores, "PAIRS": pairs, "STATION_SCORES": places}
