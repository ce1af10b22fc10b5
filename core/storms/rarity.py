"""How rare a wind is at one station (Seregina et al. 2014, section 4; van den Brink and Können 2008).

A Gumbel is fitted to the annual maxima of u^b, with b the Weibull shape of all the station's winds. The
paper's division by the Weibull scale changes no probability. A speed's reduced variate is y = -ln(-ln F),
its return period 1 / (1 - F), and its rarity in a record of n years ΔX = y - ln n.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..distributions.weibull import weibull_shape
from ..errors import InputError
from ..extremes.censoring import with_likely_values
from ..extremes.estimators import fit_maxima
from ..extremes.series import Series, station_series
from ..extremes.settings import FitSettings
from ..feedback import Feedback
from ..records.columns import numbers, trusted
from ..records.times import nearest_known, to_seconds
from .footprint import LONGEST_PERIOD

FEWEST_YEARS = 5
_FEW_YEARS = 10
_POWERS = (1.0, 3.5)
_MOST_LIMITED = 0.1


@dataclass(frozen=True)
class StationRarity:
    """A station's usable values in order of time, its annual maxima by year, and the Gumbel of speed^power.

    `record` is the row of the highest value in the years that count.
    """

    seconds: np.ndarray
    speed: np.ndarray
    maxima: pd.Series
    record: int
    power: float
    location: float
    scale: float

    @property
    def record_time(self) -> pd.Timestamp:
        return pd.Timestamp(self.seconds[self.record], unit="s")

    def variate(self, speed: np.ndarray) -> np.ndarray:
        """The reduced variate y = (u^b - location) / scale of speeds u in m/s, with b the `power`."""
        return (speed**self.power - self.location) / self.scale


def period_of_variate(variate: np.ndarray) -> np.ndarray:
    """The return period of a Gumbel's reduced variate: T = 1 / (1 - exp(-exp(-y))), about exp(y) + 0.5.

    Parameters
    ----------
    variate
        y = -ln(-ln F), with F the chance that a year's highest wind stays below the speed.

    Returns
    -------
    T in years, from 1 to `LONGEST_PERIOD`. Far beyond the record's length it is only an order of magnitude.

    References
    ----------
    Seregina et al. (2014), section 4.
    """
    with np.errstate(over="ignore"):
        return 1 / np.maximum(-np.expm1(-np.exp(-np.asarray(variate, dtype=float))), 1 / LONGEST_PERIOD)


def counted_maxima(series: Series) -> pd.Series:
    """The highest value of each year that has enough data. A year below a limit has a likely value."""
    counted = series.counted[series.year]
    maxima = pd.Series(series.speed[counted]).groupby(series.years[series.year[counted]]).max()
    censored = maxima.index.isin(series.years[series.year[series.censored]]) & (maxima > 0)
    values = maxima.where(maxima > 0).to_numpy()
    return maxima.mask(censored, with_likely_values(values, np.where(censored, values, np.nan)))


def _in_sector(
    rows: pd.DataFrame, sector: float | None, keep_flagged: bool, feedback: Feedback
) -> np.ndarray:
    if sector is None:
        return np.ones(len(rows), dtype=bool)
    read = numbers if keep_flagged else trusted
    direction = nearest_known(to_seconds(rows["time"]), read(rows, "direction"))
    lacking = np.isnan(direction).mean()
    if lacking > 0.5:
        raise InputError("Most of its winds have no direction. Rate the storms from all directions.")
    if lacking > 0.1:
        feedback.warn(
            "Over a tenth of the winds have no direction, and count in no sector. Periods may be too long."
        )
    return (direction - sector + 45) % 360 < 90


def station_rarity(
    rows: pd.DataFrame, settings: FitSettings, feedback: Feedback, sector: float | None = None
) -> StationRarity:
    """The fit of one station's record. Flagged values and years with too few data are left out of it.

    With a `sector`, only the winds from within 45° of that direction are fitted, and the others count as calms.
    """
    # A storm's peak is rated against maxima that were sampled in the same way, so neither is corrected.
    series = station_series(rows, replace(settings, disjunct=bool(settings.disjunct)), feedback)
    if series.seconds is None:
        raise InputError("Storms cannot be found in annual maxima. Give the hourly or daily records.")
    seconds, inside = series.seconds, _in_sector(series.rows, sector, settings.keep_flagged, feedback)
    series = replace(series, speed=series.speed * inside)
    maxima = counted_maxima(series)
    maxima = maxima if sector is None else maxima[maxima > 0]
    if len(maxima) < FEWEST_YEARS:
        raise InputError(
            f"It has {len(maxima)} whole years of {settings.variable}. Give at least {FEWEST_YEARS}."
        )
    if maxima.nunique() < 2:
        raise InputError("Its annual maxima are all the same. Check the record.")
    if len(maxima) < _FEW_YEARS:
        feedback.warn(f"Under {_FEW_YEARS} years make the return periods very uncertain.")
    power = _power(rows, series.speed, inside, settings, sector, feedback)
    fit = fit_maxima(maxima.to_numpy()[:, None] ** power)
    speed = series.speed.copy()
    speed[series.censored] = 0
    record = int(np.where(series.counted[series.year], speed, -1).argmax())
    return StationRarity(seconds, speed, maxima, record, power, fit.location[0], fit.scale[0])


def _power(
    rows: pd.DataFrame,
    speed: np.ndarray,
    inside: np.ndarray,
    settings: FitSettings,
    sector: float | None,
    feedback: Feedback,
) -> float:
    """The Weibull shape of the winds `inside` the sector. Those above a limit alone do not show it."""
    parent, means = speed[inside], numbers(rows, "speed")
    limited = np.isnan(numbers(rows, settings.variable)) & (numbers(rows, "below") > 0)
    if len(speed) < np.isfinite(means).sum() / 2:
        feedback.info(
            f"Most rows have no {settings.variable}, so the Weibull shape is that of the mean wind."
        )
        parent = means[np.isfinite(means) & _in_sector(rows, sector, settings.keep_flagged, Feedback())]
    elif limited.mean() > _MOST_LIMITED:
        feedback.warn("Many winds are only below a limit, so the Gumbel is fitted to the speed itself.")
        return 1.0
    try:
        return float(np.clip(weibull_shape(parent), *_POWERS))
    except InputError:
        feedback.warn(
            "The winds follow no Weibull distribution, so the Gumbel is fitted to the speed itself."
        )
        return 1.0
