"""One real storm in every cell, from a station's record (Pop, Hanslian and Hošek 2014, section 5.2).

Each sector's field is scaled to the highest speed that the station measured from that sector, and a cell
keeps the largest. This holds where the storm was as strong aloft as it was over the station.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..distributions.climate import Climate
from ..distributions.family import ALL_EVENTS, ANNUAL_MAXIMA
from ..errors import InputError
from ..feedback import Feedback, listing
from ..records.columns import numbers, trusted, value_and_time
from ..records.flags import SPEEDS, flagged
from ..records.tidying import stamp
from ..records.times import DAY, HOUR, nearest_known, to_seconds, usual_step
from ..sectors import Sectors, angle_between
from ..wind.definition import WindDefinition
from ..wind.metadata import read_wind

LONGEST_PERIOD = 1e6
"""In years. A bounded tail gives no period at all to a speed above its end."""
DAILY_MEAN = (
    "The record has one speed a day. If that is the day's mean, it is far below the storm's peak: choose speed_max or "
    "gust as the variable."
)

_NEARBY = pd.Timedelta(hours=24)
_ENOUGH = 0.9
_NEIGHBOURS = 24
_AROUND_PEAK = pd.Timedelta(hours=18)
_USUAL_LENGTH = pd.Timedelta(hours=24)


@dataclass(frozen=True)
class StormPeaks:
    """The station's highest speed in each sector (0 if it had none), and how far its direction lay
    clockwise of the sector's centre. `undirected` is the highest speed of unknown direction."""

    sectors: Sectors
    speed: np.ndarray
    offset: np.ndarray
    undirected: float

    def footprint(self, ratios: np.ndarray, directions: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        """Each cell's peak speed in m/s, u = max(r_s u_s) over the sectors s, and its direction in degrees.

        Parameters
        ----------
        ratios
            r_s, of shape (sectors, rows, columns): the cell's speed over the anemometer's, whose peak is u_s.
        directions
            Where each sector's wind comes from in each cell, in the same shape. With None it does not turn.
        """
        blown = np.flatnonzero(self.speed > 0) if self.speed.any() else np.array([0])
        speeds = ratios[blown] * self.speed[blown, None, None].astype(ratios.dtype)
        sector, speed = blown[speeds.argmax(axis=0)], speeds.max(axis=0)
        if directions is None:
            direction = self.sectors.centres[sector]
        else:
            direction = np.take_along_axis(directions, sector[None], axis=0)[0]
        peak = np.maximum(speed, self.undirected * ratios.max(axis=0)) if self.undirected else speed
        known = (speed >= peak) & (speed > 0)
        return peak, np.where(known, np.round(direction + self.offset[sector], 3) % 360, np.nan)


def record_wind(record: pd.DataFrame, variable: str) -> WindDefinition:
    """Which wind a record's column is, apart from the height and terrain, which are each station's own."""
    return read_wind(record.drop(columns=["height", "terrain"], errors="ignore"), "the record", variable)


def may_be_daily_mean(rows: pd.DataFrame, variable: str, step: float) -> bool:
    """Whether a column with this step in seconds is not known to hold each day's highest value."""
    if variable != "speed" or step < DAY - HOUR:
        return False
    wind = record_wind(rows, variable)
    return not wind.is_gust and not (wind.sampling and wind.sampling <= HOUR)


def storm_times(
    record: pd.DataFrame,
    variable: str,
    start: pd.Timestamp | None,
    end: pd.Timestamp | None,
    feedback: Feedback,
) -> tuple[pd.Timestamp, pd.Timestamp]:
    """The given times. With one, the 24 hours from or to it; with none, 18 hours either side of the record's peak."""
    if start is not None and end is not None:
        return start, end
    if start is not None:
        end = start + _USUAL_LENGTH
    elif end is not None:
        start = end - _USUAL_LENGTH
    else:
        _require_values(record, variable)
        time = record["time"]
        peak = time.iloc[
            np.nan_to_num(np.where(time.notna(), trusted(record, variable), -2), nan=-1).argmax()
        ]
        start, end = max(peak - _AROUND_PEAK, time.min()), min(peak + _AROUND_PEAK, time.max())
        feedback.info("No times are given, so the strongest storm of the record is mapped.")
    feedback.info(f"The storm is taken to last from {stamp(start)} to {stamp(end)} UTC.")
    return start, end


def _require_values(record: pd.DataFrame, variable: str) -> None:
    if "time" not in record or record["time"].isna().all():
        raise InputError("The record has no times. Give the station's hourly record, not its annual maxima.")
    if not (numbers(record, variable) >= 0).any():
        others = [name for name in SPEEDS if (numbers(record, name) >= 0).any()]
        raise InputError(
            f"The record has no values of {variable}. Choose the variable from: {listing(others)}."
        )


def storm_rows(
    record: pd.DataFrame, variable: str, start: pd.Timestamp, end: pd.Timestamp, feedback: Feedback
) -> pd.DataFrame:
    """One station's rows from start to end, both included, whose value is there and not suspect.

    A daily row counts if its date is reached.
    """
    _require_values(record, variable)
    speed = numbers(record, variable)
    time, suspect = record["time"], flagged(record, variable)
    if abs(usual_step(np.unique(to_seconds(time.dropna()))) - DAY) <= HOUR:
        start, end = start.normalize(), end.normalize() + pd.Timedelta(seconds=DAY - 1)
    inside, known = time.between(start, end).to_numpy(), (speed >= 0) & ~suspect
    rows = record[inside & known].sort_values("time", kind="stable")
    if rows.empty:
        raise InputError(
            f"The record has no usable {variable} from {stamp(start)} to {stamp(end)}. It runs from "
            f"{stamp(time.min())} to {stamp(time.max())}. Check the times, which are UTC, and that the station "
            "was working."
        )
    peak = numbers(rows, variable).max()
    near = time.between(start - _NEARBY, end + _NEARBY).to_numpy()
    for chosen, text in (
        (
            inside & suspect,
            "A flagged value is left out, though it is above the storm's peak: {}. Clear its flag if it is real.",
        ),
        (
            near & known,
            "The wind was stronger just outside the two times: {}. If that is the same storm, widen them.",
        ),
    ):
        higher = np.flatnonzero(chosen & (speed > peak))
        if len(higher):
            row = higher[speed[higher].argmax()]
            feedback.warn(text.format(value_and_time(speed[row], record.iloc[row])))
    step = _warn_of_gaps(time[known & time.notna().to_numpy()], variable, start, end, feedback)
    if may_be_daily_mean(rows, variable, step):
        feedback.assume(DAILY_MEAN)
    return rows


def _warn_of_gaps(
    time: pd.Series, variable: str, start: pd.Timestamp, end: pd.Timestamp, feedback: Feedback
) -> float:
    """Anemometers fail in storms, and a gap then hides the peak. Returns the record's step there."""
    seconds = np.unique(to_seconds(time))
    first, last = start.timestamp(), end.timestamp()
    begin, stop = np.searchsorted(seconds, first), np.searchsorted(seconds, last, "right")
    inside = slice(begin, stop)
    step = usual_step(seconds[max(begin - _NEIGHBOURS, 0) : stop + _NEIGHBOURS])
    watched = np.minimum(np.diff(seconds, prepend=seconds[0] - step)[inside], step).sum()
    if last - first - watched >= step and watched < _ENOUGH * (last - first):
        feedback.warn(
            f"The record has {variable} for only {watched / (last - first):.0%} of the time between the two "
            "times. If the storm peaked in a gap, the result is too low."
        )
    elif (np.diff(seconds[inside]) > 1.5 * step).any():
        feedback.warn(
            "The record has a gap between the two times. If the storm peaked in it, the result is too low."
        )
    return step


def storm_peaks(rows: pd.DataFrame, variable: str, sectors: Sectors, feedback: Feedback) -> StormPeaks:
    """The peaks of `storm_rows`. A row without a direction takes the nearest one within three hours."""
    speed = numbers(rows, variable)
    direction = nearest_known(to_seconds(rows["time"]), trusted(rows, "direction"))
    index = sectors.index(np.nan_to_num(direction) if sectors.count == 1 else direction)
    peaks, offset = np.zeros(sectors.count), np.zeros(sectors.count)
    for sector in np.unique(index[index >= 0]):
        row = np.where(index == sector, speed, -1).argmax()
        peaks[sector], offset[sector] = speed[row], angle_between(direction[row], sectors.centres[sector])
    undirected = float(speed[index < 0].max(initial=0))
    if undirected > peaks.max() / 2:
        feedback.warn(
            f"Speeds of up to {undirected:.1f} m/s have no direction, so they take each cell's largest speed "
            "ratio of any sector. Where they give the peak it errs high, and has no direction."
        )
    top = speed.argmax()
    found = [f"{label}°: {peak:.1f}" for label, peak in zip(sectors.labels, peaks) if peak]
    feedback.info(
        f"The station's peak in {len(rows)} values is {value_and_time(speed[top], rows.iloc[top])}."
        + (f" By sector: {listing(found, 36)} m/s." if found else "")
    )
    return StormPeaks(sectors, peaks, offset, undirected)


def return_period(climate: Climate, speed: np.ndarray, definition: str = ANNUAL_MAXIMA) -> np.ndarray:
    """The return period of each cell's speed over all directions: T = 1 / (1 - F), or 1 / -ln F for all events.

    Parameters
    ----------
    climate
        The cells' climate. F is its chance that a year's highest wind stays below the speed.
    speed
        In m/s, and of the same wind as the climate.
    definition
        `ANNUAL_MAXIMA` or `ALL_EVENTS`.

    Returns
    -------
    T in years, at most `LONGEST_PERIOD`.

    References
    ----------
    Pop (2015), section 3.5.
    """
    chance = climate.rate(speed) if definition == ALL_EVENTS else climate.exceedance(speed)
    return 1 / np.maximum(chance, 1 / LONGEST_PERIOD)
