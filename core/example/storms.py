"""A made-up network of stations that share their storms, and the forest that those blow down."""

from __future__ import annotations

import numpy as np
import pandas as pd
from scipy.ndimage import binary_erosion, gaussian_filter

from .terrain import FOREST, OPEN, STATION

STATIONS = {
    "Airfield": STATION,
    "Lakeside": (75, 118),
    "North Farm": (25, 160),
    "West Farm": (120, 25),
    "Lone Hill": (225, 120),
    "South Farm": (255, 60),
    "Crossroads": (195, 165),
    "North Top": (75, 235),
    "Ridge Top": (140, 250),
    "South Top": (200, 265),
    "East Farm": (60, 330),
    "Far Meadow": (250, 345),
}
"""Each name, with the row and column near which the station stands."""
_STAND_CELLS = 8


def exposure(elevation: np.ndarray) -> np.ndarray:
    """A rough speed-up: 1 on the plain, and more the higher a cell stands over the land within 2 km."""
    return 1 + (elevation - gaussian_filter(elevation, 20)) / 500 + (elevation - 200) / 4000


def station_cells(cover: np.ndarray) -> np.ndarray:
    """Each station's row and column: the nearest cell with open ground around it."""
    free = np.argwhere(binary_erosion(np.isin(cover, OPEN), iterations=2))
    return np.array([free[np.abs(free - cell).sum(axis=1).argmin()] for cell in STATIONS.values()])


def network(record: pd.DataFrame, factors: np.ndarray, seed: int = 7) -> pd.DataFrame:
    """One record's rows at each station, times the station's factor, with scatter."""
    generator, stations = np.random.default_rng(seed), []
    for name, factor in zip(STATIONS, factors):
        speed = record["speed"] * generator.lognormal(0, 0.06, len(record))
        own = {
            "speed": (speed * factor).round(1),
            "gust": (speed * (factor + 0.5 + generator.gamma(2, 0.05, len(record))) + 0.3).round(1),
            "direction": (record["direction"] + generator.normal(0, 10, len(record))).round() % 360,
        }
        stations.append(record.assign(station=name, **own))
    return pd.concat(stations, ignore_index=True)


def daily_peaks(hourly: pd.DataFrame) -> pd.DataFrame:
    """The windiest hour of each day, stamped 23:59 as the import does it."""
    day = (hourly["time"] - pd.Timedelta(1, "s")).dt.floor("D")
    rows = hourly["speed"].groupby(day).idxmax()
    return hourly.loc[rows].assign(time=rows.index + pd.Timedelta(1439, "min"), sampling=3600)


def stands(cover: np.ndarray, seed: int = 7) -> pd.DataFrame:
    """Square stands in the forest: `row` and `column` of the centre, `side` in cells, and what a forester knows."""
    generator = np.random.default_rng(seed)
    inside = binary_erosion(cover == FOREST, np.ones((_STAND_CELLS, _STAND_CELLS)))
    cells = np.argwhere(inside[::_STAND_CELLS, ::_STAND_CELLS]) * _STAND_CELLS
    age = generator.integers(30, 120, len(cells))
    return pd.DataFrame(
        {
            "name": [f"Stand {number + 1}" for number in range(len(cells))],
            "age": age,
            "critical_speed": (21 - age / 25 + generator.normal(0, 0.7, len(cells))).round(1),
            "value": age * 8000,
            "row": cells[:, 0],
            "column": cells[:, 1],
            "side": _STAND_CELLS - 0.4,
        }
    )


def windthrow(elevation: np.ndarray, cover: np.ndarray, seed: int = 7) -> pd.DataFrame:
    """Square patches of fallen forest, likelier on exposed ground: `row`, `column` and `side`."""
    generator = np.random.default_rng(seed)
    chance = 0.25 / (1 + np.exp(-(exposure(elevation) - 1.25) / 0.06))
    rows, columns = np.nonzero((cover == FOREST) & (generator.random(cover.shape) < chance))
    return pd.DataFrame({"row": rows, "column": columns, "side": generator.uniform(0.6, 1, len(rows))})


def damage_curve() -> pd.DataFrame:
    """The share of a stand's value that is lost, against the hourly mean wind 10 m above the displacement height."""
    points = {"speed": [12, 14, 16, 19, 22, 26], "share": [0, 0.01, 0.05, 0.2, 0.5, 0.9]}
    return pd.DataFrame({**points, "quantity": "mean", "averaging": 3600})
