import numpy as np
import pandas as pd
import pytest

from support.rasters import make_raster
from support.wrf import make_wrf
from windhazard.core.errors import InputError
from windhazard.core.gusts.schemes import CONSTANT, Constants
from windhazard.formats.rasters.raster import Raster
from windhazard.workflows.gusts.modelgusts import model_gusts
from windhazard.workflows.gusts.verify import Verification, verify
from windhazard.workflows.running.run import Run
from windhazard.workflows.storms.peak_wind import peak_wind


@pytest.mark.parametrize(("hours", "sparse"), [((0, 3), True), ((0, 1), False)])
def test_sparse_times_are_named_when_each_has_its_own_file(tmp_path, hours, sparse):
    paths, run = [str(make_wrf(tmp_path / f"wrfout_{hour}", (hour,))) for hour in hours], Run()
    model_gusts(paths, CONSTANT, Constants(), str(tmp_path / "peak.tif"), run)
    assert any("more than an hour apart" in text for text in run.assumptions) == sparse


def test_a_conversion_multiplies_the_models_base_too():
    mean, friction = np.array([8, 12, 15, 21.0]), np.array([0.5, 1.1, 0.9, 1.6])
    table = pd.DataFrame({"observed": 1.2 * (mean + 9 * friction), "modelled": mean + 7.2 * friction})
    job = Verification("observed", "modelled", base="v10", constant=7.2, conversion=1.2)
    assert verify(table.assign(v10=mean), job, "", Run())[0]["constant"][0] == pytest.approx(9)


def test_gusts_that_a_correction_left_at_the_mast_are_not_taken_for_those_at_ten_metres(tmp_path):
    about = {"quantity": "gust", "height": 10}
    raster = Raster(make_raster(tmp_path / "wind.tif", {"speed": [30.0]}, "EPSG:4326", (5, 51), 1, **about))
    table = pd.DataFrame({"longitude": [5.5], "latitude": 50.5, "gust": 36, "height": 10, "gust_height": 40})
    job = Verification("gust", "modelled", wind=peak_wind(raster, "", None, None, Run()))
    with pytest.raises(InputError, match="measure at 40 m"):
        verify(table, job, "", Run())
