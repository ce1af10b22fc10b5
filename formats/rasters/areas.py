"""True areas and lengths on the WGS 84 ellipsoid, in any coordinate system."""

from __future__ import annotations

import math

import numpy as np

from ...core.wind.units import DEGREE
from ..crs import WGS84, Extent, spatial_reference, transform
from .grid import Grid, Window

_SAME_SCALE = 20_000.0
"""Over this many metres a projection's scale is as good as linear."""
_CONTINENT = 3_000_000.0


def unit_metres(crs: str) -> float:
    """Roughly how long a unit of the coordinates is."""
    reference = spatial_reference(crs)
    return DEGREE if reference.IsGeographic() else reference.GetLinearUnits()


def equal_area_crs(extent: Extent) -> str:
    """A system whose square metres are true, and whose seam is far from this extent."""
    middle = extent.middle.to(WGS84)
    return f"+proj=cea +lon_0={np.nan_to_num(middle.x):.0f} +datum=WGS84 +units=m +no_defs"


def cell_areas(grid: Grid) -> np.ndarray:
    """Each cell's area in m², or 0 where the coordinate system does not reach. Meant for a tile."""
    geographic, unit = spatial_reference(grid.crs).IsGeographic(), unit_metres(grid.crs)
    rows, columns = (
        np.linspace(0, count - 1, min(count, int(count * side * unit / _SAME_SCALE) + 2))
        for count, side in zip(grid.shape, (grid.cell_height, grid.cell_width))
    )
    if geographic:
        rows, columns = np.arange(grid.height, dtype=float), np.array([grid.width // 2], dtype=float)
    across, down = np.array([[0, 1, 1, 0], [0, 0, 1, 1]])[:, :, None, None]
    x, y = (
        grid.left + (columns + across) * grid.cell_width,
        grid.top - (rows[:, None] + down) * grid.cell_height,
    )
    x, y = transform(x, np.clip(y, -90, 90) if geographic else y, grid.crs, equal_area_crs(grid.extent))
    areas = np.nan_to_num(np.abs((x[2] - x[0]) * (y[3] - y[1]) - (x[3] - x[1]) * (y[2] - y[0])) / 2)
    return _weights(grid.height, rows) @ areas @ _weights(grid.width, columns).T


def _weights(count: int, known: np.ndarray) -> np.ndarray:
    """The matrix that interpolates from these positions to all whole ones."""
    return np.array([np.interp(np.arange(count), known, one) for one in np.eye(len(known))]).T


def window_around(grid: Grid, extent: Extent) -> Window:
    """The grid's cells that an extent in any system may reach. The window is empty if it reaches none."""
    if _side(extent) > max(_side(grid.extent), _CONTINENT):
        return grid.whole  # A continent need not fit into a local system.
    box = extent.to(grid.crs)
    columns, rows = grid.position([box.left, box.right], [box.top, box.bottom])
    (left, right), (top, bottom) = (
        np.floor(np.clip(ends + np.ptp(ends) * np.array([-1e-3, 1e-3]), -2, count + 2)).astype(int).tolist()
        for ends, count in ((columns, grid.width), (rows, grid.height))
    )
    return Window(left, top, right - left + 1, bottom - top + 1).intersection(grid.whole)


def _side(extent: Extent) -> float:
    return max(extent.right - extent.left, extent.top - extent.bottom) * unit_metres(extent.crs)


def cell_metres(grid: Grid) -> float:
    """The side of a square with the true area of a cell in the grid's middle."""
    middle = grid.part(Window(grid.width // 2, grid.height // 2, 1, 1)).extent
    x, y = [middle.left, middle.right, middle.left], [middle.top, middle.top, middle.bottom]
    longitude, latitude = transform(x, y, grid.crs, WGS84)
    east, north = np.diff(longitude) * math.cos(math.radians(latitude[0])), np.diff(latitude)
    return DEGREE * math.sqrt(abs(east[0] * north[1] - east[1] * north[0]))
