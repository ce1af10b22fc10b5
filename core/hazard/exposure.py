"""A reference station's own exposure, which scales the whole map."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ..corrections.gustiness import GustinessSettings, gustiness_table, station_gustiness
from ..errors import InputError
from ..feedback import Feedback, listing
from ..profiles.factors import nearby_roughness_factor
from ..records.columns import numbers
from ..sectors import Sectors

_DISAGREEMENT = 0.1


@dataclass(frozen=True)
class Exposure:
    """The fields at an anemometer by sector: the mean `speed`, and the upwind `roughness` (m) if known.

    `relief` and `elevation` are the ground's height above its region and the sea, in metres.
    `flags` is the flow model's `Quality` there.
    """

    height: float
    speed: np.ndarray
    roughness: np.ndarray | None = None
    relief: float = 0.0
    flags: int = 0
    elevation: float | None = None

    def with_roughness(self, lengths: np.ndarray) -> Exposure:
        """With other roughness lengths nearby, by `nearby_roughness_factor`. Where they are NaN the fields' stay."""
        if self.roughness is None:
            raise InputError(
                "The fields do not say what roughness they have at the station, so it cannot be replaced. "
                "Make them with 'Wind fields by sector', or correct the record to standard exposure first."
            )
        lengths = np.where(np.isnan(lengths), self.roughness, lengths)
        factor = nearby_roughness_factor(self.height, self.roughness, lengths)
        return replace(self, speed=self.speed * factor, roughness=lengths)


def roughness_from_gusts(
    record: pd.DataFrame, sectors: Sectors, height: float, feedback: Feedback | None
) -> np.ndarray:
    """Each sector's z0 from one station's gustiness; NaN in a sector with too few strong winds.

    Without `feedback` the record is not searched for what to warn of.
    """
    directed = np.isfinite(numbers(record, "direction")).any()
    settings = GustinessSettings(sectors if directed else Sectors(1), height)
    table = (
        station_gustiness(record, settings, feedback).table if feedback else gustiness_table(record, settings)
    )
    return np.resize(table["z0"].to_numpy(), sectors.count)


def disagreement(mapped: Exposure, lengths: np.ndarray, sectors: Sectors, source: str) -> str:
    """Says where `source` and the land cover differ by over 10 % in the wind at the anemometer, if anywhere."""
    if mapped.roughness is None:
        return ""
    change = mapped.speed / mapped.with_roughness(lengths).speed - 1
    apart = np.flatnonzero(np.abs(change) > _DISAGREEMENT)
    if not len(apart):
        return ""
    worst = apart[np.abs(change[apart]).argmax()]
    return (
        f"The land cover and {source} disagree on the roughness upwind of the station, for wind from "
        f"{listing((f'{sectors.labels[index]}°' for index in apart), 36)}. With the second, the mean wind from "
        f"{sectors.labels[worst]}° would be {abs(change[worst]):.0%} {'higher' if change[worst] > 0 else 'lower'} "
        f"on the map (z0 = {lengths[worst]:.2g} m against {mapped.roughness[worst]:.2g} m)."
    )
