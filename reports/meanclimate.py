"""The report of the mean wind climate."""

from __future__ import annotations

import calendar
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pandas as pd

from ..core.feedback import Feedback
from ..core.meanwind.climate import MeanClimate
from ..core.meanwind.cycles import strong_wind_cycles
from ..core.meanwind.distribution import distribution
from ..core.meanwind.gusts import QUANTILES as GUST_QUANTILES
from ..core.meanwind.gusts import GustClimate
from ..core.records.columns import seconds_of
from ..core.records.flags import SPEEDS
from ..core.records.times import years_of
from ..core.records.trends import FEWEST_YEARS, trend
from ..core.sectors import Sectors
from ..core.stations.station import stations_of
from ..core.wind.metadata import read_wind
from .page import Page, stations_fact
from .plots import COLOURS, draw_rose, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_Found = TypeVar("_Found")
MOST_STATIONS = 6
"""More stations than this are only tabulated: plots of them all would take minutes."""
_COLUMNS = {
    "mean": "Mean",
    "weibull_a": "Weibull A",
    "weibull_k": "Weibull k",
    "median": "Median",
    "quantile_90": "90 %",
    "quantile_99": "99 %",
    "maximum": "Highest",
    "count": "Values",
}
_DIGITS = {**dict.fromkeys(("Median", "90 %", "99 %", "Highest"), ".1f"), "Values": ","}


def record_facts(record: pd.DataFrame | None) -> dict[str, str]:
    """The stations and years of a record, for a page's answer."""
    if record is None:
        return {}
    titles = [station.title for station in stations_of(record).values() if station.title]
    years = years_of(seconds_of(record))
    measured = record.filter(SPEEDS).notna().any(axis=1).to_numpy()
    first, last = (years[measured].min(initial=years.max()), years[measured].max(initial=years.min()))
    return {**stations_fact(titles), "Years": f"{first} to {last}" if last > first else str(first)}


def span(values: Iterable[float], digits: str = ".1f") -> str:
    """The range of some values, as in "4.1 to 6.3", or their one value."""
    known = pd.Series(list(values), dtype=float)
    return " to ".join(dict.fromkeys(format(value, digits) for value in (known.min(), known.max())))


def mean_climate_page(
    climates: Mapping[str, MeanClimate],
    sectors: Sectors,
    feedback: Feedback,
    record: pd.DataFrame | None = None,
) -> Page:
    page, first = Page("Mean wind climate"), next(iter(climates.values())).table
    kind = "gust" if read_wind(first).is_gust else "wind"
    headline = f"The mean {kind} is {span(climate.overall['mean'] for climate in climates.values())} m/s"
    if len(climates) == 1 and sectors.count > 1:
        headline += f", and it comes most often from {first['sector'][first['frequency'].idxmax()]:g}°"
    heights = [climate.table["height"].iloc[0] for climate in climates.values()]
    height = f"{span(heights, 'g')} m" if np.isfinite(heights).any() else "Not stated"
    page.answer(f"{headline}.", {**record_facts(record), "Height": height})
    page.heading("All directions")
    page.table(
        pd.DataFrame([_summary(name, climate) for name, climate in climates.items()]),
        "Speeds in m/s. The trend is that of the yearly mean in ten years (Theil and Sen), and p the chance of "
        f"so steady a one by accident. It needs {FEWEST_YEARS} whole years. A trend is more often a change of "
        "the surroundings than of the climate.",
        {**_DIGITS, "Years": ".1f", "p": "chance"},
    )
    gusts = [
        (name, len(one.gusts.daily), *map(one.gusts.quantile, GUST_QUANTILES.values()))
        for name, one in climates.items()
        if one.gusts
    ]
    if gusts:
        page.heading("The highest gust of each day")
        labels = ["Median", "90 %", "99 %", "99.9 %", "Highest"]
        page.table(
            pd.DataFrame(gusts, columns=["Station", "Days", *labels]),
            "In m/s. The 99 % value is passed on three or four days a year. A cell is empty where the record is too "
            "short, or where such gusts are too weak to be reported.",
            {"Days": ",", **dict.fromkeys(labels, ".1f")},
        )
    for climate in plotted_stations(page, climates, feedback, record):
        _add_station(page, climate, sectors)
    return page


def plotted_stations(
    page: Page, stations: Mapping[str, _Found], feedback: Feedback, record: pd.DataFrame | None = None
) -> Iterator[_Found]:
    """The first stations' results, each under the name that the record gives it. Those of several are folded."""
    add_station_limit(page, len(stations))
    known = {} if record is None else stations_of(record)
    for count, (name, found) in enumerate(list(stations.items())[:MOST_STATIONS]):
        feedback.progress(count / min(len(stations), MOST_STATIONS))
        title = known[name].title if name in known else name
        if len(stations) == 1:
            page.heading(f"Station {title}" if title else "The station")
        with page.folded(f"Station {title}") if len(stations) > 1 else nullcontext():
            yield found


def add_station_limit(page: Page, count: int) -> None:
    """Say so if only some stations are plotted."""
    if count > MOST_STATIONS:
        page.text(
            f"The first {MOST_STATIONS} of {count} stations are plotted. To see others, filter the record."
        )


def _summary(name: str, climate: MeanClimate) -> dict[str, Any]:
    change = trend(climate.yearly["mean"])
    return {
        "Station": name,
        "Years": climate.table["years"].iloc[0],
        **{label: climate.overall[key] for key, label in _COLUMNS.items()},
        "Trend": change.per_decade,
        "p": change.p_value,
    }


def _add_station(page: Page, climate: MeanClimate, sectors: Sectors) -> None:
    table = climate.table
    if sectors.count > 1:
        page.figure(
            _rose(climate, sectors),
            "Wind rose: where the wind comes from, and its mean speed. "
            f"It is calm or variable {table['calm'].iloc[0]:.1%} of the time, which the plots leave out.",
        )
        shown = table[["sector", "frequency", *_COLUMNS]].set_axis(
            ["Sector (°)", "Frequency", *_COLUMNS.values()], axis=1
        )
        page.table(shown, "Speeds in m/s.", {**_DIGITS, "Sector (°)": "g", "Frequency": ".1%"})
    page.figure(
        _distribution_and_trend(climate),
        "The distribution of all speeds with its Weibull fit, and the trends over the whole years.",
    )
    page.figure(
        _cycles([_labelled(cycle) for cycle in strong_wind_cycles(climate.seconds, climate.speed)]),
        "The yearly and daily cycle of strong wind; 1 is the average. A peak is the highest value within 12 "
        "hours either side. Unlike the maxima of calendar days, peaks do not crowd around midnight.",
    )
    if climate.gusts:
        page.figure(
            _cycles(_gust_cycles(climate.gusts)),
            "The yearly cycle of the days with the highest gusts and, unless the record is daily, the gusts' daily "
            "cycle. An afternoon peak that is sharper for the peaks than for all values points to thunderstorms.",
        )


def _rose(climate: MeanClimate, sectors: Sectors) -> Figure:
    from matplotlib.ticker import MaxNLocator

    figure, (rose, means) = new_figure(1, 2, (9.6, 3.3), polar=True)
    step = max(np.ceil(climate.overall["quantile_99"] / 6), 1)
    shares = climate.weights / climate.weights[climate.sector >= 0].sum()
    draw_rose(rose, sectors, climate.sector, climate.speed, shares, step)
    for key in ("mean", "quantile_99"):
        draw_closed(means, sectors, climate.table[key].to_numpy(), label=_COLUMNS[key])
    means.set_ylim(bottom=0)
    for panel in (rose, means):
        panel.legend(
            title="Speed (m/s)", frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1.05, 1)
        )
        panel.yaxis.set_major_locator(MaxNLocator(4))
        panel.tick_params(labelsize=8)
    return figure


def draw_closed(panel: Any, sectors: Sectors, values: np.ndarray, **style: Any) -> None:
    """A value for each sector, as a closed line on a compass."""
    panel.plot(np.radians([*sectors.centres, sectors.centres[0] + 360]), [*values, values[0]], ".-", **style)


def _distribution_and_trend(climate: MeanClimate) -> Figure:
    figure, (density, years) = new_figure(1, 2, (9.6, 3.2))
    found = distribution(climate.speed, climate.weights)
    speeds = np.arange(np.ceil(found.quantile(0.9999)) + 2)
    shares = -np.diff([1, *(found.share_above(speed + 0.5) for speed in speeds)])
    density.bar(speeds, 100 * shares, 0.9, color=COLOURS[5], label="Record")
    scale, shape = climate.overall["weibull_a"], climate.overall["weibull_k"]
    if np.isfinite(shape):
        fine = np.linspace(0.1, speeds[-1], 200)
        curve = 100 * shape / scale * (fine / scale) ** (shape - 1) * np.exp(-((fine / scale) ** shape))
        density.plot(fine, curve, color=COLOURS[1], label=f"A = {scale:.2f} m/s, k = {shape:.2f}")
    density.set(xlabel="Speed (m/s)", ylabel="Share of the time (%)")
    density.legend(frameon=False)
    for key, colour in zip(("mean", "quantile_99"), COLOURS):
        draw_trend(years, climate.yearly[key], colour, _COLUMNS[key])
    years.set(ylabel="Speed (m/s)", ylim=(0, 1.1 * years.get_ylim()[1]))
    years.legend(frameon=False, fontsize=8, loc="lower left")
    return figure


def draw_trend(panel: Any, yearly: pd.Series, colour: str, label: str) -> None:
    """Yearly values with their trend line, whose slope joins the label."""
    yearly = yearly.dropna()
    years, values, change = yearly.index.to_numpy(dtype=float), yearly.to_numpy(), trend(yearly)
    if np.isfinite(change.per_decade):
        line = change.per_decade * years / 10
        panel.plot(years, line + np.median(values - line), color=colour, linewidth=1)
        label += f": {change.per_decade:+.2f} in ten years, p = {change.p_value:.2f}"
    panel.plot(years, values, "o", color=colour, markersize=3.5, label=label)
    panel.locator_params(axis="x", nbins=6, integer=True)
    panel.ticklabel_format(useOffset=False)
    panel.set_xlabel("Year")


def _labelled(cycle: pd.DataFrame) -> pd.DataFrame:
    return cycle.rename(
        columns={"values": "Strongest 5 % of the values", "peaks": "Strongest 20 % of the peaks"}
    )


def _gust_cycles(gusts: GustClimate) -> list[pd.DataFrame]:
    months = {f"Gustiest {100 * share:g} % of the days": gusts.yearly_cycle(share) for share in (0.1, 0.01)}
    return [pd.DataFrame(months), _labelled(strong_wind_cycles(gusts.seconds, gusts.gust)[1])]


def _cycles(cycles: list[pd.DataFrame]) -> Figure:
    """The cycle by month, and that by hour if it has any rows."""
    cycles = [cycle for cycle in cycles if len(cycle)]
    figure, panels = new_figure(1, len(cycles), (4.8 * len(cycles), 3))
    for panel, cycle in zip(panels, cycles):
        for label, values in cycle.items():
            panel.plot(cycle.index.to_numpy(), values.to_numpy(), ".-", label=label)
        panel.legend(frameon=False, fontsize=8)
        panel.set(ylabel="Relative frequency", ylim=(0, None))
    panels[0].set_xticks(range(1, 13))
    panels[0].set_xticklabels([name[0] for name in calendar.month_abbr[1:]])
    panels[0].set_xlabel("Month")
    for panel in panels[1:]:
        panel.set(xlabel="Hour (UTC)", xticks=range(0, 24, 3))
    return figure
