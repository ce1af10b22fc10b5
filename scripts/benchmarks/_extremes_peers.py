"""Times pyextremes and xclim on the maxima in a .npy file. It runs in their own environment."""

from __future__ import annotations

import json
import os
import sys
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray
from lmoments3 import distr  # type: ignore[import-not-found]
from pyextremes import EVA
from xclim.indices.stats import fit

GRIDS = {
    "Gumbel, L-moments": (distr.gum, "PWM", 4000),
    "Gumbel, Maximum likelihood": ("gumbel_r", "ML", 500),
    "Gumbel, Moments": ("gumbel_r", "MM", 30),
    "GEV, L-moments": (distr.gev, "PWM", 3000),
    "GEV, Maximum likelihood": ("genextreme", "ML", 20),
}


def _seconds(work: Callable[[], Any]) -> float:
    """CPU time, with that of the processes that pyextremes starts."""
    start = sum(os.times()[:4])
    work()
    return sum(os.times()[:4]) - start


def _interval(maxima: np.ndarray, years: pd.DatetimeIndex, distribution: str) -> float:
    """With a new model each time, since a model keeps its samples."""
    model = EVA.from_extremes(pd.Series(maxima.astype(float), years), block_size="365.2425D")
    model.fit_model("MLE", distribution)
    return _seconds(partial(model.get_return_value, 50, alpha=0.95, n_samples=1000))


def main(path: str) -> None:
    warnings.simplefilter("ignore")
    maxima = np.load(path)
    years = pd.date_range("1970-01-01", periods=len(maxima), freq="YS")
    result = {}
    for name, (distribution, method, cells) in GRIDS.items():
        grid = xarray.DataArray(maxima[:, :cells], {"time": years}, ("time", "cell"), attrs={"units": "m/s"})
        result[name] = cells / np.median(
            [_seconds(partial(fit, grid, distribution, method)) for _ in range(3)]
        )
    for name, distribution, repeats in (("Gumbel", "gumbel_r", 5), ("GEV", "genextreme", 1)):
        result[name] = np.median([_interval(maxima[:, 0], years, distribution) for _ in range(repeats)])
    print(json.dumps(result))


if __name__ == "__main__":
    main(sys.argv[1])
