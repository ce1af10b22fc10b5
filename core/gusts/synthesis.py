"""Synthetic gusts for stations that measure only the mean wind."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..corrections.gust_factor import synthetic_gusts
from ..corrections.gustiness import GustinessSettings, gustiness_table
from ..distributions.weibull import FEWEST_SPEEDS, weibull_scale
from ..errors import InputError
from ..feedback import Feedback
from ..records.columns import editable, holds_gusts, numbers, seconds_of, trusted
from ..records.ledger import applied_kinds
from ..records.times import DAY, usual_step
from ..stations.each import for_each_station
from ..stations.exposure import exposure_values
from ..stations.names import station_rows
from ..wind.definition import FACTS, WindDefinition, fact_in_words
from .weibull_model import (
    GustModel,
    gust_parameters,
    mapped_gusts,
    sector_parameters,
)

_MARGIN = 1.15
_NOTABLE_BIAS = 0.5


def mean_winds(record: pd.DataFrame, feedback: Feedback, estimate: bool = False) -> dict[str, np.ndarray]:
    """One station's unflagged `measured` means, and its `potential` wind if it is corrected for exposure.

    With `estimate`, an uncorrected station's exposure comes from its own gustiness, if that can be done.
    """
    speed, factor = trusted(record, "speed"), numbers(record, "exposure_factor")
    if holds_gusts(record) or np.isnan(speed).all():
        raise InputError("There are no mean speeds. Choose a record with means in the column speed.")
    if "gusts" in applied_kinds(record):
        raise InputError("The means are supplemented by gusts. Use the record from before that correction.")
    if np.isfinite(factor).all():
        return {"measured": speed / factor, "potential": speed}
    if not estimate:
        return {"measured": speed / np.nan_to_num(factor, nan=1.0)}
    try:
        table = gustiness_table(record, GustinessSettings(height=None))
    except InputError:
        feedback.info("The gustiness gives no exposure, so only the uncorrected wind is used.")
        return {"measured": speed}
    factor = exposure_values(table, trusted(record, "direction"), len(table), Feedback())[0]
    return {"measured": speed, "potential": speed * factor}


def measured_facts(record: pd.DataFrame) -> dict[str, float]:
    """One station's usual `height`, `averaging` and `gust_duration`, or NaN. The height is that of its gusts."""
    height = "height_original" if "exposure_factor" in record else "height"
    columns = {
        "height": "gust_height" if "gust_height" in record else height,
        "averaging": "averaging",
        "gust_duration": "gust_duration",
    }
    return {fact: float(pd.Series(numbers(record, name)).dropna().median()) for fact, name in columns.items()}


def warn_of_unlike(facts: dict[str, float], usual: WindDefinition, feedback: Feedback) -> None:
    """Say if a station's height or averaging time is not that of the model's stations."""
    for fact, most, effect in (
        ("height", 1.5, "Gusts pass the mean by less higher up"),
        ("averaging", 2, "Gusts pass a longer mean by more"),
    ):
        own, other = facts[fact], getattr(usual, fact)
        if other and abs(np.log(own / other)) > np.log(most):
            feedback.assume(
                f"The {FACTS[fact]} is {fact_in_words(fact, own)}, and that of the model's stations "
                f"{fact_in_words(fact, other)}. {effect}. 'Correct a record' brings records to one kind."
            )


def synthesise_gusts(record: pd.DataFrame, model: GustModel, feedback: Feedback) -> pd.DataFrame:
    """The record with `gust_synthetic`, which also fills `gust` wherever none was measured.

    `gust_source` tells which a row has. Measured gusts play no part in the synthetic ones.
    """
    found, _ = for_each_station(
        record, lambda _, rows, notes: _gusts(rows, model, notes), feedback, "given gusts"
    )
    synthetic = np.full(len(record), np.nan)
    for name, rows in station_rows(record).items():
        synthetic[rows] = found.get(name, np.nan)
    measured = np.where(synthetic_gusts(record), np.nan, numbers(record, "gust"))
    source = np.where(np.isfinite(measured), 1, 2 * np.isfinite(synthetic))
    result = editable(record)
    result["gust"] = np.where(source == 1, measured, synthetic)
    result["gust_synthetic"] = synthetic
    result["gust_source"] = np.array(["", "measured", "synthetic"], dtype=object)[source]
    if model.gust_duration:
        result["gust_duration"] = np.where(source == 2, model.gust_duration, numbers(record, "gust_duration"))
    if "exposure_factor" in record and "gust_height" not in record and "height_original" in record:
        result["gust_height"] = record["height_original"]
    feedback.info(
        f"{(source == 2).sum():,} rows got a synthetic gust, and {(source == 1).sum():,} keep their own."
    )
    feedback.info("Synthetic gusts follow the mean wind, so they miss those of thunderstorms.")
    if abs(model.maximum_bias) > _NOTABLE_BIAS:
        feedback.assume(
            f"At the model's stations the annual maxima of synthetic gusts are {abs(model.maximum_bias):.1f} m/s too "
            f"{'low' if model.maximum_bias < 0 else 'high'} on average. Expect the same of return levels from them."
        )
    return result


def _gusts(record: pd.DataFrame, model: GustModel, feedback: Feedback) -> np.ndarray:
    seconds = seconds_of(record)
    step = usual_step(seconds)
    if (step >= DAY) != (model.step >= DAY):
        raise InputError(
            f"The model is for rows {model.step / 3600:.3g} h apart, and these are {step / 3600:.3g} h apart. "
            "Calibrate it on records like this one."
        )
    if not 1 / 1.5 < step / model.step < 1.5:
        feedback.warn(
            f"The rows are {step / 60:g} minutes apart, but each synthetic gust is the highest of "
            f"{model.step / 60:g} minutes, as in the model's stations."
        )
    warn_of_unlike(measured_facts(record), model.wind, feedback)
    winds = mean_winds(record, feedback)
    speed, calibration = winds["measured"], model.measured
    if "potential" in winds and model.potential:
        feedback.info("The record is corrected for exposure, so the model for potential wind is used.")
        speed, calibration = winds["potential"], model.potential
    sector = model.sectors.index(trusted(record, "direction"))
    wind = sector_parameters(speed, sector, model.sectors.count)
    if np.isnan(wind[-1, 0]):
        raise InputError(
            f"No Weibull distribution fits the speeds. Give a whole record, with at least {FEWEST_SPEEDS} values."
        )
    if np.isfinite(speed).sum() * step < 300 * DAY:
        feedback.warn(
            "There is less than a year of wind, and the model takes its distribution for the climate."
        )
    checks = ((float(weibull_scale(wind[-1])), calibration.scales), (wind[-1, 1], calibration.shapes))
    if any(not low / _MARGIN <= value <= high * _MARGIN for value, (low, high) in checks):
        feedback.warn(
            f"The wind (Weibull A = {checks[0][0]:.1f} m/s, k = {checks[1][0]:.2f}) is unlike that of the "
            "model's stations, so the gusts are uncertain. Calibrate it on stations like this one."
        )
    gusts = np.maximum(
        mapped_gusts(speed, sector, wind, gust_parameters(calibration, wind)), winds["measured"]
    )
    if not np.nansum(gusts) < 4 * np.nansum(winds["measured"]) or np.isnan(gusts).all():
        raise InputError(
            "The model gives impossible gusts for this wind. Calibrate it on stations like this one."
        )
    return np.round(gusts, 2)
