"""The record corrections and the gust model on the KNMI network in WINDHAZARD_DATA, in processor time."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windhazard.core.corrections.gustiness import GustinessSettings, network_gustiness
from windhazard.core.corrections.homogenising import HomogenisingSettings, homogenise
from windhazard.core.corrections.mechanisms import CRITERIA, classify_storms
from windhazard.core.corrections.sonic import SonicSettings
from windhazard.core.corrections.standardising import Corrections, correct_record
from windhazard.core.gusts.calibration import fit_gust_model
from windhazard.core.gusts.synthesis import synthesise_gusts
from windhazard.core.gusts.weibull_model import VARIANTS
from windhazard.core.meanwind.climate import mean_climates
from windhazard.core.sectors import Sectors
from windhazard.formats.records import read_record
from windhazard.formats.records.station_tables import tidy_exposure, tidy_history
from windhazard.workflows.climate.fitregression import RegressionJob, fit_regression
from windhazard.workflows.records.corrections import sonic_gusts
from windhazard.workflows.running.run import Run


def _timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def _row(work: str, seconds: float, peer: float) -> tuple[str, str, str]:
    return work, "pandas' read", f"{seconds / peer:.1f} × ({seconds:.1f} s against {peer:.1f} s)"


def _sonic() -> tuple[str, str, str]:
    count = 20 * 86400
    table = pd.DataFrame(np.random.default_rng(1).normal(8, 0.5, (count, 3)).round(2), columns=list("uvw"))
    table.insert(0, "time", np.datetime_as_string(np.datetime64("2020-01-01", "ms") + 50 * np.arange(count)))
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/sonic.csv"
        table.to_csv(path, index=False)
        peer = _timed(lambda: pd.read_csv(path, parse_dates=["time"]))[0]
        seconds = _timed(lambda: sonic_gusts([path], 20, None, SonicSettings(), Run()))[0]
    return _row("`sonicgusts`, a day at 20 Hz", seconds, peer)


def _regression_seconds(count: int) -> float:
    """The median of three runs on made-up stations with 8 sectors."""
    generator = np.random.default_rng(1)
    rows = pd.DataFrame(
        {"station": np.repeat(np.arange(count), 8).astype(str), "sector": np.tile(45 * np.arange(8), count)}
    )
    frequency = generator.dirichlet(np.full(8, 6), count).ravel()
    mean = (generator.uniform(2, 7, (count, 1)) * generator.uniform(0.7, 1.3, (count, 8))).ravel()
    means = rows.assign(
        frequency=frequency, mean=mean, weibull_k=generator.uniform(1.6, 2.4, len(rows)), height=10
    )
    noise = generator.normal(size=(2, len(rows)))
    extremes = rows.assign(
        location=9 + 2 * mean + 8 * frequency + noise[0], scale=2 + mean / 10 + noise[1] / 5, years=20
    )
    with tempfile.TemporaryDirectory() as folder:
        job = RegressionJob(means, extremes)
        return float(
            np.median(
                [_timed(lambda: fit_regression(job, f"{folder}/m.json", "", Run()))[0] for _ in range(3)]
            )
        )


def _regression() -> list[tuple[str, str, str]]:
    rows = []
    for count in (10, 100):
        few, many = _regression_seconds(count), _regression_seconds(10 * count)
        work = f"`fitregression` on {10 * count:,} stations against {count}"
        rows.append((work, "the smaller job", f"{many / few:.1f} × ({many:.1f} s against {few:.1f} s)"))
    return rows


def measure() -> list[tuple[str, str, str]]:
    if not os.environ.get("WINDHAZARD_DATA"):
        raise SystemExit("Set WINDHAZARD_DATA to the folder of real data.")
    files = sorted(Path(os.environ["WINDHAZARD_DATA"], "records/knmi_network").glob("*.csv.gz"))
    peer = _timed(lambda: pd.concat(map(pd.read_csv, files)))[0]
    run = Run()
    record = pd.concat([read_record(file, run) for file in files], ignore_index=True)
    history = tidy_history(
        pd.DataFrame({"start": [2000, 2017], "height": [16.5, 10], "averaging": 3600}), run
    )
    made: dict[str, Any] = {}
    jobs: dict[str, Callable[[], Any]] = {
        "meanclimate": lambda: mean_climates(record, Sectors(), run)[0],
        "gustiness": lambda: tidy_exposure(network_gustiness(record, GustinessSettings(), run)[0]),
        "correctrecord": lambda: len(correct_record(record, Corrections(history, made["gustiness"]), run)),
        "homogenise": lambda: len(homogenise(record, None, None, HomogenisingSettings(), run)),
        "classifystorms": lambda: len(classify_storms(record, None, 600, CRITERIA[0], run)),
        "fitgustmodel": lambda: fit_gust_model(record, Sectors(4), VARIANTS[0], run).model,
        "synthesisegusts": lambda: len(synthesise_gusts(record, made["fitgustmodel"], run)),
    }
    rows = []
    for name, job in jobs.items():
        seconds, made[name] = _timed(job)
        rows.append(_row(f"`{name}` on {len(files)} stations, without reading and writing", seconds, peer))
    return [*rows, _sonic(), *_regression()]
