"""The exposure table: a station's upwind roughness `z0`, or its `factor` to potential wind, by `sector`.

Every step reads it by one rule. Three or more evenly spaced sectors cover the compass, and any other row holds for
its own sector alone. A sector without a value takes the row for all directions. Failing that, an empty row between
two filled ones takes their mean, and any other sector is left as it would be without the table, with a warning.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback, listing
from ..profiles.drag import WATER
from ..profiles.factors import POTENTIAL_ROUGHNESS, STANDARD_HEIGHT, nearby_roughness_factor, potential_factor
from ..records.columns import numbers
from ..sectors import Sectors
from .names import match_names, named, station_tables


def listed_sectors(centres: np.ndarray, count: int, what: str, feedback: Feedback) -> Sectors:
    """The sectors of a table: its own if they go evenly round the compass, or else `count` of them."""
    centres = np.unique(centres[np.isfinite(centres)])
    if not len(centres):
        return Sectors(1)
    if len(centres) > 2:
        with suppress(InputError):
            return Sectors.from_centres(centres)
    sectors = Sectors(count, float(centres[0]))
    if count == 1 or any(sectors.find(centre) is None for centre in centres):
        raise InputError(
            f"{what} has the sectors {listing(centres, 36)}, which are not among {count} equal ones. List every "
            "sector by its centre, or set the number of sectors."
        )
    if len(centres) < count:
        feedback.warn(
            f"{what} lists only some sectors, and each is taken to be {sectors.width:g}° wide. If they are "
            "not, set the number of sectors."
        )
    return sectors


def _by_sector(
    table: pd.DataFrame, values: np.ndarray, count: int, feedback: Feedback
) -> tuple[Sectors, np.ndarray]:
    """One station's sectors, and by the rule above the value of each and last that of all directions, or NaN."""
    centres = numbers(table, "sector")
    sectors = listed_sectors(centres, count, "The exposure table", feedback)
    listed, places = sectors.index(centres), np.arange(sectors.count)
    given = pd.Series(values).groupby(listed)
    if (given.nunique() > 1).any():
        raise InputError(
            "The exposure table has several rows for one sector, with two different factors or z0. Keep one, or "
            "name their stations in a column named station."
        )
    general = given.mean().get(-1, np.nan)
    found = given.mean().reindex(places).fillna(general).to_numpy(dtype=float)
    between = (np.roll(found, 1) + np.roll(found, -1)) / 2
    lone = np.isnan(found) & np.isin(places, listed) & np.isfinite(between)
    for chosen, outcome in (
        (lone, "which take the mean of their neighbours"),
        (np.isnan(found) & ~lone, "so it is not used there"),
    ):
        if chosen.any():
            centres_without = listing(np.sort(sectors.centres[chosen]), 36)
            feedback.warn(f"The exposure table has no value for the sectors {centres_without}, {outcome}.")
    return sectors, np.append(np.where(lone, between, found), general)


def _roughness_lengths(table: pd.DataFrame, height: float) -> np.ndarray:
    lengths = numbers(table, "z0").copy()
    if (lengths > height / 2).any():
        raise InputError(
            "The exposure table has a z0 above half the anemometer's height. Check both, in metres."
        )
    return lengths


def exposure_values(
    exposure: pd.DataFrame, direction: np.ndarray, count: int, feedback: Feedback
) -> tuple[np.ndarray, float]:
    """The factor to potential wind for each direction at one station, and the height that it starts from.

    A sector that the table leaves out is only brought to 10 m. A wind without a direction takes the average.
    """
    heights = exposure["height"].dropna().unique()
    if len(heights) > 1:
        raise InputError("The exposure table gives one station several heights. Keep the anemometer's.")
    height = float(heights[0]) if len(heights) else STANDARD_HEIGHT
    values = numbers(exposure, "factor").copy()
    derived = np.isnan(values)
    values[derived] = potential_factor(_roughness_lengths(exposure[derived], height), height)
    sectors, factors = _by_sector(exposure, values, count, feedback)
    factors[:-1] = np.nan_to_num(factors[:-1], nan=float(potential_factor(POTENTIAL_ROUGHNESS, height)))
    sector = sectors.index(direction)
    if np.isnan(factors[-1]):
        factors[-1] = (factors[sector[sector >= 0]] if (sector >= 0).any() else factors[:-1]).mean()
    if sectors.count > 1 and np.mean(sector < 0) > 0.2:
        feedback.warn("Many rows have no direction, and take the average exposure factor.")
    return factors[sector], height


def roughness_of_table(
    table: pd.DataFrame, sectors: Sectors, height: float, feedback: Feedback
) -> np.ndarray:
    """Each sector's z0 (m) from one station's rows, or NaN. A row with only a factor has the z0 that gives it."""
    lengths, factors = _roughness_lengths(table, height), numbers(table, "factor")
    heights = np.nan_to_num(numbers(table, "height"), nan=height)
    for row in np.flatnonzero(np.isnan(lengths) & np.isfinite(factors)):
        trials = np.geomspace(WATER / 2, min(heights[row], height) / 2, 200)
        own = potential_factor(trials, heights[row])
        if not ((np.diff(own) > 0).all() and own[0] <= factors[row] <= own[-1]):
            raise InputError(
                f"No roughness gives the exposure table's factor {factors[row]:g} at {heights[row]:g} m. Give z0."
            )
        lengths[row] = np.exp(np.interp(factors[row], own, np.log(trials)))
    listed, logarithms = _by_sector(table, np.log(np.maximum(lengths, WATER)), sectors.count, feedback)
    if sectors.count == 1:
        return np.exp([pd.Series(logarithms[:-1]).mean()])
    if listed.count not in (1, sectors.count):
        feedback.info(f"Each sector of the map takes the nearest of the exposure table's {listed.count}.")
    return np.exp(logarithms[listed.index(sectors.centres)])


def measured_exposure(
    table: pd.DataFrame, heights: pd.Series, sectors: Sectors, mapped: np.ndarray, feedback: Feedback
) -> np.ndarray:
    """The wind at each anemometer with the table's z0 over that with the `mapped` one, as (sectors, stations).

    The two are taken to agree at the blending height, since a measured z0 is that of the nearest kilometre.
    `heights` is indexed by station.
    """
    tables, measured = station_tables(table), np.full(mapped.shape, np.nan)
    for place, name in enumerate(match_names(list(heights.index), tables)):
        if name is not None:
            measured[:, place] = roughness_of_table(tables[name], sectors, heights.iloc[place], feedback)
    lacking = np.isnan(measured).all(axis=0)
    if lacking.any():
        feedback.warn(f"{named(heights.index[lacking])}: no measured z0, so the map's is used.")
    feedback.info("At the stations, the exposure table's roughness replaces the map's.")
    return nearby_roughness_factor(heights.to_numpy(), mapped, np.where(np.isnan(measured), mapped, measured))
