"""Homogenising against a reference series, such as a reanalysis (Pop 2015, 2.3.3 and 2.3.5)."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback, listing
from ..records.columns import seconds_of, trusted
from ..records.ledger import measured_speeds
from ..records.times import DAY, MEAN_YEAR, daily_maxima, day_numbers, usual_step, years_of
from ..sectors import angle_between
from ..stations.names import station_rows
from .breaks import Comparison

_NORMAL_YEARS = 5
HIGHEST = 50
_FEW_DAYS = 5

Series = tuple[np.ndarray, np.ndarray]


def reference_series(reference: pd.DataFrame) -> dict[str, dict[str, Series]]:
    """The stamps and values of each speed of each station. Columns such as speed_925 are further levels."""
    levels = [name for name in reference if re.fullmatch(r"speed_?\d+ ?[a-z]*", name)]
    found: dict[str, dict[str, Series]] = {}
    for station, places in station_rows(reference).items():
        rows = reference.iloc[places]
        seconds = seconds_of(rows)
        for name in (*measured_speeds(rows), *levels):
            values = trusted(rows, name)
            known = np.isfinite(values)
            if known.any():
                key = f"{station} {name}".strip() if name in levels else station
                found.setdefault(key, {})[name] = (seconds[known], values[known])
    return found


def _at_times(series: Series, seconds: np.ndarray) -> np.ndarray:
    """The nearest value within half the series' step. If either is daily, the day's highest."""
    times, values = series
    step = usual_step(times)
    if max(step, usual_step(seconds)) >= DAY:
        return daily_maxima(times, values).reindex(day_numbers(seconds)).to_numpy()
    nearest = np.searchsorted((times[1:] + times[:-1]) / 2, seconds)
    return np.where(np.abs(times[nearest] - seconds) <= step / 2, values[nearest], np.nan)


def best_reference(
    candidates: dict[str, dict[str, Series]], variable: str, data: Comparison, feedback: Feedback
) -> np.ndarray:
    """For each row, the value of the series that is best correlated with the station in the row's sector."""
    names = list(candidates)
    known = np.isfinite(data.value)
    columns = np.array(
        [
            _at_times(each.get(variable) or next(iter(each.values())), data.seconds)
            for each in candidates.values()
        ]
    )
    shared = (np.isfinite(columns) & known).sum(axis=1)
    if shared.max() * usual_step(data.seconds) < MEAN_YEAR / 12:
        raise InputError("The reference and the record have hardly any times in common. Check their dates.")
    usable = np.flatnonzero(shared >= 0.9 * shared.max())
    result, chosen, strengths = np.full(len(known), np.nan), [], []
    for index in np.unique(data.sector):
        rows = np.flatnonzero(data.sector == index)
        correlations = [_correlation(data.value[rows], columns[one, rows]) for one in usable]
        best = usable[int(np.argmax(correlations))]
        result[rows] = columns[best, rows]
        if index >= 0:
            chosen.append(names[best])
            strengths.append(max(correlations))
    if len(names) > 1:
        feedback.info(f"The best correlated references are {listing(dict.fromkeys(chosen))}.")
    if np.median(strengths) < 0.5:
        feedback.warn(
            f"The reference is poorly correlated with the {variable} (r = {np.median(strengths):.2f}), so the "
            "factors are uncertain. Check its clock, or choose a nearer one."
        )
    lacking = pd.Series(np.isnan(result[known])).groupby(years_of(data.seconds[known])).mean()
    if (lacking > 0.9).any():
        feedback.warn(
            f"The reference lacks {listing(lacking.index[lacking > 0.9])}. Those years take the factors of the "
            "nearest that it has, unless a break lies between."
        )
    return result


def _correlation(first: np.ndarray, second: np.ndarray) -> float:
    both = np.isfinite(first + second)
    if both.sum() < 3 or not (np.ptp(first[both]) and np.ptp(second[both])):
        return 0.0
    return float(np.corrcoef(first[both], second[both])[0, 1])


def _daily_peaks(data: Comparison) -> np.ndarray:
    """The paired row with the highest value of each day and sector."""
    rows = np.flatnonzero(data.paired & (data.sector >= 0))
    key = day_numbers(data.seconds[rows]) * data.sectors.count + data.sector[rows]
    order = np.lexsort((-data.value[rows], key))
    return np.sort(rows[order[np.unique(key[order], return_index=True)[1]]])


def smooth_factors(data: Comparison, cuts: list[int], years: float, degrees: float) -> np.ndarray:
    """For each row, 1/F of equation 2.3.1 of Pop (2015).

    h is a year's and sector's summed daily maxima over the summed reference at their times, relative to the last
    five years. F is h smoothed with a Gaussian of `years` over time, apart between the `cuts`, and then with one
    of `degrees` over direction. Each sector has its own daily maxima, so that a sheltered one does not lose its
    days to its neighbours, and years weigh by their days.
    """
    count = data.sectors.count
    peaks = _daily_peaks(data)
    factors = np.ones(len(data.seconds))
    if not len(peaks):
        return factors
    period = np.searchsorted(cuts, data.seconds, "right")
    normal = peaks[(data.seconds[peaks] > data.seconds[peaks[-1]] - _NORMAL_YEARS * MEAN_YEAR)]
    normal = normal[period[normal] == period[peaks[-1]]]
    level = np.array([data.ratio(normal[data.sector[normal] == index], _FEW_DAYS) for index in range(count)])
    peaks = peaks[np.isfinite(level)[data.sector[peaks]]]
    angles = angle_between(np.arange(360)[:, None], data.sectors.centres)
    # The last row is for winds without a direction.
    around = np.vstack([_gaussian(angles / degrees), np.ones(count)])
    direction = np.where(np.isnan(data.direction), 360, np.rint(np.nan_to_num(data.direction)) % 360).astype(
        int
    )
    for one in np.unique(period[peaks]):
        own, inside = peaks[period[peaks] == one], np.flatnonzero(period == one)
        year = np.unique(years_of(data.seconds[own]), return_inverse=True)[1]
        middles = np.bincount(year, data.seconds[own]) / np.bincount(year)
        months = np.clip(data.seconds[inside], *data.seconds[own[[0, -1]]]) // (MEAN_YEAR / 12)
        months, month = np.unique(months, return_inverse=True)
        along = _gaussian(((months[:, None] + 0.5) / 12 - middles / MEAN_YEAR) / years)
        values, references, days = (
            along
            @ np.bincount(year * count + data.sector[own], each, len(middles) * count).reshape(-1, count)
            for each in (data.value[own], data.reference[own] * level[data.sector[own]], None)
        )
        weight = (references > 0) * days / (days + _FEW_DAYS)
        smooth = (weight * values / (references + 1e-300)) @ around.T / (weight @ around.T + 1e-300)
        factors[inside] = 1 / np.where(smooth > 0, smooth, 1)[month, direction[inside]]
    return factors


def _gaussian(distances: np.ndarray) -> np.ndarray:
    """Weights, of which the largest in each row is 1."""
    squares = distances**2 / 2
    return np.exp(squares.min(axis=1, keepdims=True) - squares)


def highest_days(seconds: np.ndarray, value: np.ndarray) -> tuple[np.ndarray, float]:
    """Where the 50 highest daily maxima lie among the observed days, from 0 to 1, and the p-value of their being
    spread evenly (Kolmogorov and Smirnov). It is NaN for a record of less than a year.
    """
    from scipy.stats import kstest  # slow to load

    peaks = daily_maxima(seconds, value).dropna().to_numpy()
    if len(peaks) < 365:
        return np.zeros(0), np.nan
    # Equal values are taken in a scattered order, or rounded speeds would favour one end.
    scatter = np.arange(len(peaks)) * 0.6180339887 % 1
    places = (np.sort(np.lexsort((scatter, -peaks))[:HIGHEST]) + 0.5) / len(peaks)
    return places, float(kstest(places, "uniform")[1])
