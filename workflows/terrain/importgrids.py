"""Other programs' wind grids as sector fields, a mean climate or an extreme climate."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.feedback import listing
from ...core.meanwind.rose import Rose
from ...core.profiles.factors import STANDARD_HEIGHT
from ...core.sectors import Sectors, same_sectors
from ...core.wind.agreement import differences
from ...core.wind.definition import LOCAL, WindDefinition
from ...core.wind.definition import MEAN as MEAN_WIND
from ...core.wind.metadata import write_wind
from ...core.wind.units import DEGREE
from ...formats.crs import WGS84
from ...formats.foreign.band_labels import Layer, is_windninja, with_sectors
from ...formats.foreign.band_order import in_order
from ...formats.foreign.layer_set import LayerSet, open_layers, say_unused
from ...formats.foreign.wasp_roses import ROSE_SUFFIXES, read_rose
from ...formats.products.climate_raster import PARAMETERS, origin_metadata
from ...formats.rasters.geotiff import RasterOutput
from ...formats.rasters.grid import Grid
from ...formats.rasters.raster import Raster
from ...formats.terrain.surfaces import RoughnessMap
from ..running.run import Run
from ..running.tiling import report_nodata, write_tiles
from .import_products import FACTORS, HeightConversion, ImportedExtremes, ImportedFields, ImportedMeans

FIELDS, MEAN, EXTREME = PRODUCTS = ("Sector fields", "Mean climate", "Extreme climate")

_KINDS = {
    FIELDS: ("speed", "direction", "turn", "mesoscale", *FACTORS),
    MEAN: ("mean", "frequency", "weibull_a", "weibull_k"),
    EXTREME: PARAMETERS,
}
_MAIN = {FIELDS: ("speed", *FACTORS), MEAN: ("mean", "weibull_a"), EXTREME: ("location",)}
_FAR = 100.0
"""A rose from more kilometres than this outside the grid gets a warning."""


@dataclass(frozen=True)
class ImportSettings:
    """What the files may not say, and what the result should be. Empty, None and 0 leave it to the files."""

    product: str = ""
    rose: str = ""
    crs: str = ""
    unit: str = ""
    quantity: str = ""
    variable: str = ""
    input_height: float | None = None
    input_first_sector: float = 0.0
    height: float | None = None
    roughness: Raster | None = None
    z0: float = 0.1
    sectors: int = 0
    first_sector: float = 0.0


def import_grids(paths: Sequence[str], settings: ImportSettings, output: str, run: Run) -> None:
    """Write the product that the files make. A rose may be among them."""
    roses = [path for path in paths if Path(path).suffix.lower() in ROSE_SUFFIXES]
    grids = [path for path in paths if path not in roses]
    roses = list(dict.fromkeys(filter(None, [*roses, settings.rose])))
    if len(roses) > 1:
        raise InputError(f"There are several roses: {listing(Path(path).name for path in roses)}. Give one.")
    if roses and not grids:
        raise InputError(f"{Path(roses[0]).name} is the rose of one site. Add a raster of the mean wind.")
    found = open_layers(grids, settings.crs, settings.variable, run)
    product = settings.product or _recognised(found, bool(roses))
    layers = LayerSet(_labelled(found, product, bool(roses), settings, run), settings.unit, run)
    wind, inherited = _wind(layers, product, settings, run)
    conversion = _heights(layers, product, wind.quantity, settings, run)
    steps = [inherited.get("method", "Imported grids"), *_say_heights(conversion, layers.grid, run)]
    maker: ImportedFields | ImportedMeans | ImportedExtremes
    if product == MEAN:
        rose = _rose(roses[0], conversion, layers.grid, settings, run) if roses else None
        maker = ImportedMeans(layers, conversion, rose)
        source = maker.sectors
        target = maker.target = _target(source, settings)
        _say_mean(maker, run)
        steps += [f"the rose of {Path(roses[0]).name} in every cell"] if maker.uses_rose else []
    else:
        source, target = layers.sectors, _target(layers.sectors, settings)
        make = ImportedFields if product == FIELDS else ImportedExtremes
        maker = make(layers, conversion, target)
    if roses and not (isinstance(maker, ImportedMeans) and maker.uses_rose):
        run.warn(f"The rose {Path(roses[0]).name} is not needed for these grids, and was left out.")
    if target is not source:
        steps.append(f"from {source.count} to {target.count} sectors")
        run.info(f"The sectors were divided anew, from {listing(source.labels)} to {listing(target.labels)}.")
    unit = _say_fields(maker, layers, settings, run) if isinstance(maker, ImportedFields) else "m/s"
    metadata = {
        **inherited,
        **write_wind(wind.having(height=None if product == FIELDS else conversion.target)),
    }
    metadata.update(unit=unit, sectors=target.count, method="; ".join(steps))
    if not layers.grid.crs:
        run.warn("The grids state no coordinate system, so the result has none. Give it (CRS) and run again.")
    run.info(f"The result: {product.lower()}, in the bands {listing(maker.bands, 3)}.")
    outputs = {"output": RasterOutput(output, maker.bands, metadata)}
    report_nodata(write_tiles(maker.tile, layers.grid, outputs, run)["nodata"], layers.grid, run)


def _wind(
    layers: LayerSet, product: str, settings: ImportSettings, run: Run
) -> tuple[WindDefinition, dict[str, str]]:
    """The wind that the grids of speeds agree on, and what else they say of how they were made."""
    main = [layer for layer in layers.layers if layer.kind in _MAIN[product]]
    rasters = list({layer.raster.path: layer.raster for layer in main}.values())
    # Each layer has its own height, which `_heights` sees to.
    wind, *others = (raster.wind.having(height=None) for raster in rasters)
    for raster in rasters:
        run.inherit(raster.metadata)
    for other in others:
        if found := differences(wind, other):
            raise InputError(f"The grids are of different winds: {found[0]}. Import each kind by itself.")
    if not wind.is_wind and "format_version" not in rasters[0].metadata:
        wind = wind.having(quantity=None)
    wind.require_wind()
    if product == MEAN and (wind.is_gust if wind.quantity else "gust" in main[0].title.lower()):
        raise InputError(
            f"{main[0].title} holds gusts, and a mean climate needs the mean speed. Choose that."
        )
    if product == EXTREME:
        wind = wind.set(run, quantity=settings.quantity or None)
    else:
        wind = wind.having(quantity=wind.quantity or MEAN_WIND, terrain=wind.terrain or LOCAL)
    return wind, origin_metadata(rasters[0])


def _recognised(layers: Sequence[Layer], rose: bool) -> str:
    kinds = {layer.kind for layer in layers}
    if {"location", "scale"} <= kinds:
        return EXTREME
    lone = len(layers) == 1 and kinds <= {"mean", "speed"} and not layers[0].marks[: layers[0].sure]
    if rose or lone or "frequency" in kinds or {"weibull_a", "weibull_k"} <= kinds:
        return MEAN
    if kinds & {"speed", "mean", *FACTORS}:
        return FIELDS
    raise InputError(
        f"The names do not tell what {listing((layer.title for layer in layers), 3)} holds. If it is a "
        "copy that has lost its bands' names, use the original. Otherwise choose what the grids are (PRODUCT), or name "
        "them as in speed_270_10m, frequency_270 and mean_270, or location_270 and scale_270."
    )


def _labelled(
    layers: list[Layer], product: str, rose: bool, settings: ImportSettings, run: Run
) -> list[Layer]:
    """The layers that the product needs, each with its kind, height and sector."""
    kinds = {layer.kind for layer in layers}
    # A speed and a mean speed stand in for each other, but WAsP's factors go before its mean speeds.
    renamed = {}
    if product == MEAN and not kinds & {"mean", "weibull_a"}:
        renamed = {"speed": "mean"}
    elif product == FIELDS and not kinds & {"speed", *FACTORS}:
        renamed = {"mean": "speed"}
    layers = [replace(layer, kind=renamed.get(layer.kind, layer.kind)) for layer in layers]
    if not any(layer.kind in _MAIN[product] for layer in layers):
        layers = in_order(layers, _order(layers, product, rose), product, run)
    say_unused([layer for layer in layers if layer.kind not in _KINDS[product]], run)
    layers = [layer for layer in layers if layer.kind in _KINDS[product]]
    height = settings.input_height
    if product == FIELDS and not (height or settings.height or any(layer.height for layer in layers)):
        height = STANDARD_HEIGHT
        run.assume(
            f"The grids do not state their height, so it was taken as {height:g} m. If they are for another, give "
            "it (INPUT_HEIGHT)."
        )
    layers, counted = with_sectors(_with_height(layers, height, run), settings.input_first_sector)
    if counted:
        run.info(
            f"The sectors were counted clockwise, with the first centred on {settings.input_first_sector:g}°."
        )
    by_sector = [layer for layer in layers if layer.sector is not None]
    return by_sector if product == FIELDS and by_sector else layers


def _order(layers: list[Layer], product: str, rose: bool) -> list[str]:
    """The kinds that bands without names are read as."""
    kinds = [layer.kind for layer in layers]
    if product == MEAN:
        return ["mean"] if rose or kinds.count("") == 1 or "frequency" in kinds else ["frequency", "mean"]
    return ["speed"] if product == FIELDS else ["location", "scale"]


def _with_height(layers: list[Layer], given: float | None, run: Run) -> list[Layer]:
    """Layers that state no height take the user's, or the one that all the others state."""
    stated = sorted({layer.height for layer in layers if layer.height})
    if len(stated) > 1:
        unplaced = any(not layer.height and layer.kind not in ("frequency", "mesoscale") for layer in layers)
        if given or unplaced:
            raise InputError(
                f"The grids are at several heights, {listing(stated)} m. Leave their height (INPUT_HEIGHT) empty, "
                "and put it into the name of each, as in speed_270_10m.tif."
            )
        return layers
    if stated and given and given != stated[0]:
        run.assume(
            f"The grids' names or contents say {stated[0]:g} m. They were taken to be at {given:g} m, as given."
        )
    elif stated:
        run.info(f"The grids are at {stated[0]:g} m, as their names or contents say.")
    return [replace(layer, height=given or next(iter(stated), None)) for layer in layers]


def _heights(
    layers: LayerSet, product: str, quantity: str | None, settings: ImportSettings, run: Run
) -> HeightConversion:
    """From the layers' height that is nearest to the one wanted."""
    kinds = ("speed", "mean", "weibull_a", "location", *FACTORS)
    heights = sorted({layer.height for layer in layers.layers if layer.height and layer.kind in kinds})
    roughness = RoughnessMap(settings.roughness) if settings.roughness else settings.z0
    if not heights:
        if settings.height or product == FIELDS:
            raise InputError("The grids do not state their height above the ground. Give it (INPUT_HEIGHT).")
        run.warn("The grids do not state their height above the ground, so neither does the result. Give it.")
        return HeightConversion(None, None, roughness)
    target = settings.height or heights[0]
    source = min(heights, key=lambda height: abs(np.log(height / target)))
    if len(heights) > 1 and product != FIELDS:
        run.info(f"Of the heights {listing(heights)} m, the grids at {source:g} m were used.")
    if source != target and quantity != MEAN_WIND:
        raise InputError(
            "Only the mean wind follows the log law, so gusts cannot be taken to another height. Leave the height "
            "of the result empty, or state that the climate is of the mean wind (QUANTITY)."
        )
    if product == MEAN and not settings.height and source != 10:
        run.info(
            f"The result stays at {source:g} m. 'Apply regression' needs 10 m: give that as its height (HEIGHT)."
        )
    if product == EXTREME and not quantity:
        run.warn("The grids do not state whether they are of gusts or of the mean wind. Choose (QUANTITY).")
    return HeightConversion(source, target, roughness)


def _say_heights(conversion: HeightConversion, grid: Grid, run: Run) -> list[str]:
    """Say how the height is converted, and return that as a step of the method."""
    if conversion.source == conversion.target:
        return []
    step = f"from {conversion.source:g} to {conversion.target:g} m by the log law"
    if isinstance(conversion.roughness, RoughnessMap):
        run.assume(
            f"The speeds were taken {step}, with each cell's roughness length. That leaves out stability, and "
            "that hills speed the wind up more near the ground."
        )
        return [f"{step} over {conversion.roughness.raster.name}"]
    here, grass, forest = (
        replace(conversion, roughness=z0).factor(grid) for z0 in (conversion.roughness, 0.03, 1.0)
    )
    run.assume(
        f"The speeds were taken {step} with z0 = {conversion.roughness:g} m everywhere: they are multiplied by "
        f"{here:.3f}. Over grass it would be {grass:.2f} and over forest {forest:.2f}, so give a roughness raster."
    )
    return [f"{step} with z0 = {conversion.roughness:g} m"]


def _target(source: Sectors, settings: ImportSettings) -> Sectors:
    """The result's sectors: `source` itself unless others are wanted."""
    wanted = Sectors(settings.sectors or source.count, settings.first_sector)
    return (
        wanted if (settings.sectors or settings.first_sector) and not same_sectors(source, wanted) else source
    )


def _rose(path: str, conversion: HeightConversion, grid: Grid, settings: ImportSettings, run: Run) -> Rose:
    site = read_rose(path, conversion.target or 10.0, settings.z0, run)
    run.info(f"The rose is that of {Path(path).name}{site.part}.")
    if site.place and grid.crs:
        box, x, y = grid.extent.to(WGS84), (site.place.x + 180) % 360 - 180, site.place.y
        east, north = max(box.left - x, x - box.right, 0), max(box.bottom - y, y - box.top, 0)
        distance = DEGREE / 1000 * np.hypot(east * np.cos(np.radians(y)), north)
        if distance > _FAR:
            run.warn(
                f"The rose is from {site.place}, about {distance:.0f} km outside the grids. Use a nearer one."
            )
    return site.rose


def _say_mean(maker: ImportedMeans, run: Run) -> None:
    if maker.sectors.count == 1 and maker.target.count > 1:
        raise InputError("The mean speed has no sectors to divide anew. Add a rose, as a .tab or .lib file.")
    if maker.sectors.count == 1:
        run.warn("Without a rose the result has only the mean of all directions. Add a .tab or .lib file.")
    if maker.unit == 100:
        run.info("The frequencies are in percent, and were turned into fractions.")
    if maker.total < 0.97:
        run.warn(
            f"The frequencies add up to only {maker.total:.0%}. Unless the rest is calm, a sector is missing."
        )


def _say_fields(maker: ImportedFields, layers: LayerSet, settings: ImportSettings, run: Run) -> str:
    """Say what the fields' values are, and return their unit."""
    if not settings.unit and is_windninja(layers.layers[0].raster):
        run.warn(
            "WindNinja's files do not state their unit, which is mph unless you chose another. The values were "
            "kept. Scaling to a station uses only their ratios; give the unit (UNIT) to have them in m/s."
        )
        return ""
    if maker.profiled:
        run.info("The speed-up factors were multiplied together, and by their roughness's log profile.")
    elif maker.factors:
        run.info(
            "The fields are the product of the speed-up factors, which is all that scaling to a station needs."
        )
    kinds = {layer.kind for layer in layers.layers}
    if maker.factors and not {"orography", "roughness", "mesoscale"} <= kinds:
        run.warn(
            "WAsP's wind needs three grids: orographic speed, roughness speed and mesoscale roughness. Without "
            "all of them the fields leave out part of the terrain's effect."
        )
    return "1" if maker.factors and not maker.profiled else "m/s"
