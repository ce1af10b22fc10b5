"""The report of a network's storms."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from ..core.storms.network import NetworkStorms
from .page import Page
from .plots import COLOURS, degree_bounds, draw_scale, new_figure, plain
from .sitereport import climate_facts

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_LISTED = 12
_MOST_NAMED = 3


def storms_page(found: NetworkStorms) -> Page:
    storms, confidence = found.storms, f"{found.settings.confidence:.0%}"
    rarest = storms.iloc[0]
    page = Page(
        "Return periods of storms",
        "A storm's median period is that of a typical station among those that it reached. Its maximum period is that "
        "of its rarest station, and holds there alone: in a network, some station has a 100-year wind far more often "
        "than once a century.",
    )
    kind, where = (
        ("median", "a typical station") if rarest["median_period"] > 0 else ("maximum", "its rarest station")
    )
    years = [years_in_words(rarest[f"{kind}_{part}"]) for part in ("period", "lower", "upper")]
    counted = pd.concat([fit.maxima for fit in found.fits.values()]).index
    page.answer(
        f"The rarest of {len(storms):,} storms peaked on {rarest['time']:%Y-%m-%d}. At {where} it comes once in "
        "{} years ({} to {}).".format(*years),
        {
            **climate_facts({**rarest, **storms.attrs.get("metadata", {})}),
            "Years of record": f"{counted.min()} to {counted.max()}",
        },
    )
    page.heading("The rarest storms")
    page.table(
        _listed(storms.head(_MOST_LISTED)), f"By median period, in years, with {confidence} intervals."
    )
    local = storms.nlargest(10, "maximum_period")
    page.table(_listed(local), "By maximum period. Thunderstorms reach too few stations to have a median.")
    page.figure(
        period_plot(storms), f"Storms with a maximum period of 2 years or more, with {confidence} intervals."
    )
    if "longitude" in found.at_stations:
        peaks = found.at_stations[found.at_stations["storm"] == 1]
        page.figure(
            _station_map(peaks), f"Each station's return period in the storm of {rarest['time']:%Y-%m-%d}."
        )
    page.heading("Do the fits hold?")
    page.figure(
        gumbel_plot(found.records, found.settings.confidence),
        f"Gumbel plot of the stations' record values, one a storm, with a {confidence} band. Points far above "
        "the band are false values or a heavier tail than was fitted, and their periods are too long. A fit "
        "to a short record follows its own highest value, which flattens the points, and keeping only the "
        "rarest of each storm lifts them.",
    )
    rows = [
        (name, len(fit.maxima), fit.power, fit.maxima.min(), fit.maxima.max(), fit.record_time)
        for name, fit in found.fits.items()
    ]
    titles = ["Station", "Years", "Weibull shape", "Lowest annual maximum", "Record value", "Its time"]
    with page.folded("Each station's fit"):
        page.table(pd.DataFrame(rows, columns=titles), formats=dict.fromkeys(titles[3:5], ".1f"))
    return page


def _listed(storms: pd.DataFrame) -> pd.DataFrame:
    def periods(kind: str) -> list[str]:
        values = storms[[f"{kind}_period", f"{kind}_lower", f"{kind}_upper"]].to_numpy()
        return [
            "–" if np.isnan(row[0]) else "{} ({} to {})".format(*map(years_in_words, row)) for row in values
        ]

    columns = {
        "Rank": storms["storm"],
        "Time": storms["time"],
        "Median period": periods("median"),
        "Stations reached": storms["stations"].astype(str) + " of " + storms["measuring"].astype(str),
        "Maximum period": periods("maximum"),
        "At station": storms["station"],
        "Peak there (m/s)": storms["speed"].round(1).astype(str),
    }
    return pd.DataFrame(columns)


def years_in_words(period: float) -> str:
    return f"{period:.1f}" if period < 9.95 else f"{float(f'{period:.2g}'):,.0f}"


def period_plot(storms: pd.DataFrame) -> Figure:
    """The two periods of each storm, along time."""
    figure, (panel,) = new_figure()
    shown = storms[storms["maximum_period"] >= 2]
    for kind, colour, marker in (("maximum", COLOURS[3], "^"), ("median", COLOURS[0], "o")):
        known = shown.dropna(subset=[f"{kind}_period"])
        time = known["time"].to_numpy()
        panel.vlines(time, known[f"{kind}_lower"], known[f"{kind}_upper"], color=colour, alpha=0.45)
        label = f"{kind.capitalize()} period"
        panel.plot(time, known[f"{kind}_period"], marker, color=colour, markersize=5, label=label)
    for row in shown.dropna(subset=["median_period"]).head(_MOST_NAMED).itertuples():
        place = row.time.to_datetime64(), row.median_period
        panel.annotate(f"{row.time:%Y-%m-%d}", place, xytext=(5, 3), textcoords="offset points", fontsize=8)
    panel.set(
        yscale="log", ylabel="Return period (years)", ylim=(1, 5 * max(storms["maximum_period"].max(), 4))
    )
    panel.yaxis.set_major_formatter("{x:g}")
    panel.legend(loc="lower left", bbox_to_anchor=(0, 1), ncol=2, frameon=False)
    return figure


def gumbel_plot(records: pd.DataFrame, confidence: float) -> Figure:
    """The rarities ΔX against a standard Gumbel's order statistics, whose probabilities follow a beta law."""
    figure, (panel,) = new_figure()
    records = records.sort_values("rarity")
    rank = np.arange(1, len(records) + 1)
    low, expected, high = (
        -np.log(-np.log(betaincinv(rank, len(rank) + 1 - rank, share)))
        for share in ((1 - confidence) / 2, 0.5, (1 + confidence) / 2)
    )
    panel.fill_between(expected, low, high, color=COLOURS[5], alpha=0.25, linewidth=0)
    panel.plot(expected, expected, color=COLOURS[1], label="Standard Gumbel")
    panel.plot(expected, records["rarity"], "o", color=COLOURS[0], label="Record values")
    for x, row in list(zip(expected, records.itertuples()))[-_MOST_NAMED:]:
        name = plain(f"{row.station} {row.time:%Y-%m-%d}")
        panel.annotate(
            name, (x, row.rarity), xytext=(-4, 6), textcoords="offset points", ha="right", fontsize=8
        )
    panel.set(xlabel="Expected rarity", ylabel="Rarity ΔX")
    panel.legend(frameon=False, loc="upper left")
    return figure


def _station_map(peaks: pd.DataFrame) -> Figure:
    from matplotlib.colors import LogNorm

    figure, (panel,) = new_figure(size=(7, 5.5))
    norm = LogNorm(1, max(peaks["period"].max(), 10))
    places = peaks["longitude"], peaks["latitude"]
    dots = panel.scatter(*places, 80, peaks["period"], norm=norm, cmap="magma_r", edgecolors="#52606d")
    figure.colorbar(dots, ax=panel, label="Return period (years)", format="%g")
    panel.margins(0.1)
    draw_scale(panel, degree_bounds(panel.axis()))
    panel.set(xlabel="Longitude", ylabel="Latitude")
    return figure
