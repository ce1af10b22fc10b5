"""Calibrating the gust model on a network, and scoring it on each station left out in turn."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..corrections.gust_factor import gust_thresholds, synthetic_gusts
from ..errors import InputError
from ..feedback import Feedback, listing
from ..records.columns import seconds_of, trusted
from ..records.times import DAY, usual_step, years_of
from ..sectors import Sectors
from ..stations.each import for_each_station
from ..stations.names import named
from ..wind.definition import MEAN, WindDefinition
from .schemes import Constants
from .synthesis import mean_winds, measured_facts, warn_of_unlike
from .weibull_model import GustModel, calibrate, gust_parameters, mapped_gusts, sector_parameters

FEWEST_STATIONS = 5
CONSTANT_FACTOR = Constants.factor
_FEWEST_PAIRS = 500


@dataclass(frozen=True)
class _StationSample:
    """A station's rows that have a mean and a gust, and the Weibull parameters of each sector.

    `winds` and `parameters` hold `measured` and, if the exposure is known, `potential`; `parameters` also `gust`.
    """

    winds: dict[str, np.ndarray]
    gust: np.ndarray
    sector: np.ndarray
    year: np.ndarray
    step: float
    parameters: dict[str, np.ndarray]
    facts: dict[str, float]


@dataclass(frozen=True)
class GustFit:
    """The model and its scores. `observed` and `predicted` have the axes (station, sector, ln a or b)."""

    model: GustModel
    validation: pd.DataFrame
    observed: np.ndarray
    predicted: np.ndarray


def fit_gust_model(record: pd.DataFrame, sectors: Sectors, variant: str, feedback: Feedback) -> GustFit:
    """The model of a network. A station that cannot calibrate it is named, and has empty scores."""
    samples, failures = for_each_station(
        record, lambda _, rows, notes: _sample(rows, sectors, notes), feedback.part(0, 0.7), "used"
    )
    steps = pd.Series({name: sample.step for name, sample in samples.items()})
    step = float(steps.mode().iloc[0])
    odd = list(steps.index[~steps.between(step / 1.5, step * 1.5)])
    if odd:
        feedback.warn(
            f"The stations {listing(odd)} are left out: their rows are not {step / 60:g} minutes apart."
        )
        samples = {name: sample for name, sample in samples.items() if name not in odd}
    if len(samples) < FEWEST_STATIONS:
        reason = f" Of the others: {next(iter(failures.values()))}" if failures else ""
        raise InputError(
            f"The model needs a network of at least {FEWEST_STATIONS} stations with means and gusts, and the "
            f"record has {len(samples)}. Import their files together, into one record.{reason}"
        )
    if len(samples) < 2 * FEWEST_STATIONS:
        feedback.warn(f"With only {len(samples)} stations the model holds for sites much like theirs.")
    nothing = np.full((sectors.count + 1, 2), np.nan)
    network = {
        kind: np.array([sample.parameters.get(kind, nothing) for sample in samples.values()])
        for kind in ("measured", "potential", "gust")
    }
    if np.isfinite(network["potential"][:, -1, 0]).sum() < FEWEST_STATIONS:
        feedback.warn("The exposure of too few stations is known, so the model is for uncorrected wind only.")
        del network["potential"]
    scores, predicted = [], []
    for place, (name, sample) in enumerate(samples.items()):
        feedback.progress(0.7 + 0.3 * place / len(samples))
        others = {kind: np.delete(values, place, axis=0) for kind, values in network.items()}
        left_out = {
            kind: gust_parameters(calibrate(others[kind], others["gust"], variant), sample.parameters[kind])
            for kind in sample.winds
            if kind in others
        }
        scores.append({"station": name, **_scores(sample, left_out)})
        predicted.append(left_out["measured"])
    validation = pd.DataFrame([*scores, *({"station": name} for name in (*failures, *odd))])
    whole = {
        kind: calibrate(values, network["gust"], variant)
        for kind, values in network.items()
        if kind != "gust"
    }
    rmse = float(validation["rmse"].mean())
    if not np.isfinite(rmse):
        raise InputError("The stations' winds are too much alike to calibrate the model. Add other sites.")
    feedback.info(f"The leave-one-out RMSE is {rmse:.2f} m/s, on average over {len(samples)} stations.")
    bias = float(validation["annual_maximum_bias"].mean())
    model = GustModel(
        variant,
        sectors,
        whole["measured"],
        whole.get("potential"),
        step,
        tuple(samples),
        rmse,
        bias,
        *_usual(samples, feedback),
    )
    return GustFit(model, validation.assign(unit="m/s"), network["gust"], np.array(predicted))


def _usual(samples: dict[str, _StationSample], feedback: Feedback) -> tuple[WindDefinition, float | None]:
    """The commonest kind of mean wind, and gust duration. Stations of another kind are named."""
    facts = pd.DataFrame([sample.facts for sample in samples.values()])
    usual = {fact: next(iter(values.mode()), None) for fact, values in facts.items()}
    wind = WindDefinition(MEAN, usual["averaging"], height=usual["height"])
    unlike: dict[str, list[str]] = {}
    for name, sample in samples.items():
        warn_of_unlike(sample.facts, wind, notes := Feedback())
        for text in notes.warnings:
            unlike.setdefault(text, []).append(name)
    for text, names in unlike.items():
        feedback.warn(f"{named(names, 12)}: {text}")
    return wind, usual["gust_duration"]


def _sample(record: pd.DataFrame, sectors: Sectors, feedback: Feedback) -> _StationSample:
    seconds, gust = seconds_of(record), trusted(record, "gust")
    gust[synthetic_gusts(record)] = np.nan
    if not (gust > 0).any():
        raise InputError("There are no gusts. The model is calibrated on stations with a column named gust.")
    winds, year = mean_winds(record, feedback, estimate=True), years_of(seconds)
    speed = winds["measured"]
    thresholds = gust_thresholds(seconds, speed, gust)
    kept = (gust >= speed) & ~np.isin(year, list(thresholds))
    if thresholds and kept.sum() < _FEWEST_PAIRS:
        raise InputError(
            "Gusts are reported only above a threshold, so their distribution is not known. Use stations or "
            "years that have a gust in every row."
        )
    if thresholds:
        feedback.warn(
            f"In {listing(thresholds)} gusts are reported only above a threshold. Those years are left out."
        )
    if kept.sum() < _FEWEST_PAIRS:
        raise InputError(f"Only {kept.sum()} rows have a mean and a gust. Give at least {_FEWEST_PAIRS}.")
    step = usual_step(seconds[kept])
    if kept.sum() * step < 300 * DAY:
        feedback.warn("There is less than a year of gusts, so the distributions are those of a season.")
    sector = sectors.index(trusted(record, "direction")[kept])
    winds = {kind: values[kept] for kind, values in winds.items()}
    parameters = {
        kind: sector_parameters(values, sector, sectors.count)
        for kind, values in {**winds, "gust": gust[kept]}.items()
    }
    if np.isnan(parameters["measured"][-1] + parameters["gust"][-1]).any():
        raise InputError("No Weibull distribution fits the speeds. Check that the sensor worked.")
    return _StationSample(
        winds, gust[kept], sector, year[kept], step, parameters, measured_facts(record[kept])
    )


def _scores(sample: _StationSample, predicted: dict[str, np.ndarray]) -> dict[str, float]:
    speed, observed = sample.winds["measured"], sample.gust
    gusts = {
        kind: np.maximum(
            mapped_gusts(sample.winds[kind], sample.sector, sample.parameters[kind], values), speed
        )
        for kind, values in predicted.items()
    }

    def rmse(values: np.ndarray | float) -> float:
        return float(np.sqrt(np.mean((values - observed) ** 2)))

    maxima = (
        pd.DataFrame({"model": gusts["measured"], "observed": observed}).groupby(sample.year).max().mean()
    )
    return {
        "rmse": rmse(gusts["measured"]),
        "bias": float(np.mean(gusts["measured"] - observed)),
        "annual_maximum_bias": maxima["model"] - maxima["observed"],
        "rmse_with_exposure": rmse(gusts.get("potential", np.nan)),
        "rmse_constant_factor": rmse(CONSTANT_FACTOR * speed),
        "count": len(speed),
    }
