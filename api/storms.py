"""Real storms, their damage, and the risk to stands and assets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import pandas as pd

from ..core.errors import InputError
from ..core.hazard.conversion import AS_RECORD, GUST, TEN_MINUTES
from ..formats.tables import write_table
from ..workflows.climate.references import StationOptions
from ..workflows.maps.critical import AS_STATED
from ..workflows.storms.assetrisk import Risk, RiskJob, assess_assets
from ..workflows.storms.curves import CurveChoice
from ..workflows.storms.damageoverlay import Damage, Overlay, overlay_damage
from ..workflows.storms.footprint import Rating, StormRecord, write_footprint
from ..workflows.storms.peak_wind import peak_wind
from ..workflows.storms.stormmap import StormMapJob, map_storms
from .call import File, Place, PythonCall, Rows, moment, point, positive_number
from .maps import for_wind

_WINDS = {None: AS_RECORD, "gust": GUST, "mean": TEN_MINUTES}


def footprint(
    fields: File,
    record: Rows,
    output: File,
    *,
    station: Place | None = None,
    station_height: float | None = None,
    start: Any = None,
    end: Any = None,
    variable: str = "speed",
    wind: str | None = None,
    height: float = 10,
    climate: File | None = None,
    threads: int = 0,
) -> None:
    """Write one storm's peak wind in m/s, from sector fields and one station's record.

    `start` and `end` are times, in UTC unless they have a zone. Without them the record's strongest storm is
    mapped. With an extreme `climate`, a band gives the storm's return period. The rest is as in `hazard_map`.
    """
    with PythonCall("footprint", locals()) as call:
        variable = variable.lower()
        siting = StationOptions(point(station), station_height, quantity=for_wind(wind, _WINDS))
        storm = StormRecord(call.record(record, variable), siting, moment(start), moment(end), variable)
        rating = Rating(call.raster(climate)) if climate else None
        write_footprint(call.raster(fields), storm, height, call.target(output), call.run, rating)


def storm_map(
    climate: File,
    record: Rows,
    output: File,
    *,
    stations: Rows | None = None,
    start: Any = None,
    end: Any = None,
    count: int = 10,
    report: File | None = None,
    threads: int = 0,
) -> pd.DataFrame:
    """Write a network's storm from `start` to `end`, or else its `count` strongest, as a band each in m/s.

    `stations` gives positions that the record lacks. The result has each station's peak in each storm, as observed
    and as the other stations predict it.
    """
    with PythonCall("storm_map", locals()) as call:
        places = None if stations is None else call.table(stations)
        job = StormMapJob(
            call.raster(climate), call.record(record), places, "", moment(start), moment(end), count
        )
        return call.marked(map_storms(job, call.target(output), call.target(report), call.run))


def asset_risk(
    climate: File,
    assets: File,
    *,
    critical_field: str = "",
    critical_wind: str = AS_STATED,
    value_field: str = "",
    curve: Rows | None = None,
    years: float = 1,
    storms: File | None = None,
    output: File | None = None,
    report: File | None = None,
    threads: int = 0,
) -> Risk:
    """The risk to points, lines or polygons. The result has the tables `assets` and, with `storms`, `losses`.

    Parameters
    ----------
    critical_field, critical_wind, years
        The field of speeds in m/s whose chance of being passed in so many years is wanted, and which wind they are,
        in the words of the algorithm's CRITICAL_WIND.
    value_field, curve
        The field of values, and a table of `speed` and the damaged `share`, for the expected yearly loss.
    storms
        A raster from `storm_map`.
    """
    with PythonCall("asset_risk", locals()) as call:
        job = RiskJob(
            call.raster(climate),
            call.vector(assets),
            critical_field,
            value_field,
            CurveChoice(None if curve is None else call.table(curve)),
            positive_number(years, "years"),
            storms=call.raster(storms) if storms else None,
            critical_wind=critical_wind,
        )
        table, risk = call.target(output), assess_assets(job, call.target(report), call.run)
        call.marked(risk.assets)
        if table:
            write_table(table, risk.assets)
        return risk


def damage_overlay(
    wind: File,
    damage: File,
    *,
    mask: File | None = None,
    mask_codes: Sequence[float] = (),
    climate: File | None = None,
    expected: File | None = None,
    report: File | None = None,
    threads: int = 0,
) -> Damage:
    """Set a storm's peak wind against polygons of damage. The result has the tables `classes`, `polygons` and `curve`.

    `mask` is what could be damaged, such as the `mask_codes` of forest in a land cover map. With an extreme
    `climate`, the raster `expected` gets the share that is damaged in an average year.
    """
    with PythonCall("damage_overlay", locals()) as call:
        if expected and not climate:
            raise InputError("The expected damage needs an extreme climate. Give `climate` too.")
        job = Overlay(
            peak_wind(call.raster(wind), "", None, None, call.run),
            call.vector(damage),
            call.raster_or_vector(mask) if mask else None,
            mask_codes,
            climate=call.raster(climate) if climate else None,
        )
        found = overlay_damage(job, call.target(expected), call.target(report), call.run)
        return Damage(*map(call.marked, found))
