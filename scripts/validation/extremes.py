"""The fit at a station: on simulated winds whose 50-year level is known, and on KNMI's and Germany's networks."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from windhazard.core.distributions.climate import Climate, Component
from windhazard.core.distributions.family import rate_of_period, speed_at_rate
from windhazard.core.errors import InputError
from windhazard.core.extremes.estimators import fit_maxima
from windhazard.core.extremes.intervals import level_interval
from windhazard.core.extremes.pooling import pooled
from windhazard.core.extremes.series import station_series
from windhazard.core.extremes.settings import INDEPENDENT, PARENT, FitSettings
from windhazard.core.extremes.station import StationFit, fit_station
from windhazard.core.feedback import Feedback
from windhazard.core.sectors import Sectors
from windhazard.formats.records import read_record

from . import _winds
from ._page import rms, section, table
from ._winds import BINS, Wind, binned_maxima

_POOL, _RECORDS, _SAMPLES = 12_000, 200, 119
_CASES = ((1, 10), (1, 50), (12, 10), (12, 50), (36, 10), (36, 50))
"""Sectors and years."""


def site_ratios(sectors: Sectors) -> dict[str, np.ndarray]:
    """The speed in each sector over the station's, at the station and at five uneven sites."""

    def facing(direction: float, lobes: int = 1) -> np.ndarray:
        return np.cos(lobes * np.radians(sectors.centres - direction))

    return {
        "station": np.ones(sectors.count),
        "ridge across the storms": 1 + 0.25 * facing(250, 2),
        "ridge along them": 1 + 0.25 * facing(340, 2),
        "oblique ridge": 1 + 0.25 * facing(295, 2),
        "coast to the north": np.where(facing(10) > 0, 1.3, 1),
        "lee": 1 - 0.3 * facing(250),
    }


def level_errors(pool: np.ndarray, years: int, records: int, settings: FitSettings) -> pd.DataFrame:
    """For each site, the `bias` of the 50-year level and the share of intervals that hold the truth, `held`.

    Each record is drawn from the years of `pool`, whose 98 % quantile is the truth. The luck of the draw is
    taken out of the bias: it is known from a plain fit by L-moments, which on average gives the pool's own.
    """
    random, sites = np.random.default_rng(years), site_ratios(settings.sectors)
    pool, yearly = _by_sector_and_site(pool, settings.sectors)
    ratios = np.column_stack(list(sites.values()))
    truth, expected = np.quantile(yearly, 0.98, axis=0), _plain_level(yearly)
    rows = pd.DataFrame(list(product(range(years), settings.sectors.centres)), columns=["year", "sector"])
    found = []
    for seed in range(records):
        settings = replace(settings, seed=seed)
        chosen = random.integers(len(pool), size=years)
        speed, luck = pool[chosen].ravel(), _plain_level(yearly[chosen]) - expected
        record = rows.assign(speed=np.where(speed > 0, speed, np.nan))
        fit = _fit(record, settings)
        climate, drawn = fit.climate.scaled(ratios), fit.replicates
        scaled = (one[:, None] * ratios[..., None] for one in (drawn.location, drawn.scale))
        lower, upper = level_interval(climate, Climate(drawn.components, *scaled), 50)
        found.append([(climate.return_level(50) - luck) / truth - 1, (lower <= truth) & (truth <= upper)])
    return pd.DataFrame(np.mean(found, axis=0).T, list(sites), ["bias", "held"])


def _by_sector_and_site(pool: np.ndarray, sectors: Sectors) -> tuple[np.ndarray, np.ndarray]:
    """The years' maxima at the station in each sector, and those of all directions at each site."""
    pool = np.roll(pool, BINS // sectors.count // 2, axis=1).reshape(len(pool), sectors.count, -1).max(axis=2)
    return pool, np.column_stack([(pool * one).max(axis=1) for one in site_ratios(sectors).values()])


def _plain_level(maxima: np.ndarray) -> np.ndarray:
    return speed_at_rate(rate_of_period(50), *fit_maxima(maxima).parameters)


def sections(data: Path, images: Path) -> str:
    return "\n\n".join([_simulated(data), _knmi(data), _pooling(data)]) + "\n"


def _fit(record: pd.DataFrame, settings: FitSettings, long_term: pd.DataFrame | None = None) -> StationFit:
    other = None if long_term is None else station_series(long_term, settings, Feedback())
    return fit_station(
        "", station_series(record, settings, Feedback()), settings, Feedback(), long_term=other
    )


def _simulated(data: Path) -> str:
    def measured(station: int) -> Wind:
        path = data / f"records/knmi_network/knmi_{station}_wind_hourly.csv.gz"
        return _winds.measured_spells(read_record(path, Feedback()))

    winds: dict[str, Wind] = {
        "Vector": _winds.vector_wind,
        "Storms": _winds.veering_storms,
        "Weibull": _winds.weibull_wind,
        "Lows": _winds.passing_lows,
        "Regimes": _winds.weather_regimes,
        "Schiphol": measured(240),
        "**Fronts**": _winds.cold_fronts,
        "**Twenthe**": measured(290),
    }
    rows = []
    for name, wind in winds.items():
        pool = binned_maxima(wind, _POOL)
        rows.append([name, *_ranges(pool, FitSettings(samples=_SAMPLES))])
        if wind is _winds.vector_wind:
            separate = FitSettings(samples=_SAMPLES, combination=INDEPENDENT)
            rows.append([f"{name}, with independent sectors", *_ranges(pool, separate)])
    return section(
        "The fit, on simulated winds",
        "The table gives the bias of the default 50-year level in per cent, as its range over 1, 12 and 36 sectors and "
        "over records of 10 and 50 years. At five uneven sites the terrain multiplies the sectors' winds by 0.7 to "
        "1.3: there are three ridges, a coast and a lee. The fourth column shows how the Gumbel distribution itself "
        "errs, if it is fitted to a mast at the station and at each site. The truth comes from "
        f"{_POOL:,} simulated years, and each case from {_RECORDS} records, so a bias is uncertain by about 0.5 and "
        "a share by 2.",
        "*Vector* is an hourly wind whose two components are autoregressive. *Storms* has sixty veering storms a "
        "year with exponential peaks. *Weibull* is an hourly Weibull speed with a wandering direction. In *Lows*, "
        "vortices pass, so that one storm turns through up to 180°. *Regimes* has spells from three directions. In "
        "*Fronts* the direction jumps within a storm. *Schiphol* and *Twenthe* are made of those stations' measured "
        "spells of four days, each made stronger or weaker at random. The way in which sectors add up was chosen among "
        "about 300 variants on the first six winds and on six more stations, so **only the last two are independent "
        "tests.**",
        table(
            [
                "wind",
                "at the station",
                "at the uneven sites",
                "a mast at each",
                "the 95 % interval holds (%)",
            ],
            rows,
        ),
        "**Where the terrain favours a direction with rare but violent storms, a level can be several per cent too "
        "low.** That is so in *Schiphol* and *Twenthe*, whose few strongest storms set the truth. A sector's few years "
        "cannot show such a tail, and even a mast at the site errs low there.",
    )


def _ranges(pool: np.ndarray, settings: FitSettings) -> list[str]:
    """The cells of one wind's row."""
    cases = [
        level_errors(pool, years, _RECORDS, replace(settings, sectors=Sectors(count)))
        for count, years in _CASES
    ]
    # One sector cannot be scaled unevenly.
    errors = pd.concat(one if count > 1 else one.loc[["station"]] for one, (count, _) in zip(cases, _CASES))
    yearly = _by_sector_and_site(pool, Sectors())[1]
    masts = _plain_level(yearly) / np.quantile(yearly, 0.98, axis=0) - 1
    bias, held = 100 * errors["bias"], 100 * errors["held"]
    biases = bias["station"], bias.drop("station"), 100 * masts
    return [
        *(f"{one.min():+.1f} to {one.max():+.1f}" for one in biases),
        f"{held.min():.0f} to {held.max():.0f}",
    ]


def _knmi(data: Path) -> str:
    records = [read_record(path, Feedback()) for path in sorted(data.glob("records/knmi_network/knmi_*"))]
    records = [one for one in records if station_series(one, FitSettings(), Feedback()).counted.sum() >= 10]
    rows = []
    for variable, count in product(("speed", "gust"), (12, 36)):
        fits = [_fit(one, FitSettings(variable, Sectors(count), samples=1)) for one in records]
        direct = np.array([fit.fits.select([-1]).return_level(50) for fit in fits])
        added = [fit.climate.return_level(50) for fit in fits] / direct - 1
        alone = [(fit.alone or fit.fits).select(range(count)).return_level(50) for fit in fits] / direct - 1
        rows.append(
            [
                variable,
                count,
                *(f"{one.mean():+.1%} ({one.min():+.1%} to {one.max():+.1%})" for one in (added, alone)),
            ]
        )
    short, corrected = _level_crossing(records).T
    return section(
        "The fit, on KNMI's network",
        f"This is the 50-year level of the combined sectors against the direct fit of all winds, as the mean and the "
        f"range over {len(records)} stations.",
        table(["variable", "sectors", "adding up", "independent"], rows),
        f"Level crossing on two years misses the 10-year level that it gives on the whole record by {rms(short):.1%} "
        f"(RMS, {len(short)} pairs of years). Corrected to Schiphol, it misses by {rms(corrected):.1%}. "
        "The share of the correction that is applied was chosen among five on half of these stations.",
    )


def _level_crossing(records: list[pd.DataFrame]) -> np.ndarray:
    settings = FitSettings(sectors=Sectors(1), selection=PARENT, samples=1)
    (schiphol,) = [one for one in records if one["station"].iloc[0] == "240"]
    errors = []
    for place, record in enumerate(one for one in records if one is not schiphol):
        whole = _fit(record, settings).climate.return_level(10)
        for start in range(2012 + 2 * (place % 2), 2023, 4):
            part = record[record["time"].between(f"{start}-01-01 01:00", f"{start + 2}-01-01")]
            with suppress(InputError):
                errors.append(
                    [
                        _fit(part, settings, other).climate.return_level(10) / whole - 1
                        for other in (None, schiphol)
                    ]
                )
    return np.array(errors)


def _pooling(data: Path) -> str:
    rate, random, settings = (
        rate_of_period(50),
        np.random.default_rng(1),
        FitSettings(pooling=True, samples=300),
    )
    maxima = pd.read_csv(data / "networks/germany/annual_maxima.csv", dtype={"station": str})
    whole = maxima.groupby("station").filter(lambda rows: rows["below"].isna().all() and len(rows) >= 27)
    stations = {name: rows.set_index("year")["gust"] for name, rows in whole.groupby("station")}
    errors = []
    for _ in range(20):
        short = {name: own.sample(12, random_state=random.integers(2**31)) for name, own in stations.items()}
        for name, fit in pooled(short, replace(settings, samples=1), Feedback()).fits.items():
            fits = (
                fit_maxima(short[name].to_numpy()),
                fit,
                fit_maxima(stations[name].drop(short[name].index).to_numpy()),
            )
            alone, shared, others = (np.ravel(speed_at_rate(rate, *one.parameters))[0] for one in fits)
            errors.append(np.log([alone / others, shared / others]))
    alone, shared = np.transpose(errors)
    rows = [
        [correlation, f"{spread:.0%}", f"{_pooled_held(correlation, spread, settings):.0%}"]
        for correlation, spread in ((0, 0), (0.6, 0), (0.6, 0.2))
    ]
    return section(
        "Regional pooling",
        f"At {len(stations)} German stations with 27 years of gusts or more, 12 years drawn at random miss the 50-year "
        f"level of the station's other years by {rms(alone):.1%} alone, and by {rms(shared):.1%} pooled (RMS). Both "
        "figures hold the other years' own sampling error.",
        "The intervals are tried on 100 simulated regions of 12 stations with 15 years of Gumbel maxima.",
        table(
            ["correlation between stations", "spread of their true scales", "the 95 % interval holds"],
            rows,
            1,
        ),
    )


def _pooled_held(correlation: float, spread: float, settings: FitSettings) -> float:
    random, held = np.random.default_rng(2), []
    for seed in range(100):
        scales = 3 * np.exp(random.normal(0, spread, 12))
        scores = np.sqrt(correlation) * random.normal(size=(15, 1)) + np.sqrt(
            1 - correlation
        ) * random.normal(size=(15, 12))
        maxima = pd.DataFrame(speed_at_rate(-log_ndtr(scores), 25.0, scales))
        fits = pooled(dict(maxima.items()), replace(settings, seed=seed), Feedback()).fits.values()
        for fit, truth in zip(fits, speed_at_rate(rate_of_period(50), 25.0, scales)):
            both = Climate((Component(),), fit.location[None], fit.scale[None])
            lower, upper = level_interval(both.rows(0, 1), both.cells(np.arange(1, len(fit.scale))[None]), 50)
            held.append(lower <= truth <= upper)
    return float(np.mean(held))
