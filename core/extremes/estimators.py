"""The estimators of a distribution of maxima, by name, each for any number of samples at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

import numpy as np

from ..distributions.family import signed_power
from ..errors import InputError
from . import gev, gumbel
from .sample import Fit, Prior, Sample

GUMBEL = "Gumbel"
GEV = "GEV"
GPD = "GPD"

L_MOMENTS = "L-moments"
MAXIMUM_LIKELIHOOD = "Maximum likelihood"
MOMENTS = "Moments"
LEAST_SQUARES = "Least squares"
BLUE = "BLUE"
EUROCODE = "Second-generation Eurocode"
PWM = "PWM"
FIXED_SHAPE = "Fixed shape"
SHRUNK_SHAPE = "Shape shrunk to a prior"

ESTIMATORS: dict[tuple[str, str], Callable[[Sample, Prior], Fit]] = {
    (GUMBEL, L_MOMENTS): gumbel.l_moments,
    (GUMBEL, MAXIMUM_LIKELIHOOD): gumbel.maximum_likelihood,
    (GUMBEL, MOMENTS): gumbel.moments,
    (GUMBEL, LEAST_SQUARES): gumbel.least_squares,
    (GUMBEL, BLUE): gumbel.blue,
    (GUMBEL, EUROCODE): gumbel.blue,
    (GUMBEL, PWM): gumbel.l_moments,
    (GEV, L_MOMENTS): gev.l_moments,
    (GEV, MAXIMUM_LIKELIHOOD): gev.maximum_likelihood,
    (GEV, PWM): gev.l_moments,
    (GEV, FIXED_SHAPE): gev.fixed_shape,
    (GEV, SHRUNK_SHAPE): gev.shrunk_shape,
}

FEWEST_VALUES = {GUMBEL: 3, GEV: 5, GPD: 5}

_COLUMNS_AT_ONCE = 6_000
_VALUES_AT_ONCE = 600_000
"""Estimators run fastest on arrays that stay in the processor's cache."""


def fit_maxima(
    maxima: np.ndarray,
    distribution: str = GUMBEL,
    method: str = L_MOMENTS,
    *,
    power: float = 1.0,
    prior: Prior | None = None,
    fewest: int = 0,
) -> Fit:
    """Fits the maxima along the first axis, raised to `power`. The result has the shape of the other axes.

    NaN is missing. A sample that is constant, or has fewer values than `fewest` or than the distribution
    needs, gives NaN. The Eurocode's method always squares the speed.
    """
    if (distribution, method) not in ESTIMATORS:
        methods = [name for kind, name in ESTIMATORS if kind == distribution]
        remedy = f"Choose one of: {', '.join(methods)}." if methods else "Choose Gumbel or GEV."
        raise InputError(f"Maxima cannot be fitted with {distribution} by {method}. {remedy}")
    estimator, belief = ESTIMATORS[distribution, method], prior or Prior()
    power = 2.0 if method == EUROCODE else power
    fewest = max(fewest, FEWEST_VALUES[distribution])
    return fit_columns(maxima, lambda sample, _: estimator(sample, belief), fewest, power)


def fit_columns(
    values: np.ndarray, estimator: Callable[[Sample, np.ndarray], Fit], fewest: int, power: float = 1.0
) -> Fit:
    """Runs an estimator on the samples along the first axis that can be fitted, and tells it which they are."""
    others = np.shape(values)[1:]
    result = np.full((len(Fit._fields), int(np.prod(others))), np.nan)
    for columns, sample in _usable_samples(np.asarray(values), fewest, power):
        with np.errstate(all="ignore"):
            for target, value in zip(result, estimator(sample, columns).rooted(power)):
                target[columns] = value
    result[:, ~(np.isfinite(result[0] + result[1] + result[2]) & (result[1] > 0))] = np.nan
    location, scale, shape, powers, bounded = result.reshape((len(result), *others))
    return Fit(location, scale, shape, powers, bounded == 1)


def _usable_samples(values: np.ndarray, fewest: int, power: float) -> Iterator[tuple[np.ndarray, Sample]]:
    if len(values) < fewest or not values.size:
        return
    columns = values.reshape(len(values), -1)
    block = min(_COLUMNS_AT_ONCE, max(_VALUES_AT_ONCE // len(values), 1))
    for start in range(0, columns.shape[1], block):
        part = columns[:, start : start + block]
        sample = Sample.of(part if power == 1 else signed_power(part.astype(float), power))
        usable = (sample.size >= fewest) & (sample.highest > sample.values[:, 0])
        if usable.any():
            yield start + np.flatnonzero(usable), sample if usable.all() else sample.take(usable)


@dataclass(frozen=True)
class Estimator:
    """How annual maxima are fitted. `power` is that of the speed."""

    distribution: str = GUMBEL
    method: str = L_MOMENTS
    power: float = 1.0
    prior: Prior = field(default_factory=Prior)

    @property
    def parameter_names(self) -> list[str]:
        """The fields of a `Fit` that this estimator can vary."""
        powered = self.power != 1 or self.method == EUROCODE
        return ["location", "scale", *["shape"] * (self.distribution == GEV), *["power"] * powered]

    def fit(self, maxima: np.ndarray, fewest: int = 0) -> Fit:
        return fit_maxima(
            maxima, self.distribution, self.method, power=self.power, prior=self.prior, fewest=fewest
        )
