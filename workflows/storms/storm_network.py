"""A network's stations, placed on a climate raster and set against it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.distributions.climate import Climate
from ...core.errors import InputError
from ...core.feedback import listing
from ...core.hazard.choice import is_reduced
from ...core.hazard.placing import listed_stations, placed_stations
from ...core.profiles.factors import OPEN_ROUGHNESS, eurocode_profile
from ...core.stations.each import for_each_station
from ...core.stations.station import Station, stations_of
from ...core.storms.catalogue import StationWinds, station_winds
from ...core.storms.field import (
    MEAN_MAXIMUM,
    StationClimates,
)
from ...core.storms.footprint import DAILY_MEAN, may_be_daily_mean, record_wind
from ...core.storms.matching import converting_factor
from ...core.storms.rarity import FEWEST_YEARS
from ...formats.crs import WGS84, transform
from ...formats.products.climate_raster import ClimateRaster
from ..climate.references import at_own_height, map_metres
from ..running.run import Run

_FAR = 100_000.0
"""In metres. Further from every station, a storm's strength is little more than the network's mean."""


@dataclass(frozen=True)
class StormNetwork:
    """`factor` turns the records' speeds into the climate's, and `mast` the map's into the anemometers'.

    `nearness` is 1 on the map and falls with the distance, so that the strongest storms are the map's own.
    """

    stations: list[Station]
    winds: list[StationWinds]
    climates: StationClimates
    on_map: np.ndarray
    factor: float
    mast: np.ndarray
    nearness: np.ndarray


def storm_network(
    record: pd.DataFrame,
    listed: pd.DataFrame | None,
    variable: str,
    conversion: float | None,
    raster: ClimateRaster,
    run: Run,
) -> StormNetwork:
    """The record's stations that can be used. `listed` gives positions that the record lacks."""
    wind = replace(raster.raster.wind, name="the climate")
    measured = record_wind(record, variable).require_one("quantity")
    factor = converting_factor(replace(measured, months=None), wind, conversion, run)
    winds, _ = for_each_station(record, lambda _, rows, __: station_winds(rows, variable), run, "used")
    if may_be_daily_mean(record, variable, max(one.step for one in winds.values())):
        run.assume(DAILY_MEAN)
    found = {code: one for code, one in stations_of(at_own_height(record, variable)).items() if code in winds}
    if listed is None:
        stations = list(placed_stations(found, "record", run).values())
    else:
        stations = list(listed_stations(found, listed, "record", is_reduced(record, variable), run).values())
    degrees = np.array([(one.longitude, one.latitude) for one in stations], dtype=float)
    x, y = transform(degrees[:, 0], degrees[:, 1], WGS84, raster.grid.crs)
    climate, on_map, land = _climates_at(raster, x, y)
    own = (
        np.array([winds[one.code].mean_maximum for one in stations])
        * factor
        / climate.return_level(MEAN_MAXIMUM)
    )
    height = wind.height or 10.0
    masts = np.array([one.height or (10.0 if wind.height else height) for one in stations])
    mast = eurocode_profile(masts, OPEN_ROUGHNESS, wind.is_gust) / eurocode_profile(
        height, OPEN_ROUGHNESS, wind.is_gust
    )
    used = np.isfinite(x) & (on_map | np.isfinite(own))
    _say_whose_climate(stations, used, np.isfinite(own), run)
    metres = np.array(map_metres(raster.grid))[:, None]
    places = (np.array([x, y]) * metres)[:, used]
    apart = np.hypot(*(land[:, :, None] * metres[:, :, None] - places[:, None]))
    nearest, outside = apart.min(axis=1), apart.min(axis=0)
    if (nearest > _FAR).mean() > 0.05:
        run.warn(
            f"About {(nearest > _FAR).mean():.0%} of the map is over {_FAR / 1000:g} km from every station. There "
            "a storm is only taken to be as strong as on average at the stations. Add stations, or do not use "
            "that part."
        )
    kept = [one for one, is_used in zip(stations, used) if is_used]
    climates = StationClimates(places, climate.cells(used), np.where(np.isfinite(own), own, mast)[used])
    return StormNetwork(
        kept,
        [winds[one.code] for one in kept],
        climates,
        on_map[used],
        factor,
        mast[used],
        np.exp((outside.min() - outside) / _FAR),
    )


def _climates_at(
    raster: ClimateRaster, x: np.ndarray, y: np.ndarray
) -> tuple[Climate, np.ndarray, np.ndarray]:
    """The climate at each station, whether it has one, and (2, n) places spread over the mapped cells.

    A station off the map gets a middling cell's, from which only the shape of the distribution is used.
    """
    columns, rows = (
        centres[len(centres) // 24 :: len(centres) // 12 + 1] for centres in raster.grid.centres()
    )
    spread = np.array([one.ravel() for one in np.meshgrid(columns, rows)])
    places = np.hstack([[x, y], spread])
    climate = raster.sample(places[0], places[1], raster.grid.crs)
    level = climate.return_level(MEAN_MAXIMUM)
    known = np.flatnonzero(level > 0)
    if not len(known):
        raise InputError(
            f"{raster.raster.name} has no climate at any station. Check each layer's coordinate system."
        )
    middling, on_map = known[np.argsort(level[known])[len(known) // 2]], level[: len(x)] > 0
    return climate.cells(np.where(on_map, np.arange(len(x)), middling)), on_map, places[:, known]


def _say_whose_climate(stations: Sequence[Station], used: np.ndarray, own: np.ndarray, run: Run) -> None:
    codes = np.array([one.title for one in stations], dtype=object)
    if not used.any():
        raise InputError(
            f"No station lies on a cell that has a climate, or has {FEWEST_YEARS} whole years of its own. Check the "
            "positions and each layer's coordinate system, or give the whole records."
        )
    if not used.all():
        run.warn(
            f"These stations lie off the map and have under {FEWEST_YEARS} whole years, so they are left out: "
            f"{listing(codes[~used])}."
        )
    if (used & ~own).any():
        run.info(
            f"These stations have under {FEWEST_YEARS} whole years, so their peaks are set against the map's "
            f"climate in their cells, at their masts' heights or else 10 m: {listing(codes[used & ~own])}."
        )
