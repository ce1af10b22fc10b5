"""A step returns a new record, and leaves the one that it was given as it was."""

import pandas as pd
import pytest

from windhazard.core.corrections.mechanisms import classify_storms
from windhazard.core.corrections.standardising import Corrections, correct_record
from windhazard.core.example.record import hourly_record
from windhazard.core.feedback import Feedback


@pytest.mark.parametrize(
    "step",
    [
        lambda record: correct_record(record, Corrections(), Feedback()),
        lambda record: classify_storms(record, None, 600, "CAPE", Feedback()),
    ],
)
def test_the_given_record_stays_as_it_was(step):
    record = hourly_record(years=1)[:500].assign(height=20.0, cape=700.0, mechanism="synoptic")
    before = record.copy()
    step(record)
    pd.testing.assert_frame_equal(record, before)
