"""Lists of stations that come with a record."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ...core.feedback import Feedback
from ...core.records.schema import (
    ELEVATION,
    HEIGHT,
    LATITUDE,
    LONGITUDE,
    NAME,
    STATION,
    declared_table,
    find_columns,
)
from ...core.stations.points import possible_heights
from ..tables.layout import years_among
from ..tables.tidying import tidy_column, tidy_table
from .names import roles

_COLUMNS = (STATION, NAME, LONGITUDE, LATITUDE, ELEVATION, HEIGHT)


def is_station_list(table: pd.DataFrame) -> bool:
    """Whether a table has stations and their positions or heights, but no times."""
    found = set(find_columns(table.columns, _COLUMNS))
    placed = {"longitude", "latitude"} <= found or ("height" in found and "start" not in table)
    dated = {"time", "date", "year", "speed"} & set(roles(table.columns)) or years_among(table.columns)
    return bool(placed and found & {"station", "name"}) and not dated


def listed_stations(table: pd.DataFrame, feedback: Feedback | None = None) -> list[dict[str, Any]]:
    """The stations of such a list."""
    feedback = feedback or Feedback()
    codes = find_columns(table.columns, _COLUMNS[:2])
    listed = tidy_table(table.rename(columns={header: name for name, header in codes.items()}))
    listed = declared_table(listed, _COLUMNS, "the list of stations", feedback)
    listed = listed.filter([column.name for column in _COLUMNS])
    listed["station"] = tidy_column("station", listed["station" if "station" in listed else "name"])
    if "height" in listed:
        wrong = ~possible_heights(listed.set_index("station")["height"], "taken without a height", feedback)
        listed["height"] = listed["height"].mask(wrong.to_numpy())
    return list(listed.to_dict("records"))
