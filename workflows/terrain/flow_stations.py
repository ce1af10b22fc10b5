"""The flow model at the stations of a network, each at its own height."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.feedback import Feedback, listing
from ...core.stations.names import named
from ...core.stations.points import MAST_HEIGHTS, station_list
from ...core.stations.station import Station, stations_of
from ...core.wind.definition import STANDARD, WindDefinition
from ...core.wind.metadata import read_wind
from ...formats.crs import WGS84, Point
from ...formats.rasters.raster import Raster
from ..running.run import Run
from .flow_messages import REASONS
from .flow_model import Fields, FlowModel


class StationFields(NamedTuple):
    """The fields as (sectors, stations). They are NaN at a station that the maps do not cover."""

    speed: np.ndarray
    direction: np.ndarray
    upwind_roughness: np.ndarray

    @property
    def inside(self) -> np.ndarray:
        return np.isfinite(self.speed).all(axis=0)


class Anemometers(NamedTuple):
    """What sector fields need so that they can be scaled to stations: their `heights`, and one station's place."""

    heights: list[float]
    station: Point | None
    station_height: float


def anemometers(table: pd.DataFrame | None, dem: Raster, wanted: Anemometers, run: Run) -> Anemometers:
    """The `wanted` settings, completed from a record, a climate table or a list of stations.

    The heights of the stations on the DEM are added. A single station gives its position and height, unless those
    are set. A `station_height` of 0 is not set, and is the lowest height if nothing states it.
    """
    heights, place, height = wanted
    found = [] if table is None else list(stations_of(station_list(table, run)).values())
    if table is not None and read_wind(table, "the record").terrain == STANDARD:
        found = []
    places = {one: Point(one.longitude or 0, one.latitude or 0, WGS84) for one in found if one.is_placed}
    dem.require_crs()
    inside = [one for one in found if one not in places or dem.grid.cell(places[one])]
    if len(inside) < len(found):
        run.warn(f"{named([one.code for one in found if one not in inside])}: outside the DEM, and not used.")
    stated = _stated_heights(inside)
    if len(found) == len(inside) == 1:
        place = place or places.get(inside[0])
        mast = WindDefinition(height=stated[0] if stated else None, name="the record")
        height = mast.set(run, height=height or None).height or 0
        stated = [height] if height else []
    if inside and table is not None and "gust_height" in table:
        masts = stations_of(station_list(table, Feedback()).assign(height=table["gust_height"]))
        stated += _stated_heights(masts[one.code] for one in inside)
    added = sorted({round(one, 2) for one in stated} - set(heights))
    if added:
        run.info(f"The fields are also computed at the anemometers' heights: {listing(added)} m.")
    return Anemometers([*heights, *added], place, height or min(heights))


def _stated_heights(stations: Iterable[Station]) -> list[float]:
    return [one.height for one in stations if one.height and MAST_HEIGHTS[0] <= one.height <= MAST_HEIGHTS[1]]


def station_fields(model: FlowModel, points: pd.DataFrame, run: Run) -> Fields:
    """All fields at each station's own height, as (1, sectors, stations). Doubtful stations are named in the log.

    `points` has `longitude`, `latitude` and `height` by station.
    """
    found = [vars(model.at([], [10.0]))]
    for done, one in enumerate(points.itertuples()):
        run.progress(done / len(points))
        found.append(vars(model.at([Point(one.longitude, one.latitude, WGS84)], [one.height])))
    fields = Fields(**{name: np.concatenate([one[name] for one in found], axis=-1) for name in found[0]})
    for flag, reason in REASONS.items():
        if (fields.flags & flag.value).any():
            run.warn(f"{named(points.index[fields.flags & flag.value > 0])}: {reason}.")
    return fields


def fields_at_stations(model: FlowModel, points: pd.DataFrame, run: Run) -> StationFields:
    """The winds of `station_fields`."""
    fields = station_fields(model, points, run)
    return StationFields(
        *np.array([fields.speed, fields.direction, fields.upwind_roughness], dtype=float)[:, 0]
    )
