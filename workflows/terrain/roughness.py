"""The roughness length of each cell, from land cover."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.feedback import listing
from ...core.landcover import classes
from ...core.landcover.legends import recognise_legend
from ...core.profiles.drag import WATER
from ...core.records.schema import Column, declared_table
from ...formats.rasters.areas import cell_metres
from ...formats.rasters.geotiff import RasterOutput
from ...formats.rasters.grid import Grid, Window
from ...formats.rasters.raster import Raster
from ...formats.terrain.landcover import Cover, PolygonCover, RasterCover, open_cover
from ...formats.vectors.layer import Vector
from ..running.run import Run
from ..running.tiling import map_tiles, write_tiles

_CLASS_TABLE = (
    Column("code", "grid code|class( code)?|value|id", required=True),
    Column("z0", "roughness( length)?|z 0", "m", required=True),
)
_MOST_SAMPLES = 10
"""Points a side at which a cell's land cover is sampled."""
_COUNTED_TILE, _SEARCHED_ROWS = 1024, 128
_MOST_CELLS_READ = 2048**2
_INTERPOLATED_SHARE = 0.21
"""Of border cells, those alone between two codes: 0.01 in CORINE, up to 0.19 if it is thinned to 1 km, and
0.23 to 0.5 if it is interpolated."""


@dataclass(frozen=True)
class RoughnessSettings:
    """An empty `legend` or `field` is recognised from the data.

    The user's `table` replaces the `published` one, unless `complete_table` lets that fill its gaps. No class
    is smoother than `least`.
    """

    published: str = classes.DTU
    table: pd.DataFrame | None = None
    complete_table: bool = False
    legend: str = ""
    field: str = ""
    water: float = WATER
    least: float = 0.0


def _count_codes(cover: Cover, grid: Grid, run: Run) -> dict[int, int]:
    """How often each class code occurs in the part of the land cover that lies under a grid."""
    if isinstance(cover, PolygonCover):
        counts = cover.count(grid)
    else:
        windows = list(cover.raster.window_under(grid).tiles(_COUNTED_TILE))
        counts, lone = Counter(), np.zeros(2)
        for found, borders in map_tiles(partial(_count_tile, cover.raster), windows, run):
            counts.update(classes.without_blanks(found, cover.name))
            lone += borders
        if lone[0] > 1000 and lone[1] > _INTERPOLATED_SHARE * lone[0] and len(counts) > 15:
            run.warn(
                f"{cover.name} looks as if its codes were interpolated and rounded: {lone[1] / lone[0]:.0%} of "
                "the cells on class borders lie alone between a lower and a higher code. If so, their "
                "roughness is wrong. Use the original file, or resample it with the nearest neighbour."
            )
    codes = classes.without_blanks(counts, cover.name)
    if not codes:
        raise InputError(
            f"{cover.name} has no land cover in the area of the map. Check that it covers that area, and that "
            "each layer has the right coordinate system."
        )
    return codes


def _count_tile(raster: Raster, window: Window) -> tuple[dict[float, int], tuple[int, int]]:
    codes = raster.read(window, [0])[0]
    searched = codes[:_SEARCHED_ROWS] if raster.grid.height > _COUNTED_TILE else codes
    return classes.count_codes(codes), classes.lone_codes(searched)


def write_roughness(
    landcover: Raster | Vector,
    grid: Grid | None,
    settings: RoughnessSettings,
    output: str,
    run: Run,
    warn_of_gaps: bool = True,
    scratch: bool = False,
) -> None:
    """Write z0 on a grid, or on the land cover's own. A cell without a known class is nodata."""
    cover = open_cover(landcover, settings.field, run)
    grid = grid or cover.grid
    counts = _count_codes(cover, grid, run.part(0, 0.3))
    values, method = _roughness_of_codes(cover, counts, settings, run)
    if settings.water != WATER:
        values = {code: settings.water if z0 == WATER else z0 for code, z0 in values.items()}
        method += f", water at {settings.water:g} m"
    values = {code: max(z0, settings.least) for code, z0 in values.items()}
    run.info(f"Roughness of {cover.name}: {method}.")
    unknown = sorted(set(counts) - set(values))
    if len(unknown) == len(counts):
        raise InputError(
            f"The class table has none of the codes {listing(unknown)} of {cover.name}. Add them."
        )
    if unknown:
        share = sum(counts[code] for code in unknown) / sum(counts.values())
        run.warn(
            f"The codes {listing(unknown)} ({share:.1%} of {cover.name}) are unknown to the class table, so "
            "their cells are nodata. To use them, give a table with the columns code and z0."
        )
    ratio = cell_metres(grid) / cover.cell
    tile = partial(_tile, cover, values, grid, ratio)
    metadata = {"quantity": "roughness length", "unit": "m", "method": method}
    outputs = {"z0": RasterOutput(output, ["z0"], metadata, scratch=scratch)}
    missing = write_tiles(tile, grid, outputs, run.part(0.3, 1))["missing"]
    if missing and warn_of_gaps:
        run.warn(
            f"{missing:,} cells ({missing / (grid.width * grid.height):.1%}) have no land cover and are nodata. "
            "To map them, use land cover that covers the whole area."
        )


def grid_for_model(landcover: Raster | Vector, model: Grid) -> Grid:
    """Where to put roughness for a flow model: the land cover's own cells, unless they are much finer."""
    if isinstance(landcover, Raster) and RasterCover(landcover).cell > cell_metres(model) / 2:
        window = landcover.window_under(model)
        if not window.is_empty:
            return landcover.grid.part(window)
    return model


def _tile(cover: Cover, values: dict[int, float], grid: Grid, ratio: float, window: Window) -> dict[str, Any]:
    """Codes are sampled, never averaged; their roughness is. Fine land cover is read in strips."""
    factor = min(math.ceil(ratio - 0.02), _MOST_SAMPLES) or 1
    rows = max(int(_MOST_CELLS_READ / (window.width * max(ratio, factor) ** 2)), 1)
    strips = []
    for row in range(0, window.height, rows):
        part = grid.part(window._replace(row=window.row + row, height=rows).intersection(window))
        strips.append(
            classes.block_roughness(classes.look_up(cover.codes(part.divided(factor)), values), factor)
        )
    z0 = np.concatenate(strips)
    return {"z0": z0[np.newaxis], "missing": np.isnan(z0).sum()}


def _roughness_of_codes(
    cover: Cover, counts: dict[int, int], settings: RoughnessSettings, run: Run
) -> tuple[dict[int, float], str]:
    """z0 by stored code, and where it comes from."""
    own = {} if settings.table is None else _own_table(settings.table, run)
    if own and not settings.complete_table and set(counts) & set(own):
        return own, "the user's class table"
    legend = settings.legend or recognise_legend(counts, cover.name, cover.cell, run, cover.clues)
    classes.refuse_rounded_interpolation(counts, legend, cover.name)
    published = settings.published if classes.table_covers(settings.published, legend) else classes.DTU
    if published != settings.published:
        run.warn(
            f"The table of {settings.published} does not have all classes of {legend}, so DTU's was used."
        )
    values = classes.published_roughness(legend, published)
    if not own:
        return values, f"{legend}, class table of {published}"
    if legend in (classes.CORINE, classes.CORINE_GRID) and not set(counts) & set(own):
        own = _in_other_corine_codes(own, legend)
    if settings.complete_table:
        return {**values, **own}, f"{legend}, the user's class table completed with that of {published}"
    return own, f"{legend}, the user's class table"


def _in_other_corine_codes(table: dict[int, float], legend: str) -> dict[int, float]:
    """A table in three-digit codes serves a map in grid codes, and the other way round."""
    pairs = classes.CLASSES[classes.CORINE_GRID]
    stored = pairs if legend == classes.CORINE else {kind: code for code, kind in pairs.items()}
    return {stored.get(code, code): z0 for code, z0 in table.items()}


def _own_table(table: pd.DataFrame, run: Run) -> dict[int, float]:
    rows = declared_table(table, _CLASS_TABLE, "the class table", run)[["code", "z0"]].dropna()
    codes, lengths = rows["code"], rows["z0"]
    wrong = ~((codes % 1 == 0) & lengths.between(0, 10))
    if wrong.any() or rows.empty:
        raise InputError(
            f"The class table's rows {listing(rows[wrong].values.tolist(), 3) or '(none)'} cannot be used. Give "
            "each class a whole code, and a z0 from 0 (water) to 10 m."
        )
    conflicts = lengths.groupby(codes).nunique() > 1
    if conflicts.any():
        raise InputError(
            f"The class table gives the codes {listing(conflicts.index[conflicts])} more than one z0. Keep one."
        )
    return {int(code): float(z0) or WATER for code, z0 in zip(codes, lengths)}
