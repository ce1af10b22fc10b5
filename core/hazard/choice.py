"""The choice of a station's exposure: the maps', its gusts', a table's, or flat and open ground."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..profiles import drag
from ..profiles.factors import LONGEST_MEAN, OPEN_ROUGHNESS, POTENTIAL_ROUGHNESS, STANDARD_HEIGHT
from ..records.columns import seconds_of
from ..records.ledger import applied_kinds
from ..records.times import usual_step
from ..sectors import Sectors
from ..stations.exposure import roughness_of_table
from ..stations.names import rows_for_station
from ..stations.station import Station
from ..wind import definition
from ..wind.metadata import read_wind
from .exposure import Exposure, disagreement, roughness_from_gusts

AS_STATED, LAND_COVER, GUSTINESS = "As the data state", "Land cover", "Gustiness"
STANDARD, POTENTIAL = "Standard: flat with z0 = 0.05 m", "Potential wind: z0 = 0.03 m nearby"
FLAT_ROUGHNESS = {STANDARD: OPEN_ROUGHNESS, POTENTIAL: POTENTIAL_ROUGHNESS}
_SAME_ELEVATION = 100.0


def stated_exposure(table: pd.DataFrame, variable: str = "") -> str:
    """The exposure that a climate table, or one column of a record, says its winds are for."""
    kinds = applied_kinds(table, variable)
    if "exposure" in kinds:
        return POTENTIAL
    if applied_kinds(table):
        return STANDARD if "terrain" in kinds else LAND_COVER
    terrain = read_wind(table.filter(["terrain"]), "the stations").require_one("terrain").terrain
    return STANDARD if terrain == definition.STANDARD else LAND_COVER


def is_reduced(table: pd.DataFrame, variable: str = "") -> bool:
    """Whether the winds were corrected to 10 m, so that the mast's height no longer counts."""
    return bool(applied_kinds(table, variable) & {"height", "exposure"})


@dataclass(frozen=True)
class ExposureChoice:
    """Where the stations' exposure comes from. A `table` of z0 by sector goes before the `kind`.

    A station's own roughness is raised to `least_roughness`, as the fields' was: gusts measure a calmer sea.
    In a `network`, a station whose gusts say nothing falls back on the land cover. `variable` is the
    column of their record that is mapped.
    """

    kind: str
    table: pd.DataFrame | None
    sectors: Sectors
    least_roughness: float = drag.WATER
    network: bool = False
    variable: str = ""

    def of(
        self, station: Station, at: Callable[[float], Exposure], record: pd.DataFrame | None, notes: Feedback
    ) -> tuple[Exposure, Exposure, np.ndarray | None]:
        """A station's exposure as mapped and as used, and its z0 from gusts if known.

        `at` gives the fields at the station for a height, or raises InputError.
        """
        height, sectors = station.height or STANDARD_HEIGHT, self.sectors
        if self.kind in FLAT_ROUGHNESS:
            flat = self._corrected(at, height, notes)
            return flat, flat, None
        mapped = at(height)
        if (
            station.elevation
            and mapped.elevation
            and abs(station.elevation - mapped.elevation) > _SAME_ELEVATION
        ):
            notes.warn(
                f"The station is stated to be {station.elevation:.0f} m above the sea, and its cell of the DEM is at "
                f"{mapped.elevation:.0f} m. Check its position. On a sharp summit, use smaller cells."
            )
        gusts = None if record is None else self._gustiness(record, height, notes)
        lengths = gusts if self.kind == GUSTINESS and gusts is not None else np.full(sectors.count, np.nan)
        source = "gustiness"
        if self.table is not None:
            rows = rows_for_station(self.table, station.code, "The exposure table")
            given = np.maximum(roughness_of_table(rows, sectors, height, notes), self.least_roughness)
            lengths, source = np.where(np.isnan(given), lengths, given), "the exposure table"
        if np.isfinite(lengths).any():
            used = mapped.with_roughness(lengths)
            notes.info(
                f"The roughness upwind of the station is that of {source}. The map keeps the land cover's, so at "
                "the anemometer it differs from the station's own level."
            )
            if text := disagreement(mapped, lengths, sectors, source):
                notes.warn(f"{text} The second is used.")
            return mapped, used, gusts
        if gusts is not None and (text := disagreement(mapped, gusts, sectors, source)):
            advice = (
                "The land cover is used. If it misses trees or buildings near the mast, set the station's exposure "
                f"(STATION_EXPOSURE) to {GUSTINESS}."
            )
            if self.network:
                # Equal words make one warning of all such stations.
                notes.info(text)
                text = "The land cover and gustiness disagree on the roughness upwind, by over a tenth of the wind."
            notes.warn(f"{text} {advice}")
        return mapped, mapped, gusts

    def _corrected(self, at: Callable[[float], Exposure], height: float, notes: Feedback) -> Exposure:
        """Potential wind is free of the roughness nearby only. Where the maps know the rest, it is taken out too."""
        lengths = np.full(self.sectors.count, FLAT_ROUGHNESS[self.kind])
        if self.kind == POTENTIAL:
            with suppress(InputError):
                exposure = at(height).with_roughness(lengths)
                notes.info(
                    "The station's values are potential wind, so only its hills and region are taken out."
                )
                return exposure
            notes.warn(
                "Potential wind still holds the effect of hills and of the wider region, and the maps do not give "
                "them at the station. The map is too low if that region is wooded or built up, and too high by the sea."
            )
        notes.info(
            f"The station's values are taken as for {height:g} m over flat ground with z0 = {lengths[0]:g} m."
        )
        return Exposure(height, drag.equilibrium_speed(height, lengths), lengths)

    def check(self, table: pd.DataFrame, station: Station, notes: Feedback) -> None:
        """Warn where this choice or the mast's height goes against what the station's rows say of themselves."""
        stated = stated_exposure(table, self.variable)
        if stated != LAND_COVER and self.kind not in FLAT_ROUGHNESS:
            notes.assume(
                "The record is already corrected for its surroundings, and the map takes them out a second time. "
                f"Set the station's exposure (STATION_EXPOSURE) to '{stated}'."
            )
        if stated == LAND_COVER and "exposure" in applied_kinds(table):
            remedy = "give the same exposure table here (EXPOSURE)"
            if self.kind in FLAT_ROUGHNESS:
                notes.assume(
                    "The record's gusts were not corrected for exposure, only its means, so the map is too low. "
                    f"Set the station's exposure (STATION_EXPOSURE) to '{LAND_COVER}', and {remedy}."
                )
            elif self.table is None:
                notes.warn(
                    f"The record's gusts were not corrected for exposure, only its means. To do so, {remedy}."
                )
        if is_reduced(table, self.variable) and station.height != STANDARD_HEIGHT:
            notes.assume(
                "The record is already corrected to 10 m, and the anemometer's height is given as "
                f"{station.height:g} m. Give 10 m, or the height is corrected twice."
            )

    def _gustiness(self, record: pd.DataFrame, height: float, notes: Feedback) -> np.ndarray | None:
        """Unless it was chosen it is only a check of the land cover, and a record that cannot give it is no fault."""
        chosen = self.kind == GUSTINESS
        try:
            doubtful = applied_kinds(record) & {"height", "terrain", "exposure"}
            if not chosen and (doubtful or usual_step(seconds_of(record)) > LONGEST_MEAN):
                return None
            lengths = roughness_from_gusts(record, self.sectors, height, notes if chosen else None)
        except InputError as error:
            if chosen and not self.network:
                raise InputError(f"The station's exposure cannot be found from gustiness. {error}") from error
            if chosen:
                notes.warn(f"The land cover gives the exposure, since gustiness cannot. {error}")
            return None
        return np.maximum(lengths, self.least_roughness)
