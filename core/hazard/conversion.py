"""Which wind a map shows, given which the stations measured: a mean, or a gust."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..profiles.drag import speed_by_log_roughness
from ..profiles.factors import (
    LEAST_OROGRAPHY,
    LONGEST_GUST,
    LONGEST_MEAN,
    OPEN_ROUGHNESS,
    STANDARD_AVERAGING,
    STANDARD_GUST,
    averaging_factor,
    duration_factor,
    gust_ratio_of_logarithm,
)
from ..wind import definition
from ..wind.definition import WindDefinition
from ..wind.metadata import read_wind, write_wind
from .exposure import Exposure

AS_RECORD, GUST, TEN_MINUTES = "As the station's", "Gust", "10-minute mean"
QUANTITIES = (AS_RECORD, GUST, TEN_MINUTES)


@dataclass(frozen=True)
class Conversion:
    """`averaging` is the stations', in seconds, or NaN. Unless `converts`, the map's wind is theirs.

    Without `turbulence` the fields do not give their roughness, and gusts have to be scaled like the mean.
    """

    from_gust: bool
    to_gust: bool
    converts: bool
    averaging: float
    height: float
    turbulence: bool = True

    @property
    def needs_roughness(self) -> bool:
        return self.to_gust and self.turbulence

    def in_cells(self, speed: np.ndarray, roughness: np.ndarray | None) -> np.ndarray:
        """The map's wind in m/s, from the fields' mean speed (m/s) and upwind roughness (m), by sector.

        A gust is u sqrt(1 + 7 / (co ln(z/z0))), where u is the mean speed at the height z over the upwind
        roughness z0, and co is u over the speed of flat ground with that roughness, and at least 0.5. It holds in
        neutral air, up to 200 m. Source: EN 1991-1-4, equations 4.7 and 4.8.
        """
        return _gust(speed, roughness, self.height) if self.needs_roughness else speed

    def at_station(self, exposure: Exposure) -> np.ndarray:
        """What the station would have measured in the fields' wind."""
        if self.from_gust and self.turbulence:
            # A map of gusts keeps the station's duration, but the mean follows from a gust of 3 s.
            is_other = self.converts and self.averaging <= LONGEST_GUST
            gusts = _gust(exposure.speed, exposure.roughness, exposure.height)
            return gusts / float(duration_factor(self.averaging)) if is_other else gusts
        if self.converts and np.isfinite(self.averaging):
            roughness = OPEN_ROUGHNESS if exposure.roughness is None else exposure.roughness
            return exposure.speed / averaging_factor(self.averaging, roughness)
        return exposure.speed

    @property
    def wind(self) -> WindDefinition:
        """The map's wind."""
        converted = STANDARD_GUST if self.to_gust else STANDARD_AVERAGING
        averaging = converted if self.converts else self.averaging if self.averaging > 0 else None
        return WindDefinition(
            definition.GUST if self.to_gust else definition.MEAN, averaging, None, self.height
        )

    @property
    def metadata(self) -> dict[str, object]:
        return write_wind(self.wind, "averaging")

    @property
    def description(self) -> str:
        """What is done beyond scaling by the mean wind, if anything."""
        steps = []
        if self.converts and not self.from_gust and 0 < self.averaging != STANDARD_AVERAGING:
            steps.append(f"means over {self.averaging:g} s converted to 10 minutes")
        if (self.from_gust or self.to_gust) and self.turbulence:
            steps.append("gusts related to the mean by the local turbulence (EN 1991-1-4)")
        return "; ".join(steps)


def _gust(speed: np.ndarray, roughness: np.ndarray | None, height: float) -> np.ndarray:
    gusts, flat = np.empty_like(speed), speed_by_log_roughness(height)
    for sector, (mean, lengths) in enumerate(zip(speed, np.asarray(roughness))):
        logarithm = np.log(lengths)
        orography = np.maximum(mean / flat(logarithm), LEAST_OROGRAPHY)
        gusts[sector] = mean * gust_ratio_of_logarithm(math.log(height) - logarithm, orography)
    return gusts


def conversion(
    table: pd.DataFrame, wanted: str, height: float, turbulence: bool, feedback: Feedback
) -> Conversion:
    """From the wind of a climate table to one of `QUANTITIES`. `turbulence`: the fields give their roughness."""
    wind = read_wind(table, "the stations").require_wind().require_one("quantity")
    if not wind.is_gust:
        wind.require_one("averaging")
    averaging, from_gust = wind.averaging or np.nan, wind.is_gust
    to_gust = from_gust if wanted == AS_RECORD else wanted == GUST
    converts = wanted != AS_RECORD and not (from_gust and to_gust)
    if from_gust != to_gust and not turbulence:
        raise InputError(
            "Gusts and means are related by the roughness upwind, and these fields do not give it. Make them "
            "with 'Wind fields by sector'."
        )
    if from_gust and not turbulence:
        feedback.assume(
            "The station's values are gusts, and the fields give only the mean wind. Roughness slows the mean "
            "more than the gust, so the map is too low over forest and towns and too high over water. Fields "
            "from 'Wind fields by sector' avoid this."
        )
    if converts and not from_gust:
        if averaging > LONGEST_MEAN:
            raise InputError(
                f"The station's values are means over {averaging:g} s, which say too little of a storm's peak. "
                "Use means of an hour or less, or gusts."
            )
        if np.isnan(averaging):
            feedback.assume(
                "The station's averaging time is not stated, or changes, so its values are taken as 10-minute means. "
                "If they are hourly means the map is 6 % too low: add a column named averaging, in seconds."
            )
    return Conversion(from_gust, to_gust, converts, averaging, height, turbulence)
