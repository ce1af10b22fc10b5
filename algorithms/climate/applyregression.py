from __future__ import annotations

from ...core.regression.published import CZECH, MEAN_MAP_ERROR, TAIL_ERROR
from ...formats.products.regression_file import read_model
from ...workflows.climate.applyregression import Application, apply_regression
from ...workflows.running.run import Run
from ..common import kinds, standard, styles
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.inputs import RasterInput
from ..common.outputs import RasterDestination
from ..common.parameter import Number, Parameter
from ..common.paths import File


class ApplyRegression(Algorithm):
    key = "applyregression"
    title = "Apply regression"
    section = Group.CLIMATE
    tiled = True
    help = Help(
        what="Turns a map of the mean wind into an extreme wind climate, sector by sector. It also maps the "
        "standard error of the 50-year wind, and marks cells outside the model's calibrated range.",
        when="You have a mean climate raster at the model's height, usually 10 m. Without a model file the "
        "published Czech model of gusts is used, which holds for Czechia and similar country.",
        then="'Return levels' reads the 50-year wind from the climate.",
        source="Pop (2015), table 4.1.1 and section 4.2.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            RasterInput(
                "MEAN",
                "Mean climate raster",
                "Bands such as frequency_270 and mean_270, from 'Mean wind map' or 'Import grids'. Other sectors "
                "than the model's are converted, and percentages are recognised.",
                kind=kinds.MEAN_CLIMATE,
            ),
            File(
                "MODEL",
                "Your regression model (empty: the published one for Czechia)",
                "The JSON file that 'Fit regression' writes. Outside Czechia, always give one.",
                optional=True,
                kinds=standard.JSON_FILES,
            ),
            standard.dem(
                "Needed only if the model has elevation as a predictor.", optional=True, advanced=True
            ),
            Number(
                "MEAN_ERROR",
                "Standard error of the mean speed (m/s)",
                f"Empty takes the raster's band standard_error, or else the Czech map's {MEAN_MAP_ERROR:g} m/s.",
                optional=True,
                minimum=0,
                maximum=10,
                advanced=True,
            ),
            Number(
                "TAIL_ERROR",
                "Standard error from the tail (m/s)",
                "What the choice of the Gumbel distribution adds. The default is the Czech one, for gusts.",
                TAIL_ERROR,
                minimum=0,
                maximum=10,
                advanced=True,
            ),
            RasterDestination(
                "OUTPUT",
                "Extreme climate",
                "The Gumbel location and scale of each of the model's sectors.",
                style=styles.CLIMATE,
            ),
            RasterDestination(
                "ERROR",
                "Standard error of the 50-year wind",
                "standard_error_50y in m/s. outside_range is 0 within the calibrated range, 1 where the mean speed "
                "is below it, 2 where above, and 3 where another predictor is outside.",
                optional=True,
                style=styles.Ramp(palette="magma_r"),
            ),
            RasterDestination(
                "COMPARISON",
                "50-year wind by simpler rules",
                "The model's level_50y beside line_50y, its straight line in the mean speed, and iec_50y, the rule "
                "of IEC 61400-1.",
                optional=True,
                advanced=True,
                style=styles.LEVEL,
            ),
            standard.report(),
        ]

    def execute(self, arguments: Arguments, run: Run) -> None:
        model = read_model(arguments["MODEL"]) if arguments["MODEL"] else CZECH
        job = Application(
            arguments["MEAN"], model, *(arguments[name] for name in ("DEM", "MEAN_ERROR", "TAIL_ERROR"))
        )
        output, error, comparison, report = (
            arguments[name] for name in ("OUTPUT", "ERROR", "COMPARISON", "REPORT")
        )
        apply_regression(job, output, error, comparison, report, run)
