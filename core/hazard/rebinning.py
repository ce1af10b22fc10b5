"""Sector fields and extreme climates in other sectors, taking the wind as even within each present sector."""

from __future__ import annotations

import numpy as np

from ..distributions.climate import Climate, Component
from ..distributions.family import ALL_EVENTS, signed_power, speed_at_rate
from ..extremes.sample import Fit
from ..sectors import Sectors, angle_between, overlaps

_PERIODS = (10.0, 200.0)
"""The return periods in years at which a new sector's distribution is exact."""


def _weighted_mean(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    used = np.flatnonzero(weights > 1e-9)
    return np.tensordot(weights[used] / weights[used].sum(), values[used], 1).astype(values.dtype)


def rebinned_speeds(speeds: np.ndarray, source: Sectors, target: Sectors) -> np.ndarray:
    """The mean of the fields, of shape (sectors, ...), that a new sector covers, weighted by the overlap."""
    return np.stack([_weighted_mean(speeds, shares) for shares in overlaps(source, target)])


def rebinned_directions(directions: np.ndarray, source: Sectors, target: Sectors) -> np.ndarray:
    """The same for directions in degrees: it is the turning from the sector's centre that is averaged."""
    across = (-1,) + (1,) * (directions.ndim - 1)
    turning = rebinned_speeds(angle_between(directions, source.centres.reshape(across)), source, target)
    return (target.centres.reshape(across) + turning) % 360


def rebinned_climate(climate: Climate, source: Sectors, target: Sectors) -> Climate:
    """One mechanism's climate, whose components are the sectors of `source` in order, in other sectors.

    Each sector hands its storms on in proportion to the overlap, and rates of storms add. The sum is not of
    the family, so a new sector takes the mean shape and power, and the location and scale that give the
    sum's levels for 10 and 200 years.
    """
    parameters = np.array(np.broadcast_arrays(*climate.parameters), dtype=float)
    fitted = []
    for shares in overlaps(source, target):
        used = np.flatnonzero(shares > 1e-9)
        own = Fit(*parameters[:, used])
        share = shares[used].reshape((-1,) + (1,) * (own.location.ndim - 1))
        parts = Climate((Component(),) * len(used), *own.repeated(share).parameters)
        with np.errstate(all="ignore"):
            shape, power = (_weighted_mean(values, shares) for values in parameters[2:])
            low, high = (signed_power(parts.return_level(period, ALL_EVENTS), power) for period in _PERIODS)
            near, far = (speed_at_rate(1 / period, 0.0, 1.0, shape) for period in _PERIODS)
            width = (high - low) / (far - near)
            fitted.append([signed_power(low - width * near, 1 / power), width ** (1 / power), shape, power])
    mechanism = climate.components[0].mechanism
    components = tuple(Component(float(centre), mechanism) for centre in target.centres)
    return Climate(components, *np.array(fitted).swapaxes(0, 1))
