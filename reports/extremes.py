"""The report of an extreme value fit, and the parts of it that other reports share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..core.extremes.fitting import ExtremeFits
from ..core.extremes.settings import ADDING_UP, NO_TREND, FitSettings
from ..core.extremes.station import StationFit
from ..core.sectors import number_label
from ..core.stations.station import stations_of
from ..core.wind.metadata import read_wind
from . import extremes_plots as plots
from .page import Page, stations_fact

_STATIONS_IN_FULL = 12
_STATIONS_PLOTTED = 60


def extremes_page(fits: ExtremeFits) -> Page:
    """The report of `fitextremes`. A large network gets its table of levels and fewer plots."""
    page = Page("Extreme wind fit")
    together = _together(fits.levels).dropna(subset=["level"])
    page.answer(
        _headline(together, fits.settings), record_facts(fits.climate, fits.climate["method"].iloc[0])
    )
    add_levels(page, fits)
    _add_trend(page, fits)
    _add_pooling(page, fits)
    if len(fits.stations) == 1:
        add_station(page, fits, next(iter(fits.stations)))
    elif len(fits.stations) <= _STATIONS_IN_FULL:
        page.heading("The fits")
        for name, station in stations_of(fits.climate).items():
            with page.folded(f"The fit of {station.title}"):
                add_station(page, fits, name)
    else:
        page.heading("The fits")
        with page.folded("A plot for each station"):
            page.figure(
                plots.network_plots(list(fits.stations.values())[:_STATIONS_PLOTTED]),
                f"The values of all directions and their fit, for up to {_STATIONS_PLOTTED} stations. Fit a station "
                "on its own for all of its plots.",
            )
    with page.folded("Tests of the fit"):
        _add_tests(page, fits)
        _add_tail_checks(page, fits)
    return page


def main_period(periods: Sequence[float]) -> float:
    """The return period that a report leads with: the nearest to 50 years."""
    return min(periods, key=lambda one: abs(np.log(one / 50)))


def record_facts(table: pd.DataFrame, method: str = "") -> dict[str, str]:
    """The stations, place and years of a table of fits, for the opening of a report."""
    stations = list(stations_of(table).values())
    place = len(stations) == 1 and stations[0].is_placed
    years = table.drop_duplicates("station", keep="last")["years"].round(1)
    counted = f"{years.min():g}" + f" to {years.max():g}" * bool(years.max() > years.min())
    return {
        **stations_fact(one.title for one in stations),
        "Latitude, longitude": f"{stations[0].latitude:.4f}°, {stations[0].longitude:.4f}°" if place else "",
        "Years": f"{table['first_year'].min()} to {table['last_year'].max()}, of which {counted} count",
        "Method": method,
    }


def _together(levels: pd.DataFrame) -> pd.DataFrame:
    return levels[levels["sector"].isna() & (levels["mechanism"] == "")]


def _headline(levels: pd.DataFrame, settings: FitSettings) -> str:
    period = main_period(settings.periods)
    rows = levels[levels["period"] == period].drop_duplicates("station").sort_values("level")
    start, low, high = f"The {period:g}-year {read_wind(rows).words()}", rows.iloc[0], rows.iloc[-1]
    if len(rows) == 1:
        interval = f"{settings.confidence:.0%} interval {low['lower']:.1f} to {low['upper']:.1f}"
        return f"{start} is {low['level']:.1f} m/s ({interval})."
    titles = {code: station.title for code, station in stations_of(rows).items()}
    ends = (f"{row['level']:.1f} m/s at {titles[row['station']]}" for row in (low, high))
    return f"{start} ranges from {' to '.join(ends)}, among {len(rows)} stations."


def add_station(page: Page, fits: ExtremeFits, name: str) -> None:
    """A station's main plots under a heading, and then its details."""
    page.heading(f"Station {stations_of(fits.climate)[name].title}" if name else "The station's extremes")
    add_return_levels(page, fits, name)
    if fits.settings.uses_peaks:
        page.figure(
            plots.threshold_plots(fits.stations[name], fits.settings),
            "Threshold diagnostics of all winds, with 95 % bands; the dashed line is the threshold used. Above a "
            "good threshold the mean excess is a straight line, and the shape and the level are steady.",
        )
    add_wind_rose(page, fits, name)
    with page.folded(
        "Each sector and mechanism" if len(fits.stations[name].events) > 1 else "The parameters"
    ):
        add_gumbel_plots(page, fits, name)
        add_sector_table(page, fits, name)


def add_levels(page: Page, fits: ExtremeFits) -> None:
    """A row for each station, with its levels and their intervals."""
    levels = _together(fits.levels).drop_duplicates(["station", "period"])
    period = main_period(fits.settings.periods)
    rows = levels[levels["period"] == period].reset_index(drop=True)
    titles = {code: station.title for code, station in stations_of(fits.climate).items()}
    years = {name: round(fit.events[-1].observed.sum(), 1) for name, fit in fits.stations.items()}
    table = pd.DataFrame({"Station": [titles.get(code, code) for code in rows["station"]]})
    table["Years"] = rows["station"].map(years)
    for one, part in levels.groupby("period"):
        texts = zip(part["level"], spans(part["lower"], part["upper"]))
        table[f"{one:g}\u00a0years"] = [
            "–" if np.isnan(level) else f"{level:.1f} ({span})" for level, span in texts
        ]
    caption = f"Return levels in m/s, with their {fits.settings.confidence:.0%} intervals."
    if any(len(fit.events) > 1 for fit in fits.stations.values()):
        table[f"Direct fit, {period:g}\u00a0years"] = rows["direct_level"]
        caption += " They combine the sectors and mechanisms, as the maps do. The direct fit takes all winds together."
    page.heading("Return levels")
    page.table(
        table if table["Station"].ne("").any() else table.drop(columns="Station"),
        caption,
        {**dict.fromkeys(table, ".1f"), "Years": "g"},
    )


def add_return_levels(page: Page, fits: ExtremeFits, name: str) -> None:
    """The return level plot with its band, and the probability plot."""
    page.figure(
        plots.return_level_plot(fits.stations[name], fits.settings),
        f"Left: level against return period, with the {fits.settings.confidence:.0%} band of the direct fit. "
        "Right: the fitted probability of each value against its share in the record. "
        + (
            "In a good fit the points follow the lines."
            if fits.settings.trend == NO_TREND
            else "The lines are for the chosen year, so the points of all years need not follow them."
        ),
    )


def add_wind_rose(page: Page, fits: ExtremeFits, name: str) -> None:
    """The wind rose beside the rose of levels, if the station was fitted by sector."""
    fit = fits.stations[name]
    if _has_sectors(fit):
        levels = fits.levels[fits.levels["station"] == name]
        page.figure(
            plots.roses(fit, levels[levels["sector"].notna() & (levels["mechanism"] == "")], fits.settings),
            "Left: how often the wind comes from each sector, by speed. Right: each sector's return levels.",
        )


def add_gumbel_plots(page: Page, fits: ExtremeFits, name: str) -> None:
    """A Gumbel plot for each sector, with its mechanisms."""
    fit = fits.stations[name]
    if len(fit.fits.components) > 1:
        page.figure(
            plots.gumbel_plots(fit),
            "Gumbel plots: the values and the fit of each component. A Gumbel is a straight line."
            + " Where they add up, the lines lie below the points, since a storm counts in one sector only."
            * (fits.settings.combination == ADDING_UP and _has_sectors(fit)),
        )


def add_sector_table(page: Page, fits: ExtremeFits, name: str) -> None:
    """Each component's parameters and levels, then their combination and the direct fit."""
    climate = fits.climate[fits.climate["station"] == name].reset_index(drop=True)
    levels = fits.levels[fits.levels["station"] == name]
    fit = fits.stations[name]
    table = pd.DataFrame(
        {
            "Sector": ["all" if np.isnan(one) else f"{number_label(one)}°" for one in climate["sector"]],
            "Mechanism": climate["mechanism"],
            "Values": climate["values"].astype(float),
            **({"Threshold": climate["threshold"]} if "threshold" in climate else {}),
            **{key.capitalize(): climate[key] for key in ("location", "scale", "shape", "power")},
        }
    )
    for period in fits.settings.periods:
        table[f"{period:g}\u00a0years"] = [
            float(fit.fits.select([index]).return_level(period)) for index in climate.index
        ]
    table["p"] = climate["ad_upper_p"]
    table["Note"] = climate["note"]
    if len(table) > 1:
        table.loc[len(table) - 1, "Note"] = f"direct fit; {climate['note'].iloc[-1]}".rstrip("; ")
        together = _together(levels)
        combined = {
            f"{period:g}\u00a0years": level for period, level in zip(together["period"], together["level"])
        }
        row = {"Sector": "all", "Mechanism": "", **combined, "Note": "components combined"}
        table = pd.concat([table, pd.DataFrame([row])], ignore_index=True)
    plain = {"Mechanism": "", "Shape": 0, "Power": 1, "p": -1, "Note": ""}
    page.table(
        table.drop(columns=[key for key, value in plain.items() if table[key].dropna().eq(value).all()]),
        "Parameters of the annual maximum, and return levels, in m/s. "
        "p is that of the upper-tail Anderson-Darling test."
        + " A positive shape is a heavy tail."
        * bool(climate["shape"].any()),
        {**{key: ".1f" for key in table if key.endswith("years")}, "Values": ".0f"},
    )


def _station_table(fits: ExtremeFits, names: dict[str, str]) -> pd.DataFrame:
    """These columns of each station's fit of all winds, under their titles. Empty ones are left out."""
    table = fits.climate.drop_duplicates("station", keep="last")[["station", *names]].dropna(
        axis=1, how="all"
    )
    table = table if table["station"].ne("").any() else table.drop(columns="station")
    return table.rename(columns={"station": "Station", **names})


def _add_trend(page: Page, fits: ExtremeFits) -> None:
    if "trend_p" not in fits.climate:
        return
    names = {
        "trend_year": "Levels for",
        "location_slope": "Slope of the location (m/s)",
        "location_slope_error": "Its standard error",
        **({"log_scale_slope": "Slope of ln(scale)"} if fits.climate["log_scale_slope"].any() else {}),
        "trend_p": "p",
    }
    page.heading("The trend")
    page.table(
        _station_table(fits, names),
        "The slopes are for one year, or for one unit of the covariate. p is the chance that steady winds would show "
        "so strong a trend.",
        {**dict.fromkeys(names.values(), ".3f"), "Levels for": ".0f", "p": "chance"},
    )
    if len(fits.stations) == 1:
        page.figure(
            plots.yearly_plot(fits), "The annual maxima. A step, unlike a slope, points to the instrument."
        )


def _add_pooling(page: Page, fits: ExtremeFits) -> None:
    if "heterogeneity" not in fits.climate:
        return
    names = {
        "l_cv": "Own L-CV",
        "regional_l_cv": "Region's L-CV",
        "discordancy": "Discordancy",
        "heterogeneity": "Region's heterogeneity",
        "station_correlation": "Region's correlation",
    }
    page.heading("Pooling")
    page.table(
        _station_table(fits, names),
        "The L-CV is the spread of the annual maxima over their mean, and each station takes its region's. A "
        "discordancy above about 3 marks a station that is unlike the others. A heterogeneity under 1 means that the "
        "stations are alike, and one above 2 that they are not (Hosking and Wallis 1997).",
        {"Own L-CV": ".3f", "Region's L-CV": ".3f", "Discordancy": ".1f", "Region's heterogeneity": ".1f"},
    )


def _add_tests(page: Page, fits: ExtremeFits) -> None:
    names = {"ad_p": "Anderson-Darling", "ad_upper_p": "Its upper-tail form", "lr_p": "Gumbel against GEV"}
    table = _station_table(fits, names)
    if names["ad_p"] in table:
        page.table(
            table,
            "The p-values of each station's own fit of all winds. One below 0.05 speaks against the fit.",
            dict.fromkeys(names.values(), ".3f"),
        )


def _add_tail_checks(page: Page, fits: ExtremeFits) -> None:
    if len(fits.tails):
        page.table(
            fits.tails.rename(columns=str.capitalize),
            "Counts over the annual maxima of every station and component, against the median and 95 % range of "
            "simulated Gumbel networks (Pop 2015, 4.1.8). The same storms reach neighbouring stations, so the "
            "true range is wider. Leave the Gumbel only if all three kinds of check point the same way.",
        )


def _has_sectors(fit: StationFit) -> bool:
    return fit.fits.components[0].sector is not None


def spans(lower: pd.Series, upper: pd.Series) -> list[str]:
    """Intervals as text."""
    return ["–" if np.isnan(low) else f"{low:.1f} to {high:.1f}" for low, high in zip(lower, upper)]
