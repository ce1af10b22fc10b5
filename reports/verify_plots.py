"""A verification's maps of scores and its wind roses, after Stucki et al. (2016, figures 4 and 9)."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ..core.sectors import Sectors
from ..core.storms.scores import DIRECTIONS
from .plots import SPEED_COLOURS, degree_bounds, draw_scale, new_figure, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_NAMED = 25
_FEWEST_TO_CORRELATE = 3


def score_maps(places: pd.DataFrame) -> Figure:
    """Each station's bias, and its RMSD and correlation if stations have several pairs."""
    places = places.dropna(subset=["longitude", "latitude"])
    widest = max(float(places["bias"].abs().max()), 1e-6)
    maps = [("Bias", places["bias"], "RdBu_r", -widest, widest)]
    if (enough := places["n"] >= _FEWEST_TO_CORRELATE).any():
        maps += [
            ("RMSD", places["rmsd"], "viridis", 0, max(places["rmsd"].max(), 1e-6)),
            ("Correlation", places["correlation"].where(enough), "PuOr", -1, 1),
        ]
    x, y = places["longitude"], places["latitude"]
    narrowing = max(float(np.cos(np.radians(y.mean()))), 0.05)
    margin = max(np.ptp(x.to_numpy()) * narrowing, np.ptp(y.to_numpy()), 0.01) / 8
    bounds = degree_bounds(
        (x.min() - margin / narrowing, x.max() + margin / narrowing, y.min() - margin, y.max() + margin)
    )
    tall = (bounds[3] - bounds[2]) / (bounds[1] - bounds[0]) / narrowing
    height = float(np.clip(8 / len(maps) * tall + 1.2, 2.8, 6.5))
    figure, panels = new_figure(1, len(maps), (9, height))
    for panel, (label, values, palette, low, high) in zip(panels, maps):
        size = 110 if len(places) < 100 and len(maps) == 1 else 35
        dots = panel.scatter(
            x, y, size, values, cmap=palette, vmin=low, vmax=high, edgecolors="#52606d", lw=0.5
        )
        figure.colorbar(dots, ax=panel, label=label, orientation="horizontal", shrink=0.8, aspect=30)
        panel.set(xlim=bounds[:2], ylim=bounds[2:])
        panel.locator_params(nbins=4)
        panel.tick_params(labelsize=8)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_formatter(lambda degrees, _: f"{degrees:g}°")
        draw_scale(panel, bounds)
    if "station" in places and len(places) <= _MOST_NAMED and len(maps) == 1:
        for name, *place in zip(places["station"], x, y):
            panels[0].annotate(plain(name), place, xytext=(7, 4), textcoords="offset points", fontsize=8)
    return figure


def paired_roses(pairs: pd.DataFrame) -> Figure:
    """The observed and the modelled rose, with the same classes of speed."""
    from matplotlib.ticker import MaxNLocator

    pairs, sectors = pairs.dropna(subset=DIRECTIONS), Sectors(12)
    speeds = pairs[["observed", "modelled"]].to_numpy(dtype=float)
    limits = MaxNLocator(len(SPEED_COLOURS) - 1).tick_values(speeds.min(), speeds.max() + 1e-3)
    figure, panels = new_figure(1, 2, (9, 4.2), polar=True)
    for panel, side, column in zip(panels, ("observed", "modelled"), DIRECTIONS):
        places = sectors.index(pairs[column].to_numpy(dtype=float))
        classes, below = np.searchsorted(limits[1:-1], pairs[side], "right"), np.zeros(sectors.count)
        for number, (low, high, colour) in enumerate(zip(limits, limits[1:], SPEED_COLOURS)):
            shares = 100 * np.bincount(places[classes == number], minlength=sectors.count) / len(pairs)
            angles, width = np.radians(sectors.centres), np.radians(0.9 * sectors.width)
            panel.bar(angles, shares, width, below, color=colour, label=f"{low:g} to {high:g}")
            below = below + shares
        panel.set_title(side.capitalize())
    reach = max(panel.get_ylim()[1] for panel in panels)
    for panel in panels:
        panel.set_ylim(0, reach)
        panel.yaxis.set_major_locator(MaxNLocator(4))
        panel.yaxis.set_major_formatter(lambda share, _: f"{share:g} %")
        panel.tick_params(labelsize=8)
    panels[1].legend(title="Speed", loc="upper left", bbox_to_anchor=(1.1, 1), frameon=False, fontsize=9)
    return figure
