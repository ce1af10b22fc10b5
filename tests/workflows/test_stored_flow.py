"""The sectors, options and scale that a map was made with reach what is read from it."""

import numpy as np
import pandas as pd
import pytest

from support.rasters import make_raster
from windhazard.core.extremes.settings import FitSettings
from windhazard.core.flow.options import FlowOptions
from windhazard.core.sectors import Sectors
from windhazard.formats.crs import WGS84, Point
from windhazard.formats.products.fields_raster import FieldsRaster
from windhazard.formats.rasters.grid import Grid
from windhazard.formats.rasters.raster import Raster
from windhazard.workflows.climate.references import StationOptions, map_metres
from windhazard.workflows.climate.stored_fields import StoredFields
from windhazard.workflows.maps.basic_velocity import VelocityJob, basic_velocity
from windhazard.workflows.maps.site_pressure import Design
from windhazard.workflows.maps.sitereport import SiteJob, assess_sites
from windhazard.workflows.running.run import Run
from windhazard.workflows.start.hazard_model import HazardJob
from windhazard.workflows.start.hazardmap import HazardOutputs, make_hazard_map
from windhazard.workflows.terrain.stored_inflow import stored_inflow, stored_sectors

NORTH, EAST = (np.indices((61, 61)) - 30) * 100.0
MIDDLE = Point(503_050, 5_496_950, "EPSG:32633").to(WGS84)
SITE = pd.DataFrame({"site": ["hall"], "longitude": MIDDLE.x, "latitude": MIDDLE.y})


def test_lent_directions_keep_their_sectors_wherever_the_first_lies(tmp_path):
    forest = (EAST < -50) & (NORTH > 50)
    dem, cover, roughness = (
        Raster(make_raster(tmp_path / f"{place}.tif", values))
        for place, values in enumerate(
            [300 + 0 * EAST, np.where(forest, 312, 211), np.where(forest, 1.2, 0.05)]
        )
    )
    record = pd.DataFrame({"year": 2000 + np.arange(15), "speed": 20 + np.arange(15) * 7 % 15 / 3})
    siting = StationOptions(MIDDLE, 10, directions=record.assign(direction=225))
    job = HazardJob(dem, cover, record, siting, fit=FitSettings(sectors=Sectors(4, 225), samples=100))
    outputs = HazardOutputs(str(tmp_path / "levels.tif"), climate=str(tmp_path / "climate.tif"))
    make_hazard_map(job, outputs, Run(threads=1))
    climate = Raster(outputs.climate)
    pressures = assess_sites(SiteJob(climate, SITE, design=Design(10, dem, roughness)), "", Run()).pressures
    zones = basic_velocity(VelocityJob(Raster(outputs.levels), dem, roughness), Run(threads=1))
    assert sorted(pressures["sector"]) == [45, 135, 225, 315]
    # The land is flat, and its storms come over the farmland.
    assert zones.speed == pytest.approx(35.56, abs=0.05) and pressures["vb0"][0] == pytest.approx(
        35.56, abs=0.05
    )


def test_sites_on_and_beside_a_ridge_share_one_basic_velocity_if_the_inflow_was_turned(tmp_path):
    ridge = 300 + 150 * np.exp(-(((EAST + NORTH) / 700) ** 2))
    dem, cover, roughness = (
        Raster(make_raster(tmp_path / f"{place}.tif", values))
        for place, values in enumerate([ridge, np.full(EAST.shape, 211), 0.05 + 0 * EAST])
    )
    years = pd.DataFrame({"year": 2000 + np.arange(15), "speed": 20 + np.arange(15) * 7 % 15 / 3})
    record = pd.concat(
        years.assign(sector=sector, speed=years["speed"] * (1 if sector == 270 else 0.6))
        for sector in (0, 90, 180, 270)
    )
    job = HazardJob(
        dem, cover, record, StationOptions(MIDDLE, 10), fit=FitSettings(sectors=Sectors(4), samples=100)
    )
    outputs = HazardOutputs(str(tmp_path / "levels.tif"), climate=str(tmp_path / "climate.tif"))
    make_hazard_map(job, outputs, Run(threads=1))
    climate, crest = Raster(outputs.climate), Point(504_050, 5_497_950, "EPSG:32633").to(WGS84)
    sites = pd.DataFrame(
        {"site": ["crest", "plain"], "longitude": [crest.x, MIDDLE.x + 0.03], "latitude": [crest.y, MIDDLE.y]}
    )
    assert abs(stored_inflow(climate.metadata, Sectors(4))[-1] - 270) > 5
    pressures = assess_sites(SiteJob(climate, sites, design=Design(10, dem, roughness)), "", Run()).pressures
    basic = pressures.groupby("site")["vb0"].first()
    assert basic["crest"] == pytest.approx(basic["plain"], abs=0.05)


def test_stored_fields_state_their_inflow_in_the_order_of_their_sectors(tmp_path):
    bands = {f"speed_{sector}_10m": [20.0] for sector in (270, 0, 90, 180)}
    fields = FieldsRaster(Raster(make_raster(tmp_path / "fields.tif", bands, inflow="272, 357, 91, 179")))
    flow = StoredFields(fields).flow(10)
    assert stored_sectors(flow.metadata) == flow.sectors == Sectors(4)


def test_another_programs_fields_pass_on_where_their_first_sector_lies(tmp_path):
    bands = {f"speed_{sector}_10m": [20.0] for sector in (45, 135, 225, 315)}
    flow = StoredFields(FieldsRaster(Raster(make_raster(tmp_path / "fields.tif", bands)))).flow(10)
    assert stored_sectors(flow.metadata) == Sectors(4, 45)


def test_a_sites_orography_is_of_the_unfiltered_dem_if_the_map_was(tmp_path):
    heights = 300 + np.random.default_rng(1).normal(size=EAST.shape)
    heights[30, 30] = 303
    dem = Raster(make_raster(tmp_path / "dem.tif", heights))
    roughness = Raster(make_raster(tmp_path / "z0.tif", 0.05 + 0 * EAST))
    bands, found = {"location_all": 20 + 0 * EAST, "scale_all": 2 + 0 * EAST}, {}
    for filtered in (True, False):
        about = {**FlowOptions(filter_dem=filtered).metadata, "quantity": "mean", "terrain": "standard"}
        climate = Raster(make_raster(tmp_path / f"{filtered}.tif", bands, **about))
        job = SiteJob(climate, SITE, design=Design(10, dem, roughness))
        found[filtered] = assess_sites(job, "", Run()).pressures["orography"].mean()
    assert found[False] > found[True] + 0.01


@pytest.mark.parametrize(("crs", "top", "metres"), [("EPSG:3857", 8.4e6, 0.5), ("EPSG:32633", 5.5e6, 1)])
def test_distances_on_a_map_are_true_metres(crs, top, metres):
    assert map_metres(Grid(crs, 5e5, top, 100, 100, 10, 10)) == pytest.approx((metres, metres), rel=0.005)
