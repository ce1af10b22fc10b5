"""Sectors and mechanisms that add up.

Maps combine the components as if they were independent. Fitted one by one they combine too high, since a storm
counts in every sector that it crosses, and since the highest of many noisy fits is a lucky one. So each component
keeps the mean of its values, which is well known, and takes its scale with its neighbours. All are then moved
together until they combine to the direct fit of all winds.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..distributions.climate import Climate
from ..distributions.family import ALL_EVENTS, signed_power, speed_at_rate
from ..sectors import angle_between
from .events import Events
from .sample import Fit

_SPAN = 28.0
"""From the rate at the mean annual maximum to that of the 50-year level."""
_SCALE_VARIANCE = 0.8
"""n times the variance of ln(scale), for a Gumbel fitted to n maxima by L-moments."""
_SMOOTHING = 45.0
"""The standard deviation, in degrees, of the weights by which sectors share their scale."""


def added_up(
    fits: Climate, events: Sequence[Events], kinds: Climate, kind_events: Sequence[Events], mixture: float
) -> Climate:
    """The components of `fits`, made to combine to its last, the direct fit of all winds.

    The two agree at the mean annual maximum and at 50 years. The components take the direct fit's shape and power.

    Parameters
    ----------
    fits, events
        The components fitted one by one, with samples on the last axis, and what they were fitted to.
    kinds, kind_events
        The same for each mechanism from all directions, and last for all winds. With one mechanism, only that.
    mixture
        The record's `mixture_weight`.
    """
    direct = Fit(*(np.asarray(value)[-1] for value in fits.parameters))
    parts = _Parts(fits, events, direct)
    with np.errstate(all="ignore"):
        for kind, whole in enumerate(kinds.components[:-1] or kinds.components):
            members = [at for at, part in enumerate(parts.components) if part.mechanism == whole.mechanism]
            if len(members) > 1:
                rates = _mean_rate(kind_events[kind], most=1) / np.array([1, _SPAN])
                parts.share_scales(members)
                parts.match(members, rates, _levels(kinds.select([kind]), rates))
        if len(kinds.components) > 1:
            rates = np.exp(-np.euler_gamma) / np.array([1, _SPAN])
            levels = _levels(kinds.select([-1]), rates)
            mixed = _levels(kinds.select(range(len(kind_events) - 1)), rates[1:])[0]
            levels[1] += mixture * (mixed - levels[1])
            parts.match(list(range(len(parts.components))), rates, levels)
        own = parts.climate(list(range(len(parts.components)))).parameters
    return Climate(fits.components, *(np.vstack(pair) for pair in zip(own, direct.parameters)))


class _Parts:
    """Components of one shape and power, each as a `scale` around the `mean` of its values, in speed^power."""

    def __init__(self, fits: Climate, events: Sequence[Events], direct: Fit) -> None:
        self.components, self.shape, self.power = fits.components[:-1], direct.shape, direct.power
        self.counts = np.array([[max(np.isfinite(one.sample).sum(), 1)] for one in events[:-1]])
        rates = np.array([[_mean_rate(one)] for one in events[:-1]]) * np.exp([1, 0, -1])[:, None, None]
        own = fits.select(range(len(self.components))).parameters
        low, self.mean, high = signed_power(speed_at_rate(rates, *own), self.power)
        below, self.variate, above = speed_at_rate(rates, 0.0, 1.0, self.shape)
        self.scale = (high - low) / (above - below)

    def share_scales(self, members: list[int]) -> None:
        """Smooths scale / sqrt(mean speed) over direction. What passes two standard errors of that is kept."""
        centres = np.array([self.components[index].sector for index in members])
        weights = np.exp(-((angle_between(centres, centres[:, None]) / _SMOOTHING) ** 2) / 2)
        weights *= self.counts[members].T
        mean, scale = self.mean[members], self.scale[members]
        usual = np.maximum(mean, scale) ** (1 - 0.5 / self.power)
        shared = usual * np.einsum("ij,jk->ik", weights / weights.sum(axis=1, keepdims=True), scale / usual)
        allowed = np.exp(2 * np.sqrt(_SCALE_VARIANCE / self.counts[members]))
        self.scale[members] = np.clip(shared, scale / allowed, scale * allowed)

    def match(self, members: list[int], rates: np.ndarray, wanted: np.ndarray) -> None:
        """Widens and multiplies these components until they combine to the `wanted` speeds at two rates."""
        for _ in range(3):
            low, high = signed_power(_levels(self.climate(members), rates), self.power)
            growth = ((wanted[1] / wanted[0]) ** self.power - 1) / (high / low - 1)
            self.scale[members] *= np.clip(np.where(growth > 0, growth, 1), 0.5, 2)
        factor = (wanted[1] / _levels(self.climate(members), rates[1:])[0]) ** self.power
        self.mean[members] *= factor
        self.scale[members] *= factor

    def climate(self, members: list[int]) -> Climate:
        scale = self.scale[members]
        fit = Fit(self.mean[members] - scale * self.variate[members], scale, self.shape).rooted(self.power)
        return Climate(tuple(self.components[at] for at in members), *np.broadcast_arrays(*fit.parameters))


def _mean_rate(events: Events, most: float = np.inf) -> float:
    """The yearly rate of passing the mean of the fitted values, in a Gumbel, or of `most` annual maxima a year."""
    frequency = max(events.frequency, 1 / max(events.observed.sum(), 1))
    if events.threshold is None or frequency > most:
        return min(frequency, most) * np.exp(-np.euler_gamma)
    return frequency / np.e


def _levels(climate: Climate, rates: Sequence[float] | np.ndarray) -> np.ndarray:
    return climate.return_levels([1 / rate for rate in rates], ALL_EVENTS)


def mixture_weight(kinds: Climate, events: Sequence[Events]) -> float:
    """How far the mechanisms' own combination counts against the direct fit: 1 - 2 / z², and at least 0.

    z² is the variance of their ln(scale) over that which chance gives. Where the scales truly differ, one Gumbel
    through all the maxima is too low at long periods. Where they do not, it is the better estimate.
    """
    if len(events) == 1:
        return 0.0
    counts = np.array([max(np.isfinite(one.sample).sum(), 1) for one in events[:-1]])
    parts = kinds.select(range(len(counts))).parameters
    logarithms = np.log(speed_at_rate(0.1, *parts) - speed_at_rate(0.1 * np.e, *parts))[:, 0]
    spread = counts @ (logarithms - np.average(logarithms, weights=counts)) ** 2
    return float(np.fmax(1 - 2 * _SCALE_VARIANCE * (len(counts) - 1) / max(spread, 1e-12), 0))
