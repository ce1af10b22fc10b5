"""Which of a plain table's columns is which."""

from __future__ import annotations

import re
from itertools import chain

import pandas as pd
from pandas.api.types import is_numeric_dtype

from ...core.errors import InputError
from ...core.feedback import listing
from ...core.text import folded
from ...core.wind.units import units_in, without_unit
from ..tables.cells import MISSING, distinct
from ..tables.layout import unique_names
from .clocks import zone_in
from .model import IN_IMPORT, Job, NoWindError
from .names import is_weak, looks_like_wind, roles, stated_height

SPEED_ROLES = ("speed", "gust", "speed_max")
_OF_GUST = r"gust|dxi|wdf[5gi]"
_STRENGTH = r"starke|staerke|force|sila|kracht|fuerza|strength"
CLOCK = ("time", "date", "year", "month", "day", "day_of_year", "hour", "minute", "second")
PLACE = ("name", "longitude", "latitude", "elevation")
_OWN = ("station_longitude", "station_latitude", "flag")


def choose_columns(table: pd.DataFrame, job: Job) -> dict[str, str]:
    """The column for each role. One that the user names always wins."""
    named = named_columns(table, job)
    # A record that was imported has its station's name beside the station's code, or beside none.
    own = "station_name" if "station" in table or any(name in table for name in _OWN) else ""
    found = roles(name for name in table if name not in (*named.values(), own))
    winds = (*SPEED_ROLES, "direction", "gust_direction")
    found = {key: _likeliest(table, names) if key in winds else names for key, names in found.items()}
    found = {key: names for key, names in found.items() if names}
    variable = job.options.variable
    if "station" not in found and "name" in found:
        found["station"] = found.pop("name")
    if "direction" not in found and "gust_direction" in found:
        found["direction"] = sorted(found["gust_direction"], key=lambda name: not re.search(_OF_GUST, name))[
            :1
        ]
    found.pop("gust_direction", None)
    if len(directions := found.get("direction", [])) > 1:  # The same wind in degrees and in compass points.
        found["direction"] = [name for name in directions if is_numeric_dtype(table[name])] or directions
    if "time" in named:
        found.pop("time", None)
    if "speed" in found or "speed" in named:
        paired = len(found.get("u", ())) == len(found.get("v", ())) == 1 and "direction" not in {
            *found,
            *named,
        }
        found = {key: names for key, names in found.items() if paired or key not in ("u", "v")}
    elif "u" in found and "v" in found:
        found["u"], found["v"] = _pair(found["u"], found["v"])
    elif len(lone := found.get("u", []) + found.get("v", [])) == 1 and re.match(r"[uv]($| ?[(\[])", lone[0]):
        found["speed"] = found.pop("u" if "u" in found else "v")
    elif "speed_max" in found and "speed_max" not in table:
        found["speed"] = found.pop("speed_max")
    if "month" in found and not {"time", "date", "year"} & {*found, *named}:
        found["time"] = found.pop("month")  # As in 1990-02.
    if "column_1" in table and table.shape[1] == 2 and not found and not named:
        found = {"time": ["column_1"], "speed": ["column_2"]}
    others = [name for name in table if name not in {*named.values(), *chain(*found.values())}]
    if not {"speed", "u", "v"} & {*found, *named} and variable not in table:
        found["speed"] = [name for name in others if units_in(name) and re.search(_STRENGTH, folded(name))]
    if not {"time", "date", "year"} & {*found, *named}:
        found["time"] = [name for name in others if holds_dates(table[name])]
    if len(found.get("time", [])) > 1:
        found["time"] = [name for name in found["time"] if zone_in(name) == "utc"] or found["time"]
        dated = [name for name in found["time"] if holds_dates(table[name], r".*\d:\d")]
        found["time"] = dated or found["time"]
    if height := stated_height(named.get("speed") or "".join(found.get("speed", [])[:1])):
        for key in {"gust", "direction"} & set(found):
            found[key] = [name for name in found[key] if stated_height(name) == height] or found[key]
    for key in ("speed", "gust", "direction", "time", "date"):
        if len(found.get(key, [])) > 1 and key not in named:
            if variable in table and key in SPEED_ROLES:
                found[key] = [variable] if variable in found[key] else []
                continue
            raise InputError(
                f"It is ambiguous which column holds the {key}: {listing(found[key])}. Name the one to use in "
                f"“Import station records”, or rename it to {key}."
            )
    columns = {**{key: names[0] for key, names in found.items() if names}, **named}
    if not {*SPEED_ROLES} & set(columns) and not {"u", "v"} <= set(columns) and variable not in table:
        others = [name for name in table if name not in columns.values()]
        if len(others) != 1 or set(CLOCK) & set(columns) != {"year"}:
            raise NoWindError(
                f"It is not clear which column holds the wind speed. The columns are: {listing(table.columns, 30)}. "
                f"Rename it to speed, or name it {IN_IMPORT}. There you can also give the header's row, or say that "
                "the table has a row for each element or a column for each station."
            )
        columns["speed"] = others[0]
    for key, name in columns.items():
        if key in winds and key not in named and is_weak(name):
            job.feedback.warn(
                f"“{name}” was read as the {key}, going only by its short name. If it holds something else, name "
                f"the right column {IN_IMPORT}."
            )
    return columns


def named_columns(table: pd.DataFrame, job: Job) -> dict[str, str]:
    """The columns that the user has named, by role."""
    return {key: named_column(table, name) for key, name in job.options.columns.items() if name.strip()}


def warn_of_unread_winds(table: pd.DataFrame, used: set[str], job: Job) -> None:
    """Name the columns that seem to hold a wind and became nothing."""
    unread = [
        f"“{name}”"
        for name in table
        if name not in used and looks_like_wind(name) and _is_filled(table[name])
    ]
    if unread:
        job.feedback.warn(
            f"These columns look like wind, and were not read as such: {listing(unread, 8)}. To use one, name it "
            f"as the speed, gust or direction column {IN_IMPORT}."
        )


def _is_filled(values: pd.Series) -> bool:
    return any(cell.lower() not in MISSING for cell in distinct(values)[1])


def _likeliest(table: pd.DataFrame, names: list[str]) -> list[str]:
    """Of the columns that may play a role, those that hold data, and of these the ones whose names are clear."""
    if len(names) == 1 and not is_weak(names[0]):
        return names
    filled = [name for name in names if _is_filled(table[name])]
    clear = [name for name in filled if not is_weak(name)]
    # A column of ones and blanks is a flag.
    varied = [name for name in filled if table[name].nunique() > min(2, len(table) // 10 - 1)]
    return clear or varied or [name for name in names if not is_weak(name)][:1]


def holds_dates(values: pd.Series, then: str = "") -> bool:
    """Whether a column's first cells start with dates, after which the pattern `then` matches."""
    cells = distinct(values.head(1000).dropna().head(20))[1][:-1]
    return bool(cells) and all(
        re.match(r"\d{1,4}([-./]) ?\w+\1 ?\d{1,4}(?!\d)" + then, cell) for cell in cells
    )


def named_column(table: pd.DataFrame, name: str) -> str:
    """The column that the user means, with or without its unit and accents."""
    wanted = folded(unique_names([name])[0])
    for simplify in (folded, lambda text: re.sub(r" ?[(\[].*", "", folded(text))):
        matches = [column for column in table if simplify(column) == wanted]
        if len(matches) == 1:
            return str(matches[0])
    raise InputError(f"There is no column named “{name}”. Choose one of: {listing(table.columns, 40)}.")


def _pair(eastward: list[str], northward: list[str]) -> tuple[list[str], list[str]]:
    """The components of one height: 10 m, if there are several."""
    u, v = (
        {"".join(re.findall(r"\d+", without_unit(name))): name for name in names}
        for names in (eastward, northward)
    )
    heights = [height for height in u if height in v]
    if len(heights) != 1 and "10" not in heights:
        raise InputError(
            f"The wind components {listing(eastward + northward)} are not one pair: u and v must be of the same "
            "height. Keep one pair, such as u10 and v10, or download the missing component."
        )
    height = "10" if "10" in heights else heights[0]
    return [u[height]], [v[height]]
