"""The mean climate raster: bands such as frequency_270 and mean_270, and optionally weibull_k_270."""

from __future__ import annotations

import re

import numpy as np

from ...core.errors import InputError
from ...core.feedback import listing
from ...core.meanwind.rose import Rose, frequency_unit, possible
from ...core.sectors import Sectors, number_label
from ..rasters.grid import Window
from ..rasters.raster import Raster

_BAND = re.compile(r"(frequency|mean|weibull_k)_(\d+(?:\.\d+)?)")
_OVERALL = "mean_all"

ERROR_BAND = "standard_error"
"""An optional band: the standard error of the mean of all directions, in m/s."""


def mean_band_names(sectors: Sectors, weibull: bool = False) -> list[str]:
    """The names that go with `mean_bands`."""
    kinds = ("frequency", "mean", "weibull_k") if weibull else ("frequency", "mean")
    return [*(f"{kind}_{label}" for kind in kinds for label in sectors.labels), _OVERALL]


def mean_bands(rose: Rose) -> np.ndarray:
    """A rose of cells as (bands, rows, columns), ending with the mean of all directions.

    A cell with no mean speed is nodata in every band.
    """
    overall = rose.overall_mean
    shapes = [] if rose.weibull_k is None else [rose.weibull_k]
    layers = np.broadcast_arrays(rose.frequency, rose.mean, *shapes)
    bands = np.concatenate([*layers, overall[None]], dtype=np.float32)
    np.copyto(bands, np.nan, where=np.isnan(overall))
    return bands


class MeanRaster:
    """Reads a mean climate raster. `percent` says that its frequencies are, and are read as fractions.

    A raster of the mean of all directions alone (`mean_all`, or a lone band of any name) has one sector.
    """

    def __init__(self, raster: Raster) -> None:
        self.raster, self.grid = raster, raster.grid
        raster.require_names()
        names = [name.lower() for name in raster.bands]
        matches = [(_BAND.fullmatch(name), number) for number, name in enumerate(names)]
        named = [(match[1], float(match[2]), number) for match, number in matches if match]
        self.sectors = Sectors.from_centres(centre for _, centre, _ in named) if named else Sectors(1)
        self._bands = self._sector_bands(named) if named else {"mean": [_overall_band(raster, names)]}
        self._errors = [names.index(ERROR_BAND)] if ERROR_BAND in names else []
        self.raster = raster.in_metres_per_second([*self._bands["mean"], *self._errors])
        self.has_errors = bool(self._errors)
        self.has_weibull = "weibull_k" in self._bands
        self.percent = bool(named) and self._frequency_unit() == 100

    def read(self, window: Window) -> Rose:
        """The rose of a window's cells, with any calms shared. A cell whose values are impossible is NaN."""
        values = {kind: self.raster.read(window, bands) for kind, bands in self._bands.items()}
        frequency = values.setdefault("frequency", np.ones_like(values["mean"]))
        frequency /= 100 if self.percent else 1
        rose = Rose(self.sectors, **values)
        wrong = ~possible(rose)
        rose.mean[(frequency == 0) & ~(rose.mean >= 0)] = 0
        for layers in values.values():
            np.copyto(layers, np.nan, where=wrong)
        return rose.with_calms_shared()

    def errors(self, window: Window) -> np.ndarray:
        """The band of standard errors, in m/s."""
        return self.raster.read(window, self._errors)[0]

    def _sector_bands(self, named: list[tuple[str, float, int]]) -> dict[str, list[int]]:
        found = {(kind, self.sectors.find(centre)): number for kind, centre, number in named}
        indices = range(self.sectors.count)
        lacking = [
            f"{kind}_{number_label(self.sectors.centres[index])}"
            for kind in ("frequency", "mean")
            for index in indices
            if (kind, index) not in found
        ]
        if lacking:
            raise InputError(
                f"{self.raster.name} lacks the bands {listing(lacking)}. Add them, or make it again."
            )
        return {
            kind: [found[kind, index] for index in indices]
            for kind in ("frequency", "mean", "weibull_k")
            if all((kind, index) in found for index in indices)
        }

    def _frequency_unit(self) -> float:
        totals = self.raster.preview(self._bands["frequency"], 300).sum(axis=0)
        if not (totals > 0).any():
            totals = self.raster.preview(self._bands["frequency"], 1500).sum(axis=0)
        typical = float(np.median(totals[totals > 0])) if (totals > 0).any() else 1.0
        unit = frequency_unit(typical)
        if unit is None:
            raise InputError(
                f"The frequencies of {self.raster.name} add up to {typical:.3g} in a typical cell. Give every "
                "sector, as fractions that add up to 1 or percentages that add up to 100."
            )
        return unit


def _overall_band(raster: Raster, names: list[str]) -> int:
    if _OVERALL in names:
        return names.index(_OVERALL)
    if len(names) > 1 or re.match(r"(level|exceedance|year|location|scale)_|z0$", names[0]):
        raise InputError(
            f"{raster.name} is not a mean climate raster: its bands are "
            f"{listing((name or 'unnamed' for name in names), 4)}, where names such as frequency_270 and mean_270 "
            "are needed. Make one with 'Mean wind map', or name your own grids with 'Import grids'."
        )
    return 0
