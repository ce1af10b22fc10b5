import numpy as np
import pandas as pd
import pytest

from windhazard.core.distributions.climate import Component
from windhazard.core.feedback import Feedback
from windhazard.core.hazard.table import tidy_maxima
from windhazard.core.storms.dependence import observed_correlation


@pytest.mark.parametrize("speeds", [{"speed": [90, np.nan], "unit": "km/h"}, {"Gust (km/h)": [90, np.nan]}])
def test_a_limit_has_the_unit_of_the_speeds(speeds):
    table = tidy_maxima(pd.DataFrame({"year": [2000, 2001], **speeds, "below": [np.nan, 72]}), Feedback())
    assert [table["speed"][0], table["below"][1]] == pytest.approx([25, 20])


def test_the_directions_of_fitted_maxima_raise_no_warning():
    columns = {"year": np.arange(40) // 2, "sector": [0, 180] * 20, "direction": [10, 190] * 20}
    feedback, maxima = Feedback(), pd.DataFrame({**columns, "speed": np.arange(40.0)})
    observed_correlation(maxima, [Component(0), Component(180)], feedback)
    assert not feedback.warnings
