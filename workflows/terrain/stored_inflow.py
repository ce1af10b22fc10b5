"""The inflow that a raster stores, which also tells the sectors that it was made with."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from ...core.sectors import Sectors, angle_between

_MOST_MEAN_TURN = 2.0
"""In degrees. The inflow may be turned either way, but hardly on average."""


def stored_sectors(metadata: Mapping[str, str]) -> Sectors | None:
    """In the order of the stored inflow, which a stored storm rose follows too."""
    inflow = _directions(metadata)
    if not inflow:
        return None
    even = Sectors(len(inflow), inflow[0])
    first = inflow[0] + float(angle_between(inflow, even.centres).mean())
    usual = round(2 * first / even.width) * even.width / 2
    return Sectors(even.count, (usual if abs(first - usual) <= _MOST_MEAN_TURN else round(first)) % 360)


def stored_inflow(metadata: Mapping[str, str], sectors: Sectors) -> list[float] | None:
    """In the order of these sectors. As stored it begins with the map's first, which need not be the lowest."""
    inflow = _directions(metadata)
    if len(inflow) != sectors.count:
        return None
    orders = (inflow[first:] + inflow[:first] for first in range(len(inflow)))
    return min(orders, key=lambda order: float(np.abs(angle_between(order, sectors.centres)).mean()))


def _directions(metadata: Mapping[str, str]) -> list[float]:
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", metadata.get("inflow", ""))]
