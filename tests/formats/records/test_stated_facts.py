"""What a file states of its units, codes, calendar and length is heeded."""

import gzip

import numpy as np
import pandas as pd
import pytest
from scipy.io import netcdf_file

from windhazard.core.errors import InputError
from windhazard.core.feedback import Feedback
from windhazard.formats.records import read_record
from windhazard.formats.records.sonic import sonic_blocks


def series(path, name, calendar="standard", **attributes):
    with netcdf_file(path, "w") as file:
        file.createDimension("time", 3)
        time = file.createVariable("time", "d", ["time"])
        time[:], time.units, time.calendar = [0, 3600, 7200], "days since 2000-01-01", calendar
        wind = file.createVariable(name, "f", ["time"])
        wind[:] = [18, 36, 72]
        for key, value in {"units": "m s-1", **attributes}.items():
            setattr(wind, key, value)
    return path


@pytest.mark.parametrize(
    ("attributes", "gusts"),
    [
        ({"units": "km h-1"}, [5, 10, 20]),
        ({"_FillValue": np.float32(-1), "missing_value": np.float32(72)}, [18, 36, np.nan]),
        ({"valid_max": np.float32(70)}, [18, 36, np.nan]),
    ],
)
def test_a_netcdf_record_s_unit_and_missing_values(tmp_path, attributes, gusts):
    record = read_record(series(tmp_path / "a.nc", "fg10", **attributes), Feedback())
    np.testing.assert_allclose(record["gust"], gusts)


def test_a_model_s_years_of_360_days_stay_years(tmp_path):
    record = read_record(series(tmp_path / "a.nc", "fg10", "360_day"), Feedback())
    assert record["time"].tolist() == [pd.Timestamp(year) for year in ("2000", "2010", "2020")]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_netcdf_record_that_was_cut_short_is_refused(tmp_path, pack):
    path = series(tmp_path / "a.nc", "fg10")
    path.write_bytes(pack(path.read_bytes()[:-4]))
    with pytest.raises(InputError, match="cut short"):
        read_record(path, Feedback())


@pytest.mark.parametrize(
    ("words", "seconds"), [("Anemometer 2 speed, 10 min mean", 600), ("Mean of 0.25 s", 0.25)]
)
def test_the_averaging_time_in_a_long_name(tmp_path, words, seconds):
    assert (
        read_record(series(tmp_path / "a.nc", "ff", long_name=words), Feedback())["averaging"][0] == seconds
    )


@pytest.mark.parametrize(
    ("units", "cells", "winds"), [("m/s,knots", "10,24", [10, 12.3467]), ("knots,m/s", "10,12", [5.1444, 12])]
)
def test_a_logger_s_mean_and_gust_keep_their_own_units(read, units, cells, winds):
    record = read(f"TOA5,Hill\nTIMESTAMP,WS_Avg,WS_Max\nTS,{units}\n,Avg,Max\n2022-02-18 14:00:00,{cells}\n")
    assert record.loc[0, ["speed", "gust"]].tolist() == winds


def test_compass_points_that_the_wind_blows_to_are_turned(read):
    assert read("time,speed,direction (towards)\n2022-02-18 14:00,5,E\n")["direction"][0] == 270


def test_signed_radians_are_not_degrees(read):
    times = pd.date_range("2022", periods=61, freq="60min")
    text = pd.DataFrame({"time": times, "speed": 5, "direction": np.arange(-30, 31) / 10}).to_csv(index=False)
    with pytest.raises(InputError, match="radians"):
        read(text)
    assert read(text, direction_unit="radians")["direction"][0] == pytest.approx(188.1, abs=0.1)


@pytest.mark.parametrize(("header", "step"), [("time (ms)", 60), ("elapsed [min]", 0.001), ("t (s)", 0.06)])
def test_a_sonic_s_elapsed_time_is_in_its_header_s_unit(tmp_path, header, step):
    (tmp_path / "sonic.csv").write_text(f"{header},u,v\n0,1,1\n{step},1,1\n")
    (block,) = sonic_blocks([tmp_path / "sonic.csv"], 20, None, Feedback())
    assert np.diff(block[0]) == pytest.approx(0.06, abs=1e-5)
