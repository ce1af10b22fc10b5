"""The files of the synthetic example."""

from __future__ import annotations

import struct
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.example import storms, terrain
from ...core.example.record import hourly_record
from ...core.stations.station import PLACE_COLUMNS
from ...formats.crs import WGS84, Point, to_wkt, transform
from ...formats.files import write_text
from ...formats.rasters.geotiff import RasterOutput, write_raster
from ...formats.rasters.grid import Grid
from ...formats.tables import write_table
from ..running.run import Run

# In the open Atlantic, so that nobody takes it for a real place.
_GRID = Grid("EPSG:32627", 482_000, 5_554_000, terrain.CELL, terrain.CELL, *terrain.SHAPE[::-1])
_X, _Y = _GRID.centres()
STATION = Point(float(_X[terrain.STATION[1]]), float(_Y[terrain.STATION[0]]), _GRID.crs)
STATION_TEXT = f"{STATION.x:.0f},{STATION.y:.0f} [{STATION.crs}]"

DEM = "synthetic_dem.tif"
LANDCOVER = "synthetic_landcover.tif"
RECORD = "synthetic_record.csv"
STATIONS = "synthetic_station.gpkg"
NETWORK = "synthetic_network.csv"
READINGS = "synthetic_readings.csv"
NETWORK_STATIONS = "synthetic_network_stations.gpkg"
STANDS = "synthetic_stands.gpkg"
WINDTHROW = "synthetic_windthrow.gpkg"
CURVE = "synthetic_damage_curve.csv"
SITES = "synthetic_sites.gpkg"
PROJECT = "synthetic_example.qgz"

_MAST = 10.0
_OPEN_GUSTINESS = 1.43
"""That of the farmland around the station."""
_PLACE = ("row", "column", "side")
_SITES = {"Town hall": (180, 55), "Lake shore": (70, 112), "Radio mast": (150, 252)}
_NOTE = f"""SYNTHETIC EXAMPLE. All of it is made up. Design nothing on it.

1. Open {PROJECT} in QGIS.
2. In the Processing toolbox, open Wind Hazard > Start here > Hazard map. It has found its layers.
3. Run.

The same in a terminal, in this folder:

qgis_process run windhazard:hazardmap -- DEM={DEM} LANDCOVER={LANDCOVER} RECORD={RECORD} \
LEVELS=levels.tif EXCEEDANCE=exceedance.tif REPORT=report.html

The guides also use {NETWORK}, with each day's windiest hour at twelve stations,
{READINGS}, with two years of their wind every six hours,
and the forest's stands, its damage curve and its windthrow in the storm of {{storm:%Y-%m-%d}}.
"""


def write_example(folder: Path, run: Run) -> None:
    """Write the terrain, the records, the forest and a note on how to use them."""
    run.credit("Synthetic example: all data are made up.")
    about = {"source": "Synthetic: made up as an example", **run.metadata()}
    elevation, cover = terrain.landscape()
    dem = RasterOutput(str(folder / DEM), ["elevation"], {**about, "unit": "m"})
    write_raster(dem, _GRID, elevation[np.newaxis])
    write_raster(RasterOutput(str(folder / LANDCOVER), ["corine"], about, "uint16"), _GRID, cover[np.newaxis])
    record, cells = hourly_record(gustiness=_OPEN_GUSTINESS), storms.station_cells(cover)
    factors = storms.exposure(elevation)[tuple(cells.T)]
    last_years = record[record["time"] > record["time"].max() - pd.DateOffset(years=2)]
    station = _stations(["Synthetic"], np.array([terrain.STATION]), elevation)
    stations = _stations(list(storms.STATIONS), cells, elevation)
    tables = {
        RECORD: _placed(record, station),
        STATIONS: station,
        NETWORK: _placed(storms.network(storms.daily_peaks(record), factors), stations),
        READINGS: _placed(storms.network(last_years.iloc[5::6], factors), stations),
        NETWORK_STATIONS: stations,
        STANDS: _squares(storms.stands(cover)),
        WINDTHROW: _squares(storms.windthrow(elevation, cover)),
        CURVE: storms.damage_curve(),
        SITES: pd.DataFrame({"site": list(_SITES), **_positions(np.array(list(_SITES.values())))}),
    }
    for done, (name, table) in enumerate(tables.items()):
        run.progress(done / len(tables))
        write_table(folder / name, table, {**about, **({"unit": "m/s"} if "speed" in table else {})})
    storm = record["time"][record["speed"].idxmax()]
    write_text(folder / "synthetic_README.txt", _NOTE.format(storm=storm))
    run.info(f"The example is in {folder}. To come back to it, open {PROJECT} there.")


def _positions(cells: np.ndarray) -> dict[str, np.ndarray]:
    longitude, latitude = transform(_X[cells[:, 1]], _Y[cells[:, 0]], _GRID.crs, WGS84)
    return {"longitude": longitude.round(5), "latitude": latitude.round(5)}


def _stations(names: list[str], cells: np.ndarray, elevation: np.ndarray) -> pd.DataFrame:
    ground = elevation[tuple(cells.T)].round()
    return pd.DataFrame({"station": names, "height": _MAST, "elevation": ground, **_positions(cells)})


def _placed(record: pd.DataFrame, stations: pd.DataFrame) -> pd.DataFrame:
    """A record that says where its stations are, as an import's does."""
    return record.merge(stations.rename(columns=PLACE_COLUMNS), on="station")


def _squares(table: pd.DataFrame) -> pd.DataFrame:
    """Polygons in place of the columns `row`, `column` and `side`."""
    corners = np.array([[-1, -1], [1, -1], [1, 1], [-1, 1], [-1, -1]]) * terrain.CELL / 2
    rings = [corners * side + (_X[column], _Y[row]) for row, column, side in zip(*map(table.pop, _PLACE))]
    table["geometry"] = [struct.pack("<BIII10d", 1, 3, 1, len(ring), *ring.ravel()) for ring in rings]
    table.attrs["crs"] = to_wkt(_GRID.crs)
    return table
