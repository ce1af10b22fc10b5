import numpy as np
import pandas as pd
import pytest

from windhazard.core.errors import InputError
from windhazard.core.extremes.settings import FitSettings
from windhazard.core.feedback import Feedback
from windhazard.core.hazard.rose import storm_rose
from windhazard.core.sectors import Sectors
from windhazard.core.storms.catalogue import station_winds
from windhazard.core.storms.footprint import storm_peaks, storm_rows
from windhazard.core.storms.rarity import station_rarity


def record(start, step, peak):
    time = pd.date_range(start, periods=200, freq=step)
    return pd.DataFrame({"time": time, "speed": 8.0 + 20 * (time == pd.Timestamp(peak))})


@pytest.mark.parametrize(("end", "warned"), [("2020-01-02 12:00", True), ("2020-01-02 11:00", False)])
def test_a_stronger_wind_within_a_day_of_the_end_is_named(end, warned):
    feedback, hourly = Feedback(), record("2020-01-01", "h", "2020-01-03 12:00")
    storm_rows(hourly, "speed", pd.Timestamp("2020-01-02"), pd.Timestamp(end), feedback)
    assert ("28.0 m/s" in "".join(feedback.warnings)) == warned


@pytest.mark.parametrize(("start", "speeds"), [("2000-01-03", [8, 28]), ("2000-01-04", [28])])
def test_a_daily_row_counts_if_its_date_is_reached(start, speeds):
    daily = record("2000-01-01 23:59", "D", "2000-01-04 23:59")
    rows = storm_rows(daily, "speed", pd.Timestamp(start), pd.Timestamp("2000-01-04"), Feedback())
    assert rows["speed"].tolist() == speeds


def test_a_stuck_vane_gives_a_storm_no_direction():
    rows = record("2020-01-01", "D", "2020-01-03").assign(direction=90.0, flag="direction: stuck")
    peaks = storm_peaks(rows, "speed", Sectors(4), Feedback())
    assert (peaks.undirected, peaks.speed.max()) == (28, 0)
    assert np.isnan(station_winds(rows, "speed").direction).all()
    with pytest.raises(InputError, match="no direction"):
        station_rarity(rows, FitSettings(), Feedback(), sector=90)
    with pytest.raises(InputError, match="0 days"):
        storm_rose(rows, Sectors(4), Feedback())


def test_a_limit_is_neither_a_storm_nor_a_years_maximum():
    time = pd.date_range("1970-01-01 12:00", "2009-12-31 12:00")
    gust = np.random.default_rng(2).gumbel(25 - 3 * np.log(365.25), 3, len(time)).clip(0.1)
    whole = pd.DataFrame({"time": time, "gust": gust}).groupby(time.year)["gust"].max()
    rows = pd.DataFrame({"time": time, "gust": np.where(gust > 26, gust, np.nan), "below": 26.0})
    fit = station_rarity(rows, FitSettings(variable="gust"), Feedback())
    assert (whole < 26).sum() > 10 and not (fit.speed == 26).any()
    assert fit.maxima.mean() == pytest.approx(whole.mean(), abs=0.5)
    assert (fit.power, fit.location) == (1, pytest.approx(25, abs=1))
