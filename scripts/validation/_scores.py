"""A row of the blind test's tables."""

from __future__ import annotations

import numpy as np

from ._page import rms
from ._pairs import INSIDE, PERIODS

TEN = PERIODS.index(10)
YEARS = [f"{period:g} years" for period in PERIODS]
HEADER = ["RMSE (%)", *YEARS, "Inner five: 2, 10, 50 years", "Bias, 10 years"]


def scores(label: str, found: np.ndarray, bias: bool = True) -> list:
    """From the relative errors of (from station, at station, periods)."""
    inner = ", ".join(f"{100 * rms(found[:INSIDE, :INSIDE, index]):.1f}" for index in range(len(PERIODS)))
    overall = [100 * rms(found[..., index]) for index in range(len(PERIODS))]
    return [label, *overall, inner, f"{100 * np.nanmean(found[..., TEN]):+.1f}" if bias else ""]
