import pandas as pd

from windhazard.core.feedback import Feedback
from windhazard.core.stations.each import for_each_station


def said_of(names):
    feedback = Feedback()

    def work(name, rows, notes):
        notes.warn(f"Storms are lost: 44.0 m/s at {name}. Lower the coverage.")
        notes.assume(f"The mast is assumed: {name}.")

    for_each_station(pd.DataFrame({"station": list(names)}), work, feedback)
    return feedback


def test_many_stations_with_one_fault_get_one_warning_with_its_remedy():
    feedback = said_of("abc")
    assert [text for text in feedback.warnings if "Storms" in text] == [
        "Stations a, b, c: Storms are lost. Lower the coverage. The notes have the details."
    ]
    assert "Station b: Storms are lost: 44.0 m/s at b. Lower the coverage." in feedback.notes
    assert len(feedback.assumptions) == 3


def test_two_stations_keep_their_own_warnings():
    assert sum("44.0" in text for text in said_of("ab").warnings) == 2
