"""The report on the wind at chosen sites."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.distributions.family import ANNUAL_MAXIMA
from ..core.feedback import Feedback, listing
from ..core.wind.metadata import read_wind
from .page import Page, with_bounds
from .plots import COLOURS, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SITES_IN_FULL = 25
_SITES_UNFOLDED = 3
_PERIODS_SHOWN = (1.5, 1000)
_PRESSURES = {
    "category": ("Terrain category", ""),
    "orography": ("Orography factor co", ".2f"),
    "exposure_factor": ("Exposure factor ce", ".2f"),
    "qp": ("Peak pressure qp (Pa)", ",.0f"),
}


def climate_facts(about: Mapping[str, Any]) -> dict[str, str]:
    """Which wind a climate is of, and the stations and years behind it, for the top of a report."""
    stations, years = [one for one in about.get("stations", "").split("; ") if one], about.get("record_years")
    wind = read_wind(about)
    return {
        "Wind": wind.words().capitalize()
        + (f" above the {wind.height_above}" if wind.height_above and not wind.months else ""),
        "Stations": listing(stations, 6) or "not stated by the map",
        "Years of record": years and f"{years}{' at a typical station' * (len(stations) > 1)}",
        "Method": about.get("method", ""),
    }


def sites_page(
    levels: pd.DataFrame,
    curves: pd.DataFrame,
    wind: Mapping[str, str],
    definition: str,
    feedback: Feedback,
    pressures: pd.DataFrame | None = None,
    own_bounds: bool = False,
) -> Page:
    """`own_bounds` says that the bounds are of each site's cell, and not of a typical one."""
    overall = levels[levels["sector"].isna()]
    page = Page(
        "Wind at the sites",
        "The levels are those of the map's cell, which knows nothing of single buildings or trees beside the site. "
        + "A return period counts all storms, and not only each year's strongest. "
        * (definition != ANNUAL_MAXIMA)
        + _bounds_in_words(overall, wind, own_bounds),
    )
    main = overall[overall["period"] == _main_period(levels)]
    top = main.loc[main["level"].idxmax()]
    where = f"{top['site']}" if len(main) == 1 else f"{top['site']}, the windiest of {len(main):,} sites,"
    headline = f"At site {where} the {top['period']:g}-year wind is {_with_bounds(top, ' m/s')}."
    if pressures is not None and len(pressures):
        worst = pressures.loc[pressures["qp"].idxmax()]
        headline += f" The peak velocity pressure at {worst['qp_height']:g} m is up to {worst['qp']:,.0f} Pa"
        headline += "." if worst["site"] == top["site"] else f", at site {worst['site']}."
    page.answer(headline, {"Where": _place(top), **climate_facts(wind)})
    page.heading("All directions")
    shown = overall[overall["site"].isin(overall["site"].unique()[:500])]
    table = _wide(shown.assign(level=shown.apply(_with_bounds, axis=1)), "site", "Site")
    page.table(
        table, "Return levels in m/s" + ", with their bounds" * bool(overall["lower"].notna().any()) + "."
    )
    names = overall.dropna(subset=["level"])["site"].unique()
    if len(names) > _SITES_IN_FULL:
        page.text(f"The first {_SITES_IN_FULL} sites follow in full. The tables of the run hold them all.")
    for done, name in enumerate(names[:_SITES_IN_FULL]):
        feedback.progress(done / min(len(names), _SITES_IN_FULL))
        own = [None if one is None else one[one["site"] == name] for one in (levels, curves, pressures)]
        if len(names) > _SITES_UNFOLDED:
            with page.folded(f"Site {name}"):
                _add_site(page, wind, *own)
        else:
            page.heading(f"Site {name}")
            _add_site(page, wind, *own)
    if wind.get("stations", "").count("; ") >= 6:
        with page.folded("All stations behind the map"):
            page.text(wind["stations"])
    if pressures is not None:
        page.heading("How the pressures follow")
        page.text(
            "qp = ce ρ vb,0² / 2, with the recommended values of EN 1991-1-4: ρ = 1.25 kg/m³, and directional "
            "and seasonal factors of 1. vb,0 is this map's, and the orography factor a flow model's, never below "
            "1. Where a national annex gives its own zones or profiles, those govern a design."
        )
    return page


def _main_period(levels: pd.DataFrame) -> float:
    return 50.0 if (levels["period"] == 50).any() else float(levels["period"].max())


def _place(row: pd.Series) -> str:
    east, north = row["longitude"], row["latitude"]
    return f"{abs(north):.5f}° {'NS'[int(north < 0)]}, {abs(east):.5f}° {'EW'[int(east < 0)]}"


def _with_bounds(row: pd.Series, unit: str = "") -> str:
    return with_bounds(row["level"], row["lower"], row["upper"], unit)


def _bounds_in_words(overall: pd.DataFrame, about: Mapping[str, str], own: bool) -> str:
    if overall["lower"].isna().all():
        return "This climate does not say how uncertain it is, so there are no bounds. One from 'Hazard map' has them."
    text = f"The {float(about.get('confidence', 0.95)):.0%} bounds hold the error of the records and of the model"
    if own:
        return f"{text}, in each site's cell."
    return (
        f"{text}, in a typical cell of the map. In steep terrain, in deep valleys and far from the stations they are "
        "wider: give the hazard map's own bounds (LOWER and UPPER) to see that."
    )


def _add_site(
    page: Page, wind: Mapping[str, str], levels: Any, curves: Any, pressures: pd.DataFrame | None
) -> None:
    page.text(f"{_place(levels.iloc[0])}.")
    page.figure(
        site_figure(levels, curves, wind),
        "The hazard curve, and the level from each direction if that is known.",
    )
    sectors = levels.dropna(subset=["sector"])
    if len(sectors):
        table = _wide(sectors.assign(sector=sectors["sector"].map("{:g}°".format)), "sector", "From")
        with page.folded("The levels by direction"):
            page.table(
                table, "Each sector's own return levels in m/s.", dict.fromkeys(table.columns[1:], ".1f")
            )
    if pressures is not None and len(pressures):
        table = pressures[list(_PRESSURES)].set_axis([title for title, _ in _PRESSURES.values()], axis=1)
        table.insert(
            0, "From", pressures["sector"].map("{:g}°".format, na_action="ignore").fillna("All sides")
        )
        first = pressures.iloc[0]
        caption = f"At {first['qp_height']:g} m, for a basic velocity vb,0 of {first['vb0']:.1f} m/s."
        page.table(table, caption, dict(_PRESSURES.values()))


def _wide(levels: pd.DataFrame, key: str, title: str) -> pd.DataFrame:
    table = levels.pivot(index=key, columns="period", values="level").loc[levels[key].unique()]
    return table.rename(columns="{:g} years".format).rename_axis(title).reset_index()


def site_figure(
    levels: pd.DataFrame, curves: pd.DataFrame, wind: Mapping[str, str], tall: bool = False
) -> Figure:
    """One site's hazard curve with its bounds, and beside it, or below if `tall`, the rose of its levels."""
    period = _main_period(levels)
    rose = levels[(levels["period"] == period) & levels["sector"].notna()]
    grid = ((2, 1) if tall else (1, 2)) if len(rose) > 1 else (1, 1)
    shares: dict[str, Any] = {"gridspec_kw": {"width_ratios": [3, 2]}} if grid[1] > 1 else {}
    size = (3.8, 3.0 * grid[0]) if tall else (8.0, 3.6)
    figure, (panel, *others) = new_figure(*grid, size=size, polar=False, **shares)
    curve = curves[curves["sector"].isna() & (curves["probability"] > 0)]
    years, speed = 1 / curve["probability"].to_numpy(), curve["speed"].to_numpy()
    bounds = curve.reindex(columns=["lower", "upper"]).to_numpy(dtype=float).T
    if np.isfinite(bounds).any():
        label = f"{float(wind.get('confidence', 0.95)):.0%} bounds"
        panel.fill_between(years, *bounds, color=COLOURS[5], alpha=0.3, linewidth=0, label=label)
        panel.legend(frameon=False, loc="upper left")
    panel.plot(years, speed, linewidth=2)
    marked = levels[levels["sector"].isna()]
    panel.plot(marked["period"].to_numpy(), marked["level"].to_numpy(), "o", color=COLOURS[0])
    ends = np.array([np.interp(np.log(_PERIODS_SHOWN), np.log(years), one) for one in (speed, *bounds)])
    panel.set(xscale="log", xlim=_PERIODS_SHOWN, ylim=(np.nanmin(ends) - 1, np.nanmax(ends) + 1))
    panel.set(xlabel="Return period (years)", ylabel=f"{read_wind(wind).words().capitalize()} (m/s)")
    panel.set_xticks([2, 10, 50, 200, 1000])
    panel.xaxis.set_major_formatter("{x:g}")
    for place in others:
        compass = figure.add_subplot(place.get_subplotspec(), projection="polar")
        place.remove()
        compass.set(theta_zero_location="N", theta_direction=-1, axisbelow=True)
        compass.set_thetagrids(range(0, 360, 90), ["N", "E", "S", "W"])
        compass.grid(color="#dde3e9")
        compass.bar(
            np.radians(rose["sector"]),
            rose["level"],
            0.9 * 2 * np.pi / len(rose),
            color=COLOURS[0],
            alpha=0.8,
        )
        compass.set_rlabel_position(rose["sector"][rose["level"].idxmin()])
        compass.tick_params(labelsize=8)
        compass.set_xlabel(f"{period:g}-year level by direction (m/s)")
    return figure
