"""An extreme climate raster from a mean climate raster, with its standard error."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...core.distributions.climate import Climate
from ...core.errors import InputError
from ...core.feedback import listing
from ...core.meanwind.table import FASTEST_MEAN
from ...core.regression.model import BASIC, PERIOD, Model, Range, Regression, components_of, predictors_of
from ...core.regression.published import CZECH, MEAN_MAP_ERROR, TAIL_ERROR, iec_ratio, map_error
from ...core.sectors import same_sectors, sectors_in_words
from ...core.wind.definition import LOCAL, STANDARD, fact_in_words
from ...core.wind.metadata import write_wind
from ...formats.crs import WGS84, transform
from ...formats.products.climate_raster import climate_bands
from ...formats.products.mean_raster import ERROR_BAND, MeanRaster
from ...formats.rasters.geotiff import RasterOutput
from ...formats.rasters.grid import Window
from ...formats.rasters.raster import Raster
from ...formats.terrain.surfaces import ElevationMap
from ...reports.regression import application_page
from ..maps.climate_maps import climate_map
from ..running.band_view import band_view
from ..running.reporting import save_report
from ..running.run import Run
from ..running.tiling import report_nodata, write_tiles

_ERROR_BANDS = ("standard_error_50y", "outside_range")
_COMPARISON_BANDS = ("level_50y", "line_50y", "iec_50y")


@dataclass(frozen=True)
class Application:
    """Without `mean_error` (m/s), the raster's own band of errors is used, or else the Czech map's error."""

    means: Raster
    model: Model = CZECH
    dem: Raster | None = None
    mean_error: float | None = None
    tail_error: float = TAIL_ERROR


@dataclass(frozen=True)
class _RegressionTiles:
    """Where a tile's numbers come from. `mean_error` is None if a band of the mean raster holds it."""

    means: MeanRaster
    regression: Regression
    relief: ElevationMap | None
    mean_error: float | None
    tail_error: float
    iec: float


def apply_regression(
    job: Application, output: str, error: str, comparison: str, report: str, run: Run
) -> None:
    """Write the climate and, where they have a path, its error map, the simpler rules and the report."""
    model, source = job.model, _source(job, run)
    regression, grid = source.regression, source.means.grid
    mean = job.means.wind
    definition = model.wind.having(height_above=mean.height_above, terrain=mean.terrain or LOCAL)
    wind = {
        **write_wind(definition),
        "unit": "m/s",
        "method": f"Extremes from the mean climate: {model.name}",
        "stations": "; ".join(model.stations),
        "record_years": f"{model.years:.0f}" if model.years > 0 else "",
    }
    blank = np.zeros(regression.sectors.count)
    climate = climate_map(output, Climate(components_of(regression.sectors), blank, blank))
    codes = ", ".join(f"{code.value} {code.name.lower()}" for code in Range)
    outputs = {
        "climate": RasterOutput(output, climate.bands, {**wind, **climate.metadata}),
        "error": RasterOutput(error, _ERROR_BANDS, {**wind, "outside_range": codes}),
        "comparison": RasterOutput(comparison, _COMPARISON_BANDS, wind),
    }
    counts = write_tiles(partial(_tile, source, bool(comparison)), grid, outputs, run.part(0, 0.9))
    report_nodata(counts["nodata"], grid, run)
    _warn_of_range(counts, regression, grid.width * grid.height - counts["nodata"], run)
    if report:
        views = [band_view(output, band) for band in climate.bands]
        thinned = Climate(
            components_of(regression.sectors), *np.split(np.array([view.values for view in views]), 2)
        )
        level = views[0]._replace(values=thinned.return_level(PERIOD))
        save_report(report, application_page(model, regression, level, counts, job.means.name), run)


def _source(job: Application, run: Run) -> _RegressionTiles:
    model, means = job.model, MeanRaster(job.means)
    _check_wind(job.means, model, run)
    if model is CZECH:
        run.assume(
            "No model file was given, so the published Czech model was used. "
            + (
                "This map lies outside Czechia, where it can err by far more than its stated error."
                if _is_abroad(job.means)
                else "It holds for Czechia and similar country."
            )
            + " To use your own stations, choose the file that 'Fit regression' wrote as the model."
        )
    if means.percent:
        run.warn(
            f"The frequencies of {job.means.name} add up to about 100, so they were read as percentages."
        )
    regression = _regression(model, means, job.dem is not None, run)
    if not same_sectors(means.sectors, regression.sectors):
        coarser = means.sectors.count < regression.sectors.count
        (run.warn if coarser else run.info)(
            f"The mean climate was converted from {sectors_in_words(means.sectors)} to the model's "
            f"{sectors_in_words(regression.sectors)}, taking the wind as even within each sector."
        )
    mean_error = job.mean_error
    if mean_error is None and not means.has_errors:
        mean_error = MEAN_MAP_ERROR
    part = f"the band {ERROR_BAND}" if mean_error is None else f"{mean_error:g} m/s"
    run.info(
        f"The standard error joins the regression's {regression.error:.2f} m/s, the mean speed's error ({part}) "
        f"times {regression.line[0]:.2f}, and {job.tail_error:g} m/s for the tail."
    )
    relief = ElevationMap(job.dem) if job.dem and "elevation" in regression.needs else None
    if relief:
        job.means.require_crs()
    iec = iec_ratio(model.quantity, model.height)
    return _RegressionTiles(means, regression, relief, mean_error, job.tail_error, iec)


def _is_abroad(raster: Raster) -> bool:
    if not raster.grid.crs:
        return False
    x, y = (np.array([centres.mean()]) for centres in raster.grid.centres())
    (east,), (north,) = transform(x, y, raster.grid.crs, WGS84)
    return not (12 < east < 19 and 48.5 < north < 51.1)


def _check_wind(raster: Raster, model: Model, run: Run) -> None:
    wind = raster.wind.require_wind().require_one("height")
    if wind.is_gust:
        raise InputError(f"{raster.name} holds a gust. Give a mean climate raster.")
    if wind.months:
        raise InputError(
            f"{raster.name} is the mean wind of {fact_in_words('months', wind.months)}, and the model needs the whole "
            "year's. Make the mean climate from whole years."
        )
    if model.terrain == STANDARD and wind.terrain != STANDARD:
        run.assume(
            "The model was fitted on winds that are corrected to open ground. Over forest and towns, where wind is "
            "gustier, its extremes are too low. Fit it on the measured records."
        )
    if wind.height is None and len(raster.bands) == 1:
        raise InputError(
            f"{raster.name} is a plain raster with no sectors and no stated height, and the model needs the mean "
            f"climate at {model.height:g} m. Give it a wind rose and a height with 'Import grids'."
        )
    wind.assume(run, "A mean wind from higher up gives extremes that are too high.", height=model.height)
    if wind.height and abs(wind.height / model.height - 1) > 0.05:
        raise InputError(
            f"{raster.name} is the wind at a height of {wind.height:g} m, and the model holds at {model.height:g} m. "
            "Make the mean climate for that height, or convert it with 'Import grids'."
        )


def _regression(model: Model, means: MeanRaster, has_dem: bool, run: Run) -> Regression:
    """The first of the model's regressions whose predictors are at hand."""
    offered = {*BASIC, *(["elevation"] * has_dem), *(["weibull_k", "overall_weibull_k"] * means.has_weibull)}
    lacking = listing(sorted(model.regressions[0].needs - offered))
    remedy = "Weibull shapes come from bands such as weibull_k_270, and elevation from the elevation model."
    for regression in model.regressions:
        if regression.needs <= offered:
            if lacking:
                run.warn(f"For want of {lacking}, the model's simpler regression is used. {remedy}")
            return regression
    raise InputError(f"The model needs {lacking}, which the inputs lack. {remedy}")


def _tile(source: _RegressionTiles, compare: bool, window: Window) -> dict[str, Any]:
    means, regression = source.means, source.regression
    rose = means.read(window)
    np.copyto(rose.mean, np.nan, where=(rose.mean > FASTEST_MEAN).any(axis=0))
    elevation = source.relief.blocks(means.grid.part(window)) if source.relief else None
    predictors = predictors_of(rose.rebinned(regression.sectors), elevation)
    climate = regression.climate(predictors)
    missing = ~np.isfinite((climate.location + climate.scale).sum(axis=0))
    mean_error = means.errors(window) if source.mean_error is None else source.mean_error
    codes = regression.range_of(predictors)
    errors = np.broadcast_to(map_error(regression, mean_error, source.tail_error), codes.shape)
    tile = {"climate": climate_bands(climate), "error": np.stack([errors, codes])}
    if compare:
        mean, (slope, intercept) = predictors["overall_mean"][0], regression.line
        tile["comparison"] = np.stack(
            [climate.return_level(PERIOD), slope * mean + intercept, source.iec * mean]
        )
    for bands in tile.values():
        np.copyto(bands, np.nan, where=missing)
    return {**tile, "nodata": missing.sum(), **{code.name: (codes[~missing] == code).sum() for code in Range}}


def _warn_of_range(counts: Counter[str], regression: Regression, cells: int, run: Run) -> None:
    low, high = regression.ranges["overall_mean"]
    reasons = {
        Range.CALMER: f"have a mean speed under the {low:.1f} m/s of the calmest station",
        Range.WINDIER: f"have a mean speed over the {high:.1f} m/s of the windiest station",
        Range.OTHER: "have another predictor outside the stations' range",
    }
    for code, reason in reasons.items():
        if count := counts[code.name]:
            run.warn(
                f"{count:,} cells ({count / cells:.1%}) {reason}. The model is not calibrated there and may err by "
                f"more than is stated; the error map's band outside_range is {code.value}."
            )
