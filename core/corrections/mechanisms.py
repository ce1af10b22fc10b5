"""Telling convective from synoptic wind, by CAPE or by observed thunder (Pop, Hanslian and Hošek 2014)."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback, listing
from ..records.columns import editable, numbers, seconds_of, trusted
from ..records.ledger import measured_speeds
from ..records.times import DAY, to_seconds, usual_step, years_of
from ..stations.each import for_each_station
from ..stations.names import rows_for_station, station_rows

CRITERIA = ("CAPE or else thunder", "CAPE", "Thunder")
CAPE_STEP, _MOST_CAPE = 100.0, 2000.0
"""The classes of the histogram, in J/kg."""
_MECHANISMS = np.array(["synoptic", "convective", ""], dtype=object)


def _cape_at(seconds: np.ndarray, cape_seconds: np.ndarray, cape: np.ndarray, span: float = 0) -> np.ndarray:
    """CAPE at each stamp, from a series at ascending times: between two of them, the larger.

    With a `span` it is the largest since that many seconds before. It is NaN beyond the series' ends, and in
    gaps of more than twice its step.
    """
    last = len(cape) - 1
    before = np.searchsorted(cape_seconds, seconds, "right") - 1
    after = np.searchsorted(cape_seconds, seconds)
    low, high = np.clip(before, 0, last), np.clip(after, 0, last)
    inside = (before >= 0) & (after <= last)
    inside &= cape_seconds[high] - cape_seconds[low] <= 2 * usual_step(cape_seconds)
    if not span:
        return np.where(inside, np.maximum(cape[low], cape[high]), np.nan)
    first = np.searchsorted(cape_seconds, seconds - span)
    bounds = np.column_stack([first, before + 1]).ravel()
    highest = np.maximum.reduceat(np.append(cape, 0), bounds)[::2]
    return np.where(first <= before, highest, np.where(inside, np.maximum(cape[low], cape[high]), np.nan))


def classify_storms(
    record: pd.DataFrame, cape: pd.DataFrame | None, threshold: float, criterion: str, feedback: Feedback
) -> pd.DataFrame:
    """The record with a `mechanism`, empty where nothing tells it, and the `cape` that was used.

    Wind is convective where CAPE exceeds the threshold (J/kg), or in a row with thunder.
    """
    found, _ = for_each_station(
        record,
        lambda name, rows, notes: _classified(name, rows, cape, threshold, criterion, notes),
        feedback,
        "classified",
    )
    codes, energy = np.full(len(record), -1), numbers(record, "cape").copy()
    for name, rows in station_rows(record).items():
        if name in found:
            codes[rows], energy[rows] = found[name]
    result = editable(record)
    if "mechanism" in record and (record["mechanism"] != "").any():
        feedback.warn("The record already had a mechanism. It is kept as mechanism_original.")
        result["mechanism_original"] = record.get("mechanism_original", record["mechanism"])
    result["mechanism"] = _MECHANISMS[codes]
    if np.isfinite(energy).any():
        result["cape"] = energy
    unknown, synoptic, convective = np.bincount(codes + 1, minlength=3)
    feedback.info(f"{convective:,} rows are convective, {synoptic:,} synoptic and {unknown:,} unknown.")
    return result


def _classified(
    name: str,
    record: pd.DataFrame,
    table: pd.DataFrame | None,
    threshold: float,
    criterion: str,
    feedback: Feedback,
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's index into the mechanisms, or -1, and its CAPE."""
    seconds, cape = seconds_of(record), numbers(record, "cape")
    if criterion != CRITERIA[2]:
        cape = _station_cape(name, seconds, cape, table, feedback)
    by_cape = criterion == CRITERIA[1] or (
        criterion == CRITERIA[0] and (table is not None or np.isfinite(cape).any())
    )
    if by_cape:
        codes = np.where(np.isnan(cape), -1, cape > threshold)
        feedback.info(f"Wind is convective where CAPE exceeds {threshold:g} J/kg.")
    else:
        thunder = numbers(record, "thunder")
        codes = np.where(np.isnan(thunder), -1, thunder == 1)
        feedback.info("Wind is convective in the rows with thunder.")
    if (codes < 0).all():
        raise InputError(
            "No CAPE is given for the record's times. Check the dates and the station's name."
            if by_cape
            else "Neither CAPE nor thunder is given. Choose a table of CAPE, or add a column named thunder."
        )
    if not (codes == 1).any():
        feedback.warn(
            "No row is convective. Check the threshold, and that CAPE is in J/kg or thunder is 0 or 1."
        )
    elif np.mean(codes[codes >= 0]) > 0.5:
        feedback.warn("Most rows are convective. Check the threshold, and that CAPE is in J/kg.")
    unknown = pd.Series(codes < 0).groupby(years_of(seconds)).mean()
    if (unknown > 0.2).any():
        feedback.warn(
            f"The mechanism is unknown, and left empty, in much of {listing(unknown.index[unknown > 0.2])}."
        )
    return codes, cape


def _station_cape(
    name: str, seconds: np.ndarray, own: np.ndarray, table: pd.DataFrame | None, feedback: Feedback
) -> np.ndarray:
    times, values = seconds, own
    if table is not None:
        rows = table
        if len(station_rows(table)) > 1:
            rows = rows_for_station(table, name, "The table of CAPE")
        elif name:
            feedback.info("The table of CAPE is for one place, which is taken to be this station's.")
        series = rows.groupby("time")["cape"].max()
        times, values = to_seconds(series.index), series.to_numpy(float)
    known = np.isfinite(values)
    if not known.any():
        return np.full(len(seconds), np.nan)
    daily = table is not None and usual_step(seconds) >= DAY
    return _cape_at(seconds, times[known], values[known], DAY - 1 if daily else 0)


def strong_rows(record: pd.DataFrame) -> np.ndarray:
    """Whether each row is in its station's strongest tenth, by the mean wind or else by the gust."""
    speed, strong = trusted(record, next(iter(measured_speeds(record)), "speed")), np.zeros(len(record), bool)
    for rows in station_rows(record).values():
        strong[rows] = speed[rows] >= pd.Series(speed[rows]).quantile(0.9)
    return strong


def cape_histogram(record: pd.DataFrame) -> pd.DataFrame:
    """The counts of strong winds with `thunder`, with `none`, and where that is `unknown`, by their CAPE.

    The index is each class's lower edge in J/kg, and the last class is open. Source: Pop, Hanslian and Hošek
    (2014), figure 3.
    """
    cape, thunder = numbers(record, "cape"), numbers(record, "thunder")
    strong, edges = strong_rows(record) & np.isfinite(cape), np.arange(0, _MOST_CAPE + 1, CAPE_STEP)
    kinds = {"thunder": thunder == 1, "none": thunder == 0, "unknown": np.isnan(thunder)}
    return pd.DataFrame(
        {kind: np.histogram(cape[strong & rows], [*edges, np.inf])[0] for kind, rows in kinds.items()}, edges
    )
