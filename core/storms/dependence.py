"""How the annual maxima of several series go together, as a Gaussian copula."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import ndtri

from ..distributions.climate import Component
from ..errors import InputError
from ..feedback import Feedback, listing
from ..hazard.table import mechanism_name
from ..records.columns import numbers
from ..records.schema import Column, declared_table
from ..sectors import SAME_DIRECTION, angle_between
from ..stations.names import station_tables

_FEWEST_YEARS = 5
_FEW_YEARS = 20
_COLUMNS = (Column("year"), Column("sector", "direction", "°"), Column("speed", "gust", "m/s"))


def rank_correlation(maxima: np.ndarray) -> np.ndarray:
    """The correlation of the normal scores z = Φ⁻¹(r / (n + 1)), which is that of a Gaussian copula.

    Parameters
    ----------
    maxima
        Of shape (years, series), in any unit. r is a value's rank among the n of its series, and Φ the standard
        normal distribution. Ties share their rank, a NaN says nothing of its year, and a constant is independent.

    Returns
    -------
    The matrix of shape (series, series). Its sampling error is about 1 / √n.
    """
    table = pd.DataFrame(maxima)
    scores = ndtri((table.rank() / (table.count() + 1)).to_numpy())
    scores = np.nan_to_num(scores - np.nanmean(scores, axis=0))
    length = np.linalg.norm(scores, axis=0)
    scores = scores / np.where(length > 1e-9, length, np.inf)
    correlation = scores.T @ scores
    np.fill_diagonal(correlation, 1)
    return correlation


def correlation_root(correlation: np.ndarray) -> np.ndarray:
    """The symmetric square root, which turns independent normals into correlated ones. It may be singular."""
    values, vectors = np.linalg.eigh(correlation)
    return (vectors * np.sqrt(np.where(values > 1e-10, values, 0))) @ vectors.T


def observed_correlation(
    maxima: pd.DataFrame, components: Sequence[Component], feedback: Feedback
) -> np.ndarray:
    """The correlation between a climate's components, from a station's table of maxima.

    A component without a value in a year was at its weakest then.
    """
    if "sector" in maxima:
        maxima = maxima.drop(columns="direction", errors="ignore")
    maxima = declared_table(maxima, _COLUMNS, "the table of maxima", feedback)
    lacking = [name for name in ("year", "speed") if name not in maxima]
    if lacking:
        raise InputError(
            f"The table of maxima has no column {listing(lacking)}. It needs year, sector and speed, as the "
            "fitted maxima of 'Fit extreme winds' have them."
        )
    stations = list(station_tables(maxima))
    if len(stations) > 1:
        raise InputError(
            f"The table of maxima holds the stations {listing(stations)}. Select the rows of one."
        )
    yearly = pd.concat([_yearly(maxima, component) for component in components], axis=1)
    absent = [component.label for component, count in zip(components, yearly.count()) if not count]
    sectors = {sector for sector in numbers(maxima, "sector") if np.isfinite(sector)}
    centres = [component.sector for component in components if component.sector is not None]
    strange = [
        one for one in sectors if centres and np.abs(angle_between(centres, one)).min() > SAME_DIRECTION
    ]
    if strange or len(absent) > len(components) / 2:
        raise InputError(
            f"The table of maxima has the sectors {listing(sorted(sectors), 36) or '(none)'} and the climate has "
            f"{listing([component.label for component in components], 36)}. Give the maxima that it was fitted to."
        )
    if len(yearly) < _FEWEST_YEARS:
        raise InputError(
            f"The table of maxima has {len(yearly)} years. Give at least {_FEWEST_YEARS}, or leave it out."
        )
    if absent:
        feedback.warn(f"The table of maxima has no values for {listing(absent)}, which stay independent.")
    if len(yearly) < _FEW_YEARS:
        feedback.warn(
            f"The dependence between sectors rests on {len(yearly)} years, so it is only roughly known."
        )
    return rank_correlation(yearly.fillna(-1).to_numpy(dtype=float))


def _yearly(maxima: pd.DataFrame, component: Component) -> pd.Series:
    speed, year = numbers(maxima, "speed"), numbers(maxima, "year")
    chosen = (speed >= 0) & np.isfinite(year)
    if component.sector is not None:
        chosen &= np.abs(angle_between(numbers(maxima, "sector"), component.sector)) <= SAME_DIRECTION
    if component.mechanism:
        names = maxima["mechanism"].astype(str).map(mechanism_name) if "mechanism" in maxima else ""
        chosen &= np.asarray(names == component.mechanism)
    return pd.Series(speed[chosen]).groupby(year[chosen]).max()
