"""The report of a hazard map."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..core.extremes.fitting import ExtremeFits
from ..core.hazard.exposure import Exposure
from ..core.profiles.drag import GENERALISED_SPEED
from ..core.sectors import Sectors
from ..core.wind.definition import DISPLACEMENT
from ..core.wind.metadata import read_wind
from .extremes import add_levels, add_station, main_period
from .network_plots import draw_left_out
from .page import Page, chance_in_words, stations_fact
from .plots import draw_map, new_figure

_MOST_EXPOSURES = 100
_STATIONS_IN_FULL = 3


class MapView(NamedTuple):
    """A raster's bands, thinned for a picture, with its (left, right, bottom, top). It may be a `bound`."""

    bands: Mapping[str, np.ndarray]
    bounds: tuple[float, float, float, float]
    bound: str = ""


class StationView(NamedTuple):
    """A reference station: its exposure as mapped and as used, its z0 from gusts, and the map's levels there."""

    name: str
    position: tuple[float, float] | None
    mapped: Exposure
    used: Exposure
    gustiness: np.ndarray | None
    levels: Sequence[float]
    title: str = ""


def hazard_page(
    fits: ExtremeFits,
    views: Sequence[MapView],
    wind: Mapping[str, object],
    sectors: Sectors,
    stations: Sequence[StationView],
    left_out: pd.DataFrame | None,
    refitted: bool,
    place: str = "",
) -> Page:
    """`wind` is the maps' metadata, and `left_out` has each of several stations as predicted from the others."""
    stated, levels = read_wind(wind), views[0]
    band = min(levels.bands, key=lambda name: abs(np.log(_number(name) / 50)))
    page = Page(
        "Wind hazard map",
        f"A {_number(band):g}-year wind has a chance of 1 in {_number(band):g} to be passed in any year. Each cell has "
        f"its own terrain and land cover, and heights count from the {stated.height_above}"
        + (
            ", which over forest and towns is two thirds of their height."
            if stated.height_above == DISPLACEMENT
            else "."
        ),
    )
    years = np.concatenate([fit.series.years[fit.events[-1].observed > 0] for fit in fits.stations.values()])
    page.answer(
        _headline(levels.bands[band], _number(band), wind),
        {
            "Mapped": stated.words().capitalize(),
            "Where": place,
            **stations_fact(one.title or one.name for one in stations),
            "Years": f"{years.min():.0f} to {years.max():.0f}",
            "Error at stations left out": ""
            if left_out is None
            else f"{_scores(left_out)[0]:.0%} (root mean square)",
        },
    )
    page.heading("Maps")
    positions = [station.position for station in stations if station.position]
    for view in views:
        if not view.bound:
            _add_map(page, view, band if view is levels else next(iter(view.bands)), positions)
    with page.folded("The range of each map"):
        page.table(_ranges(views), "From a sample of the cells.")
    if left_out is not None:
        _add_left_out(page, left_out)
    add_levels(page, fits)
    if refitted:
        page.text(
            "This map was refitted in each cell, so it follows the direct fit and not the combined one."
        )
    _add_map_at_stations(page, stations, fits.settings.periods)
    for station in stations if len(stations) <= _STATIONS_IN_FULL else ():
        with page.folded(f"The fit of {station.title or station.name or 'the station'}"):
            add_station(page, fits, station.name)
    with page.folded("The ground at the anemometer" + "s" * (len(stations) > 1)):
        page.text(
            "The map is divided by the model's wind at the anemometer, so an error in a station's position, height "
            "or surrounding land cover is an error in every cell that it serves. Check these values against the site."
        )
        for station in stations[:_MOST_EXPOSURES]:
            _add_exposure(page, station, sectors)
    with page.folded("Method"):
        page.text(f"{wind['method']}.")
    return page


def _headline(values: np.ndarray, period: float, about: Mapping[str, object]) -> str:
    known = values[np.isfinite(values)]
    if not known.size:
        return "No cell of the map has a value."
    low, middle, high = np.percentile(known, [1, 50, 99])
    kind = "gust" if read_wind(about).is_gust else "mean wind"
    text = f"The {period:g}-year {kind} is {middle:.0f} m/s in a typical place"
    periods, *sides = (
        np.array(str(about.get(f"bound_{key}", "")).split(), float) for key in ("periods", "lower", "upper")
    )
    if len(periods):
        lower, upper = (middle * np.interp(period, periods, side) for side in sides)
        text += f" ({float(str(about['confidence'])):.0%} interval: {lower:.0f} to {upper:.0f})"
    return f"{text}. Nearly all places lie between {low:.0f} and {high:.0f} m/s."


def _add_map_at_stations(page: Page, stations: Sequence[StationView], periods: Sequence[float]) -> None:
    rows = [
        (one.title or one.name or "The station", *one.levels)
        for one in stations
        if len(one.levels) and np.isfinite(one.levels).all()
    ]
    if rows:
        page.table(
            pd.DataFrame(rows, columns=["The map at", *(f"{period:g} years" for period in periods)]),
            "The map in the anemometer's cell, in m/s. It is the station's own level, unless the height or the "
            "kind of wind differs, or the exposure is not the land cover's.",
            dict.fromkeys((f"{period:g} years" for period in periods), ".1f"),
        )


def _add_exposure(page: Page, station: StationView, sectors: Sectors) -> None:
    lengths = {"z0 of the map (m)": station.mapped.roughness, "z0 of gustiness (m)": station.gustiness}
    if station.used is not station.mapped:
        lengths["z0 used (m)"] = station.used.roughness
    rows = {label: [_length(z0) for z0 in values] for label, values in lengths.items() if values is not None}
    rows["Factor"] = [f"{speed / GENERALISED_SPEED:.2f}" for speed in station.used.speed]
    table = pd.DataFrame(rows, index=[f"{name}°" for name in sectors.labels]).T
    table = table.rename_axis(station.name or "Sector").reset_index()
    page.table(
        table
        if sectors.count <= 12
        else table.set_index(table.columns[0]).T.rename_axis("Sector").reset_index(),
        f"The roughness upwind, and the model's mean wind at {station.used.height:g} m relative to 10 m over flat, "
        "open farmland.",
    )


def _length(roughness: float) -> str:
    return "–" if np.isnan(roughness) else f"{roughness:.{1 if roughness < 0.01 else 2}g}"


def _scores(table: pd.DataFrame) -> tuple[float, float, float]:
    """The relative RMSE, the bias, and the RMSE without the flow model."""
    errors = table[["predicted", "without_model"]].div(table["observed"], axis=0) - 1
    with_model, without = np.sqrt((errors**2).mean())
    return with_model, errors["predicted"].mean(), without


def _add_left_out(page: Page, table: pd.DataFrame) -> None:
    period = main_period(table["period"].unique())
    shown = table[table["period"] == period]
    if "name" in shown:
        shown = shown.assign(station=shown["name"].where(shown["name"] != "", shown["station"]))
    error, bias, without = _scores(shown)
    page.heading("Each station predicted from the others")
    text = (
        f"Each station was left out in turn, and its {period:g}-year level predicted from the other stations, the "
        f"terrain and the land cover. This leave-one-out error is {error:.1%} (root mean square), with a bias of "
        f"{bias:+.1%}. Without the flow model it would be {without:.1%}. It includes the chance error of each "
        "station's own fit."
    )
    if "lower" in shown:
        held = shown["observed"].between(shown["lower"], shown["upper"]).sum()
        text += f" The bounds hold {held} of the {len(shown)} stations."
    page.text(text)
    figure, (panel,) = new_figure(size=(5.5, 4.8))
    draw_left_out(panel, shown, f"{period:g}-year level")
    page.figure(figure, "A station far from the line may have a wrong height, position or exposure.")
    columns = {"station": "Station", "observed": "Own level (m/s)", "predicted": "Predicted (m/s)"}
    listed = (
        shown[list(columns)].rename(columns=columns).assign(Error=shown["predicted"] / shown["observed"] - 1)
    )
    page.table(
        listed, f"The {period:g}-year level.", {**dict.fromkeys(columns.values(), ".1f"), "Error": "+.0%"}
    )


def _number(band: str) -> float:
    """The period or the threshold in a band's name."""
    return float(re.sub(r"^[a-z]+_|[a-z]+$", "", band))


def _title(band: str) -> str:
    number = _number(band)
    return (
        f"{number:g}-year wind (m/s)"
        if band.startswith("level")
        else f"Yearly chance of passing {number:g} m/s"
    )


def _add_map(page: Page, view: MapView, band: str, stations: Sequence[tuple[float, float]]) -> None:
    rows, columns = view.bands[band].shape
    figure, (panel,) = new_figure(size=(8, float(np.clip(6.5 * rows / columns + 0.4, 3, 7.5))))
    draw_map(panel, view.bands[band], view.bounds, _title(band), log=band.startswith("exceedance"))
    panel.autoscale(False)
    size = 9 if len(stations) < 10 else 5
    panel.plot(*np.reshape(stations, (-1, 2)).T, "^", color="white", markeredgecolor="black", markersize=size)
    page.figure(figure, f"{_title(band)}. A triangle is a station, and grey cells have no value.")


def _ranges(views: Sequence[MapView]) -> pd.DataFrame:
    rows = [
        (
            _title(band) + f", {view.bound.lower()}" * bool(view.bound),
            *map(
                "{:.1f}".format if band.startswith("level") else chance_in_words,
                np.nanpercentile(values, [0, 50, 99, 100]),
            ),
        )
        for view in views
        for band, values in view.bands.items()
        if np.isfinite(values).any()
    ]
    return pd.DataFrame(rows, columns=["Map", "Lowest", "Median", "99th percentile", "Highest"])
