"""The parameters that tie a map to its reference stations, for `hazardmap`, `scalefields` and `footprint`."""

from __future__ import annotations

from dataclasses import replace

from ...core.hazard.choice import FLAT_ROUGHNESS, GUSTINESS, LAND_COVER
from ...core.hazard.conversion import QUANTITIES
from ...workflows.climate.references import (
    ALL_SECTORS,
    INVERSE_DISTANCE,
    KRIGING,
    WORST_SECTOR,
    StationOptions,
)
from . import kinds, standard
from .base import Arguments
from .inputs import LayerSource, Record, Table
from .outputs import TableOutput
from .parameter import Call, Choice, Parameter
from .styles import Graduated, Ramp

_OPTIONS = {
    "station": "STATION",
    "height": "STATION_HEIGHT",
    "stations": "STATIONS",
    "exposure": "STATION_EXPOSURE",
    "table": "EXPOSURE",
    "quantity": "QUANTITY",
    "directions": "DIRECTIONS",
    "interpolation": "INTERPOLATION",
    "undirected": "UNDIRECTED",
}


class _OtherRecord(Record):
    """A record that need not have the column which the algorithm fits."""

    def read(self, call: Call) -> LayerSource:
        return Table.read(self, call)


def station() -> Parameter:
    point = standard.station()
    more = "Leave it empty if the data state it, as imported records usually do."
    return replace(
        point, label="Station's position (if not in the data)", optional=True, help=f"{point.help} {more}"
    )


def station_height(advanced: bool = False) -> Parameter:
    text = "Its height above the ground. Empty takes it from the data, or else 10 m with a warning."
    return replace(standard.station_height(), help=text, fallback=True, advanced=advanced)


def exposure_parameters(with_record: bool) -> list[Parameter]:
    """STATION_EXPOSURE, EXPOSURE and QUANTITY. Gustiness needs the record."""
    gustiness = (
        "Gustiness: the roughness nearby is found from the record's gusts, which see what a map misses. "
    )
    return [
        Choice(
            "STATION_EXPOSURE",
            "Station's exposure",
            "An error here scales the whole map. Empty follows the data: a corrected record is taken as such. "
            "Land cover: the station is as the maps show it. "
            + gustiness
            * with_record
            + "Standard or potential wind: the values are already corrected to such ground, and the station may "
            "lie outside the map.",
            options=(LAND_COVER, *[GUSTINESS] * with_record, *FLAT_ROUGHNESS),
            advanced=True,
            fallback=True,
        ),
        Table(
            "EXPOSURE",
            "Station's roughness by sector",
            "Replaces the land cover's near the station. A table with the columns sector and z0 (m), and station "
            "if there are several: your own, or that of 'Roughness from gustiness'.",
            optional=True,
            advanced=True,
        ),
        Choice(
            "QUANTITY",
            "Wind to map",
            "A gust map can be made from mean winds, and a map of the mean from gusts, through the turbulence "
            "of each cell. Gusts last about 3 s.",
            options=QUANTITIES,
            advanced=True,
        ),
    ]


def network_parameters() -> list[Parameter]:
    """STATIONS, DIRECTIONS, INTERPOLATION and UNDIRECTED."""
    return [
        Table(
            "STATIONS",
            "Several stations' positions (if not in the data)",
            "Points with the column station and, if they differ, the anemometers' height (m). Only the stations "
            "listed here are used.",
            optional=True,
            advanced=True,
            kind=kinds.STATIONS,
        ),
        _OtherRecord(
            "DIRECTIONS",
            "Record that lends its storm directions",
            "For stations without directions: any record from the region with speeds and directions, a year long or "
            "more. Without it, all directions count alike.",
            optional=True,
            advanced=True,
        ),
        Choice(
            "INTERPOLATION",
            "Between the stations",
            "Kriging allows for each station's own error, so that one sheltered mast does not dent the map, and lets "
            "the network adjust the effect of the terrain. Inverse distance passes exactly through every station.",
            options=(KRIGING, INVERSE_DISTANCE),
            optional=True,
            advanced=True,
        ),
        Choice(
            "UNDIRECTED",
            "Without any storm directions",
            "All directions alike is right on average. The worst sector errs high.",
            options=(ALL_SECTORS, WORST_SECTOR),
            optional=True,
            hidden=True,
        ),
    ]


def parameters(with_record: bool) -> list[Parameter]:
    """Those of a network and of the stations' exposure."""
    return [*network_parameters(), *exposure_parameters(with_record)]


def validation() -> Parameter:
    return TableOutput(
        "VALIDATION",
        "Each station predicted from the others",
        "For several stations: each one's 50-year level (observed), and the map's there without it (predicted), "
        "with that map's lower and upper bound.",
        style=Graduated("error", Ramp("%", "RdBu_r", (-0.2, -0.1, -0.05, 0.05, 0.1, 0.2), 100)),
        optional=True,
        advanced=True,
    )


def read(arguments: Arguments) -> StationOptions:
    """The options from whichever of these parameters an algorithm has."""
    given = {name: arguments.get(key) for name, key in _OPTIONS.items()}
    return replace(StationOptions(), **{name: value for name, value in given.items() if value is not None})
