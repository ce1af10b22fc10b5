"""A storm's wind set against its damage, and the yearly damage that follows from a climate."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.damage.curve import BLOCKS, DamageCurve, fit_curve
from ...core.damage.tally import class_table, tally
from ...core.damage.vulnerability import expected_share
from ...core.errors import InputError
from ...core.storms.matching import converting_factor
from ...formats.products.climate_raster import ClimateRaster, origin_metadata, wind_metadata
from ...formats.rasters.areas import cell_metres
from ...formats.rasters.geotiff import RasterOutput
from ...formats.rasters.grid import Window
from ...formats.rasters.raster import Raster
from ...formats.vectors.features import outlines_on
from ...formats.vectors.layer import Vector
from ...formats.vectors.polygon_layer import PolygonLayer
from ...reports.damageoverlay import DamageMap, damage_page
from ..maps.climate_maps import open_climate, wind_columns
from ..running.band_view import map_bounds
from ..running.reporting import save_report
from ..running.run import Run
from ..running.tiling import map_tiles, write_tiles
from .damage_mask import Mask, open_mask
from .damage_polygons import polygon_winds
from .peak_wind import PeakWind

_SMALL_CORNER = 0.1
_STRONGEST_STORM = 80.0
_FEWEST_CELLS = 30
_NOTABLE_SHARE = 0.05
"""Where the curve is extrapolated in fewer cells than this, that is a note."""


@dataclass(frozen=True)
class Overlay:
    """`width` is a wind class's, in m/s. `conversion` turns the storm's speeds into the climate's."""

    wind: PeakWind
    damage: Vector
    mask: Raster | Vector | None = None
    mask_codes: Sequence[float] = ()
    mask_field: str = ""
    width: float = 1.0
    confidence: float = 0.95
    climate: Raster | None = None
    conversion: float | None = None


class Damage(NamedTuple):
    """The tables of an overlay. `curve` has one row, whose figures are NaN if no curve could be fitted."""

    classes: pd.DataFrame
    polygons: pd.DataFrame
    curve: pd.DataFrame


def overlay_damage(job: Overlay, expected: str, report: str, run: Run) -> Damage:
    """The tables. The map of expected damage and the report are written if they have paths."""
    raster = job.wind.raster
    climate, factor = None, 1.0
    if job.climate and expected:
        job.climate.require_crs()
        climate = open_climate(job.climate, run)
        winds = replace(raster.wind, name="the storm's wind"), replace(job.climate.wind, name="the climate")
        factor = converting_factor(*winds, job.conversion, run)
    damage = PolygonLayer(job.damage, raster.grid)
    polygons = polygon_winds(damage, job.wind, run)
    mask = open_mask(job.mask, job.mask_codes, job.mask_field, raster.grid, run.part(0.1, 0.15))
    run.info(f"What could be damaged is {mask.description}.")
    block = math.ceil(max(mask.window.shape) / BLOCKS)
    sums = _sum_areas(job, mask, damage, block, run.part(0.15, 0.6 if climate else 0.95))
    classes = class_table(sums, job.width)
    _account(classes, polygons, mask, damage, run)
    curve = fit_curve(sums, job.confidence, run)
    figures = _figures(curve, block * cell_metres(raster.grid.part(mask.window)), run)
    speed = classes["speed"].to_numpy()
    fitted = (curve.share(speed), *curve.interval(speed)) if curve else (np.nan,) * 3
    classes = classes.assign(**dict(zip(("curve", "curve_lower", "curve_upper"), fitted)))
    if climate:
        _write_expected(job, climate, factor, curve, expected, run.part(0.6, 0.95))
    about, columns = wind_metadata(raster), wind_columns(raster)
    if report:
        edges = outlines_on(polygons["geometry"], polygons.attrs["crs"], raster.grid, run)
        speeds, window = job.wind.picture(mask.window)
        corner, cell = (raster.grid.left, raster.grid.top), (raster.grid.cell_width, -raster.grid.cell_height)
        borders = corner + np.stack([edges.start, edges.start + edges.step], axis=1) * cell
        view = DamageMap(speeds, map_bounds(raster.grid.part(window)), borders, job.wind.start, job.wind.end)
        page = damage_page(classes, curve, figures, about, mask.description, job.confidence, view)
        save_report(report, page, run)
    found = Damage(classes.assign(**columns), polygons, pd.DataFrame([{**figures, **columns}]))
    for table in found:
        table.attrs["metadata"] = {**about, "unit": "m/s"}
    return found


def _sum_areas(job: Overlay, mask: Mask, damage: PolygonLayer, block: int, run: Run) -> pd.DataFrame:
    windows = list(mask.window.tiles(mask.tile_size))
    tile = partial(_tally_tile, job.wind, mask, damage, block, job.width)
    parts, windless, cells = zip(*map_tiles(tile, windows, run))
    sums = pd.concat(parts, ignore_index=True)
    if sums.empty:
        raise InputError(
            f"None of what could be damaged, {mask.description}, lies on a cell of {job.wind.raster.name} that has a "
            "wind. Check the mask, and each layer's coordinate system."
        )
    if sum(windless):
        run.info(f"{sum(windless):,} cells that could be damaged have no wind, and are left out.")
    if sum(cells) < _FEWEST_CELLS:
        run.warn(
            f"What could be damaged lies in only {sum(cells)} cell(s) of the wind map, which is too coarse for it."
        )
    return sums


def _tally_tile(
    wind: PeakWind, mask: Mask, damage: PolygonLayer, block: int, width: float, window: Window
) -> tuple[pd.DataFrame, int, int]:
    area, damaged = mask.areas(window, damage)
    speed = wind.read(window) if area.any() else area
    rows = (window.row - mask.window.row + np.arange(window.height)) // block
    columns = (window.column - mask.window.column + np.arange(window.width)) // block
    known = np.isfinite(speed[area > 0])
    return tally(speed, area, damaged, rows, columns, width), int((~known).sum()), int(known.sum())


def _account(
    classes: pd.DataFrame, polygons: pd.DataFrame, mask: Mask, damage: PolygonLayer, run: Run
) -> None:
    area, damaged = classes["area"].sum(), classes["damaged_area"].sum()
    drawn = (polygons["true_area"] * polygons["wind_cover"]).sum()
    run.info(f"{damaged / 1e4:,.2f} ha are damaged of {area / 1e4:,.2f} ha ({100 * damaged / area:.3g} %).")
    if damaged < 0.995 * drawn:
        cause = (
            "overlap or lie outside the mask" if mask.raster or mask.polygons else "overlap, and count once"
        )
        (run.warn if damaged < drawn / 2 else run.info)(
            f"The polygons on the map add up to {drawn / 1e4:,.2f} ha, of which {1 - damaged / drawn:.1%} {cause}."
        )
    corner = damage.window.intersection(mask.window)
    if corner.width * corner.height < _SMALL_CORNER * mask.window.width * mask.window.height:
        run.warn(
            "The damage lies in a small part of the area. All the rest counts as undamaged, so if it was not "
            "surveyed the shares are too low. Give the surveyed area, or its forest, as the mask."
        )
    if classes["speed"].max() > _STRONGEST_STORM:
        run.warn(
            f"The wind reaches {classes['speed'].max():.0f} m/s. Check that the map is not in km/h or knots."
        )


def _figures(curve: DamageCurve | None, block: float, run: Run) -> dict[str, float]:
    known = curve or DamageCurve(np.nan, np.nan, np.nan, (np.nan, np.nan), np.full((2, 2), np.nan))
    figures = {**known.summary(), "lowest": known.speeds[0], "highest": known.speeds[1]}
    if curve:
        run.info(
            f"The damage curve is 1 / (1 + exp(-({curve.intercept:.4g} {curve.slope:+.4g} v))), with v in m/s. "
            f"Its AUC is {curve.auc:.3f}."
        )
        if curve.slope <= 0 or figures["slope_lower"] <= 0:
            run.warn("The data do not show that the damage rises with this wind.")
    return {**figures, "block_size": known.merged * block, "blocks": float(known.blocks)}


def _write_expected(
    job: Overlay, climate: ClimateRaster, factor: float, curve: DamageCurve | None, path: str, run: Run
) -> None:
    if curve is None or curve.slope <= 0:
        run.warn("There is no map of expected damage, because there is no curve that rises with the wind.")
        return
    sides = cell_metres(climate.grid), cell_metres(job.wind.raster.grid)
    if max(sides) > 3 * min(sides):
        run.warn(
            f"The climate has cells of {sides[0]:.0f} m, and the curve was fitted on cells of {sides[1]:.0f} m. Fine "
            "cells hold peaks that coarse ones do not, so the curve may not carry over."
        )
    mask = open_mask(job.mask, job.mask_codes, job.mask_field, climate.grid, run.part(0, 0.1))
    about = {
        **origin_metadata(climate.raster),
        "quantity": "expected yearly damage",
        "unit": "share of the exposed area; m²",
        "method": "Logistic damage curve applied to the annual maximum wind",
        "intercept": curve.intercept,
        "slope": curve.slope,
        "conversion": factor,
    }
    outputs = {"expected": RasterOutput(path, ["share", "damaged_area"], about)}
    tile = partial(_expected_tile, climate, mask, curve, factor)
    counts = write_tiles(tile, climate.grid, outputs, run.part(0.1, 1), mask.tile_size)
    if not counts["cells"]:
        run.warn("No cell that could be damaged has a climate, so the map of expected damage is empty.")
        return
    run.info(
        f"The expected damage is {counts['damage'] / 1e10:,.4g} ha a year, in {counts['cells']:,} cells."
    )
    for key, text in (
        ("above", "the 50-year wind is above the storm's highest speed"),
        ("below", "most years stay below the storm's lowest speed"),
    ):
        if counts[key]:
            (run.warn if counts[key] > _NOTABLE_SHARE * counts["cells"] else run.info)(
                f"In {counts[key]:,} of {counts['cells']:,} cells {text}. The curve is extrapolated there."
            )


def _expected_tile(
    raster: ClimateRaster, mask: Mask, curve: DamageCurve, factor: float, window: Window
) -> dict[str, Any]:
    share, inside = np.full(window.shape, np.nan), window.intersection(mask.window)
    if inside.is_empty:
        return {"expected": np.stack([share, share])}
    area = mask.areas(window)[0]
    exposed = area > 0
    climate = raster.read(window).cells(exposed)
    share[exposed] = expected_share(curve, climate, factor)
    lowest, highest = (climate.exceedance(float(speed * factor)) for speed in curve.speeds)
    return {
        "expected": np.stack([share, share * area]),
        "cells": np.isfinite(share).sum(),
        "damage": round(1e6 * np.nansum(share * area)),
        "above": (highest > 1 / 50).sum(),
        "below": (lowest < 1 / 2).sum(),
    }
