"""How sure a map from stations is: its bounds, and each station predicted from the others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ...core.extremes.station import StationFit
from ...core.feedback import listing
from ...core.hazard.bounds import MODEL_ERROR, VALLEY, Bounds, simulated_fit, station_bounds
from ...core.hazard.kriged import KrigedScaling
from ...core.hazard.network import StationNetwork
from ...core.hazard.scaling import stacked
from ...core.hazard.steady import SteadyScaling
from ...formats.rasters.grid import Grid
from ..running.run import Run
from .references import cell_positions, log_left_out

_MOST_BOOTSTRAPS = 12
_ODD = 3.0
"""Standard deviations from the others' prediction at which a station is named."""
_SENSITIVE = 0.05


def network_bounds(
    network: StationNetwork,
    periods: Sequence[float],
    fits: Mapping[str, StationFit] | None = None,
    confidence: float = 0.95,
    model_error: float | None = None,
    lee_shelter: bool = False,
) -> Bounds:
    """From the bootstrap samples of the stations' `fits`, or else from the length of their records."""
    references, parts = network.references, list(network.scaling.like.components)
    error = (
        MODEL_ERROR["gust" if network.conversion.to_gust else "mean"] if model_error is None else model_error
    )
    if fits is None:
        pairs = [
            simulated_fit(
                stacked([one.own for one in references]), float(np.median([one.years for one in references]))
            )
        ]
        return station_bounds(pairs, periods, confidence, error, lee_shelter)
    chosen = [fits[one.name] for one in references]
    if isinstance(network.scaling, KrigedScaling):
        by_part = [fit for fit in chosen if set(parts) <= set(fit.fits.components)]
        chosen = sorted(by_part or chosen, key=lambda fit: fit.events[-1].observed.sum())
        ranks = (np.arange(_MOST_BOOTSTRAPS) + 0.5) / _MOST_BOOTSTRAPS * len(chosen)
        chosen = [chosen[rank] for rank in np.unique(ranks.astype(int))]
    same = all(set(parts) <= set(fit.fits.components) for fit in chosen)
    orders = [[fit.fits.components.index(part) for part in parts] if same else [-1] for fit in chosen]
    pairs = [(fit.fits.select(order), fit.resampled_fits.select(order)) for fit, order in zip(chosen, orders)]
    return station_bounds(pairs, periods, confidence, error, lee_shelter)


def bounds_metadata(
    network: StationNetwork, bounds: Bounds, grid: Grid, own_error: bool = True
) -> dict[str, object]:
    """Bound over level in a typical cell, for the curves that are later read from the climate alone."""
    x, y = (one[np.linspace(0, len(one) - 1, 9).astype(int)] for one in cell_positions(grid, grid.whole))
    error = np.median(network.scaling.error(x, y, bounds.model_error)) if own_error else bounds.model_error
    flags = network.references[0].mapped.flags if len(network.references) == 1 else 0
    lower, upper = bounds.factors(float(error), np.zeros(1, dtype=int), flags)[..., 0]
    return {
        "confidence": bounds.confidence,
        "bound_periods": " ".join(f"{period:g}" for period in bounds.periods),
        "bound_lower": " ".join(f"{factor:.3f}" for factor in lower),
        "bound_upper": " ".join(f"{factor:.3f}" for factor in upper),
    }


def checked_stations(
    network: StationNetwork, bounds: Bounds, period: float, run: Run, own_error: bool = True
) -> pd.DataFrame:
    """The table of each station left out. The log gets its score, and whatever makes the map hang on one station."""
    scaling, table = network.scaling, network.validation(bounds, period, own_error)
    if len(table):
        log_left_out(table, run)
    if isinstance(scaling, KrigedScaling):
        run.info(scaling.summary)
        deviations = np.log(table["upper"] / table["lower"]) / (2 * bounds.normal)
        odd = table[np.log1p(table["error"]).abs() > _ODD * deviations]
        if len(odd):
            details = (
                f"{one.name or one.station} ({one.observed / one.predicted - 1:+.0%})"
                for one in odd.itertuples()
            )
            run.warn(
                f"Some stations differ greatly from what the others predict: {listing(details)}. Check their position, "
                "height and record. If they are right, the map errs as much in places like theirs."
            )
    if isinstance(scaling, SteadyScaling):
        low, high = np.expm1([min(scaling.shifts.min(), 0), max(scaling.shifts.max(), 0)])
        text = f"If the station stood one cell away, the whole map would move by {low:+.0%} to {high:+.0%}."
        if max(-low, high) > _SENSITIVE:
            run.warn(f"{text} Check its position against an aerial picture, or use several stations.")
        else:
            run.info(text)
    if len(network.references) == 1 and network.references[0].mapped.flags & VALLEY:
        run.assume(
            "The station stands in a deep valley, where foehn and channelling are not in the model. The map may be far "
            "off elsewhere. Prefer a station in open country, or several."
        )
    return table
