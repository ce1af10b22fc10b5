"""A fit in each cell to the station's yearly maxima, scaled sector by sector, as in WAsP Engineering.

A storm that crosses several sectors then counts once, where independent sectors count it in each.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..distributions.climate import Climate, Component
from ..errors import InputError
from ..extremes.censoring import with_likely_values
from ..extremes.estimators import (
    ESTIMATORS,
    FEWEST_VALUES,
    Estimator,
)
from ..extremes.sample import Fit, Prior
from ..extremes.settings import ANNUAL_MAXIMA
from ..feedback import Feedback, listing
from ..records.columns import numbers
from ..sectors import Sectors
from .table import sector_centres

_CELLS_AT_ONCE = 16_000
_FASTEST = 150.0


@dataclass(frozen=True)
class Refit:
    """`maxima` is (years, sectors) with 0 where a sector had no wind, or (years, 1) without directions."""

    maxima: np.ndarray
    estimator: Estimator

    def climate(self, ratios: np.ndarray) -> Climate:
        """The climate of all directions in cells with these speed ratios, of shape (sectors, *cells)."""
        flat = ratios.reshape(len(ratios), -1)
        if self.maxima.shape[1] == 1:
            flat = flat.max(axis=0, keepdims=True)
        maxima, how = self.maxima.astype(ratios.dtype), self.estimator
        fitted = np.empty((4, flat.shape[1]), dtype=ratios.dtype)
        for start in range(0, flat.shape[1], _CELLS_AT_ONCE):
            cells = slice(start, start + _CELLS_AT_ONCE)
            yearly = np.stack([(year[:, None] * flat[:, cells]).max(axis=0) for year in maxima])
            fitted[:, cells] = how.fit(yearly).parameters
        own = dict(zip(Fit._fields, fitted.reshape(4, 1, *ratios.shape[1:])))
        return Climate((Component(),), **{name: own[name] for name in how.parameter_names})


def stated_estimator(method: str, power: float) -> Estimator | None:
    """The estimator that a climate table's `method` names, if it is one for annual maxima."""
    words = method.split(", ")
    if len(words) < 3 or words[0] != ANNUAL_MAXIMA:
        return None
    name, _, shape = words[2].partition(" of ")
    if (words[1], name) not in ESTIMATORS:
        return None
    belief = pd.to_numeric(shape, errors="coerce")
    return Estimator(words[1], name, power, Prior(shape=float(belief)) if np.isfinite(belief) else Prior())


def station_refit(table: pd.DataFrame, sectors: Sectors, estimator: Estimator, feedback: Feedback) -> Refit:
    """From one station's rows of `year`, `speed` and `sector`. Of several in a year, the highest counts.

    A year that is only `below` a limit takes a likely value, in the sector with the strongest winds.
    """
    years, speeds, centres = numbers(table, "year"), numbers(table, "speed"), sector_centres(table, "maxima")
    if "year" not in table or "speed" not in table:
        raise InputError(
            "The table of maxima needs the columns year, sector and speed, as 'Fit extreme winds' writes them."
        )
    given = table["speed"].notna().to_numpy() & (table["speed"].astype(str) != "").to_numpy()
    if not (np.isfinite(years[given]) & (speeds[given] >= 0) & (speeds[given] < _FASTEST)).all():
        raise InputError(
            f"The table of maxima has a row whose year is no number, or whose speed is no number from 0 to "
            f"{_FASTEST:g} m/s. Correct it."
        )
    limits = np.where(given, np.nan, numbers(table, "below"))
    censored = (limits > 0) & np.isfinite(years)
    if (blank := ~given & ~censored & np.isfinite(years)).any():
        feedback.warn(
            f"Some maxima of {listing(np.unique(years[blank]), 50)} are empty, and count as no wind. If they were "
            "not measured, remove those years."
        )
    directed = given & np.isfinite(centres)
    used, columns = given, np.zeros(len(table), dtype=int)
    if directed.any():
        strange = [centre for centre in np.unique(centres[directed]) if sectors.find(centre) is None]
        lacking = sectors.count - len(np.unique(centres[directed]))
        if strange or lacking >= sectors.count / 2:
            raise InputError(
                f"The maxima have the sectors {listing(np.unique(centres[directed]), 36)} and the fields have "
                f"{listing(sectors.labels, 36)}. Make both with the same number of sectors and the same first one."
            )
        used, columns = directed, sectors.index(centres)
        lost = np.setdiff1d(years[given], years[used | censored])
        if len(lost):
            feedback.warn(f"The years {listing(lost, 50)} have no maxima by sector, and are not refitted.")
    found = np.unique(years[used | censored])
    maxima = np.zeros((len(found), sectors.count if directed.any() else 1))
    np.maximum.at(maxima, (np.searchsorted(found, years[used]), columns[used]), speeds[used])
    below = np.full(len(found), np.nan)
    below[np.searchsorted(found, years[censored])] = limits[censored]
    likely, strongest = with_likely_values(maxima.max(axis=1), below), maxima.sum(axis=0).argmax()
    maxima[:, strongest] = np.fmax(maxima[:, strongest], np.where(np.isnan(below), np.nan, likely))
    fewest = FEWEST_VALUES[estimator.distribution]
    if len(found) < fewest or not np.ptp(maxima.max(axis=1)):
        raise InputError(
            f"A refit needs at least {fewest} years whose maxima differ, and the table has {len(found)} years. "
            "Give a longer record."
        )
    return Refit(maxima, estimator)
