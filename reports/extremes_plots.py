"""Plots of a station's extreme value fit."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..core.distributions.family import rate_above, rate_of_period, speed_at_rate
from ..core.extremes.fitting import ExtremeFits
from ..core.extremes.settings import FitSettings
from ..core.extremes.stability import threshold_stability
from ..core.extremes.station import StationFit
from ..core.records.columns import numbers
from ..core.sectors import number_label
from .plots import COLOURS, draw_rose, new_figure, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PERIODS = (1.1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 10000)
_PANELS_A_ROW = 4


def return_level_plot(fit: StationFit, settings: FitSettings) -> Figure:
    """The direct fit with its band and values, the combination, and the probability plot."""
    figure, (panel, probability) = new_figure(1, 2, (9.6, 4.2), gridspec_kw={"width_ratios": (3, 2)})
    periods = np.array([1.05, 1.2, 1.5, *np.geomspace(2, max(200, *settings.periods), 12)])
    variate = -np.log(rate_of_period(periods))
    level, lower, upper = fit.band([-1], list(periods), settings.confidence).T
    panel.fill_between(variate, lower, upper, color=COLOURS[0], alpha=0.15, linewidth=0)
    panel.plot(variate, level, label="Direct fit of all winds")
    if len(fit.fits.components) > 1:
        combined = [fit.climate.return_level(period) for period in periods]
        panel.plot(variate, combined, "--", color=COLOURS[1], label="Components combined")
    rates, speeds = fit.plotting_positions(-1)
    panel.plot(-np.log(rates), speeds, "o", color="black", markersize=3.5, label="Record")
    _period_axis(panel, periods[-1])
    panel.set(xlabel="Return period (years)", ylabel="Speed (m/s)")
    panel.set_ylim(top=min(panel.get_ylim()[1], 1.6 * max(level[-1], speeds.max(initial=0))))
    panel.legend(frameon=False, loc="upper left")

    probability.plot([0, 1], [0, 1])
    share = fit.events[-1].share
    fitted = np.clip(share(rate_above(speeds, *fit.fits.select([-1]).parameters)), 0, 1)
    probability.plot(share(rates), fitted, "o", color="black", markersize=3.5)
    probability.set(xlabel="Probability in the record", ylabel="Fitted probability", aspect="equal")
    return figure


def yearly_plot(fits: ExtremeFits) -> Figure:
    """One station's annual maxima of all winds. A censored year is a mark at its limit."""
    figure, (panel,) = new_figure(size=(9.6, 3))
    rows = fits.maxima[fits.maxima["sector"].isna() & (fits.maxima["mechanism"] == "")]
    for column, marker in (("speed", "o"), ("below", "v")):
        panel.plot(rows["year"].to_numpy(), numbers(rows, column), marker, color=COLOURS[0], markersize=4)
    panel.xaxis.get_major_locator().set_params(integer=True)
    panel.set(xlabel="Year", ylabel="Annual maximum (m/s)")
    return figure


def threshold_plots(fit: StationFit, settings: FitSettings) -> Figure:
    """The mean excess, the GPD's shape and the 50-year level against the threshold, for all winds."""
    table = threshold_stability(fit.series, settings)
    figure, panels = new_figure(1, 3, (9.6, 3.2))
    labels = {"mean_excess": "Mean excess (m/s)", "shape": "Shape of the GPD", "level": "50-year level (m/s)"}
    threshold = table["threshold"].to_numpy()
    for panel, (column, label) in zip(panels, labels.items()):
        values = table[column].to_numpy()
        if f"{column}_error" in table:
            half = 1.96 * table[f"{column}_error"].to_numpy()
            panel.fill_between(threshold, values - half, values + half, alpha=0.15, linewidth=0)
        panel.plot(threshold, values, ".-")
        panel.axvline(fit.events[-1].threshold, color=COLOURS[1], linestyle="--")
        panel.set(xlabel="Threshold (m/s)", ylabel=label)
    return figure


def gumbel_plots(fit: StationFit) -> Figure:
    """One panel for each sector, with a colour for each mechanism."""
    components = fit.fits.components[:-1]
    sectors = list(dict.fromkeys(component.sector for component in components))
    mechanisms = list(dict.fromkeys(component.mechanism for component in components))
    figure, panels = _panels(len(sectors), sharey=True)
    for index, (sector, mechanism) in enumerate(components):
        panel = panels[sectors.index(sector)]
        _draw_fit(panel, fit, index, COLOURS[mechanisms.index(mechanism) % len(COLOURS)], plain(mechanism))
        panel.set_title("All directions" if sector is None else f"{number_label(sector)}°", fontsize=10)
    if len(mechanisms) > 1:
        panels[0].legend(frameon=False, fontsize=8)
    return figure


def network_plots(fits: list[StationFit]) -> Figure:
    """One panel for each station's direct fit."""
    figure, panels = _panels(len(fits), sharey=False)
    for panel, fit in zip(panels, fits):
        _draw_fit(panel, fit, -1, COLOURS[0], "")
        panel.set_title(plain(fit.name)[:30], fontsize=10)
    return figure


def roses(fit: StationFit, levels: pd.DataFrame, settings: FitSettings) -> Figure:
    """The share of the rows from each sector by speed, and the sectors' levels."""
    figure, (rose, panel) = new_figure(1, 2, (9.6, 4.2), polar=True)
    sectors, series = settings.sectors, fit.series
    index = sectors.index(numbers(series.rows, "direction" if "direction" in series.rows else "sector"))
    step = max(np.ceil(np.quantile(series.speed, 0.99) / 5), 1)
    draw_rose(rose, sectors, index, series.speed, np.full(len(index), 1 / len(index)), step)
    for period, rows in levels.groupby("period"):
        closed = rows.iloc[[*range(len(rows)), 0]]
        angles = np.radians(closed["sector"].to_numpy())
        panel.plot(angles, closed["level"].to_numpy(), ".-", label=f"{period:g} years")
    panel.set_ylim(0, 1.08 * max(levels["level"].max(), 1))
    for one, title in ((rose, "Speed (m/s)"), (panel, "Level (m/s)")):
        one.legend(title=title, frameon=False, fontsize=8, loc="upper left", bbox_to_anchor=(1.05, 1.05))
        one.tick_params(labelsize=8)
    return figure


def _panels(count: int, sharey: bool) -> tuple[Figure, list[Any]]:
    columns = min(count, _PANELS_A_ROW)
    rows = -(-count // columns)
    size = (9.6, 0.5 + 2 * rows) if count > 1 else (6.4, 4)
    figure, panels = new_figure(rows, columns, size, sharey=sharey)
    for panel in panels[count:]:
        panel.set_visible(False)
    for panel in panels[count - columns : count]:
        panel.set_xlabel("Return period (years)", fontsize=9)
    for panel in panels[:count:columns]:
        panel.set_ylabel("Speed (m/s)", fontsize=9)
    return figure, panels


def _draw_fit(panel: Any, fit: StationFit, index: int, colour: str, label: str) -> None:
    rates, speeds = fit.plotting_positions(index)
    variate = np.linspace(min(-1.2, -np.log(rates.max(initial=1))), 5, 40)
    line = speed_at_rate(np.exp(-variate), *fit.fits.select([index]).parameters)
    panel.plot(variate, np.where(line >= 0, line, np.nan), color=colour, linewidth=1.2, label=label)
    panel.plot(-np.log(rates), speeds, "o", color=colour, markersize=3)
    _period_axis(panel, 100, (2, 10, 100))
    panel.tick_params(labelsize=8)


def _period_axis(panel: Any, longest: float, periods: tuple[float, ...] = _PERIODS) -> None:
    shown = np.array([period for period in periods if period <= longest * 1.001])
    panel.set_xticks(-np.log(rate_of_period(shown)))
    panel.set_xticklabels([f"{period:g}" for period in shown])
