"""Storm directions for stations whose records have none."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..distributions.climate import Climate, Component
from ..distributions.family import rate_above
from ..errors import InputError
from ..extremes.sample import Fit
from ..feedback import Feedback
from ..records.columns import numbers, trusted
from ..records.times import DAY, to_seconds
from ..sectors import Sectors, angle_between
from ..stations.names import station_rows

_STORMS_A_YEAR = 5
_FEWEST_STORMS = 10
_SPREAD = 40.0
"""Degrees by which the storms of one place may differ in direction from those of another."""
_FROM_ANYWHERE = 0.2
"""The share of storms that is spread evenly, since no record shows that a direction has none."""


def storm_rose(record: pd.DataFrame, sectors: Sectors, feedback: Feedback) -> np.ndarray:
    """Each sector's share of the storms in a record with directions, which may hold several stations.

    The storms are each station's five windiest days a year. Of a table of maxima, all rows count.
    """
    directions = trusted(record, "direction") if "direction" in record else numbers(record, "sector")
    choices = [trusted(record, name) + 0 * directions for name in ("speed", "speed_max", "gust")]
    speeds = max(choices, key=lambda values: np.isfinite(values).sum())
    known = np.isfinite(speeds)
    storms = np.flatnonzero(known)
    if "time" in record and "year" not in record:
        days, found = to_seconds(record["time"]) // DAY, []
        for rows in station_rows(record).values():
            rows = rows[known[rows]]
            rows = rows[np.argsort(-speeds[rows], kind="stable")]
            highest = rows[np.sort(np.unique(days[rows], return_index=True)[1])]
            found.append(highest[: max(round(len(highest) * _STORMS_A_YEAR / 365), _FEWEST_STORMS)])
        storms = np.concatenate([storms[:0], *found])
    if len(storms) < _FEWEST_STORMS:
        raise InputError(
            f"The record that is to lend its storm directions (DIRECTIONS) has {len(storms)} days with both a speed "
            "and a direction. Give one with a year or more of both, or leave it empty."
        )
    shares = blurred_rose(directions[storms], np.ones(len(storms)), sectors)
    feedback.info(
        f"Stations without directions take those of {len(storms)} storms in the record DIRECTIONS. Most come from "
        f"{sectors.labels[int(shares.argmax())]}°."
    )
    return shares


def blurred_rose(directions: np.ndarray, counts: np.ndarray, sectors: Sectors) -> np.ndarray:
    """The sectors' shares for another place, from the counts of storms with these directions in degrees."""
    kernel = np.exp(-0.5 * (angle_between(sectors.centres[:, None], directions) / _SPREAD) ** 2)
    shares = kernel / kernel.sum(axis=0) @ counts / counts.sum()
    return (1 - _FROM_ANYWHERE) * shares + _FROM_ANYWHERE / sectors.count


def sector_shares(climate: Climate, fields: list[int], count: int) -> np.ndarray:
    """Each of `count` sectors' share in the storms above the 10-year level. `fields` are the components' sectors."""
    rates = rate_above(climate.return_level(10), *climate.parameters).ravel()
    return np.bincount(fields, rates, count) / rates.sum()


def split_by_rose(climate: Climate, rose: np.ndarray, wind: np.ndarray, sectors: Sectors) -> Climate:
    """A station's climate of all directions, as sectors that combine to exactly that climate.

    Sector s gets the share w_s = r_s u_s^p / Σ r u^p of the storms above every speed. r is the region's `rose`, and
    u the `wind` of the fields at the anemometer, since the directions to which a mast is open give more of its
    storms. p is the steepness of the tail, -d ln(rate) / d ln(speed) at 50 years. The sector's location is then the
    speed that the station passes 1/w_s times a year, and its scale is the station's times w_s^(shape/power).
    """
    shares = rose * (wind / wind.max()) ** (1 / relative_slope(climate).item())
    shares = np.maximum(shares / shares.sum(), 1e-9)[:, None]
    location, scale, shape, power = Fit(*climate.parameters).repeated(shares).parameters
    shapes, powers = (np.tile(value, len(rose)) if np.ndim(value) else value for value in (shape, power))
    components = tuple(
        Component(centre, one.mechanism) for centre in sectors.centres.tolist() for one in climate.components
    )
    return Climate(components, location.ravel(), scale.ravel(), shapes, powers)


def relative_slope(climate: Climate) -> np.ndarray:
    """By what share the 50-year level rises when the period grows by a factor of e."""
    level, above = climate.return_levels([50, 50 * np.e])
    return np.clip(above / np.maximum(level, 1e-9) - 1, 0.02, 0.5)


def mean_over_rose(speeds: np.ndarray, rose: np.ndarray) -> np.ndarray:
    """One speed for all directions, from speeds of (sectors, *cells): (Σ r_s u_s⁴)^¼, where r is the `rose`.

    It lies between the sectors' mean and their highest, since the exposed sectors give more of the extremes.
    """
    powers = np.square(speeds)
    np.square(powers, out=powers)
    return np.sqrt(np.sqrt(np.einsum("i,i...->...", rose.astype(speeds.dtype), powers)))
