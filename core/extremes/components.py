"""Fitting all the components of a station, for its own years and for resampled ones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..distributions.climate import Climate, Component
from ..distributions.family import speed_at_rate
from ..sectors import angle_between
from .censoring import fit_censored
from .estimators import FIXED_SHAPE, GEV, GUMBEL, L_MOMENTS, SHRUNK_SHAPE, Estimator, fit_maxima
from .events import Events
from .largest import fit_largest
from .peaks import fit_peaks
from .sample import Fit
from .settings import FitSettings
from .ties import resolution


class Draw(NamedTuple):
    """Samples of one component: `speed` of shape (years, most in a year, samples), and the years observed.

    `resolution` is the step that the speeds are rounded to, or 0. `below`, of shape (years, samples), holds the
    limits of censored years, if there are any.
    """

    speed: np.ndarray
    observed: np.ndarray
    resolution: float = 0.0
    below: np.ndarray | None = None


class Fitted(NamedTuple):
    """A climate with samples on its last axis, and where a scale was `borrowed` or a shape `bounded`."""

    climate: Climate
    borrowed: np.ndarray
    bounded: np.ndarray


def as_observed(events: Events) -> Draw:
    """The record itself, as one sample."""
    below = None if events.below is None else events.below[:, None]
    return Draw(events.speed[..., None], events.observed.sum(keepdims=True), resolution(events.speed), below)


def resampled(events: Events, fit: Fit, years: np.ndarray, jitter: np.ndarray) -> Draw:
    """The drawn `years`, of shape (years, samples), with their values smoothed by the fit.

    A drawn year keeps the rank m of its maximum among the n years and takes the fit's quantile
    (m - jitter) / n. So components move together as they do in the record, yet a sample can pass the
    highest value seen, which a plain resample never does. The year's further peaks follow its maximum as in
    a Poisson process, and a censored year stays so. `jitter` is uniform, of shape (years, `most_drawn` or more,
    samples).
    """
    peaks, maxima = events.threshold is not None, events.speed[:, 0]
    # A year without a peak ranks lowest, but one without a maximum stays empty.
    ranked = events.observed > 0 if peaks else np.isfinite(maxima)
    rank = np.full(len(maxima), np.nan)
    rank[ranked] = np.argsort(np.argsort(np.nan_to_num(maxima[ranked]), kind="stable")) + 1
    shares = jitter[:, : events.most_drawn].copy()
    np.subtract(rank.take(years), shares[:, 0], out=shares[:, 0])
    shares[:, 0] /= ranked.sum()
    rate, observed = np.negative(np.log(shares, out=shares), out=shares), events.observed.take(years)
    for later in range(1, rate.shape[1]):
        rate[:, later] += rate[:, later - 1]
    with np.errstate(all="ignore"):
        rate *= 1 / observed[:, None] if peaks else events.frequency
    if peaks:
        rate[rate > events.frequency] = np.nan
    below = None if events.below is None else events.below[years]
    return Draw(speed_at_rate(rate, *fit.parameters), observed.sum(axis=0), below=below)


def fewest_in_a_sector(settings: FitSettings) -> int:
    """The annual maxima that a component needs for a fit of its own, unless the record has fewer years."""
    return 10 if settings.distribution == GEV and settings.method not in (FIXED_SHAPE, SHRUNK_SHAPE) else 5


def fit_draw(events: Events, draw: Draw, settings: FitSettings, power: float) -> Fit:
    """One component's own fit to each sample, or NaN.

    With maxima in a share p of the years it is G^p, for G fitted to those maxima.
    """
    distribution, method = settings.distribution, settings.method
    if events.threshold is not None:
        peaks = draw.speed.reshape(-1, draw.speed.shape[-1])
        return fit_peaks(peaks, events.threshold, draw.observed, distribution, method, power, draw.resolution)
    if not settings.uses_whole_years:
        distribution, method = GUMBEL, L_MOMENTS
    if draw.below is not None:
        fit = fit_censored(
            draw.speed[:, 0], draw.below, Estimator(distribution, method, power, settings.prior)
        )
    elif draw.speed.shape[1] > 1:
        fit = fit_largest(draw.speed, distribution, method, power)
    else:
        fit = fit_maxima(draw.speed[:, 0], distribution, method, power=power, prior=settings.prior)
    count = np.isfinite(draw.speed[:, 0]).sum(axis=0)
    enough = np.isfinite(events.sample).sum() >= min(fewest_in_a_sector(settings), events.observed.sum())
    with np.errstate(all="ignore"):
        return fit.repeated(np.where(enough, count / draw.observed, np.nan))


def complete(components: Sequence[Component], fits: Sequence[Fit], draws: Sequence[Draw]) -> Fitted:
    """The fits as a climate; the last is all winds together.

    A component without a fit takes a Gumbel with the scale of the nearest fitted sectors, through the mean
    of its own annual maxima. One with no value is taken to have had, once, the lowest maximum of any.
    """
    location, scale, shape, power, bounded = (np.array(values) for values in zip(*fits))
    borrowed = ~(np.isfinite(location) & (scale > 0))
    lacking = np.flatnonzero(borrowed[:-1].any(axis=1))
    if len(lacking):
        lowest = np.fmin.reduce([np.fmin.reduce(draw.speed[:, 0]) for draw in draws])
        own = np.where(borrowed, 0, [scale, power])
    for index in lacking:
        weights = _nearness(components, index)[:, None] * ~borrowed
        with np.errstate(all="ignore"):
            shared_scale, shared_power = (weights * own).sum(axis=1) / weights.sum(axis=0)
            fit = _with_scale(draws[index], shared_scale, shared_power, lowest)
        for target, value in zip((location, scale, shape, power), fit.parameters):
            target[index] = np.where(borrowed[index], value, target[index])
    return Fitted(Climate(tuple(components), location, scale, shape, power), borrowed, bounded & ~borrowed)


def _nearness(components: Sequence[Component], index: int) -> np.ndarray:
    """Weights by which the nearest sectors of the same mechanism outweigh all others, and all winds last."""
    own = components[index]
    distance = np.array([abs(angle_between(other.sector or 0, own.sector or 0)) for other in components])
    order = np.unique(distance.round(3), return_inverse=True)[1]
    weights = np.where([other.mechanism == own.mechanism for other in components], 1e-6**order, 0)
    weights[-1] = 1e-290
    return weights


def _with_scale(draw: Draw, scale: np.ndarray, power: np.ndarray, lowest: np.ndarray) -> Fit:
    power = power.round(9)
    maxima = np.maximum(draw.speed[:, 0], 0) ** power
    count = np.isfinite(maxima).sum(axis=0)
    mean = np.where(count > 0, np.nansum(maxima, axis=0) / count, np.maximum(lowest, 0) ** power)
    width = scale**power
    fit = Fit(mean - np.euler_gamma * width, width).rooted(power)
    return fit.repeated(np.maximum(count, 1) / draw.observed)
