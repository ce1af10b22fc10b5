"""Maps from station networks, on real terrain in degrees with its land cover, from WINDHAZARD_DATA."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from osgeo import gdal

from windhazard.formats.crs import WGS84, transform
from windhazard.formats.rasters.raster import Raster

from ..validation.mountains import country_parameters
from .rasters import TENTH, Row, cost, make_job, seconds


def czech_row(data: Path, folder: Path, repeats: int = 5) -> Row:
    """The two programs alternate, so that a slow spell of the machine hits both."""
    job = country_parameters(data, "czechia", folder, 100)
    costs = [cost("hazardmap", **job)]
    grid = Raster(job["LEVELS"]).grid
    options = {
        "dstSRS": grid.crs,
        "outputBounds": (grid.extent.left, grid.extent.bottom, grid.extent.right, grid.extent.top),
        "width": grid.width,
        "height": grid.height,
        "resampleAlg": "bilinear",
        "outputType": gdal.GDT_Float32,
        "multithread": True,
        "warpOptions": ["NUM_THREADS=2"],
    }

    def warping() -> float:
        return seconds(
            lambda: gdal.Warp(str(folder / "warped.tif"), str(job["DEM"]), **options).FlushCache(), 1
        )

    warps = [warping()]
    for _ in range(repeats - 1):
        costs.append(cost("hazardmap", **job))
        warps.append(warping())
    ours, warp = sorted(costs)[repeats // 2], float(np.median(warps))
    return (
        "Czechia's gust levels at 100 m, from 28 stations",
        "GDAL's two-thread warp of its DEM",
        f"{ours.seconds / warp:.1f} times ({ours.seconds:.1f} s against {warp:.2f} s); {ours.peak / 1000:.2f} GB",
    )


def german_row(data: Path, folder: Path, repeats: int = 3) -> Row:
    job = {
        **country_parameters(data, "germany", folder, 150),
        "LOWER": folder / "low.tif",
        "UPPER": folder / "up.tif",
    }
    pd.read_csv(job["STATIONS"], dtype=str).query("station == '01270'").to_csv(
        folder / "one.csv", index=False
    )
    many, one = (
        cost("hazardmap", repeats, **{**job, "STATIONS": path})
        for path in (job["STATIONS"], folder / "one.csv")
    )
    return (
        "Germany at 150 m with bounds, from 66 stations",
        "the same map from one",
        f"{many.seconds / one.seconds:.2f} times ({many.seconds:.1f} s against {one.seconds:.1f} s)",
    )


def stations_row(folder: Path, repeats: int = 3) -> Row:
    ground, fields = make_job(folder / "ground", TENTH, 200), folder / "fields.tif"
    cost("sectorfields", DEM=ground["DEM"], HEIGHTS="10", OUTPUT=fields)
    grid, generator, times = Raster(fields).grid, np.random.default_rng(1), []
    box = grid.extent
    for count in (100, 1000):
        x, y = generator.uniform((box.left, box.bottom), (box.right, box.top), (count, 2)).T
        longitude, latitude = transform(x, y, grid.crs, WGS84)
        stations = pd.DataFrame(
            {"station": range(count), "longitude": longitude, "latitude": latitude, "height": 10}
        )
        table = stations.merge(pd.DataFrame({"sector": np.arange(0, 360, 30), "scale": 2.0}), how="cross")
        table.assign(location=generator.normal(18, 1.5, len(table))).to_csv(folder / "fits.csv", index=False)
        job = {"FIELDS": fields, "CLIMATE": folder / "fits.csv", "OUTPUT": folder / "climate.tif"}
        times.append(cost("scalefields", repeats, **job).seconds)
    return (
        "`scalefields`, 100 stations and then 1,000",
        "the smaller job",
        f"{times[1] / times[0]:.1f} times ({times[0]:.1f} s, then {times[1]:.1f} s)",
    )


def measure() -> list[Row]:
    data = Path(os.environ["WINDHAZARD_DATA"])
    with tempfile.TemporaryDirectory() as folder:
        return [czech_row(data, Path(folder)), german_row(data, Path(folder)), stations_row(Path(folder))]
