"""The report of the exposure from land cover."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..core.sectors import number_label
from .network_plots import BandView, map_figure
from .page import Page, stations_fact


def exposure_page(view: BandView, sector: str, height: float, table: pd.DataFrame | None) -> Page:
    """`view` is the factor of the named sector."""
    page = Page(
        "Exposure from land cover",
        "Multiply a measured mean wind by the factor to get the potential wind: what the same weather would give at "
        "10 m over flat, open grass (z0 = 0.03 m). The factor is high behind forest and towns, and low behind water "
        "or on a tall mast. Hills and single obstacles do not count.",
    )
    wind = "all directions" if sector == "all" else f"{sector}°"
    known = None if table is None or table["z0"].isna().all() else table[table["z0"].notna()].round({"z0": 4})
    values = view.values[np.isfinite(view.values)]
    low, high = np.percentile(values, [5, 95]) if values.size else (np.nan, np.nan)
    on_map = f"{low:.2f} to {high:.2f} in nine tenths of the cells, for wind from {wind} at {height:g} m"
    if known is None:
        page.answer(f"The factor to potential wind is {on_map}.")
    else:
        least, most = (known.iloc[pick(known["factor"].to_numpy())] for pick in (np.argmin, np.argmax))
        page.answer(
            f"The factor to potential wind runs from {_factor_at(least)} to {_factor_at(most)}.",
            {**stations_fact(known["station"].unique()), "On the map": on_map},
        )
    page.figure(map_figure(view, "Factor to potential wind")[0], f"For wind from {wind}. Grey is nodata.")
    if known is not None:
        page.heading("Stations")
        page.table(
            *_by_sector(
                known, "factor", "The factor to potential wind, from each anemometer's height.", ".2f"
            )
        )
        page.text(
            "Land cover maps miss hedges, rows of trees and farms. Where a station measures gusts, compare its "
            "roughness lengths with those of 'Roughness from gustiness'."
        )
        with page.folded("Roughness lengths"):
            page.table(*_by_sector(known, "z0", "The effective upwind roughness length, in metres.", ".2g"))
    return page


def _factor_at(row: pd.Series) -> str:
    place = [f"station {row['station']}" if row["station"] else "", _label(row["sector"], "")]
    return f"{row['factor']:.2f} ({', '.join(filter(None, place)) or 'the station'})"


def _label(centre: float, undirected: str = "All") -> str:
    return f"{number_label(centre)}°" if pd.notna(centre) else undirected


def _by_sector(
    known: pd.DataFrame, name: str, caption: str, style: str
) -> tuple[pd.DataFrame, str, dict[str, str]]:
    labels = [_label(centre) for centre in known["sector"]]
    columns = list(dict.fromkeys(labels))
    wide = known.assign(label=labels).pivot(index="station", columns="label", values=name)[columns]
    wide.insert(0, "Height (m)", known.groupby("station")["height"].first())
    return (
        wide.rename_axis("Station").reset_index(),
        caption,
        {**dict.fromkeys(columns, style), "Height (m)": "g"},
    )
