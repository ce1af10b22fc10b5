"""Calibrating the regression on a network, and testing it on each station left out (Pop 2015, 4.1)."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from ..distributions.climate import Climate
from ..feedback import Feedback
from ..hazard.reference import USUAL_YEARS
from ..stations.names import named
from .model import BASIC, PERIOD, PREDICTORS, Regression, predictors_of
from .network import FEWEST_STATIONS, Network
from .sampling import level_variance, parameter_variances
from .selection import candidates, select_equation

_FEW_STATIONS = 15
MOST_SINGLY, _GROUPS = 50, 20


@dataclass(frozen=True)
class Calibration:
    """A regression, and each station's climate as predicted by a calibration that never saw it.

    `rmse` is the error of those 50-year levels at the stations `used`, and `sampling` the part of it that
    their own short records can explain. Both are in m/s.
    """

    regression: Regression
    used: np.ndarray
    predicted: Climate
    rmse: float
    sampling: float


def calibrating_stations(network: Network, fewest_years: float, feedback: Feedback) -> np.ndarray:
    """Those with a long record and wind in every sector, if there are enough of them."""
    used = ~(network.years < fewest_years)
    if used.sum() < FEWEST_STATIONS:
        feedback.warn(
            f"Too few stations have {fewest_years:g} years of maxima, so the shorter ones are used too."
        )
        used[:] = True
    if not used.all():
        feedback.warn(
            f"{named([name for name, long in zip(network.names, used) if not long])}: fewer than {fewest_years:g} "
            "years of maxima, so predicted but not used to calibrate the model or to measure its error."
        )
    empty = used & (network.rose.frequency == 0).any(axis=0)
    if empty.any() and (used & ~empty).sum() >= FEWEST_STATIONS:
        feedback.warn(
            f"{named(list(np.array(network.names)[empty]))}: a sector has no wind, so predicted but not used to "
            "calibrate the model. Check the vane, or use fewer sectors."
        )
        used &= ~empty
    if used.sum() < _FEW_STATIONS:
        feedback.warn(f"With only {used.sum()} stations, the model and its stated error are both uncertain.")
    return used


def calibrations(network: Network, used: np.ndarray, seed: int, feedback: Feedback) -> list[Calibration]:
    """The best calibration and, if that needs more than frequencies and mean speeds, one that does not."""
    best = calibrate(network, used, PREDICTORS, seed, feedback.part(0, 0.5))
    if best.regression.needs <= set(BASIC):
        return [best]
    return [best, calibrate(network, used, BASIC, seed, feedback.part(0.5, 1))]


def calibrate(
    network: Network, used: np.ndarray, allowed: Collection[str], seed: int, feedback: Feedback
) -> Calibration:
    """Fit on the stations `used`. For each one left out the whole selection is repeated without it.

    From 50 stations on they are left out in 20 groups, so that the time grows only in step with their number.
    """
    regression = fit(network, used, allowed, seed)
    predictors = predictors_of(network.rose, network.elevation)
    predicted = regression.climate(predictors)
    places = np.flatnonzero(used)
    count = len(places) if len(places) < MOST_SINGLY else _GROUPS
    for turn in range(count):
        feedback.progress(turn / count)
        out = np.isin(np.arange(len(used)), places[turn::count])
        without = fit(network, used & ~out, allowed, seed).climate(predictors)
        predicted.location[:, out], predicted.scale[:, out] = without.location[:, out], without.scale[:, out]
    rmse = float(np.sqrt(np.mean((predicted.return_level(PERIOD) - network.level)[used] ** 2)))
    sampling = float(
        np.sqrt(np.nan_to_num(level_variance(network.extremes, network.years, PERIOD))[used].mean())
    )
    return Calibration(
        replace(regression, error=model_error(rmse, sampling)), used, predicted, rmse, sampling
    )


def model_error(rmse: float, sampling: float) -> float:
    """The model's own error in m/s: √(rmse² - sampling²), but never under `sampling` (Pop 2015, equation 4.1.8).

    Stations that saw the same storms share much of their sampling error. The regression learns that part, and no
    left-out station reveals it.

    Parameters
    ----------
    rmse, sampling
        The error at the stations left out, and the standard error of their own levels, in m/s.
    """
    return max(float(np.sqrt(max(rmse**2 - sampling**2, 0))), sampling)


def fit(network: Network, used: np.ndarray, allowed: Collection[str], seed: int) -> Regression:
    """Select both equations.

    Smoothing the sectors' parameters lowers their combined level (Pop 2015, 4.1.6). The offset makes up
    for that, so that the stations' 50-year levels are right on average.
    """
    everything = predictors_of(network.rose, network.elevation)
    predictors = {name: values[:, used] for name, values in everything.items() if name in allowed}
    offered = candidates(predictors)
    location, scale = (
        select_equation(target[:, used], offered, seed)
        for target in (network.extremes.location, network.extremes.scale)
    )
    regression = Regression(network.rose.sectors, location, scale, {})
    level, overall = network.level[used], predictors["overall_mean"][0]
    offset = float(np.mean(level - regression.climate(predictors).return_level(PERIOD)))
    ranges = {
        name: (float(values.min()), float(values.max()))
        for name, values in predictors.items()
        if name in {"overall_mean", *regression.needs}
    }
    # Stations of one mean speed give no slope, so the level is then taken as proportional to it.
    line = np.polyfit(overall, level, 1) if np.ptp(overall) > 1e-3 else (level.mean() / overall.mean(), 0)
    return replace(regression, ranges=ranges, line=(float(line[0]), float(line[1])), offset=offset)


def combined(network: Network, calibration: Calibration, feedback: Feedback) -> Climate:
    """Each station's own parameters and the predicted ones, weighted by inverse variance (equation 4.1.10).

    The model's variance is that of its left-out errors less the sampling variance, and at least a quarter.
    """
    if np.isnan(network.years).any():
        feedback.warn(
            "The extreme climate table does not give every station's years of maxima (the column years). "
            f"To weight a station's own fit against the model, {USUAL_YEARS:g} were assumed."
        )
    own, predicted, used = network.extremes, calibration.predicted, calibration.used
    # The predicted scale, since a fit whose scale is too low by chance would otherwise be trusted more.
    variances = parameter_variances(predicted.scale, np.nan_to_num(network.years, nan=USUAL_YEARS))
    blends = []
    for fitted, modelled, sampling in zip(own.parameters[:2], predicted.parameters[:2], variances):
        total = np.mean((fitted - modelled)[:, used] ** 2)
        model = max(total - sampling[:, used].mean(), total / 4)
        blends.append((model * fitted + sampling * modelled) / (model + sampling))
    return Climate(own.components, *blends)
