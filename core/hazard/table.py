"""An extreme climate table, as `fitextremes` writes it or a user types it."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ..distributions.climate import Climate, Component, independent
from ..errors import InputError
from ..feedback import Feedback, listing
from ..records.columns import numbers, texts_in
from ..records.schema import AVERAGING, HEIGHT, SECTOR, STATION, Column, declared_table, find_columns
from ..wind.units import speed_factor, units_in

DEFAULTS = {"shape": 0.0, "power": 1.0}
"""The parameters that a table or a raster may leave out."""


def tidy_climate(table: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """A user's climate table with its columns under their plain names, in m/s, metres and seconds."""
    parameters = Column("location", "mu|mode", "m/s"), Column("scale", "sigma|beta|dispersion", "m/s")
    others = (
        Column("shape", "xi"),
        Column("power"),
        Column("years", "record years|n years", limits=(0, np.inf)),
    )
    return declared_table(
        table, (*parameters, *others, STATION, SECTOR, HEIGHT, AVERAGING), "the climate table", feedback
    )


def tidy_maxima(table: pd.DataFrame, feedback: Feedback) -> pd.DataFrame:
    """The same for a table of yearly maxima. A limit in `below` has the speeds' unit, unless it states its own."""
    speed = Column("speed", "gust|wind speed|maximum", "m/s")
    if units := units_in(find_columns(table.columns, [speed]).get("speed", "")):
        table = table.rename(columns={"below": f"below ({units[0]})"})
    columns = (Column("year"), speed, Column("below", unit="m/s"), STATION, SECTOR, HEIGHT, AVERAGING)
    return declared_table(table, columns, "the table of maxima", feedback)


def climate_of_table(table: pd.DataFrame) -> Climate:
    """The independent components in the rows of one station."""
    lacking = [name for name in ("location", "scale") if name not in table]
    if lacking or table.empty:
        raise InputError(
            f"The climate table has {'no column ' + listing(lacking) if lacking else 'no rows'}. It needs the "
            "columns sector, location and scale, as 'Fit extreme winds' writes them."
        )
    centres = sector_centres(table, "climate")
    components = [
        Component(None if np.isnan(centre) else float(centre), mechanism_name(mechanism))
        for centre, mechanism in zip(centres, texts_in(table, "mechanism"))
    ]
    repeated = sorted({one.label for one in components if components.count(one) > 1})
    if repeated:
        raise InputError(f"The climate table has several rows for {listing(repeated)}. Keep one of each.")
    used = independent(components)
    location, scale, shape, power = (
        _parameter(table, name)[used] for name in ("location", "scale", "shape", "power")
    )
    location, scale = np.array([location, scale]) * speed_factors(table, "the climate table")[used]
    wrong = ~(np.isfinite(location + scale + shape + power) & (scale > 0) & (power > 0))
    if wrong.any():
        labels = [components[index].label for index, bad in zip(used, wrong) if bad]
        raise InputError(
            f"The climate table has no usable fit for {listing(labels)}. "
            "Each row needs a location and a positive scale; fit again with fewer sectors."
        )
    return plainest(Climate(tuple(components[index] for index in used), location, scale, shape, power))


def sector_centres(table: pd.DataFrame, what: str) -> np.ndarray:
    """Each row's sector in degrees, or NaN for all directions. `what` names the table."""
    names = texts_in(table, "sector").str.lower().replace("all", "")
    centres = pd.to_numeric(names, errors="coerce") % 360
    if (centres.isna() & names.ne("")).any():
        raise InputError(
            f"The {what} table has the sectors {listing(names[centres.isna()].unique())}. Name each by its "
            "centre in degrees, and leave the sector empty for all directions."
        )
    return centres.to_numpy(dtype=float)


def speed_factors(table: pd.DataFrame, name: str) -> np.ndarray:
    """What turns each row's speeds into m/s, by the column `unit`."""
    codes, units = pd.factorize(texts_in(table, "unit"))
    return np.array([speed_factor(unit, name) for unit in units])[codes]


def plainest(climate: Climate) -> Climate:
    """The same climate without the shapes and powers that are at their defaults throughout."""
    shape = climate.shape if np.any(climate.shape) else 0.0
    power = climate.power if np.any(np.not_equal(climate.power, 1)) else 1.0
    return Climate(climate.components, climate.location, climate.scale, shape, power)


def method_of_table(table: pd.DataFrame) -> str:
    """How the rows were fitted, if they agree on it."""
    methods = set(texts_in(table, "method")) - {""}
    return methods.pop() if len(methods) == 1 else ""


def mechanism_name(text: str) -> str:
    """A mechanism as it can stand in a band's name."""
    name = re.sub(r"[^\w-]+", "-", text.strip().lower())
    return "" if name == "all" else name


def _parameter(table: pd.DataFrame, name: str) -> np.ndarray:
    values = numbers(table, name)
    is_text = name in table and not pd.api.types.is_numeric_dtype(table[name])
    return np.where(
        texts_in(table, name) == "" if is_text else np.isnan(values), DEFAULTS.get(name, np.nan), values
    )
