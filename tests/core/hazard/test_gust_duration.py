import numpy as np
import pytest

from windhazard.core.hazard.conversion import Conversion
from windhazard.core.hazard.exposure import Exposure

OPEN = Exposure(10.0, np.array([20.0]), np.array([0.05]))


@pytest.mark.parametrize(("seconds", "over_three"), [(3, 1), (1, 1.039), (np.nan, 1)])
def test_a_mean_is_made_from_a_gust_of_three_seconds(seconds, over_three):
    # EN 1991-1-4 has the ratio 1.5235 over open ground, and Pop (2015), table 2.2.1, the durations.
    to_mean = Conversion(from_gust=True, to_gust=False, converts=True, averaging=seconds, height=10)
    assert to_mean.at_station(OPEN).item() == pytest.approx(20 * 1.5235 * over_three, rel=0.001)


def test_a_map_of_gusts_keeps_the_stations_duration():
    same = Conversion(from_gust=True, to_gust=True, converts=False, averaging=1, height=10)
    assert same.at_station(OPEN) == pytest.approx(same.in_cells(OPEN.speed, OPEN.roughness))
