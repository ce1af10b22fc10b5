"""A station's highest gust of each day: its quantiles and its yearly cycle (Pop 2015, 2.4.2 and 2.4.3)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..corrections.gust_factor import gust_thresholds, synthetic_gusts
from ..records.columns import numbers, seconds_of, trusted
from ..records.times import DAY, daily_maxima, month_numbers, years_of

QUANTILES = {
    "daily_gust_median": 0.5,
    "daily_gust_90": 0.9,
    "daily_gust_99": 0.99,
    "daily_gust_999": 0.999,
    "daily_gust_maximum": 1.0,
}
"""The columns of the mean climate table, with their probabilities."""
_FEWEST_DAYS = 30


@dataclass(frozen=True)
class GustClimate:
    """The rows' stamps and gusts in m/s, and each day's highest gust, indexed by days since 1970.

    A gust that was too weak to be reported is 0.
    """

    seconds: np.ndarray
    gust: np.ndarray
    daily: pd.Series

    def quantile(self, probability: float) -> float:
        """NaN if it lies among the unreported gusts, or if less than one day is expected above it."""
        value = float(self.daily.quantile(probability))
        enough = probability == 1 or len(self.daily) * (1 - probability) >= 1
        return value if enough and value >= self.daily[self.daily > 0].min() else np.nan

    def yearly_cycle(self, share: float) -> pd.Series:
        """How often a day of each month is among this share of the gustiest, relative to the average, which is 1."""
        strong = (self.daily >= self.daily.quantile(1 - share)) & (self.daily > 0)
        return (
            strong.groupby(month_numbers(self.daily.index.to_numpy() * DAY + DAY // 2) % 12 + 1).mean()
            / strong.mean()
        )


def gust_climate(record: pd.DataFrame) -> GustClimate | None:
    """Of one station's measured, unflagged gusts; None if they cover fewer than 30 days."""
    seconds, speed, gust = seconds_of(record), trusted(record, "speed"), trusted(record, "gust")
    gust[synthetic_gusts(record)] = np.nan
    if not (gust > 0).any():
        return None
    unreported = np.isin(years_of(seconds), list(gust_thresholds(seconds, speed, gust))) & np.isfinite(speed)
    gust[np.isnan(numbers(record, "gust")) & (unreported | np.isfinite(numbers(record, "below")))] = 0
    seconds, gust = seconds[np.isfinite(gust)], gust[np.isfinite(gust)]
    daily = daily_maxima(seconds, gust)
    return GustClimate(seconds, gust, daily) if len(daily) >= _FEWEST_DAYS else None
