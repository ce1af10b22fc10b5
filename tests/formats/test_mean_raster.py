import numpy as np
import pytest

from support.rasters import make_raster
from windhazard.formats.products.mean_raster import MeanRaster
from windhazard.formats.rasters.raster import Raster


def test_a_cell_whose_frequencies_leave_room_for_calms_has_a_lower_mean(tmp_path):
    values = {"frequency": np.array([[0.5, 0.4]]), "mean": np.full((1, 2), 5.0)}
    bands = {f"{kind}_{sector}": layer for kind, layer in values.items() for sector in (0, 180)}
    means = MeanRaster(Raster(make_raster(tmp_path / "mean.tif", bands)))
    assert means.read(means.grid.whole).overall_mean.ravel() == pytest.approx([5, 4])


def test_the_band_of_errors_is_found_in_capitals_too(tmp_path):
    means = MeanRaster(Raster(make_raster(tmp_path / "m.tif", {"MEAN_ALL": [5.0], "STANDARD_ERROR": [0.25]})))
    assert means.has_errors and means.errors(means.grid.whole).item() == 0.25
