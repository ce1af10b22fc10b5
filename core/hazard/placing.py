"""Where the stations stand and how tall their masts are: what a record states, against what the user gives."""

from __future__ import annotations

import math
from dataclasses import replace

import pandas as pd

from ..errors import InputError
from ..feedback import Feedback, listing
from ..profiles.factors import STANDARD_HEIGHT
from ..stations.names import match_names, named
from ..stations.points import station_points
from ..stations.station import Station
from ..wind.units import DEGREE

_SAME_PLACE = 500.0
"""Metres within which two positions do not contradict each other: agencies round them."""
_SAME_HEIGHT = 0.05


def moved_to(station: Station, longitude: float, latitude: float, source: str, feedback: Feedback) -> Station:
    """The station at the position that `source` gives, with a warning if its record states another."""
    if station.longitude is not None and station.latitude is not None:
        east = ((longitude - station.longitude + 180) % 360 - 180) * math.cos(math.radians(latitude))
        apart = DEGREE * math.hypot(east, latitude - station.latitude)
        if apart > _SAME_PLACE:
            feedback.assume(
                f"{_title(station)}: {source} is {apart / 1000:.1f} km from the position that its data state "
                f"({station.longitude:.5f}, {station.latitude:.5f}), and was used. Clear it to follow the data."
            )
    return replace(station, longitude=longitude, latitude=latitude)


def raised_to(station: Station, height: float, source: str, feedback: Feedback) -> Station:
    """The station with the anemometer's height that `source` gives, with a warning if its record states another."""
    if station.height is not None and abs(height / station.height - 1) > _SAME_HEIGHT:
        feedback.assume(
            f"{_title(station)}: {source} is {height:g} m, but its data state a height of {station.height:g} m. "
            f"The first was used, so the map is too {'high' if height < station.height else 'low'} if the data are "
            "right. Clear it to follow them."
        )
    return replace(station, height=height)


def listed_stations(
    stations: dict[str, Station], table: pd.DataFrame, what: str, reduced: bool, feedback: Feedback
) -> dict[str, Station]:
    """Those of the stations that a list places. A record that is `reduced` to 10 m keeps that height."""
    points = station_points(table, feedback, list(stations)).dropna(subset=["longitude", "latitude"])
    rows = points.to_dict("index")
    placed = {}
    for code, listed in zip(stations, match_names(list(stations), points.index)):
        if listed is not None:
            row = rows[listed]
            station = moved_to(
                stations[code], row["longitude"], row["latitude"], "its listed position", feedback
            )
            if math.isfinite(row["height"]) and not reduced:
                station = raised_to(station, row["height"], "its listed height", feedback)
            elevation = row["elevation"] if math.isfinite(row["elevation"]) else station.elevation
            placed[code] = replace(
                station, name=station.name or _listed_name(table, listed), elevation=elevation
            )
    lacking = [code for code in stations if code not in placed]
    if not placed:
        raise InputError(
            f"The layer of stations gives a position to none of those in the {what} ({listing(lacking)}). "
            "Give them the same names in both."
        )
    if lacking:
        feedback.warn(
            f"The layer of stations has no position for {listing(lacking, 50)}, so they are left out."
        )
    return placed


def placed_stations(stations: dict[str, Station], what: str, feedback: Feedback) -> dict[str, Station]:
    """Those of several stations whose own data state their position."""
    lacking = [code for code, station in stations.items() if not station.is_placed]
    if len(lacking) == len(stations):
        raise InputError(
            f"The {what} holds {len(stations)} stations ({listing(stations)}), and nothing gives their positions. "
            "Give a layer of them (STATIONS), or select or filter the rows of one station."
        )
    if lacking:
        feedback.warn(f"The {what} has no position for {listing(lacking, 50)}, so they are left out.")
    return {code: station for code, station in stations.items() if station.is_placed}


def with_heights(
    stations: dict[str, Station], height: float | None, feedback: Feedback
) -> dict[str, Station]:
    """The stations, of which those without a height get this one. With None, 10 m is assumed and said."""
    lacking = [code for code, station in stations.items() if station.height is None]
    if lacking and height is None:
        which = f"{named(lacking, 20)}: the" if len(stations) > 1 else "The"
        feedback.assume(
            f"{which} anemometer's height is not stated, and was taken to be 10 m. A mast of 20 m would make the map "
            "about a tenth too high. Give it (STATION_HEIGHT), or a column named height."
        )
    others = [code for code, station in stations.items() if height and station.height not in (None, height)]
    if others:
        feedback.warn(
            f"{named(others, 20)}: the stated height is used, and not the {height:g} m of STATION_HEIGHT."
        )
    return {
        code: replace(one, height=one.height or height or STANDARD_HEIGHT) for code, one in stations.items()
    }


def _listed_name(table: pd.DataFrame, code: str) -> str | None:
    if not {"station", "name"} <= set(table):
        return None
    names = table["name"][(table["station"] == code).to_numpy()].dropna()
    return str(names.iloc[0]) or None if len(names) else None


def _title(station: Station) -> str:
    return f"Station {station.title}" if station.title else "The station"
