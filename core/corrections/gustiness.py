"""The roughness upwind of a station, from its gustiness (Wieringa 1976, 1986)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import InputError
from ..feedback import Feedback, listing
from ..profiles.drag import WATER
from ..profiles.factors import LONGEST_GUST, STANDARD_GUST, STANDARD_HEIGHT, duration_factor, potential_factor
from ..records.columns import numbers
from ..records.times import DAY
from ..records.trends import trend
from ..sectors import Sectors, table_sectors
from ..stations.each import for_each_station
from ..stations.names import rows_for_station
from ..stations.points import MAST_HEIGHTS
from ..wind.metadata import read_wind
from .gust_factor import FEWEST_PAIRS, STRONG_WIND, GustPairs, median_gust_factor, strong_wind_pairs

_ROUGHEST_SHARE = 0.25
_CLEAR_CHANGE = 0.03


@dataclass(frozen=True)
class GustinessSettings:
    """`height` (m) is None to take the record's, and `strong` is the lowest mean wind used (m/s).

    The last two describe the anemometer and its logger, as in `gustiness_roughness`.
    """

    sectors: Sectors = Sectors()  # noqa: RUF009 - frozen
    height: float | None = STANDARD_HEIGHT
    strong: float = STRONG_WIND
    attenuation: float = 0.9
    gust_length: float = 60.0


@dataclass(frozen=True)
class Gustiness:
    """A station's rows of the exposure table, its overall gust factor, and that of each year.

    `yearly` has a column for each sector's index. `overall_yearly` is free of each year's mix of directions.
    """

    table: pd.DataFrame
    gust_factor: float
    yearly: pd.DataFrame
    overall_yearly: pd.Series


def gustiness_roughness(
    gust_factor: ArrayLike, height: float, period: float, attenuation: float = 0.9, gust_length: float = 60.0
) -> np.ndarray:
    """The roughness length z0 upwind of an anemometer, in metres, from its gust factor.

    ::

        z0 = z exp(-A fT E / (G - 1 + A - A fT))        E = 1.42 + 0.3013 ln(990 m / L - 4)

    It holds in strong wind without thunder, and stands for the first kilometres upwind, obstacles included. The
    result is kept between the sea's roughness and a quarter of the height. Source: Wieringa (1976, 1986).

    Parameters
    ----------
    gust_factor
        G, the median of gust over mean wind.
    height
        z, the anemometer's, in metres.
    period
        The time that each gust is the highest of, in seconds. fT is 1 for 600 s and 1.1 for 3600 s.
    attenuation
        A, the share of a gust that the instrument records.
    gust_length
        L, the gust's duration times the wind speed, in metres. It must be under 240.
    """
    time_factor = np.interp(np.log(period), np.log([600, 3600]), [1, 1.1])
    peak = 1.42 + 0.3013 * np.log(990 / gust_length - 4)
    excess = np.maximum(np.asarray(gust_factor) - 1 + attenuation * (1 - time_factor), 1e-6)
    roughness = height * np.exp(-attenuation * time_factor * peak / excess)
    return np.clip(roughness, WATER, _ROUGHEST_SHARE * height)


def station_gustiness(
    record: pd.DataFrame, settings: GustinessSettings, feedback: Feedback, name: str = ""
) -> Gustiness:
    """z0 and the factor to potential wind for each sector of one station. A sector with few gusts has none."""
    table, pairs, sector = _by_sector(record, settings, feedback, name)
    yearly = pd.DataFrame(
        {index: _by_year(pairs, np.flatnonzero(sector == index), 1.0) for index in table.index}
    )
    trends = [trend(yearly[index]).per_decade for index in yearly]
    table.insert(table.columns.get_loc("gust_factor") + 1, "gust_factor_trend", trends)
    overall = median_gust_factor(pairs.mean, pairs.gust)
    usual = np.append(table["gust_factor"], np.nan)[sector]
    known = np.flatnonzero(np.isfinite(usual))
    found = Gustiness(table, overall, yearly.sort_index(), overall * _by_year(pairs, known, usual[known]))
    _warn_of_doubts(found, _period(pairs), feedback)
    return found


def gustiness_table(record: pd.DataFrame, settings: GustinessSettings) -> pd.DataFrame:
    """The table of `station_gustiness` without its trends and messages, which take most of the time."""
    return _by_sector(record, settings, Feedback())[0]


def _by_sector(
    record: pd.DataFrame, settings: GustinessSettings, feedback: Feedback, name: str = ""
) -> tuple[pd.DataFrame, GustPairs, np.ndarray]:
    """The table, the strong winds behind it, and each one's sector."""
    pairs, sectors = strong_wind_pairs(record, feedback, settings.strong), settings.sectors
    height = _mast_height(record, settings.height, feedback)
    duration = read_wind(record.filter(["gust_duration"]), variable="gust").averaging or STANDARD_GUST
    usual_logger = settings.gust_length == GustinessSettings.gust_length and "gust_original" not in record
    if duration != STANDARD_GUST and duration <= LONGEST_GUST and usual_logger:
        feedback.info(f"The gusts last {duration:g} s, and were converted to 3 s.")
        pairs = replace(pairs, gust=pairs.gust * duration_factor(duration))
    sector = sectors.index(pairs.direction) if sectors.count > 1 else np.zeros(len(pairs.mean), int)
    inside = [np.flatnonzero(sector == index) for index in range(sectors.count)]
    factors = np.array([median_gust_factor(pairs.mean[rows], pairs.gust[rows]) for rows in inside])
    if np.isnan(factors).all():
        raise InputError(
            f"No sector has {FEWEST_PAIRS} strong winds with a direction. Use fewer sectors, or 1 for a record "
            "without directions."
        )
    roughness = gustiness_roughness(
        factors, height, _period(pairs), settings.attenuation, settings.gust_length
    )
    table = pd.DataFrame(
        {
            "station": name,
            "sector": table_sectors(sectors),
            "z0": roughness,
            "factor": potential_factor(roughness, height),
            "gust_factor": factors,
            "count": [len(rows) for rows in inside],
            "height": height,
            "method": "Gustiness (Wieringa)",
        }
    )
    return table, pairs, sector


def _period(pairs: GustPairs) -> float:
    """A day's highest mean is that of an hour or of ten minutes, and its gust falls in about the same time."""
    return 3600 if pairs.period >= DAY else pairs.period


def _mast_height(record: pd.DataFrame, given: float | None, feedback: Feedback) -> float:
    """The height that the wind was measured at, before any correction. Of several it is the geometric mean."""
    column = next((name for name in ("height_original", "gust_height") if name in record), "height")
    heights = numbers(record, column)
    wind = read_wind(pd.DataFrame({"height": heights}), "the record").set(feedback, height=given)
    wind = wind.assume(
        feedback, "z0 is in proportion to it. Give the anemometer's height.", height=STANDARD_HEIGHT
    )
    if wind.height is None:
        feedback.assume(
            f"The anemometer stood at {listing(wind.values_of('height'))} m, and the roughness is an average over "
            "these. For today's, use the years since it was last moved."
        )
    return wind.height or round(float(np.exp(np.log(heights[heights > 0]).mean())), 1)


def _by_year(pairs: GustPairs, rows: np.ndarray, usual: np.ndarray | float) -> pd.Series:
    """Each year's median gust factor, as a multiple of `usual`."""
    mean, gust, year = pairs.mean[rows] * usual, pairs.gust[rows], pairs.year[rows]
    years = np.unique(year)
    return pd.Series(
        [median_gust_factor(mean[year == one], gust[year == one]) for one in years], years, float
    )


def _warn_of_doubts(found: Gustiness, period: float, feedback: Feedback) -> None:
    table = found.table
    empty = table["sector"][table["z0"].isna()]
    if len(empty):
        feedback.warn(
            f"The sectors {listing(empty, 36)} have fewer than {FEWEST_PAIRS} strong winds, and no roughness. "
            "Use fewer sectors, or lower the mean wind that counts as strong."
        )
    if (table["z0"] >= _ROUGHEST_SHARE * table["height"]).any():
        feedback.warn(
            "In some sectors the wind is gustier than any roughness explains, as behind an obstacle or among "
            "mountains. z0 is held at a quarter of the height there, and the factor is uncertain."
        )
    if (table["gust_factor"] < 1.08).any():
        feedback.warn("In some sectors the gusts hardly pass the means. Check that the column holds gusts.")
    if not 300 <= period <= 3600:
        feedback.warn(
            f"The rows are {period / 60:g} minutes apart, and the method is made for 10 to 60. It holds only "
            f"if each mean and gust are of the same {'hour' if period > 3600 else '10 minutes'}."
        )
    change = trend(found.overall_yearly)
    if change.p_value < 0.05 and abs(change.per_decade) > _CLEAR_CHANGE * found.gust_factor:
        feedback.warn(
            "The gust factor changes over the years, so the surroundings or the instrument have changed, and "
            "the roughness is an average. For today's, use its recent years."
        )


def network_gustiness(
    record: pd.DataFrame,
    settings: GustinessSettings,
    feedback: Feedback,
    stations: pd.DataFrame | None = None,
) -> tuple[pd.DataFrame, dict[str, Gustiness]]:
    """The exposure table of a record, and each station's gustiness. `stations` may give their heights."""

    def one(name: str, rows: pd.DataFrame, notes: Feedback) -> Gustiness:
        height = settings.height if stations is None else _listed_height(stations, name, settings, notes)
        return station_gustiness(rows, replace(settings, height=height), notes, name)

    found, failures = for_each_station(record, one, feedback)
    empty = {"sector": table_sectors(settings.sectors), "method": ""}
    tables = [each.table for each in found.values()]
    tables += [pd.DataFrame({"station": name, **empty}) for name in failures]
    return pd.concat(tables, ignore_index=True), found


def _listed_height(
    stations: pd.DataFrame, name: str, settings: GustinessSettings, feedback: Feedback
) -> float | None:
    heights = numbers(rows_for_station(stations, name, "The table of stations"), "height")
    heights = heights[np.isfinite(heights)]
    if not len(heights):
        feedback.warn("The table of stations gives no height.")
        return settings.height
    lowest, highest = MAST_HEIGHTS
    if not lowest <= heights[-1] <= highest:
        raise InputError(
            f"The anemometer's height is listed as {heights[-1]:g} m. Give {lowest:g} to {highest:g} m above ground."
        )
    return float(heights[-1])
