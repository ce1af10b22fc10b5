"""What EN 1991-1-4 asks for at a site, by direction: the terrain category, orography factor and peak pressure."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.distributions.climate import Climate
from ...core.errors import InputError
from ...core.feedback import listing
from ...core.flow.options import FlowOptions, stored_options
from ...core.flow.solver import Quality
from ...core.hazard.rose import mean_over_rose
from ...core.profiles.factors import CATEGORIES, STANDARD_AVERAGING, STANDARD_HEIGHT
from ...core.sectors import Sectors
from ...core.wind.definition import LOCAL, STANDARD, fact_in_words
from ...core.zones.basic_velocity import MappedWind, flat_speed, without_terrain
from ...core.zones.eurocode import basic_pressure, peak_pressure, terrain_category
from ...formats.crs import WGS84, Point
from ...formats.products.climate_raster import storm_shares
from ...formats.rasters.raster import Raster
from ..running.limits import require_at_most
from ..running.run import Run
from ..terrain.flow_model import Fields, flow_model
from ..terrain.stored_inflow import stored_inflow, stored_sectors
from .terrain_removal import eurocode_options, model_cell_size

FROM_ROUGHNESS = "From the roughness map"
CATEGORY_CHOICES = (FROM_ROUGHNESS, *CATEGORIES)
HIGHEST = 200.0
"""In metres: as far as the Eurocode's profile goes."""

_MOST_SITES = 500
_PERIOD = 50


@dataclass(frozen=True)
class Design:
    """The `height` of the pressures in metres, the maps that the climate was made on, and a category for all sides."""

    height: float
    dem: Raster | None = None
    roughness: Raster | None = None
    category: str = FROM_ROUGHNESS


class _Ground(NamedTuple):
    """vb,0 at each site, and the roughness length and orography factor as (sectors, sites)."""

    basic: np.ndarray
    sectors: np.ndarray
    roughness: np.ndarray
    orography: np.ndarray


def site_pressures(
    raster: Raster, climate: Climate, sites: pd.DataFrame, design: Design, run: Run
) -> pd.DataFrame:
    """A row for each site and sector, with `qp` in Pa for the 50-year wind. `climate` is that of the sites."""
    if not 1 <= design.height <= HIGHEST:
        raise InputError(
            f"The height of the pressures (HEIGHT) is {design.height:g} m. Give 1 to {HIGHEST:g} m."
        )
    if (design.dem is None) != (design.roughness is None):
        raise InputError(
            "The pressures need both the elevation model (DEM) and the roughness (ROUGHNESS). Give both."
        )
    wind = _mapped_wind(raster, run)
    if design.dem and design.roughness:
        ground = _from_maps(raster, climate, sites, design, wind, run)
    else:
        ground = _on_flat_ground(raster, climate, design.category, wind, run)
    rows = []
    for site in np.flatnonzero(np.isfinite(ground.basic)):
        basic = float(ground.basic[site])
        for sector, length, orography in zip(
            ground.sectors, ground.roughness[:, site], ground.orography[:, site]
        ):
            category = terrain_category(length) if design.category == FROM_ROUGHNESS else design.category
            pressure = float(peak_pressure(basic, design.height, category, orography))
            rows.append(
                (site, sector, basic, category, orography, pressure / basic_pressure(basic), pressure)
            )
    table = pd.DataFrame(
        rows, columns=["row", "sector", "vb0", "category", "orography", "exposure_factor", "qp"]
    )
    places = sites[["site", "longitude", "latitude"]].iloc[table.pop("row")].reset_index(drop=True)
    table = table.round({"vb0": 2, "orography": 3, "exposure_factor": 3, "qp": 1})
    return pd.concat([places, table], axis=1).assign(qp_height=float(design.height))


def _mapped_wind(raster: Raster, run: Run) -> MappedWind:
    wind = raster.wind.require_wind().require_one("quantity", "height")
    if wind.months:
        raise InputError(
            f"{raster.name} is the wind of {fact_in_words('months', wind.months)} alone, and a design needs the whole "
            "year's. Make the map from all months, or clear the height (HEIGHT)."
        )
    wind = wind.assume(run, "If it is from lower down, the pressures are too low.", height=STANDARD_HEIGHT)
    if not wind.is_gust:
        remedy = "Hourly means would make the pressures 11 % too low, and gusts over twice too high."
        wind = wind.assume(run, remedy, averaging=STANDARD_AVERAGING)
    return MappedWind.of(wind)


def _on_flat_ground(raster: Raster, climate: Climate, category: str, wind: MappedWind, run: Run) -> _Ground:
    terrain, chosen = raster.wind.terrain, category != FROM_ROUGHNESS
    if terrain == LOCAL and not chosen:
        raise InputError(
            f"{raster.name} is the local wind, and the pressures need the ground that it blows over. Give the "
            "elevation model (DEM) and the roughness (ROUGHNESS) that it was made with, or choose a terrain "
            "category (CATEGORY)."
        )
    length, level = np.full((1, 1), CATEGORIES[category if chosen else "II"]), climate.return_level(_PERIOD)
    if terrain == LOCAL:
        ratio = wind.over_terrain(flat_speed(wind.height, length), length).item()
        run.assume(
            f"The mapped wind was taken to blow over category {category} from every side. A hill's effect is then "
            "within vb,0, which is not the national one. Give the elevation model and the roughness to tell them "
            "apart."
        )
    else:
        ratio = wind.over_standard_ground()
        run.assume(
            ("" if terrain == STANDARD else f"{raster.name} was taken as the wind over flat, open ground. ")
            + f"The pressures are for flat ground of category {terrain_category(length.item())}, and are too low "
            "on a hill or beside smoother ground. Give the elevation model (DEM) and the roughness (ROUGHNESS)."
        )
    return _Ground(level / ratio, np.full(1, np.nan), length * np.ones(len(level)), np.ones((1, len(level))))


def _from_maps(
    raster: Raster, climate: Climate, sites: pd.DataFrame, design: Design, wind: MappedWind, run: Run
) -> _Ground:
    level = climate.return_level(_PERIOD)
    mapped = np.flatnonzero(np.isfinite(level))
    require_at_most(
        len(mapped), _MOST_SITES, "sites with pressures", "Give fewer SITES, or clear the HEIGHT."
    )
    centres = {part.sector for part in climate.components if part.sector is not None}
    rose = storm_shares(raster)
    sectors = Sectors.from_centres(centres) if centres else Sectors(12 if rose is None else len(rose))
    if not centres and rose is not None and (stored := stored_sectors(raster.metadata)):
        sectors = stored if stored.count == len(rose) else sectors
    points = [Point(x, y, WGS84) for x, y in sites[["longitude", "latitude"]].to_numpy()[mapped]]
    climate, own = climate.cells(mapped), stored_options(raster.metadata)

    def fields(options: FlowOptions, heights: list[float], inflow: list[float] | None = None) -> Fields:
        grid = raster.grid
        model = flow_model(
            design.dem,
            design.roughness or 0.0,
            heights=heights,
            sectors=sectors,
            run=run.part(0, 0).muted(),
            cell_size=model_cell_size(grid),
            extent=grid.part((grid.cell(points[0]) or grid.whole).grown(2)).extent,
            options=options,
            inflow=inflow,
        )
        return model.at(points)

    def generalised(ratios: np.ndarray) -> np.ndarray:
        if not centres:
            return level[mapped] / (ratios.mean(axis=0) if rose is None else mean_over_rose(ratios, rose))
        order = [sectors.find(part.sector or 0) or 0 for part in climate.components]
        return without_terrain(climate, ratios[order]).return_level(_PERIOD)

    plain = fields(eurocode_options(own or FlowOptions()), [wind.height, design.height])
    upwind = np.asarray(plain.upwind_roughness)
    basic = generalised(wind.over_terrain(plain.speed[0], upwind[0]))
    if raster.wind.terrain == STANDARD:
        basic = level[mapped] / wind.over_standard_ground()
    elif own:
        made = fields(own, [wind.height], stored_inflow(raster.metadata, sectors))
        inland = generalised(wind.over_generalised(made.speed[0], np.asarray(made.upwind_roughness)[0]))
        # Over water the code's profile gives less than the flow model, and a design must not be below the map.
        basic = np.where(upwind[0].min(axis=0) < CATEGORIES["I"], np.maximum(inland, basic), inland)
    basic[plain.missing] = np.nan
    _warn_of_sites(sites["site"].to_numpy()[mapped], plain, run)
    ground = _Ground(np.full(len(level), np.nan), sectors.centres, *np.ones((2, sectors.count, len(level))))
    ground.basic[mapped], ground.roughness[:, mapped] = basic, upwind[1]
    # The code gives no credit for shelter.
    ground.orography[:, mapped] = np.maximum(plain.speed[1] / flat_speed(design.height, upwind[1]), 1)
    return ground


def _warn_of_sites(names: np.ndarray, fields: Fields, run: Run) -> None:
    if fields.missing.all():
        raise InputError(
            "No site lies on both the elevation model and the roughness. Check that they cover the sites."
        )
    if fields.missing.any():
        run.warn(
            "These sites lie off the elevation model or the roughness, and have no pressures: "
            f"{listing(names[fields.missing])}."
        )
    steep = fields.flags & (Quality.STEEP | Quality.CAPPED | Quality.DEEP_VALLEY).value > 0
    if steep.any():
        run.warn(
            "These sites lie in steep terrain or a deep valley, where the wind and the orography factor can be "
            f"wrong by half: {listing(names[steep])}. Seek measurements or a specialist's study before you design "
            "there."
        )
