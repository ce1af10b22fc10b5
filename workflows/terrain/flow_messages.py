"""What the log says of the flow model's input and of its doubtful cells."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ...core.flow.relief import DEEP_VALLEY
from ...core.flow.sea import LOWEST_POLDER
from ...core.flow.solver import Quality
from ...core.flow.steepness import CAPPED_ABOVE, CRITICAL_SLOPE
from ...core.sectors import Sectors
from ...formats.crs import spatial_reference
from ...formats.terrain.surfaces import ElevationMap
from ..running.run import Run
from .ground import HIGHEST_COAST, NEAR_EDGE, Survey

WANTED_MARGIN = 10_000.0
_AT_A_COAST = " If they end at a coast, the sea is missed, and the wind near it is up to a fifth too low."
NO_OVERLAP = (
    "No cell of the map has both elevation and land cover. Choose layers and an extent that overlap, "
    "and check the coordinate system of each."
)
REASONS = {
    Quality.STEEP: f"in steep terrain (slopes over {CRITICAL_SLOPE:g}), where the model errs high, "
    "most of all in the lee",
    Quality.CAPPED: f"capped: linear theory gives over {CAPPED_ABOVE:g} times the speed on flat ground",
    Quality.FILLED: "in voids of the DEM, which were filled from the ground around them",
    Quality.NEAR_EDGE: f"within {NEAR_EDGE / 1000:g} km of where the DEM or the roughness ends, so the "
    f"ground upwind is guessed. Give the maps a margin of {WANTED_MARGIN / 1000:g} km",
    Quality.IN_CANOPY: "among trees or buildings that are taller than the height asked for, so the wind at "
    "their top is given",
    Quality.DEEP_VALLEY: f"in a deep valley, over {DEEP_VALLEY:g} m below the land around, where foehn and "
    "channelled storms can be far stronger than the model's wind",
}
_REMEDIES = {
    Quality.STEEP: " The quality raster (QUALITY) marks them. Measure there before you design.",
    Quality.DEEP_VALLEY: " The quality raster (QUALITY) marks them. Use the upper bound there.",
}
_NOTABLE_SHARE = 0.01
"""Doubtful cells that are fewer than this are a note. The quality raster still shows them."""
_GRAVE_SHARE = 0.05
"""From this share on, steep cells and deep valleys are named first in a report, and again in every later one."""


def warn_of_cells(counts: Mapping[str, int], run: Run) -> None:
    """Log the totals of `Fields.counts`."""
    cells, uncovered = counts.get("flow_cells", 0), counts.get("flow_no_roughness", 0)
    if not cells:
        run.warn(NO_OVERLAP)
    if counts.get("flow_no_elevation"):
        run.info(f"{counts['flow_no_elevation']:,} cells lie outside the DEM's data and are nodata.")
    remedies = {**_REMEDIES, Quality.NEAR_EDGE: _AT_A_COAST * bool(counts.get("flow_low", 1))}
    for flag in sorted(REASONS, key=lambda flag: flag not in _REMEDIES):
        count = counts.get(f"flow_{flag.name}", 0)
        if count and count >= _NOTABLE_SHARE * cells:
            say = run.assume if flag in _REMEDIES and count >= _GRAVE_SHARE * cells else run.warn
            say(f"{count:,} cells ({count / cells:.1%}) are {REASONS[flag]}.{remedies.get(flag, '')}")
        elif count:
            run.info(f"{count:,} of {cells:,} cells are {REASONS[flag]}.")
    if uncovered:
        run.warn(
            f"{uncovered:,} cells ({uncovered / (cells + uncovered):.1%} of the DEM's) have no land cover or "
            "roughness and are nodata. To map them, use land cover that covers the whole DEM. If they are the sea, the "
            "wind near its shore is up to a fifth too low."
        )


def warn_of_station(flags: int, margin: float, run: Run, coastal: bool = True) -> None:
    reasons = [reason for flag, reason in REASONS.items() if flags & flag and flag is not Quality.NEAR_EDGE]
    if reasons:
        run.assume(
            f"The station is {'. It is also '.join(reasons)}. An error there scales the whole map, so add "
            "stations on gentler ground."
        )
    warn_of_margin("the station", margin, run, coastal)


def warn_of_margin(what: str, margin: float, run: Run, coastal: bool = True) -> None:
    if margin < WANTED_MARGIN:
        run.warn(
            f"The margin of the DEM or the roughness around {what} is only about {margin / 1000:.0f} km, so "
            f"the ground upwind is guessed. Use maps that reach {WANTED_MARGIN / 1000:g} km beyond it."
            + _AT_A_COAST
            * coastal
        )


def describe_ground(survey: Survey, sectors: Sectors, run: Run) -> None:
    """Say what was assumed of the maps, and what in them looks wrong."""
    layout, dem = survey.layout, survey.dem
    reference, size = spatial_reference(layout.grid.crs), layout.lattice.cell_size
    run.info(
        f"The flow is computed on {layout.output.width:,} x {layout.output.height:,} cells of {size:.0f} m, "
        f"in {reference.GetName()}."
    )
    if np.abs(np.log(survey.distortion[1])).max() > 0.1:
        run.warn(
            f"The scale of {reference.GetName()} varies by more than 10 % over this area, which the model "
            "follows only roughly. Reproject the DEM to a system that suits the area."
        )
    if dem is None or survey.elevation is None:
        return
    if dem.unit is None and reference.GetLinearUnits() != 1:
        run.warn(
            f"{dem.raster.name} has coordinates in {reference.GetLinearUnitsName()} and does not state the "
            "unit of its heights, so they were read as metres. If they are feet, multiply them by 0.3048 in "
            "the raster calculator and run again."
        )
    elif dem.unit not in (None, 1):
        run.info(f"The heights of {dem.raster.name} were multiplied by {dem.unit:.4g} to give metres.")
    if dem.like_wind:
        run.warn(
            f"The heights of {dem.raster.name} vary so little that they could be wind speeds. Check that it is the "
            "elevation model."
        )
    if dem.noise:
        run.info(
            f"Up to {dem.noise:g} m of short ripple in {dem.raster.name} is taken for noise and smoothed out. "
            "If it is real, as on dunes, switch FILTER_DEM off."
        )
    _describe_sea(survey, dem, survey.elevation[~survey.beyond], run)
    if round(size) > 150:
        run.warn(f"Cells of {size:.0f} m understate the wind on summits. For hills use 100 m or less.")
    if sectors.count < 4:
        run.warn(
            "With fewer than 4 sectors, the effect of hills is that on wind from the sector's centre alone. "
            "Use 8 sectors or more."
        )


def _describe_sea(survey: Survey, dem: ElevationMap, heights: np.ndarray, run: Run) -> None:
    name = dem.raster.name
    if survey.sea and survey.sea.floor.any():
        run.info(
            f"{name} shows the sea floor. It was raised to 0, since the wind blows over the water's surface."
        )
    if survey.sea and survey.sea.blank.any():
        run.warn(
            f"Where the land cover ends and {name} lies at sea level, the ground was taken to be the sea."
        )
    if dem.collar:
        run.warn(
            f"{name} is surrounded by zeros that end in a cliff of about {np.median(dem.cliffs):.0f} m, so they were "
            "taken for nodata. If they are the sea, give land cover that shows it as water."
        )
    elif len(dem.cliffs) > 2 and np.percentile(dem.cliffs, 75) > HIGHEST_COAST:
        run.assume(
            f"The zeros around {name} were taken to be the sea, but in places they end in a cliff of over "
            f"{HIGHEST_COAST:g} m. If they mean no data, the wind there is wrong: set 0 as the layer's nodata value."
        )
    if (heights < LOWEST_POLDER).sum() > 0.02 * heights.size:
        run.assume(
            f"Much of {name} lies far below sea level, and was taken to be land. If it is the sea floor, the wind "
            "at the coast is wrong: give land cover that shows the sea, or raise the DEM to 0 there."
        )
