from dataclasses import replace

import numpy as np
import pytest
from osgeo import gdal
from scipy.ndimage import gaussian_filter

from support.rasters import make_raster
from windhazard.formats.crs import WGS84, to_wkt, transform
from windhazard.formats.rasters.grid import Grid
from windhazard.formats.rasters.raster import Raster
from windhazard.formats.terrain.regridding import MEAN, SMOOTH, regridded

STEP = 1 / 1200


def in_degrees(path, values):
    return Raster(make_raster(path, values.astype("f4"), WGS84, (12.9, 49.2), STEP))


def grid_of(size):
    return Grid(to_wkt("EPSG:32633"), 350_000, 5_448_000, size, size, 6400 // size, 6400 // size)


@pytest.mark.parametrize(("size", "how"), [(40, SMOOTH), (100, SMOOTH), (320, SMOOTH), (800, MEAN)])
def test_a_plane_stays_a_plane(tmp_path, size, how):
    rows, columns = np.mgrid[:200, :300] + 0.5
    grid = grid_of(size)
    longitude, latitude = transform(*np.meshgrid(*grid.centres()), grid.crs, WGS84)
    exact = 3 * (longitude - 12.9) / STEP + 2 * (49.2 - latitude) / STEP
    found = regridded(in_degrees(tmp_path / "dem.tif", 3 * columns + 2 * rows), grid, np.asarray, how)
    np.testing.assert_allclose(found, exact, atol=0.01 if how == SMOOTH else 1)


@pytest.mark.parametrize(("size", "scale"), [(40, 1), (100, 0.5)])
def test_hills_come_out_as_from_gdal(tmp_path, size, scale):
    hills = 300 * gaussian_filter(np.random.default_rng(1).normal(size=(200, 300)), 3)
    raster, grid = in_degrees(tmp_path / "dem.tif", hills), grid_of(size)
    box = grid.extent
    expected = gdal.Warp(
        "", raster.path, format="MEM", dstSRS=grid.crs, outputBounds=(box.left, box.bottom, box.right, box.top),
        xRes=size, yRes=size, resampleAlg="cubic", errorThreshold=0, warpOptions=[f"XSCALE={scale}", "YSCALE=1"],
    )  # fmt: skip
    np.testing.assert_allclose(regridded(raster, grid, np.asarray, SMOOTH), expected.ReadAsArray(), atol=0.5)


def test_a_void_keeps_its_size_and_leaves_its_rim_alone(tmp_path):
    heights = np.full((200, 300), 700.0)
    heights[50:70, 80:110] = np.nan
    found = regridded(in_degrees(tmp_path / "dem.tif", heights), grid_of(100), np.asarray, SMOOTH)
    assert np.isnan(found).sum() == pytest.approx(20 * 92.7 * 30 * 60.8 / 100**2, rel=0.05)
    assert found[np.isfinite(found)] == pytest.approx(700, abs=0.01)


def test_cells_that_nest_are_averaged_as_by_gdal(tmp_path):
    heights = np.random.default_rng(1).uniform(100, 900, (40, 48)).astype("f4")
    heights[8:19, 8:21] = np.nan
    raster = Raster(make_raster(tmp_path / "dem.tif", heights))
    blocks = replace(raster.grid, cell_width=400, cell_height=400, width=12, height=10)
    expected = gdal.Warp(
        "", raster.path, format="MEM", xRes=400, yRes=400, resampleAlg="average", srcNodata="nan"
    )
    found = regridded(raster, blocks.part(blocks.whole.grown(1)), np.asarray, MEAN)
    np.testing.assert_allclose(found[1:-1, 1:-1], expected.ReadAsArray(), atol=0.01)
    assert np.isnan(found[0]).all() and np.isnan(found[1:-1, 1:-1]).sum() == 6


@pytest.mark.parametrize("side", [3, 2000])
def test_only_a_fine_rasters_own_cells_are_read_and_converted(tmp_path, side):
    raster, seen = Raster(make_raster(tmp_path / "z0.tif", np.ones((20, 20), "f4"))), []
    blocks = replace(raster.grid, cell_width=200, cell_height=200, width=10 + side, height=10 + side)
    found = regridded(raster, blocks, lambda values: seen.append(values.size) or np.nan_to_num(values), MEAN)
    assert seen == [400] and np.isfinite(found).sum() == 100
