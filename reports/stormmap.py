"""The report of storms that were mapped from a network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd

from ..core.records.tidying import stamp
from ..core.storms.catalogue import Storm
from ..core.wind.metadata import read_wind
from .page import Page, stations_fact
from .plots import COLOURS, draw_map, new_figure
from .stormperiods import years_in_words

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class StormView(NamedTuple):
    """`scores` has the stations' x and y on the map, and `pictures` the first storms' bands."""

    storms: Sequence[Storm]
    scores: pd.DataFrame
    pictures: np.ndarray
    bounds: tuple[float, float, float, float]
    about: Mapping[str, Any]
    years: float | None


def storm_page(view: StormView) -> Page:
    wind, first = read_wind(view.about).words(), view.storms[0]
    scores = view.scores.assign(error=view.scores["predicted"] - view.scores["observed"])
    scores["title"] = scores["name"].where(scores["name"] != "", scores["station"])
    table = pd.DataFrame([_summary(storm, scores[scores["storm"] == storm.name]) for storm in view.storms])
    top, scored = table.iloc[0], scores.dropna(subset=["error"])["station"].nunique()
    page = Page(
        "Storm map",
        "Each station's peak is taken relative to its own climate, that ratio is interpolated, and each cell "
        "multiplies it by its climate. The map misses fronts and thunderstorms between the stations.",
    )
    lead = (
        f"The strongest of {len(table)} storms, on {first.name},"
        if len(table) > 1
        else f"The storm of {first.name}"
    )
    page.answer(
        f"{lead} reached {top['Highest peak (m/s)']:.0f} m/s at {top['At station']}. At a typical station its return "
        f"period was {top['Median period (years)']} years.",
        {
            "Wind": wind.capitalize(),
            "Time": f"{stamp(first.start)} to {stamp(first.end)} UTC",
            **stations_fact(view.about["stations"].split("; ")),
            "Years searched": view.years and f"{view.years:.3g}",
            "Error": scored
            and f"{_rms(scores['error']):.1f} m/s (RMSE at the stations on the map, each left out: {scored} in all)",
        },
    )
    _add_map(page, view, 0)
    with page.folded("The next storms"):
        for place in range(1, len(view.pictures)):
            _add_map(page, view, place)
    page.heading("How well the map fits")
    page.table(
        table,
        "RMSE and bias are of the map at each station, made without that station's peak. If the station helped to make "
        "the climate, the error elsewhere is somewhat larger.",
        {"Highest peak (m/s)": ".1f", "RMSE (m/s)": ".1f", "Bias (m/s)": "+.1f"},
    )
    if scored:
        page.figure(_pair_plot(scores), "Each station's peak, against the map's without it.")
    with page.folded("Each station in each storm"):
        names = {
            "storm": "Storm",
            "title": "Station",
            "observed": "Measured (m/s)",
            "predicted": "Predicted (m/s)",
        }
        rows = (
            scores[list(names)]
            .rename(columns=names)
            .assign(**{"Period (years)": scores["period"].map(years_in_words)})
        )
        page.table(rows, formats=dict.fromkeys(rows.columns[2:4], ".1f"))
    return page


def _add_map(page: Page, view: StormView, place: int) -> None:
    figure, (panel,) = new_figure(size=(7.5, 5.5))
    name = view.storms[place].name
    draw_map(panel, view.pictures[place], view.bounds, f"{read_wind(view.about).words().capitalize()} (m/s)")
    own = view.scores[view.scores["storm"] == name]
    panel.autoscale(False)
    panel.scatter(own["x"], own["y"], 30, "#d00000", edgecolors="white")
    page.figure(figure, f"The peak wind on {name}. The red dots are the stations that measured it.")


def _rms(errors: pd.Series) -> float:
    return float(np.sqrt((errors**2).mean()))


def _summary(storm: Storm, rows: pd.DataFrame) -> dict[str, Any]:
    top = rows.loc[rows["observed"].idxmax()]
    return {
        "Storm": storm.name,
        "Stations": len(rows),
        "Highest peak (m/s)": top["observed"],
        "At station": top["title"] or "the station",
        "Median period (years)": years_in_words(rows["period"].median()),
        "RMSE (m/s)": _rms(rows["error"]),
        "Bias (m/s)": rows["error"].mean(),
    }


def _pair_plot(scores: pd.DataFrame) -> Figure:
    figure, (panel,) = new_figure(size=(5, 4.6))
    speeds = scores[["observed", "predicted"]].to_numpy()
    ends = [np.nanmin(speeds) - 2, np.nanmax(speeds) + 2]
    panel.plot(ends, ends, color=COLOURS[7])
    panel.scatter(*speeds.T, 16, alpha=0.7)
    panel.set(xlabel="Measured peak (m/s)", ylabel="Predicted peak (m/s)", xlim=ends, ylim=ends, aspect=1)
    return figure
