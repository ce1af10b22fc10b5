"""Station networks in German, Czech and Swiss hills and mountains, each station predicted from the others.

scripts/validate DATA_FOLDER mountains
"""

from __future__ import annotations

import tempfile
from dataclasses import replace
from functools import cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from windhazard.core.extremes.estimators import fit_maxima
from windhazard.core.extremes.settings import FitSettings
from windhazard.core.hazard.kriged import KrigedScaling
from windhazard.core.sectors import Sectors
from windhazard.core.stations.station import Station
from windhazard.formats.crs import WGS84, Point
from windhazard.formats.rasters.raster import Raster
from windhazard.formats.records import read_record
from windhazard.formats.tables import read_table
from windhazard.reports.network_plots import draw_left_out
from windhazard.reports.plots import new_figure
from windhazard.workflows.climate.references import (
    INVERSE_DISTANCE,
    KRIGING,
    WORST_SECTOR,
    Flow,
    StationOptions,
    tie_stations,
)
from windhazard.workflows.running.run import Run
from windhazard.workflows.start.hazard_model import (
    HazardJob,
    HazardModel,
    hazard_model,
    map_bounds,
    model_flow,
)

from ._page import picture, rms, section, table

CELLS = {"germany": 150, "czechia": 120, "swiss_north": 120}
_YEARS = 20
_CHURANOV = "C1CHUR01"
_WAYS = {
    "default": "**The defaults**",
    "lent": "With Maastricht's storm directions (`DIRECTIONS`)",
    "distance": "Inverse distance in place of kriging",
    "worst": "The same, with each cell's worst sector",
    "none": "No model: the levels blended",
}


def network_job(data: Path, country: str) -> tuple[HazardJob, pd.DataFrame]:
    """A country's map with the defaults, and its stations with their `target`."""
    folder = data / "networks" / country
    stations = read_table(str(folder / "stations.csv"))
    if country == "swiss_north":
        stations = stations[(stations["height"] <= 16) & stations["roof"].isna() & (stations["years"] >= 1)]
        stations = stations[stations["station"] != "SAE"]  # Säntis lies in a void of the DEM.
        stations = stations.assign(target=[_storms_of_2016(folder, code) for code in stations["station"]])
    else:
        stations = stations.assign(target=stations["gust_50y"])
    variable = "speed" if country == "swiss_north" else "gust"
    if country == "germany":
        record = read_record(str(folder / "annual_maxima.csv"), Run(), variable=variable)
    else:
        record = _maxima_with_levels(stations, variable)
    maps = Raster(folder / "dem.tif"), Raster(folder / "landcover.tif")
    fit = FitSettings(variable=variable, sectors=Sectors(12))
    return HazardJob(
        *maps, record, StationOptions(stations=stations), cell_size=CELLS[country], fit=fit
    ), stations


def country_parameters(data: Path, country: str, folder: Path, cell_size: float) -> dict[str, Any]:
    """The same map of gusts as parameters of `hazardmap`, with its record and levels in `folder`."""
    source = data / "networks" / country
    network_job(data, country)[0].record.to_csv(folder / "record.csv", index=False)
    return {
        "DEM": source / "dem.tif",
        "LANDCOVER": source / "landcover.tif",
        "RECORD": folder / "record.csv",
        "STATIONS": source / "stations.csv",
        "VARIABLE": "gust",
        "CELL_SIZE": cell_size,
        "LEVELS": folder / "levels.tif",
        "THREADS": 2,
    }


def _storms_of_2016(folder: Path, code: str) -> float:
    speeds = pd.read_csv(folder / f"hourly/{code}.csv.gz", index_col="time", parse_dates=True)["speed"]
    return float(speeds.loc["2016"].resample("3D").max().nlargest(5).mean())


def _maxima_with_levels(stations: pd.DataFrame, variable: str) -> pd.DataFrame:
    """Where only a level is known: yearly maxima of a usual spread, whose fit gives that level."""
    shape = 10 - 1.3 * np.log(-np.log((np.arange(_YEARS) + 0.5) / _YEARS))
    shape = np.random.default_rng(1).permutation(shape)
    fit = fit_maxima(shape[:, None])
    shape /= float((fit.location - fit.scale * np.log(-np.log(0.98))).item())
    years = 1990 + np.arange(_YEARS)
    parts = (
        pd.DataFrame({"station": one.station, "year": years, variable: one.target * shape})
        for one in stations.itertuples()
    )
    return pd.concat(parts, ignore_index=True)


def left_out(data: Path, country: str) -> tuple[dict[str, pd.DataFrame], str]:
    """The `VALIDATION` table of each way to make a country's map, and some sentences on its stations."""
    job, stations = network_job(data, country)
    lender = read_record(str(data / "records/knmi_network/knmi_380_wind_hourly.csv.gz"), Run())
    ways = {
        "lent": replace(job.siting, directions=lender),
        "distance": replace(job.siting, interpolation=INVERSE_DISTANCE),
        "worst": replace(job.siting, interpolation=INVERSE_DISTANCE, undirected=WORST_SECTOR),
    }
    with tempfile.TemporaryDirectory() as folder, hazard_model(job, Path(folder), Run()) as hazard:
        flow, placed = model_flow(hazard.model), {one.name: one.station for one in hazard.network.references}
        flow = replace(flow, at=cache(flow.at))
        networks = {
            key: tie_stations(hazard.fits.climate, placed, way, flow, Run()) for key, way in ways.items()
        }
        shifted = _shifted(hazard, flow, placed[_CHURANOV]) if _CHURANOV in placed else ""
    bounds, scaling = map_bounds(job, hazard, [50]), hazard.network.scaling
    tables = {key: one.validation(bounds, 50) for key, one in {"default": hazard.network, **networks}.items()}
    tables["none"] = tables["default"].assign(predicted=tables["default"]["without_model"])
    targets = stations[["station", "target", "setting"]]
    summary = scaling.summary if isinstance(scaling, KrigedScaling) else ""
    return {key: one.merge(targets) for key, one in tables.items()}, shifted or summary


def _shifted(hazard: HazardModel, flow: Flow, station: Station) -> str:
    """How the map from one station moves if that stands in a cell beside its own."""
    here, side = (
        Point(station.longitude or 0, station.latitude or 0, WGS84).to(flow.grid.crs),
        flow.grid.cell_width,
    )
    ranges = []
    for way in (KRIGING, INVERSE_DISTANCE):
        levels = []
        for east, north in product((0, -side, side), repeat=2):
            options = StationOptions(replace(here, x=here.x + east, y=here.y + north), interpolation=way)
            network = tie_stations(hazard.fits.climate, {station.code: station}, options, flow, Run())
            levels.append(
                network.scaling.climate(np.full((12, 1), 30.0), np.zeros(1), np.zeros(1))
                .return_level(50)
                .item()
            )
        ranges.append(
            f"{100 * (min(levels) / levels[0] - 1):+.0f} to {100 * (max(levels) / levels[0] - 1):+.0f} %"
        )
    return (
        "One station's map is less sure. If Churáňov, at the top of a steep slope, is moved by one cell of "
        f"{side:g} m, its whole map moves by {ranges[0]}. From the wind of that one cell alone it would be {ranges[1]}."
    )


def sections(data: Path, images: Path) -> str:
    """Draw the plot into `images` and return the Markdown."""
    (germany, learnt), (czechia, shifted), (swiss, _) = (left_out(data, country) for country in CELLS)
    rows = [
        [
            label,
            f"{100 * rms(_errors(germany[key])):.1f}",
            f"{100 * rms(_errors(czechia[key])):.1f}",
            f"{rms(czechia[key]['predicted'] - czechia[key]['target']):.2f}",
            f"{np.log1p(_errors(swiss[key])).std():.3f}",
        ]
        for key, label in _WAYS.items()
    ]
    defaults = {"Germany": germany["default"], "Czechia": czechia["default"], "Switzerland": swiss["default"]}
    bounds = [
        [
            name,
            f"{one['target'].between(one['lower'], one['upper']).sum()} of {len(one)}",
            (one["upper"] / one["lower"]).median(),
        ]
        for name, one in defaults.items()
    ]
    bias = 100 * _errors(germany["default"]).groupby(germany["default"]["setting"]).mean()
    figure, axes = new_figure(1, 2, size=(9, 4.4))
    for axis, (name, one) in zip(axes, defaults.items()):
        draw_left_out(axis, one.assign(observed=one["target"], station=one["name"]), "50-year gust")
        axis.set_title(name)
    return section(
        "Hills and mountains: Germany, Czechia and Switzerland",
        "Each station is left out in turn and predicted from the others, as `hazardmap` does for `VALIDATION`. The "
        "kriging's range and the calibration are found again without it. One set of defaults serves all three "
        "countries, with SRTM in cells of 120 to 150 m. No station has directions. A mast whose height is not "
        "published counts as 10 m, as it would for a user.",
        f"- **Germany:** the 50-year gust at {len(defaults['Germany'])} stations of Deutscher Wetterdienst, from their "
        "annual maxima. Outside Bavaria the land cover is a 1 km stand-in. Sampling noise alone would score 6 %.\n"
        f"- **Czechia:** the 50-year gust at {len(defaults['Czechia'])} stations of the Czech Hydrometeorological "
        "Institute, as Pop (2015) lists it. The land cover has the forests and waters, but no villages.\n"
        f"- **Switzerland:** the mean of the five highest 3-day maxima of 2016 at {len(defaults['Switzerland'])} masts "
        "of MeteoSwiss, of 16 m or less and on no roof. The scatter is the standard deviation of "
        "ln(predicted/measured).",
        table(
            ["", "Germany, RMSE (%)", "Czechia, RMSE (%)", "Czechia, RMSE (m/s)", "Switzerland, scatter"],
            rows,
        ),
        f"In Germany the bias is {bias['summit']:+.1f} % on summits, {bias['hill']:+.1f} % on hills and "
        f"{bias['flat_or_rolling']:+.1f} % on plains; these classes are model-labelled from the DEM. {learnt} The "
        "regression of Pop (2015) scores 3.19 m/s in Czechia, but needs each station's measured mean wind. Lent "
        "directions do not improve these scores, perhaps because the land cover is too coarse to tell one side of a "
        "station from another.",
        picture(
            figure, images, "mountains", "Each station's 50-year gust, and that predicted from the others"
        ),
        table(["95 % bounds", "Stations within them", "Upper over lower, at the median"], bounds, 2),
        shifted,
        "**These scores are not wholly independent.** About 140 variants of the interpolation and 27 of the roughness "
        "model were tried with these stations in view. Among the plausible ones Germany scored 8.7 to 10.0 % and "
        "Czechia 4.0 to 4.5 m/s. The defaults are the simplest form, centred on the flow model's physics, and not "
        "the best scoring. A calibration that is centred on Germany's and Switzerland's scores 4.05 m/s in Czechia. "
        "With 28 stations, chance alone moves that score by about 0.5 m/s.",
    )


def _errors(rows: pd.DataFrame) -> pd.Series:
    return rows["predicted"] / rows["target"] - 1
