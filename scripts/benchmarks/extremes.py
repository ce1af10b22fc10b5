"""The estimators beside pyextremes and xclim, and how often the intervals hold the truth.

The peers need a newer numpy than QGIS has, so they are installed in .venv/peers. WINDHAZARD_PEERS may name
another environment that has them. With the argument `methods`, this measures every method's interval, and
with `records` the corrections on the KNMI network in WINDHAZARD_DATA.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
import timeit
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from windhazard.core.distributions.climate import Climate, Component
from windhazard.core.extremes import settings as choices
from windhazard.core.extremes.comparison import METHODS
from windhazard.core.extremes.estimators import EUROCODE, FIXED_SHAPE, MAXIMUM_LIKELIHOOD, fit_maxima
from windhazard.core.extremes.series import station_series
from windhazard.core.extremes.settings import FitSettings
from windhazard.core.extremes.station import StationFit, fit_station
from windhazard.core.feedback import Feedback
from windhazard.core.sectors import Sectors
from windhazard.formats.records import read_record

PEERS = ("pyextremes==2.6.1", "xclim==0.62.0", "lmoments3==1.0.8")
YEARS, CELLS = 50, 240_000
LOCATION, SCALE = 25.0, 3.0
PLAIN = FitSettings(sectors=Sectors(1))

Rows = list[tuple[str, str, str]]


def measure() -> Rows:
    maxima = np.random.default_rng(1).gumbel(LOCATION, SCALE, (YEARS, CELLS)).astype(np.float32)
    peers = _time_peers(maxima[:, :4000])
    rows = []
    for distribution in ("Gumbel", "GEV"):
        settings = replace(PLAIN, distribution=distribution, method=MAXIMUM_LIKELIHOOD)
        own, peer = _seconds(partial(_band, _table(maxima[:, 0]), settings)), peers.pop(distribution)
        measured = f"{peer / own:.0f} times ({1000 * own:.1f} ms against {peer:.1f} s)"
        rows.append(
            (f"1,000-sample interval, {distribution}", "pyextremes, which is so many times slower", measured)
        )
    for name, peer in peers.items():
        own = CELLS / _seconds(partial(fit_maxima, maxima, *name.split(", ")))
        measured = f"{own / peer:.0f} times ({own:,.0f} cells a second against {peer:,.0f})"
        rows.append(
            (f"Fit of {YEARS} years a cell, {name}", "xclim, which is so many times slower", measured)
        )
    return rows


def measure_methods() -> Rows:
    """The intervals of the methods that hold for a Gumbel, on 30 years."""
    rows = [(f"Default, {years} years", "95 %", _coverage(_maxima, years, PLAIN, 4000)) for years in (20, 50)]
    for selection, distribution, method, power in METHODS:
        if power == choices.SPEED and selection != choices.PARENT and method not in (EUROCODE, FIXED_SHAPE):
            settings = replace(
                PLAIN, selection=selection, distribution=distribution, method=method, power=power, samples=300
            )
            rows.append((settings.description, "95 %", _coverage(_days, 30, settings, 500)))
    return rows


def measure_records() -> Rows:
    """Ratios of the mean annual maximum after thinning, and of level crossing to annual maxima."""
    ratios: dict[str, list[float]] = {}
    for path in sorted(Path(os.environ["WINDHAZARD_DATA"]).glob("records/knmi_network/knmi_*")):
        record = read_record(path, Feedback())
        if station_series(record, PLAIN, Feedback()).counted.sum() < 10:
            continue
        for variable in ("speed", "gust"):
            settings = replace(PLAIN, variable=variable, samples=10)
            annual, parent = (
                _fit(record, replace(settings, selection=one)).climate.return_level(10)
                for one in (choices.ANNUAL_MAXIMA, choices.PARENT)
            )
            ratios.setdefault(f"Level crossing, 10-year {variable}", []).append(float(parent / annual))
        raw = pd.read_csv(path)
        stamps = pd.to_datetime(raw["YYYYMMDD"].astype(str)) + pd.to_timedelta(raw["HH"], unit="h")
        readings = pd.DataFrame({"time": stamps, "speed": raw["FF"] / 10})
        for hours, disjunct in ((3, False), (3, True), (6, False), (6, True)):
            settings = replace(PLAIN, disjunct=disjunct, samples=10)
            hourly, thinned = (
                np.nanmean(_fit(part, settings).events[-1].speed)
                for part in (readings, readings[raw["HH"] % hours == 0])
            )
            name = f"Every {hours} hours against hourly, {'corrected' if disjunct else 'as read'}"
            ratios.setdefault(name, []).append(thinned / hourly)
    return [
        (name, "1", f"{np.mean(one):.3f} ± {np.std(one):.3f}, {len(one)} stations")
        for name, one in ratios.items()
    ]


def _seconds(work: Callable[[], object]) -> float:
    return float(np.median(timeit.repeat(work, number=1, repeat=15, timer=time.process_time)))


def _time_peers(maxima: np.ndarray) -> dict[str, float]:
    here = Path(__file__).resolve().parent
    folder = Path(os.environ.get("WINDHAZARD_PEERS") or here.parents[1] / ".venv" / "peers")
    python, environment = folder / "bin" / "python", {**os.environ, "PYTHONPATH": ""}
    if not python.exists():
        subprocess.run([sys.executable, "-m", "venv", folder], check=True)
    install = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *PEERS]
    subprocess.run(list(map(str, install)), check=True, env=environment)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "maxima.npy"
        np.save(path, maxima)
        return json.loads(
            subprocess.check_output([python, "-I", here / "_extremes_peers.py", path], env=environment)
        )


def _fit(record: pd.DataFrame, settings: FitSettings) -> StationFit:
    return fit_station("", station_series(record, settings, Feedback()), settings, Feedback())


def _band(record: pd.DataFrame, settings: FitSettings) -> np.ndarray:
    return _fit(record, settings).band(range(settings.sectors.count), [50], settings.confidence)[0]


def _table(maxima: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame({"year": 1970 + np.arange(len(maxima)), "speed": maxima})


def _maxima(random: np.random.Generator, years: int) -> pd.DataFrame:
    return _table(random.gumbel(LOCATION, SCALE, years))


def _days(random: np.random.Generator, years: int) -> pd.DataFrame:
    """Independent days with the same annual maximum."""
    days = pd.date_range("1970-01-01 12:00", f"{1969 + years}-12-31 12:00")
    speed = random.gumbel(LOCATION - SCALE * np.log(365.25), SCALE, len(days))
    return pd.DataFrame({"time": days, "speed": np.maximum(speed, 0)})


def _coverage(draw: Callable[..., pd.DataFrame], years: int, settings: FitSettings, records: int) -> str:
    random = np.random.default_rng(years)
    truth = Climate((Component(),), np.array([LOCATION]), np.array([SCALE])).return_level(50)
    bands = np.array([_band(draw(random, years), replace(settings, seed=seed)) for seed in range(records)])
    low, high = 100 * np.mean(bands[:, 2] < truth), 100 * np.mean(bands[:, 1] > truth)
    return f"{100 - low - high:.1f} % of {records:,} records ({low:.1f} % too low, {high:.1f} % too high)"


if __name__ == "__main__":
    for row in {"methods": measure_methods, "records": measure_records}[sys.argv[1]]():
        print(" | ".join(row))
