"""Records and maps read an exposure table by one rule."""

import numpy as np
import pandas as pd
import pytest

from windhazard.core.feedback import Feedback
from windhazard.core.sectors import Sectors
from windhazard.core.stations.exposure import exposure_values, measured_exposure, roughness_of_table

NONE = np.nan


@pytest.mark.parametrize(
    ("sector", "z0", "changed", "warning"),
    [
        ([240, 270], 0.5, [240, 270], "not used there"),
        ([270, NONE], [0.03, 0.5], [*range(0, 270, 30), 300, 330], ""),
        (range(0, 360, 30), [0.5, NONE] * 6, range(0, 360, 30), "neighbours"),
        (range(0, 360, 30), [NONE] * 8 + [0.5, 0.5, NONE, NONE], [240, 270], "not used there"),
    ],
)
def test_every_step_changes_the_same_sectors(sector, z0, changed, warning):
    table, sectors = pd.DataFrame({"sector": sector, "z0": z0, "height": NONE}), Sectors(12)
    expected = np.where(np.isin(sectors.centres, changed), 1.2214, 1)
    logs = Feedback(), Feedback(), Feedback()
    assert exposure_values(table, sectors.centres, 12, logs[0])[0] == pytest.approx(expected, abs=1e-4)
    lowered = measured_exposure(table, pd.Series([10.0], [""]), sectors, np.full((12, 1), 0.03), logs[1])
    assert 1 / lowered[:, 0] == pytest.approx(expected, abs=1e-4)
    assert list(np.isclose(roughness_of_table(table, sectors, 10, logs[2]), 0.5)) == list(expected > 1)
    assert all(warning in " ".join(log.warnings) for log in logs)


def test_a_sector_without_a_row_is_still_brought_to_ten_metres():
    table = pd.DataFrame({"sector": [270], "factor": 1.1, "height": 20})
    factors = exposure_values(table, np.array([270, 90]), 12, Feedback())[0]
    assert factors == pytest.approx([1.1, np.log(10 / 0.03) / np.log(20 / 0.03)])


def test_rougher_ground_slows_the_wind_at_a_tall_mast_too():
    table, height = pd.DataFrame({"z0": [0.5]}), pd.Series([80.0], [""])
    factor = measured_exposure(table, height, Sectors(1), np.array([[0.03]]), Feedback())
    assert factor.item() == pytest.approx(0.9571, abs=1e-4)
