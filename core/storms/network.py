"""A network's storms and their return periods (Seregina et al. 2014, sections 4.2 to 4.4)."""

from __future__ import annotations

import bisect
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import log_ndtr

from ..extremes.estimators import GUMBEL, MAXIMUM_LIKELIHOOD, fit_maxima
from ..extremes.fitting import with_variable
from ..extremes.settings import FitSettings
from ..feedback import Feedback, listing
from ..records.columns import numbers
from ..records.times import DAY, HOUR, usual_step, years_of
from ..stations.each import for_each_station
from ..wind.metadata import write_wind
from .dependence import correlation_root, rank_correlation
from .footprint import record_wind
from .rarity import StationRarity, period_of_variate, station_rarity

FEWEST_STATIONS = 10
_APART = 24 * HOUR
_REACH = 18 * HOUR
_SUSPECT_PERIOD = 1000
_METHOD = "Annual maxima to the Weibull power, Gumbel, L-moments"


@dataclass(frozen=True)
class NetworkStorms:
    """The storms, rarest first; each station in each storm; the stations' record values, one a storm; their fits."""

    storms: pd.DataFrame
    at_stations: pd.DataFrame
    records: pd.DataFrame
    fits: dict[str, StationRarity]
    settings: FitSettings


def network_storms(
    record: pd.DataFrame,
    settings: FitSettings,
    feedback: Feedback,
    fewest: int = FEWEST_STATIONS,
    sector: float | None = None,
) -> NetworkStorms:
    """The storms that set an annual maximum somewhere, or that reached `fewest` stations.

    A storm reaches a station if its peak there is as high as the station's lowest annual maximum. The median
    period is over those stations. An empty variable means gusts if most stations have them. With a `sector`, only
    the winds from within 45° of that direction count.
    """
    settings = with_variable(record, replace(settings, variable=settings.variable or _usual_variable(record)))
    feedback.info(f"The storms are rated by the column {settings.variable}.")
    fits, _ = for_each_station(
        record,
        lambda _, rows, notes: station_rarity(rows, settings, notes, sector),
        feedback.part(0, 0.7),
        "rated",
    )
    if len(fits) < fewest:
        feedback.warn(
            f"A median period needs {fewest} stations and the record has {len(fits)}, so there is none. Add "
            "stations, or lower that number."
        )
    stations = list(fits.values())
    step = max(usual_step(fit.seconds) for fit in stations)
    # With one value a day, a storm at midnight is in two rows.
    reach = DAY if step >= DAY - HOUR else _REACH
    times = _storm_times(stations, reach)
    rows = np.array([_peak_rows(fit, times, reach) for fit in stations]).T
    peaks = _peak_table(fits, times, rows)
    spread, shift = _sampling_errors(stations, settings)
    storms = _storm_table(peaks, spread, shift, fewest, settings.confidence, feedback.part(0.7, 1))
    peaks = peaks.assign(storm=peaks["event"].map(storms["storm"])).dropna(subset=["storm"])
    variate, index = peaks["variate"].to_numpy(), peaks["index"].to_numpy()
    bounds = np.empty((2, len(peaks)))
    for station in np.unique(index):
        own = index == station
        bounds[:, own] = _interval(variate[own, None] * spread[station] + shift[station], settings.confidence)
    peaks = peaks.assign(storm=peaks["storm"].astype(int), lower=bounds[0], upper=bounds[1])
    _warn_of_lone_peaks(storms, feedback)
    method = (
        _METHOD
        if sector is None
        else f"{_METHOD}, winds from {(sector - 45) % 360:g}° to {(sector + 45) % 360 or 360:g}° only"
    )
    about = {
        **write_wind(replace(record_wind(record, settings.variable), mixed=())),
        "unit": "m/s",
        "method": method,
    }
    columns = ["storm", "time", "station", "peak_time", "speed", "period", "lower", "upper"]
    columns += ["rarity", "years", "reached"]
    # A map draws the last rows on top, so the rarest storm comes last.
    at_stations = peaks.sort_values(["storm", "index"], ascending=[False, True])[columns]
    records = (
        peaks[peaks["is_record"]].sort_values("rarity", ascending=False).drop_duplicates("storm")[columns]
    )
    return NetworkStorms(
        storms.reset_index(drop=True).assign(**about),
        at_stations.reset_index(drop=True).assign(**about),
        records.reset_index(drop=True),
        fits,
        settings,
    )


def _usual_variable(record: pd.DataFrame) -> str:
    station = pd.factorize(record["station"])[0] if "station" in record else np.zeros(len(record), int)
    for name in ("gust", "speed_max"):
        if len(pd.unique(station[np.isfinite(numbers(record, name))])) > len(pd.unique(station)) / 2:
            return name
    return "speed"


def _storm_times(stations: Sequence[StationRarity], reach: int) -> np.ndarray:
    """The time of each storm's rarest peak, rarest first. A lesser peak within 24 hours is the same storm."""
    found = []
    for fit in stations:
        for row in np.flatnonzero(fit.speed >= fit.maxima.min()):
            if fit.speed[row] >= fit.speed[_around(fit.seconds, fit.seconds[row], reach)].max():
                found.append((-float(fit.variate(fit.speed[row])), int(fit.seconds[row])))
    times: list[int] = []
    ordered: list[int] = []
    for _, time in sorted(found):
        place = bisect.bisect(ordered, time)
        nearest = min((abs(time - other) for other in ordered[max(place - 1, 0) : place + 1]), default=np.inf)
        if nearest >= _APART and nearest > reach:
            times.append(time)
            ordered.insert(place, time)
    return np.array(times)


def _around(seconds: np.ndarray, time: int, reach: int) -> slice:
    return slice(np.searchsorted(seconds, time - reach), np.searchsorted(seconds, time + reach, "right"))


def _peak_rows(fit: StationRarity, times: np.ndarray, reach: int) -> np.ndarray:
    """The row of the station's peak in each storm, or -1. Hours near two storms belong to the rarer."""
    free, rows = fit.speed.copy(), np.full(len(times), -1)
    for storm, time in enumerate(times):
        hours = _around(fit.seconds, time, reach)
        if free[hours].max(initial=-1) >= 0:
            rows[storm] = hours.start + free[hours].argmax()
        free[hours] = -1
    return rows


def _peak_table(fits: Mapping[str, StationRarity], times: np.ndarray, rows: np.ndarray) -> pd.DataFrame:
    parts = []
    for index, (name, fit) in enumerate(fits.items()):
        event = np.flatnonzero(rows[:, index] >= 0)
        row = rows[event, index]
        speed, variate = fit.speed[row], fit.variate(fit.speed[row])
        year = years_of(fit.seconds[row])
        columns = {
            "event": event,
            "time": pd.to_datetime(times[event], unit="s"),
            "index": index,
            "station": name,
            "peak_time": pd.to_datetime(fit.seconds[row], unit="s"),
            "speed": speed,
            "variate": variate,
            "period": period_of_variate(variate),
            "rarity": variate - np.log(len(fit.maxima)),
            "years": len(fit.maxima),
            "reached": speed >= fit.maxima.min(),
            "is_maximum": speed >= fit.maxima.reindex(year).fillna(fit.maxima.median()).to_numpy(),
            "is_record": row == fit.record,
        }
        parts.append(pd.DataFrame(columns))
    return pd.concat(parts, ignore_index=True)


def _sampling_errors(
    stations: Sequence[StationRarity], settings: FitSettings
) -> tuple[np.ndarray, np.ndarray]:
    """The scale and location, as (stations, samples), that the fit finds in records from a standard Gumbel.

    A speed with the fitted variate y then has the true variate y scale + location, whatever the station's
    own parameters. The simulated stations share their good and bad years as the real ones do.
    """
    maxima = pd.concat([fit.maxima for fit in stations], axis=1).sort_index().to_numpy()
    root = correlation_root(rank_correlation(maxima))
    normals = np.random.default_rng(settings.seed).standard_normal(
        (settings.samples, *maxima.shape), np.float32
    )
    fits = []
    for weights, observed in zip(root.astype(np.float32), np.isfinite(maxima).T):
        own = (normals @ weights)[:, observed].astype(float)
        fits.append(fit_maxima(-np.log(-log_ndtr(own.T))))
    return np.array([fit.scale for fit in fits]), np.array([fit.location for fit in fits])


def _interval(variates: np.ndarray, confidence: float) -> np.ndarray:
    """The periods that bound the samples on the last axis."""
    return period_of_variate(np.quantile(variates, [(1 - confidence) / 2, (1 + confidence) / 2], axis=-1))


def _storm_table(
    peaks: pd.DataFrame,
    spread: np.ndarray,
    shift: np.ndarray,
    fewest: int,
    confidence: float,
    feedback: Feedback,
) -> pd.DataFrame:
    """The storms by their `event`, ranked by the median period and then by the maximum."""
    peaks = peaks.assign(measuring=peaks.groupby("event")["index"].transform("size"))
    peaks = peaks[peaks["reached"]].sort_values("event", kind="stable").to_records(index=False)
    rows, events = {}, np.split(peaks, np.flatnonzero(np.diff(peaks["event"])) + 1)
    for done, reached in enumerate(events):
        feedback.progress(done / len(events))
        if len(reached) < fewest and not reached["is_maximum"].any():
            continue
        variate, index = reached["variate"], reached["index"]
        samples, rarest = variate[:, None] * spread[index] + shift[index], variate.argmax()
        median = [period_of_variate(np.median(variate)), *_interval(np.median(samples, axis=0), confidence)]
        maximum = [period_of_variate(variate[rarest]), *_interval(samples[rarest], confidence)]
        rows[reached["event"][0]] = {
            "time": reached["time"][0],
            **dict(zip(_names("median"), np.where(len(reached) >= fewest, median, np.nan))),
            **dict(zip(_names("maximum"), np.array(maximum))),
            "station": reached["station"][rarest],
            "speed": reached["speed"][rarest],
            "stations": len(reached),
            "measuring": reached["measuring"][0],
        }
    table = pd.DataFrame.from_dict(rows, orient="index")
    table = table.join(_event_fits(pd.DataFrame(peaks), fewest))
    table = table.sort_values(["median_period", "maximum_period"], ascending=False)
    table.insert(0, "storm", np.arange(1, len(table) + 1))
    return table


def _event_fits(reached: pd.DataFrame, fewest: int) -> pd.DataFrame:
    """Each storm's own Gumbel of its stations' rarities ΔX, by maximum likelihood (Seregina et al. 2014, equation 13).

    Its median is μe - αe ln ln 2, and the storm's period is that of this rarity in the stations' mean ln(years).
    """
    rarities = reached.pivot(index="index", columns="event", values="rarity")
    fit = fit_maxima(rarities.to_numpy(), GUMBEL, MAXIMUM_LIKELIHOOD, fewest=fewest)
    years = np.log(reached["years"]).groupby(reached["event"]).mean().to_numpy()
    period = period_of_variate(fit.location - fit.scale * np.log(np.log(2)) + years)
    columns = {"event_location": fit.location, "event_scale": fit.scale, "event_period": period}
    return pd.DataFrame(columns, index=rarities.columns)


def _names(kind: str) -> list[str]:
    return [f"{kind}_{part}" for part in ("period", "lower", "upper")]


def _warn_of_lone_peaks(storms: pd.DataFrame, feedback: Feedback) -> None:
    odd = storms[storms["maximum_period"] > _SUSPECT_PERIOD]
    if len(odd):
        named = [
            f"{row.speed:.1f} m/s at {row.station or 'the station'} on {row.time:%Y-%m-%d}"
            for row in odd.itertuples()
        ]
        feedback.warn(
            f"These peaks have periods of over {_SUSPECT_PERIOD:,} years: {listing(named)}. Check whether they "
            "are false values, or thunderstorms that the fit does not describe."
        )
