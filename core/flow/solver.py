"""The wind in every sector on one tile, from its elevation and roughness."""

from __future__ import annotations

import enum
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np
from scipy import ndimage

from ..profiles import drag
from . import canopy
from .fetch import fan_kernel, storm_kernel, wedge_kernel, with_region
from .options import FlowOptions
from .orography import Perturbation, hill_kernels, orographic_factor, turning
from .scales import (
    Convolver,
    Enlarger,
    Kernel,
    Lattice,
    TwoScales,
    add_linearly,
    block_means,
    enlarged_linearly,
)
from .shelter import sheltered, wake_depth
from .steepness import CAPPED_ABOVE, headroom, limited

# Over mixed ground the hills' effect is computed for these roughness lengths, and interpolated.
_ROUGHNESS_NODES = (drag.WATER, 0.05, 1.0)
_ROUGHEST_FOR_HILLS = 1.5
_NEGLIGIBLE_ROTATION = 1.0
_STRIP_CELLS = 131_072


class Quality(enum.IntFlag):
    """Why a cell's wind deserves less trust. A cell's flags are added up."""

    STEEP = 1
    CAPPED = 2
    FILLED = 4
    NEAR_EDGE = 8
    IN_CANOPY = 16
    DEEP_VALLEY = 32


@dataclass
class Ground:
    """One tile without gaps. Elevation is None where flat, and roughness one length where uniform.

    A roughness map holds `drag.smoothness`. `rotation` (degrees clockwise) and `stretch` say how each cell
    departs from the solver's lattice, since no map projection keeps north and scale everywhere.
    """

    elevation: TwoScales | None
    roughness: TwoScales | float
    rix: np.ndarray
    rotation: np.ndarray
    stretch: np.ndarray


@dataclass
class TileWind:
    """Speed (m/s), direction and effective upwind roughness (m) as (heights, sectors, rows, columns).

    `capped` marks the cells where the speed-up was much limited, in some direction at some height.
    """

    speed: np.ndarray
    direction: np.ndarray | None
    upwind_roughness: np.ndarray | None
    capped: np.ndarray


@dataclass
class Solver:
    """The flow model for one lattice and one undisturbed direction a sector. It keeps its kernels."""

    lattice: Lattice
    latitude: float
    inflow: tuple[float, ...]
    options: FlowOptions = field(default_factory=FlowOptions)
    _kernels: dict[tuple, Any] = field(default_factory=dict, repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_kernels": {}}

    def wind(
        self,
        ground: Ground,
        heights: Sequence[float],
        direction: bool = False,
        upwind_roughness: bool = False,
    ) -> TileWind:
        """The fields for the generalised wind, at heights in metres."""
        speed = np.empty((len(heights), len(self.inflow), *ground.rix.shape), dtype=np.float32)
        directions = np.empty_like(speed) if direction else None
        lengths = np.empty_like(speed) if upwind_roughness else None
        wind = TileWind(speed, directions, lengths, np.zeros(ground.rix.shape, dtype=bool))
        terrain, depths = self._terrain(ground), self._wake_depths(ground)
        for level, height in enumerate(heights):
            cover = self._cover(ground, height)
            self._apply_roughness(wind, level, height, ground, cover)
            hills = self._perturbation(ground, terrain, cover, height)
            self._apply_hills(wind, level, height, hills, ground, depths)
        return wind

    def perturbation(self, ground: Ground, height: float) -> Perturbation:
        """The hills' effect at a height, which does not depend on the inflow."""
        hills = self._perturbation(ground, self._terrain(ground), self._cover(ground, height), height)
        return hills.corrected(ground.rotation, ground.stretch)

    def _apply_roughness(
        self, wind: TileWind, level: int, height: float, ground: Ground, cover: Convolver | float
    ) -> None:
        """Fill in ln(speed) over flat ground. The region has no part in the upwind roughness or the displacement."""
        options, total = self.options, wind.speed[level]
        self._fill_log_speeds(total, ground, cover, height, options.regional_share or 0.0)
        nearby = total
        if options.regional_share and (wind.upwind_roughness is not None or options.above_ground):
            nearby = np.empty_like(total)
            self._fill_log_speeds(nearby, ground, cover, height, 0.0)
        regions = self._regions(ground, cover) if options.regional_share is None else None
        highest = self._log_speed(height, drag.WAVES) if options.storm else np.inf
        for sector, logarithm in enumerate(nearby):
            if regions is not None:
                np.minimum(logarithm, highest, out=logarithm)
            if wind.upwind_roughness is not None:
                wind.upwind_roughness[level, sector] = drag.equivalent_roughness(
                    logarithm, height, self.latitude
                )
            if options.above_ground:
                lowered = logarithm - canopy.from_ground(logarithm, height, self.latitude)
            if regions is not None:
                region = np.minimum(regions[sector], highest)
                with_region(logarithm, enlarged_linearly(region, self.lattice.block))
            if options.above_ground:
                total[sector] -= lowered

    def _regions(self, ground: Ground, cover: Convolver | float) -> np.ndarray | None:
        """The mean of the cover over each sector's fan, on the tile's blocks and two more on each side."""
        if not isinstance(cover, Convolver):
            return None
        width = max(360 / len(self.inflow), self.options.fan if self.options.storm else 0)
        regions = np.array([cover.far(self._kept(fan_kernel, inflow, width)) for inflow in self.inflow])
        rotation = np.pad(block_means(ground.rotation, self.lattice.block), Enlarger.spare, "edge")
        _turn_to_true_north(regions, rotation)
        return regions

    def _apply_hills(
        self,
        wind: TileWind,
        level: int,
        height: float,
        hills: Perturbation,
        ground: Ground,
        depths: np.ndarray | None,
    ) -> None:
        """Turn the logarithms of one height into speeds, in strips that stay in the processor's cache."""
        rix, axes = ground.rix, self._axes()
        step = max(_STRIP_CELLS // rix.shape[1], 1)
        for first in range(0, len(rix), step):
            rows = slice(first, first + step)
            strip, room = Perturbation(*(part[rows] for part in hills)), headroom(rix[rows])
            strip = strip.corrected(ground.rotation[rows], ground.stretch[rows])
            wind.capped[rows] |= strip.greatest() > CAPPED_ABOVE - 1
            for sectors in axes:
                along, across = strip.components(self.inflow[sectors[0]])
                linear, forward = orographic_factor(along, across)
                factor = limited(linear, room) if depths is None else linear
                for sector in sectors:
                    if depths is not None:
                        factor = sheltered(linear, depths[sector, rows], height, rix[rows], room)
                    speed = wind.speed[level, sector, rows]
                    np.exp(speed, out=speed)
                    speed *= factor
                if wind.direction is not None:
                    turned = turning(forward, across)
                    for sector in sectors:
                        wind.direction[level, sector, rows] = _on_compass(turned + self.inflow[sector] % 360)

    def _axes(self) -> list[tuple[int, ...]]:
        """The sectors, with opposite ones together: linear theory gives them the same speed-up and turning."""
        half = len(self.inflow) // 2
        apart = (
            np.subtract(self.inflow[-half:], self.inflow[:half]) % 360
            if len(self.inflow) == 2 * half
            else [0]
        )
        if np.allclose(apart, 180, atol=0.01, rtol=0):
            return [(sector, sector + half) for sector in range(half)]
        return [(sector,) for sector in range(len(self.inflow))]

    def _terrain(self, ground: Ground) -> Convolver | None:
        return None if ground.elevation is None else Convolver(ground.elevation, self.lattice, total=0)

    def _wake_depths(self, ground: Ground) -> np.ndarray | None:
        if ground.elevation is None or not self.options.lee_shelter:
            return None
        depths = np.array([wake_depth(ground.elevation.near, self.lattice, inflow) for inflow in self.inflow])
        _turn_to_true_north(depths, ground.rotation)
        return depths

    def _cover(self, ground: Ground, height: float) -> Convolver | float:
        """What is averaged upwind: the logarithm of the equilibrium speed."""
        if not isinstance(ground.roughness, TwoScales):
            return self._log_speed(height, ground.roughness)
        near, far = (drag.log_speed(part, height, self.latitude) for part in ground.roughness)
        return Convolver(TwoScales(near, far), self.lattice, total=1)

    def _fill_log_speeds(
        self, target: np.ndarray, ground: Ground, cover: Convolver | float, height: float, regional: float
    ) -> None:
        if not isinstance(cover, Convolver):
            target[:] = cover
            return
        footprint = self.options.footprint or (1.0 if self.options.regional_share is None else 2.0)
        for average, inflow in zip(target, self.inflow):
            wedge = height, inflow, 360 / len(self.inflow), regional
            if self.options.is_storm:
                kernel = self._kept(storm_kernel, *wedge, footprint, self.options.fan)
            else:
                kernel = self._kept(wedge_kernel, *wedge)
            _average(cover, kernel, average)
        _turn_to_true_north(target, ground.rotation)

    def _kept(self, make: Callable[..., Any], *arguments: float) -> Any:
        key = (make, *arguments)
        if key not in self._kernels:
            self._kernels[key] = make(self.lattice, *arguments)
        return self._kernels[key]

    def _perturbation(
        self, ground: Ground, terrain: Convolver | None, cover: Convolver | float, height: float
    ) -> Perturbation:
        if terrain is None:
            return Perturbation(*np.zeros((3, *ground.rix.shape), dtype=np.float32))
        lengths, near_weights, far_weights = self._roughness_weights(ground, cover, height)
        enlarge = Enlarger(terrain.blocks, self.lattice.block)
        fields = []
        for kernels in zip(*(self._kept(hill_kernels, height, roughness) for roughness in lengths)):
            total = enlarge(sum(terrain.far(kernel) * weight for kernel, weight in zip(kernels, far_weights)))
            for kernel, weight in zip(kernels, near_weights):
                part = terrain.near(kernel)
                part *= weight
                total += part
            fields.append(total)
        return Perturbation(*fields)

    def _roughness_weights(
        self, ground: Ground, cover: Convolver | float, height: float
    ) -> tuple[Sequence[float], list, list]:
        """The roughness lengths to compute for, and their weights in the cells and in the blocks.

        Short waves feel the roughness all around each cell, and long ones that of the blocks around it.
        """
        if not isinstance(cover, Convolver):
            return [min(float(np.asarray(ground.roughness)), _ROUGHEST_FOR_HILLS)], [1.0], [1.0]
        cells = _average(cover, self._kept(wedge_kernel, height, 0, 360), np.empty_like(ground.rix))
        cut = self.lattice.far_radius
        blocks = ndimage.uniform_filter(cover.values.far, 5)[cut:-cut, cut:-cut]
        return _ROUGHNESS_NODES, self._node_weights(cells, height), self._node_weights(blocks, height)

    def _node_weights(self, logarithm: np.ndarray, height: float) -> list[np.ndarray]:
        """Quadratic interpolation in the logarithm of the equilibrium speed."""
        around = np.maximum(logarithm, self._log_speed(height, _ROUGHEST_FOR_HILLS))
        a, b, c = (self._log_speed(height, roughness) for roughness in _ROUGHNESS_NODES)
        from_b = around - b
        first = from_b * (around - c) / ((a - b) * (a - c))
        third = from_b * (around - a) / ((c - a) * (c - b))
        return [first, 1 - first - third, third]

    def _log_speed(self, height: float, roughness: float) -> float:
        return _uniform_log_speed(height, roughness, self.latitude)


@lru_cache(maxsize=256)
def _uniform_log_speed(height: float, roughness: float, latitude: float) -> float:
    return float(np.log(drag.equilibrium_speed(height, roughness, latitude)))


def _average(cover: Convolver, kernel: Kernel, out: np.ndarray) -> np.ndarray:
    return add_linearly(cover.near(kernel), cover.far(kernel), out)


def _turn_to_true_north(by_sector: np.ndarray, rotation: np.ndarray) -> None:
    """Where a cell's north departs from the lattice's, mix in the neighbouring sector's wedge."""
    excess = rotation - np.clip(rotation, -_NEGLIGIBLE_ROTATION, _NEGLIGIBLE_ROTATION)
    if not excess.any():
        return
    count = len(by_sector)
    shift = excess * np.float32(-count / 360)
    steps = range(int(np.floor(shift.min())), int(np.ceil(shift.max())) + 1)
    weights = [np.maximum(1 - np.abs(shift - step), 0) for step in steps]
    original, part = by_sector.copy(), np.empty_like(shift)
    for sector, mixed in enumerate(by_sector):
        np.multiply(weights[0], original[(sector + steps[0]) % count], out=mixed)
        for step, weight in zip(steps[1:], weights[1:]):
            mixed += np.multiply(weight, original[(sector + step) % count], out=part)


def _on_compass(degrees: np.ndarray) -> np.ndarray:
    """From -360 to 720 degrees into 0 to 360, which is quicker than a remainder."""
    degrees[degrees < 0] += 360
    degrees[degrees >= 360] -= 360
    return degrees
