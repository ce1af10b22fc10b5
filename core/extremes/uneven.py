"""Sectors that also add up where the terrain scales them unevenly.

A storm that peaks in one sector can be stronger in the next, if the terrain favours that. Independent components
cannot express this, so those that are exact at the station are too low on uneven ground. The station's annual maxima
are therefore scaled as at some made-up sites and fitted there, and the components are moved towards all those fits.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..distributions.climate import Climate
from ..distributions.family import rate_above, rate_of_period, speed_at_rate
from .estimators import fit_maxima
from .events import Events

_PERIOD = 50
_LOBES = {1: 0.3, 2: 0.3, 5: 0.15}
"""The amplitude in ln(speed) for each number of lobes around the compass: a coast, a ridge, and rugged ground."""
_TURNS = 8
"""Each kind of site is turned to so many directions. The station counts as much as all of one kind."""
_YEARS_FOR_HALF = 10
"""With so many years, a site's own growth from the mean maximum to 50 years counts as much as that of all sites."""
_STIFFNESS = 3.0
"""The cost of the variance of ln(factor), against the sites' squared errors in ln(level)."""
_MOST_FACTOR = 1.15
_MOST_CHANGE = 0.02
_FEWEST_YEARS = 5


def terrain_factors(climate: Climate, events: Sequence[Events]) -> np.ndarray:
    """A factor near 1 for each component, by least squares on the 50-year levels of the station and the sites.

    The station's own level moves by 2 % at most.

    Parameters
    ----------
    climate, events
        Components that add up at the station, with one sample on the last axis, and what they were fitted to.
    """
    count = len(events)
    maxima = np.array([one.speed[:, 0] for one in events])[
        :, np.any([one.observed > 0.8 for one in events], 0)
    ]
    maxima = np.nan_to_num(maxima[:, np.isfinite(maxima).any(axis=0)])
    if climate.components[0].sector is None or maxima.shape[1] < _FEWEST_YEARS:
        return np.ones((count, 1))
    ratios = _site_ratios(np.array([part.sector for part in climate.components]))
    weights = np.append(_TURNS, np.ones(ratios.shape[1] - 1))
    stiffness, logarithms = _STIFFNESS / count * (np.eye(count) - 1 / count), np.zeros(count)
    with np.errstate(all="ignore"):
        own = climate.return_level(_PERIOD)
        wanted = _level_ratios(maxima, ratios, weights) * own
        for _ in range(3):
            sites = climate.scaled(ratios * np.exp(logarithms)[:, None])
            level = sites.return_level(_PERIOD)
            shares = rate_above(0.999 * level, *sites.parameters) - rate_above(level, *sites.parameters)
            shares /= shares.sum(axis=0)
            errors = np.log(wanted / level)
            if not np.isfinite(shares * errors).all():
                return np.ones((count, 1))
            weighted = shares * weights
            logarithms += np.linalg.solve(
                weighted @ shares.T + stiffness, weighted @ errors - stiffness @ logarithms
            )
        factors = np.exp(logarithms[:, None]).clip(1 / _MOST_FACTOR, _MOST_FACTOR)
        change = climate.scaled(factors).return_level(_PERIOD) / own
    return factors * np.clip(change, 1 - _MOST_CHANGE, 1 + _MOST_CHANGE) / change


def _site_ratios(directions: np.ndarray) -> np.ndarray:
    """The speed at each site over the station's, of shape (directions, sites). The first site is the station."""
    turns = 2 * np.pi * np.arange(_TURNS) / _TURNS
    waves = [size * np.cos(lobes * np.radians(directions[:, None]) - turns) for lobes, size in _LOBES.items()]
    return np.exp(np.hstack([np.zeros((len(directions), 1)), *waves]))


def _level_ratios(maxima: np.ndarray, ratios: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Each site's 50-year level over the station's direct fit, from the `maxima` of shape (components, years).

    The sites' maxima are of partly different storms, so their mean growth is surer than that of any one. But it
    hides a direction whose storms are rare and violent, so a site's own counts too.
    """
    yearly = (maxima[..., None] * ratios[:, None]).max(axis=0)
    mean, own = yearly.mean(axis=0), len(yearly) / (len(yearly) + _YEARS_FOR_HALF)
    levels = speed_at_rate(rate_of_period(_PERIOD), *fit_maxima(yearly).parameters)
    return (own * levels + (1 - own) * mean * np.average(levels / mean, weights=weights)) / levels[0]


def with_factors(fits: Climate, factors: np.ndarray) -> Climate:
    """The record's fits and then their bootstrap samples, on the last axis, times the `terrain_factors`.

    The factors suit some sites and not others, so they count as an error too: a sample whose direct fit is higher
    than the record's gains that much more, and the others lose it.
    """
    direct = fits.select([-1]).return_level(_PERIOD)
    factors = np.vstack([factors, 1])
    factors = factors * np.maximum(factors, 1 / factors) ** np.sign(direct - direct[0])
    return replace(fits, location=fits.location * factors, scale=fits.scale * factors)
