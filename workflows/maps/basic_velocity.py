"""The basic velocity vb,0 from a map of the 50-year wind, on a grid small enough to hold in memory."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...core.errors import InputError
from ...core.feedback import listing
from ...core.flow.options import FlowOptions, stored_options
from ...core.profiles.factors import HOURLY_TO_TEN_MINUTES, LONGEST_GUST, STANDARD_HEIGHT
from ...core.sectors import Sectors
from ...core.wind import definition
from ...core.wind.agreement import differences
from ...core.wind.definition import WindDefinition, fact_in_words
from ...core.zones.basic_velocity import MappedWind
from ...formats.products.climate_raster import (
    ClimateRaster,
    generalised_climate,
    source_metadata,
    storm_shares,
)
from ...formats.rasters.grid import Grid
from ...formats.rasters.raster import Raster
from ..running.run import Run
from ..terrain.stored_inflow import stored_inflow, stored_sectors
from .terrain_removal import LevelSource, MapGround, by_eurocode, by_flow_model, coast_on, on_standard_ground

AS_STATED, TEN_MINUTES, HOURLY, GUST = "As the raster says", "10-minute mean", "Hourly mean", "Gust"
QUANTITIES = (AS_STATED, TEN_MINUTES, HOURLY, GUST)
AS_MAPPED, AS_THE_CODE = TERRAIN_RULES = ("As the map put it in", "As the Eurocode puts it back")

_SETTINGS: dict[str, dict[str, Any]] = {
    TEN_MINUTES: {"quantity": definition.MEAN, "averaging": 600.0},
    HOURLY: {"quantity": definition.MEAN, "averaging": 3600.0},
    GUST: {"quantity": definition.GUST},
}
_PLAUSIBLE = (8.0, 90.0)


@dataclass(frozen=True)
class VelocityJob:
    """`quantity` and `height` overrule the raster's metadata. `smoothing` is in metres.

    `rule` is one of `TERRAIN_RULES`, and says how hills and land cover are taken out of a local map.
    """

    levels: Raster
    dem: Raster | None = None
    roughness: Raster | None = None
    climate: Raster | None = None
    quantity: str = AS_STATED
    height: float | None = None
    hourly_factor: float = HOURLY_TO_TEN_MINUTES
    smoothing: float = 5000.0
    rule: str = AS_MAPPED


@dataclass(frozen=True)
class BasicVelocity:
    """vb,0 and each sector's own 50-year level on a grid, with the steps that led to them in words.

    `rare_by_sector` holds the 5000-year levels, and `sources` the map's stations and years as metadata.
    """

    grid: Grid
    speed: np.ndarray
    by_sector: dict[str, np.ndarray]
    steps: list[str]
    rare_by_sector: dict[str, np.ndarray] = field(default_factory=dict)
    sources: Mapping[str, str] = field(default_factory=dict)


def basic_velocity(job: VelocityJob, run: Run) -> BasicVelocity:
    job.levels.require_crs()
    run.inherit(job.levels.metadata)
    band = _fifty_year_band(job.levels, run)
    stated = _stated_wind(job, run)
    wind = MappedWind.of(stated, job.hourly_factor)
    source = _source(job, band, wind, run)
    steps = _conversion_steps(stated, wind)
    if ground := _ground(job, run):
        grid, layers = _without_terrain(job, source, ground, steps, run)
    else:
        grid, layers = on_standard_ground(source, run)
    _check_plausible(layers[0], job.levels.name)
    for step in steps:
        run.info(step)
    by_sector, rare = (dict(zip(source.sectors.labels, part)) for part in np.split(layers[1:], 2))
    return BasicVelocity(grid, layers[0], by_sector, steps, rare, source_metadata(job.levels))


def _fifty_year_band(raster: Raster, run: Run) -> int:
    raster.require_names()
    if raster.metadata.get("bound") == "lower":
        run.assume(f"{raster.name} is the lower bound of the wind, so these zones are too low to design on.")
    names = [name.lower() for name in raster.bands]
    for wanted in ("level_50y", "vb0"):
        if wanted in names:
            return names.index(wanted)
    if len(names) > 1 or "_" in names[0] or (names[0] and "format_version" in raster.metadata):
        raise InputError(
            f"{raster.name} has no band level_50y; its bands are {listing(names, 6)}. Zones rest on the 50-year "
            "wind: run 'Return levels' with the period 50."
        )
    run.assume(
        f"{raster.name} does not name its band, which was taken as the 50-year wind. If it is a copy made with "
        "Save As, use the original, which also says which wind it is and how to take the terrain out."
    )
    return 0


def _stated_wind(job: VelocityJob, run: Run) -> WindDefinition:
    wind = job.levels.wind.require_wind().set(run, height=job.height, **_SETTINGS.get(job.quantity, {}))
    if seasons := wind.values_of("months"):
        raise InputError(
            f"{wind.name} is the wind of {fact_in_words('months', min(seasons, key=len))} alone, and vb,0 is that "
            "of the whole year, so its zones would be too low. Make the map from all months."
        )
    remedy = "If it is from lower down the zones are too low: give its height (INPUT_HEIGHT)."
    wind = wind.require_one("quantity", "height").assume(run, remedy, height=STANDARD_HEIGHT)
    if wind.is_gust or (wind.averaging or np.inf) <= LONGEST_GUST:
        run.warn(
            "vb,0 from a map of gusts depends on the gust factor. A regression of gusts also flattens the contrast "
            "between coast and inland, so its coastal zones can be too low. Prefer a map of the mean wind."
        )
        return wind.having(quantity=definition.GUST)
    remedy = "Hourly means would give zones 6 % too low, and gusts 50 % too high: say which it is (QUANTITY)."
    return wind.assume(run, remedy, averaging=600.0).having(quantity=definition.MEAN)


def _conversion_steps(stated: WindDefinition, wind: MappedWind) -> list[str]:
    steps = [f"The source is the 50-year {stated.words()}."]
    if wind.to_three_seconds != 1:
        steps.append(f"Its gusts were multiplied by {wind.to_three_seconds:.3g} to give those of 3 seconds.")
    if wind.gust:
        steps.append("Gusts were divided by the Eurocode's gust factor, sqrt(1 + 7 Iv).")
    if wind.to_ten_minutes != 1:
        steps.append(f"Its means were multiplied by {wind.to_ten_minutes:.3g} to give 10-minute means.")
    if wind.height != STANDARD_HEIGHT:
        steps.append("It was brought to 10 m by the logarithmic profile.")
    return steps


def _source(job: VelocityJob, band: int, wind: MappedWind, run: Run) -> LevelSource:
    """Sectors are weighed by the climate if it has any, or else by the rose that the map stores."""
    climate, rose = ClimateRaster(job.climate) if job.climate else None, generalised_climate(job.levels)
    if climate:
        own = climate.raster.wind
        seasons = [f"{own.name} is of some months alone"] * bool(own.values_of("months"))
        if found := differences(job.levels.wind, own) + seasons:
            raise InputError(
                f"The climate is not that of the levels: {found[0]}. Give the one that they came from."
            )
        if warning := climate.coverage_warning():
            run.warn(warning)
    if climate and all(part.sector is None for part in climate.components):
        climate = None
    parts = climate.components if climate else rose.components if rose else ()
    centres = {part.sector for part in parts if part.sector is not None}
    sectors = Sectors.from_centres(centres) if centres else stored_sectors(job.levels.metadata) or Sectors()
    shares = storm_shares(job.levels)
    shares = shares if shares is not None and len(shares) == sectors.count else None
    return LevelSource(job.levels.in_metres_per_second([band]), band, wind, sectors, climate, rose, shares)


def _without_terrain(
    job: VelocityJob, source: LevelSource, ground: MapGround, steps: list[str], run: Run
) -> tuple[Grid, np.ndarray]:
    """The layers, with what was done added to `steps`."""
    about = {**(job.climate.metadata if job.climate else {}), **job.levels.metadata}
    options = stored_options(about)
    smoothed = (
        f"The result was smoothed over {ground.smoothing / 1000:g} km, with most weight on open, flat ground."
    )
    if options is None or job.rule == AS_THE_CODE:
        weighed = "sector by sector" if source.knows_storms else "averaged over all directions"
        steps += [
            f"Hills were taken out with a linear flow model and roughness with the Eurocode's profile, {weighed}.",
            smoothed,
        ]
        return by_eurocode(source, ground, options or FlowOptions(), run)
    if not {"flow_options", "regional_share"} & set(about):
        run.assume(
            f"{job.levels.name} does not state all its flow settings, so the defaults of release 0.2 were taken. If "
            "it was made with another regional share, make it again: the zones can be wrong by 10 % near forest."
        )
    if not (source.knows_storms or job.climate):
        run.info(
            f"{job.levels.name} does not say where its storms come from, so that was estimated from its pattern. "
            "Its extreme climate (CLIMATE) would tell."
        )
    steps += ["Hills and land cover were taken out by the flow model that made the map.", smoothed]
    inflow = stored_inflow(about, source.sectors)
    grid, layers = by_flow_model(source, ground, options, inflow, run.part(0, 0.6))
    coast = coast_on(grid, ground)
    if coast.any():
        needed = by_eurocode(source, ground, options, run.part(0.6, 1))[1][0]
        raised = coast * np.fmax(needed - layers[0], 0)
        most = float(np.fmax.reduce((raised / layers[0]).ravel()))
        layers[0] += raised
        if most >= 0.005:
            steps.append(
                f"Near the coast it was raised by up to {most:.0%}, so that a design by the code's profile is not "
                "below the mapped wind."
            )
    return grid, layers


def _ground(job: VelocityJob, run: Run) -> MapGround | None:
    """What is to be taken out, unless the map is for standard ground."""
    stated, name = job.levels.wind.terrain, job.levels.name
    given = [layer for layer in (job.dem, job.roughness) if layer]
    if stated == definition.STANDARD:
        if given:
            run.info(f"{name} is already for standard ground, so the terrain and roughness were not used.")
        return None
    if len(given) == 1 or (stated == definition.LOCAL and not given):
        raise InputError(
            f"{name} is the local wind, with each cell's hills and land cover in it, while vb,0 is for flat, open "
            "ground: the code puts the terrain back itself. Give both the elevation model (DEM) and the "
            "roughness (ROUGHNESS) that the map was made with, so that they can be taken out."
        )
    if not given:
        run.assume(
            f"{name} was taken as the wind over flat, open ground (z0 = 0.05 m). If it shows hills and land "
            "cover, give the elevation model and the roughness too, or the zones count them twice."
        )
    return MapGround(job.dem, job.roughness, job.smoothing) if job.dem and job.roughness else None


def _check_plausible(speed: np.ndarray, name: str) -> None:
    if np.isnan(speed).all():
        raise InputError(f"{name} has no values where the zones are to lie. Check that the layers overlap.")
    low, middle, high = np.nanpercentile(speed, [0, 50, 100])
    if low < 0 or middle < _PLAUSIBLE[0] or high > _PLAUSIBLE[1]:
        raise InputError(
            f"{name} gives a vb,0 from {low:.3g} to {high:.3g}, which is no 50-year wind in m/s. Check the "
            "raster's unit and its nodata value."
        )
