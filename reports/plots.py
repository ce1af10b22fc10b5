"""What the reports' plots share. They never use pyplot, whose global state is unsafe inside QGIS."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ..core.sectors import Sectors
from ..core.wind.units import DEGREE

if TYPE_CHECKING:
    from matplotlib.figure import Figure

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9", "#000000", "#999999")
"""Okabe and Ito's colours, which colour-blind readers can tell apart."""
SPEED_COLOURS = ("#fde725", "#7ad151", "#22a884", "#2a788e", "#414487", "#440154")
"""Viridis, for a wind rose's classes from the weakest up."""


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (8, 4.5), polar: bool = False, **options: Any
) -> tuple[Figure, list[Any]]:
    """A figure of `size` inches and its axes in reading order. Polar axes are compasses."""
    # Matplotlib takes long to load, and most runs draw nothing.
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=size, constrained_layout=True)
    FigureCanvasAgg(figure)
    kind = {"projection": "polar"} if polar else {}
    axes = list(figure.subplots(rows, columns, squeeze=False, subplot_kw=kind, **options).ravel())
    for panel in axes:
        panel.set_prop_cycle(color=COLOURS)
        panel.set_axisbelow(True)
        panel.grid(color="#dde3e9", linewidth=0.7)
        if polar:
            panel.set_theta_zero_location("N")
            panel.set_theta_direction(-1)
            panel.set_thetagrids(range(0, 360, 45), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
        else:
            panel.spines["top"].set_visible(False)
            panel.spines["right"].set_visible(False)
    return figure, axes


def draw_rose(
    panel: Any, sectors: Sectors, index: np.ndarray, speed: np.ndarray, shares: np.ndarray, step: float
) -> None:
    """The rows' `shares` by their sector's `index`, which is -1 for none, stacked in classes of `step` m/s."""
    angles, width = np.radians(sectors.centres), 0.9 * np.radians(sectors.width)
    bottom, last = np.zeros(sectors.count), len(SPEED_COLOURS) - 1
    for rank, colour in enumerate(SPEED_COLOURS):
        inside = (index >= 0) & (np.minimum(speed // step, last) == rank)
        share = 100 * np.bincount(index[inside], shares[inside], sectors.count)
        label = f"{rank * step:g} to {(rank + 1) * step:g}" if rank < last else f"{rank * step:g} or more"
        panel.bar(angles, share, width, bottom, color=colour, label=label)
        bottom = bottom + share
    panel.yaxis.set_major_formatter("{x:g} %")


def plain(text: object) -> str:
    """A user's text for a plot, where a dollar sign would start a formula."""
    return str(text).replace("$", r"\$")


class MapBounds(tuple[float, float, float, float]):
    """A map's (left, right, bottom, top), with the `metres` in a unit of x and of y at its middle."""

    metres: tuple[float, float]


def degree_bounds(edges: tuple[float, float, float, float]) -> MapBounds:
    """Those of a map in longitude and latitude."""
    bounds = MapBounds(edges)
    bounds.metres = DEGREE * max(float(np.cos(np.radians(np.mean(edges[2:])))), 0.05), DEGREE
    return bounds


def draw_scale(panel: Any, bounds: MapBounds) -> None:
    """A bar of a round length, up to a quarter of the map's width. A map in degrees gets its true proportions."""
    from matplotlib.font_manager import FontProperties
    from mpl_toolkits.axes_grid1.anchored_artists import AnchoredSizeBar

    across, down = bounds.metres
    room = (bounds[1] - bounds[0]) * across / 4
    decade = 10 ** np.floor(np.log10(room))
    length = max(step * decade for step in (1, 2, 5) if step * decade <= room)
    label = f"{length / 1000:g} km" if length >= 1000 else f"{length:g} m"
    options = {"size_vertical": (bounds[3] - bounds[2]) / 150, "fontproperties": FontProperties(size=8)}
    bar = AnchoredSizeBar(
        panel.transData, length / across, label, "lower left", pad=0.4, borderpad=0.6, sep=3, **options
    )
    bar.patch.set(alpha=0.8, edgecolor="none")
    panel.add_artist(bar)
    panel.set_aspect(down / across)


def draw_map(
    panel: Any, values: np.ndarray, bounds: tuple[float, float, float, float], label: str, log: bool = False
) -> None:
    """A raster's band with its colour bar, within (left, right, bottom, top). `MapBounds` add a scale bar.

    With `log` the values are chances.
    """
    from matplotlib.colors import LogNorm, Normalize
    from matplotlib.ticker import FuncFormatter

    known = values[np.isfinite(values)]
    if log:
        top = 10 ** np.ceil(np.log10(known.max(initial=1e-3)))
        norm, values = LogNorm(top / 1e4, top), np.maximum(values, 1e-30)
    else:
        norm = Normalize(*(np.percentile(known, [0.5, 99.5]) if known.size else (0, 1)))
    image = panel.imshow(values, extent=bounds, norm=norm, cmap="magma_r" if log else "viridis")
    ticks = {"extend": "min", "format": FuncFormatter(_per_cent)} if log else {"extend": "both"}
    panel.figure.colorbar(image, ax=panel, label=label, shrink=0.8, **ticks)
    if isinstance(bounds, MapBounds):
        draw_scale(panel, bounds)
    panel.grid(False)
    panel.set_facecolor("#e4e4e4")
    panel.ticklabel_format(useOffset=False, style="plain")
    panel.locator_params(nbins=4)
    panel.tick_params(labelsize=8)
    # Level, a long northing can lose its first digits at the figure's edge.
    for tick in panel.get_yticklabels():
        tick.set(rotation=90, verticalalignment="center")


def _per_cent(chance: float, _position: int) -> str:
    return f"{np.format_float_positional(round(100 * chance, 9), trim='-')} %"
