"""The report of a damage overlay."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from ..core.damage.curve import DamageCurve
from ..core.records.tidying import stamp
from ..core.wind.metadata import read_wind
from .page import Page, chance_in_words
from .plots import COLOURS, draw_map, new_figure
from .sitereport import climate_facts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_HECTARE = 1e4
_MOST_EDGES = 50_000
_FIGURES = {
    "auc": "AUC",
    "slope": "Slope (per m/s)",
    "intercept": "Intercept",
    "speed_50": "Speed that damages half (m/s)",
}


class DamageMap(NamedTuple):
    """The storm's speeds within `bounds`, the damage's edges there as (edges, 2 ends, 2), and the storm's times."""

    speeds: np.ndarray
    bounds: tuple[float, float, float, float]
    borders: np.ndarray
    start: pd.Timestamp | None
    end: pd.Timestamp | None


def damage_page(
    classes: pd.DataFrame,
    curve: DamageCurve | None,
    figures: Mapping[str, float],
    wind: Mapping[str, str],
    exposed: str,
    confidence: float,
    view: DamageMap | None = None,
) -> Page:
    area, damaged = classes["area"].sum() / _HECTARE, classes["damaged_area"].sum() / _HECTARE
    label = f"{read_wind(wind).words().capitalize()} (m/s)"
    page = Page(
        "Storm damage against wind",
        f"What could be damaged is {exposed}. All of it outside the polygons counts as undamaged.",
    )
    facts = {key: text for key, text in climate_facts(wind).items() if key == "Wind" or wind.get("stations")}
    if view and view.start is not None and view.end is not None:
        facts["Storm"] = f"{stamp(view.start)} to {stamp(view.end)} UTC"
    page.answer(
        f"{_hectares(damaged)} are damaged of {_hectares(area)} ({chance_in_words(damaged / area)}). "
        + _verdict(figures),
        {key: text for key, text in facts.items() if key not in ("Method", "Years of record")},
    )
    if view:
        page.figure(_damage_map(view, label), "The storm's peak wind, and the damage in red.")
    page.figure(
        histogram(classes, label),
        "The area in each wind class, the damaged part of it, and the damaged share on the right axis.",
    )
    if curve:
        page.heading("Damage curve")
        page.text(
            "The damaged share is 1 / (1 + exp(-(intercept + slope × speed))). The AUC is the chance that a damaged "
            "spot had more wind than an undamaged one: 0.5 if the wind says nothing, and 1 if it says all. The "
            f"curve is of this storm and these stands, from {curve.speeds[0]:.1f} to {curve.speeds[1]:.1f} m/s."
        )
        rows = [
            (title, *(figures[name + end] for end in ("", "_lower", "_upper")))
            for name, title in _FIGURES.items()
        ]
        caption = "There are no intervals; the warnings say why."
        if np.isfinite(curve.reach):
            caption = (
                f"{confidence:.0%} intervals, from leaving out each of {curve.blocks:.0f} blocks of "
                f"{figures['block_size'] / 1000:.3g} km in turn, since neighbouring cells are damaged together."
            )
        if figures["speed_50"] > curve.speeds[1]:
            caption += " No speed of this storm damaged half, so that figure is extrapolated."
        table = pd.DataFrame(rows, columns=["Figure", "Estimate", "Lower", "Upper"])
        page.table(table, caption, dict.fromkeys(table.columns[1:], "#.3g"))
        page.figure(
            curve_plot(classes, curve, label), "The curve, and each class's share. Large dots hold much area."
        )
    columns = {
        "From (m/s)": classes["lower"],
        "To under (m/s)": classes["upper"],
        "Area (ha)": classes["area"] / _HECTARE,
        "Damaged (ha)": classes["damaged_area"] / _HECTARE,
        "Share (%)": 100 * classes["share"],
        "Curve (%)": 100 * classes["curve"],
    }
    with page.folded("Wind classes"):
        page.table(
            pd.DataFrame(columns), formats=dict(zip(columns, ("g", "g", ",.2f", ",.2f", ".3g", ".3g")))
        )
    return page


def _hectares(area: float) -> str:
    return f"{area:,.{int(area < 100)}f} ha"


def _verdict(figures: Mapping[str, float]) -> str:
    if np.isnan(figures["slope"]):
        return "No damage curve could be fitted."
    if figures["slope"] <= 0 or figures["slope_lower"] <= 0:
        return "The data do not show that the damage rose with the wind."
    half, low, high = (figures[f"speed_50{end}"] for end in ("", "_lower", "_upper"))
    if half > figures["highest"]:
        return f"The damage rose with the wind, and its odds doubled every {np.log(2) / figures['slope']:.2g} m/s."
    return f"Half was lost at {half:.1f} m/s" + (f" ({low:.1f} to {high:.1f})." if np.isfinite(low) else ".")


def _damage_map(view: DamageMap, label: str) -> Figure:
    figure, (panel,) = new_figure(size=(7.5, 5.5))
    draw_map(panel, view.speeds, view.bounds, label)
    panel.autoscale(False)
    borders = view.borders[:: len(view.borders) // _MOST_EDGES + 1]
    x, y = np.pad(borders, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan).reshape(-1, 2).T
    for colour, width in (("white", 2.2), ("#d00000", 1.0)):
        panel.plot(x, y, color=colour, linewidth=width, solid_capstyle="round")
    return figure


def histogram(classes: pd.DataFrame, label: str) -> Figure:
    """Figure 11 of Pop, Hanslian and Hošek (2014)."""
    figure, (panel,) = new_figure()
    width = classes["upper"] - classes["lower"]
    for name, colour, title in (
        ("area", "#b8c2cc", "Could be damaged"),
        ("damaged_area", COLOURS[1], "Damaged"),
    ):
        panel.bar(
            classes["lower"] + width / 2, classes[name] / _HECTARE, 0.92 * width, color=colour, label=title
        )
    panel.set(xlabel=label, ylabel="Area (ha)")
    panel.yaxis.set_major_formatter("{x:,.10g}")
    right = panel.twinx()
    right.plot(classes["lower"] + width / 2, 100 * classes["share"], "o-", color=COLOURS[0], markersize=4)
    right.set_ylabel("Damaged share (%)", color=COLOURS[0])
    right.set_ylim(bottom=0)
    right.spines["top"].set_visible(False)
    panel.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=2, frameon=False)
    return figure


def curve_plot(classes: pd.DataFrame, curve: DamageCurve, label: str) -> Figure:
    figure, (panel,) = new_figure()
    speed = np.linspace(*curve.speeds, 200)
    lower, upper = curve.interval(speed)
    if np.isfinite(curve.reach):
        panel.fill_between(speed, 100 * lower, 100 * upper, color=COLOURS[5], alpha=0.3, linewidth=0)
    panel.plot(speed, 100 * curve.share(speed), color=COLOURS[0])
    sizes = 8 + 90 * np.sqrt(classes["area"] / classes["area"].max())
    panel.scatter(classes["speed"], 100 * classes["share"], sizes, color=COLOURS[1], zorder=3, clip_on=False)
    panel.set(xlabel=label, ylabel="Damaged share (%)")
    panel.set_ylim(bottom=0)
    return figure
