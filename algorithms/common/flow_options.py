"""The flow model's options and its quality raster, for every algorithm that runs it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ...core.flow.options import FlowOptions
from ...core.flow.solver import Quality
from .outputs import RasterDestination
from .parameter import Choice, Flag, Number, Parameter
from .styles import Classes

HEIGHT_NOTE = (
    "In open country a height is above the ground. Over forest and towns it is above their displacement "
    "height, two thirds of the way up the trees or buildings, unless you choose otherwise."
)
_DISPLACEMENT, _GROUND = "Displacement height", "Ground"
# A cell takes the colour of its gravest flag.
_FLAGS = (
    (Quality.CAPPED, "capped", "#882255"),
    (Quality.DEEP_VALLEY, "deep valley", "#56b4e9"),
    (Quality.FILLED, "filled void", "#0072b2"),
    (Quality.STEEP, "steep", "#e69f00"),
    (Quality.IN_CANOPY, "in the canopy", "#009e73"),
    (Quality.NEAR_EDGE, "near the edge", "#999999"),
)


def parameters(storms: bool = True) -> list[Parameter]:
    """Without `storms` the winds are ordinary ones, and there is no choice of that."""
    storm = Flag(
        "STORM",
        "Roughness as in a storm",
        "Water gets the roughness of waves, 0.002 m, and the wind remembers a wider region upwind. "
        "This predicts stations' extreme winds better. Switch it off for ordinary winds. It has no effect with "
        "a regional share of 0, or without a map of land cover or roughness.",
        True,
        optional=True,
        advanced=True,
    )
    return [
        Flag(
            "LEE_SHELTER",
            "Lee shelter and steep terrain",
            "Slows the wind behind crests and in rugged terrain, where the plain model errs high. It is "
            "closer to measurements, but it is empirical and lowers design winds.",
            advanced=True,
        ),
        Choice(
            "HEIGHT_ABOVE",
            "Heights are measured from",
            "Displacement height: over forest and towns a height counts from two thirds of the way up the "
            "trees or buildings, so 10 m over 15 m trees is 20 m above the ground. Ground: every height counts "
            "from the ground, the anemometer's too. Trees and buildings are then taken to be ten times as "
            "tall as their roughness length, and below their top the wind at the top is given.",
            options=(_DISPLACEMENT, _GROUND),
            advanced=True,
        ),
        Number(
            "REGIONAL_SHARE",
            "Fixed regional share of the roughness effect",
            "Leave it empty: the 40 km upwind then change the wind of the nearby ground by a tenth at most. A "
            "number is the part of the land cover's effect that follows those 40 km, without that bound. 0 behaves "
            "as WAsP does. 0.5 gives the maps of version 0.2, which are too low in clearings and on lakes.",
            optional=True,
            minimum=0,
            maximum=1,
            advanced=True,
        ),
        *[storm] * storms,
        Flag(
            "FILTER_DEM",
            "Remove the DEM's noise",
            "Satellite DEMs such as SRTM have about a metre of ripple, which would change the wind on flat land "
            "by several per cent. It is measured and smoothed out. Hills and smooth DEMs are left as they are.",
            True,
            optional=True,
            advanced=True,
        ),
    ]


def read(arguments: Mapping[str, Any]) -> FlowOptions:
    return FlowOptions(
        arguments["LEE_SHELTER"],
        arguments["HEIGHT_ABOVE"] == _GROUND,
        arguments["REGIONAL_SHARE"],
        storm=arguments.get("STORM", FlowOptions.storm),
        filter_dem=arguments.get("FILTER_DEM", FlowOptions.filter_dem),
    )


def quality() -> Parameter:
    return RasterDestination(
        "QUALITY",
        "Quality of the fields",
        "The bands steep, capped, filled, near_edge, in_canopy and deep_valley are 1 where the fields deserve "
        "less trust, and flags sums them as 1, 2, 4, 8, 16 and 32. rix is the ruggedness index, from 0 to 1, "
        "and displacement the displacement height in metres.",
        optional=True,
        style=_quality_style(),
    )


def _quality_style() -> Classes:
    codes = [(0, "no flag", "#f2f2f2")]
    for code in range(1, sum(Quality) + 1):
        found = [(label, colour) for flag, label, colour in _FLAGS if code & flag.value]
        codes.append((code, ", ".join(label for label, _ in found), found[0][1]))
    return Classes(codes, only_present=True)
