"""A regression model as a JSON file that a person can read and edit."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.feedback import listing
from ...core.regression.model import PREDICTORS, Equation, Model, Regression, Term
from ...core.sectors import Sectors
from ...core.wind.definition import GUST, MEAN
from ...core.wind.metadata import read_wind, write_wind
from ..files import write_text
from .model_files import ModelFormat

_FORMAT = ModelFormat("windhazard regression", 1, "regression model", "Fit regression")
_ABOUT = [
    "The annual maximum wind of each sector follows a Gumbel distribution, in m/s.",
    "Its location and scale are each: intercept + sum of coefficient * predictor ^ power.",
    "The offset is added to the location. A predictor is first held between least and greatest, if given.",
    "A list has a number for each sector. A single number holds for all.",
    "The first regression whose predictors the map offers is used.",
]


def write_model(path: str, model: Model, provenance: Mapping[str, str]) -> None:
    needs = set().union(*(regression.needs for regression in model.regressions))
    content = {
        **_FORMAT.heading,
        "name": model.name,
        "about": _ABOUT,
        "averaging": None,
        **write_wind(model.wind),
        "unit": "m/s",
        "predictors": {name: meaning for name, meaning in PREDICTORS.items() if name in needs},
        "regressions": [_described(regression) for regression in model.regressions],
        "stations": model.stations,
        "record_years": round(model.years) if model.years > 0 else None,
        **{key: json.loads(value) if key == "settings" else value for key, value in provenance.items()},
    }
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    write_text(
        path, re.sub(r"\[\n[\d\s,.eE+-]+\]", lambda numbers: json.dumps(json.loads(numbers[0])), text) + "\n"
    )


def _described(regression: Regression) -> dict[str, Any]:
    return {
        "sectors": regression.sectors.centres.round(4).tolist(),
        "location": _described_equation(regression.location),
        "scale": _described_equation(regression.scale),
        "offset": round(regression.offset, 4),
        "calibrated_range": {name: _outwards(*limits) for name, limits in regression.ranges.items()},
        "line_50y": dict(zip(("slope", "intercept"), (round(number, 4) for number in regression.line))),
        "standard_error_50y": round(regression.error, 3),
    }


def _described_equation(equation: Equation) -> dict[str, Any]:
    terms = [
        {
            "predictor": term.predictor,
            "power": term.power,
            "coefficient": _one_or_each(term.coefficients),
            **(dict(zip(("least", "greatest"), map(_one_or_each, term.limits or ())))),
        }
        for term in equation.terms
    ]
    return {"intercept": _one_or_each(equation.intercepts), "terms": terms}


def _outwards(low: float, high: float) -> list[float]:
    return [math.floor(low * 1e4) / 1e4, math.ceil(high * 1e4) / 1e4]


def _one_or_each(numbers: tuple[float, ...]) -> float | list[float]:
    rounded = [float(f"{number:.7g}") for number in numbers]
    return rounded[0] if len(set(rounded)) == 1 else rounded


def read_model(path: str) -> Model:
    """The model in a file. Any other file is an InputError."""
    return _FORMAT.read(path, lambda content: _model(content, Path(path).name))


def _model(content: Mapping[str, Any], file: str) -> Model:
    wind = read_wind(content, file)
    if wind.quantity not in (GUST, MEAN) or not wind.height or not content["regressions"]:
        raise ValueError("it needs a regression, a height, and the quantity gust or mean")
    return Model(
        str(content.get("name") or file),
        wind.quantity,
        wind.height,
        wind.averaging or math.nan,
        tuple(_regression(part) for part in content["regressions"]),
        tuple(map(str, content.get("stations", ()))),
        wind.terrain,
        wind.months,
        _number(content["record_years"]) if content.get("record_years") else math.nan,
    )


def _regression(part: Mapping[str, Any]) -> Regression:
    centres = [_number(centre) for centre in part["sectors"]]
    sectors = Sectors(len(centres), centres[0] if centres else 0)
    if [sectors.find(centre) for centre in centres] != list(range(sectors.count)):
        raise ValueError("its sectors are not evenly spaced and clockwise")
    ranges = {name: _limits(limits) for name, limits in part["calibrated_range"].items()}
    return Regression(
        sectors,
        _equation(part["location"], sectors.count),
        _equation(part["scale"], sectors.count),
        {**ranges, "overall_mean": ranges["overall_mean"]},
        (_number(part["line_50y"]["slope"]), _number(part["line_50y"]["intercept"])),
        _number(part["standard_error_50y"]),
        _number(part.get("offset", 0)),
    )


def _equation(part: Mapping[str, Any], count: int) -> Equation:
    terms = []
    for term in part["terms"]:
        if term["predictor"] not in PREDICTORS:
            raise ValueError(f"the predictor {term['predictor']} is none of {listing(PREDICTORS)}")
        limited = "least" in term or "greatest" in term
        limits = (_each(term["least"], count), _each(term["greatest"], count)) if limited else None
        terms.append(
            Term(term["predictor"], _number(term.get("power", 1)), _each(term["coefficient"], count), limits)
        )
    return Equation(_each(part["intercept"], count), tuple(terms))


def _each(given: Any, count: int) -> tuple[float, ...]:
    numbers = given if isinstance(given, list) else [given] * count
    if len(numbers) != count:
        raise ValueError(f"a list has {len(numbers)} numbers for {count} sectors")
    return tuple(_number(number) for number in numbers)


def _limits(given: Any) -> tuple[float, float]:
    low, high = sorted(_number(number) for number in given)
    return low, high


def _number(given: Any) -> float:
    if not isinstance(given, (int, float)) or not math.isfinite(given):
        raise ValueError(f"{given!r} is not a number")
    return float(given)
