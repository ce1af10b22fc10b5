"""A made-up wind record."""

from __future__ import annotations

import numpy as np
import pandas as pd


def hourly_record(
    first_year: int = 2001, years: int = 20, seed: int = 7, gustiness: float = 1.5
) -> pd.DataFrame:
    """Persistent wind that is strongest in winter and from the west-south-west.

    `gustiness` is the least ratio of a gust to the mean.
    """
    from scipy.signal import lfilter  # slow to load

    random = np.random.default_rng(seed)
    time = pd.date_range(f"{first_year}-01-01", f"{first_year + years}-01-01", freq="60min")[1:]
    memory = 0.96
    east, north = lfilter([np.sqrt(1 - memory**2)], [1, -memory], random.normal(size=(2, len(time))))
    east, north = 1.15 * east + 0.55, 0.9 * north + 0.25
    season = 1 + 0.2 * np.cos(2 * np.pi * (time.day_of_year.to_numpy() - 15) / 365)
    speed = 3.3 * season * np.hypot(east, north)
    return pd.DataFrame(
        {
            "station": "Synthetic",
            "time": time,
            "speed": speed.round(1),
            "direction": np.degrees(np.arctan2(-east, -north)).round() % 360,
            "gust": (speed * (gustiness + random.gamma(2, 0.05, len(time))) + 0.3).round(1),
            "averaging": 3600,
        }
    )
