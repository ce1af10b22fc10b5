"""Each agency's layout, on tiny made-up files. The real files are in test_agencies.py."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.io import netcdf_file

from windhazard.core.errors import InputError
from windhazard.core.feedback import Feedback
from windhazard.formats.records import Options, read_files, read_record
from windhazard.formats.records.model import Job
from windhazard.formats.tables.sources import open_sources

FILES = Path(__file__).parent / "agency_files"
KNOT = 1852 / 3600


def read(*paths, **options):
    """A text is a pattern among the made-up files."""
    feedback = Feedback()
    files = [
        file for path in paths for file in (sorted(FILES.glob(path)) if isinstance(path, str) else [path])
    ]
    reading = read_files(files, Options(**options), feedback)
    reading.log = "\n".join(feedback.warnings)
    return reading


def written(folder, text, name="file.csv", **options):
    (folder / name).write_text(text)
    return read(folder / name, **options)


@pytest.mark.parametrize(
    ("name", "first", "highest"),
    [
        (
            "uurgeg_999.txt",
            "2022-02-18 23:00",
            {"speed": 15, "gust": 26, "direction": 250, "averaging": 3600},
        ),
        ("etmgeg_999.txt", "2022-02-18 23:59", {"speed": 11.2, "speed_max": 19, "gust": 33}),
        ("produkt_ff_*", "1990-01-25 17:00", {"speed": 33.5, "direction": 270}),
        (
            "dly999.csv",
            "2014-02-12 23:59",
            {"speed": 30.1 * KNOT, "speed_max": 61 * KNOT, "gust": 86 * KNOT},
        ),
        ("ogd-smn_tst_h.csv", "2025-02-01", {"speed": 11.5, "gust": 20.1, "averaging": 3600}),
        ("99999999999.csv", "2022-02-18 14:00", {"speed": 15.4, "gust": 25.7, "direction": 250}),
        ("999990-99999-2016", "2016-01-01", {"speed": 9.7, "direction": 260}),
        ("asos.txt", "2020-01-01 00:51", {"speed": 35 * KNOT, "gust": 48 * KNOT, "averaging": 120}),
        ("s_t_000_2019.csv", "2019-09-30 11:00", {"speed": 22}),
        ("aemet_hour.csv", "2021-01-01 23:59", {"gust": 30.5, "averaging": 86400}),
        ("eccc_daily.csv", "2021-01-01 23:59", {"gust": 25, "below": 31 / 3.6}),
        ("frost_long.csv", "2021-07-01", {"speed": 14, "averaging": 600}),
        (
            "ghcn_daily.csv",
            "2021-01-01 23:59",
            {"speed": 14.1, "speed_max": 23, "gust": 29, "gust_duration": 5},
        ),
        ("gsod.op", "2021-01-01 23:59", {"speed": 14 * KNOT, "speed_max": 22 * KNOT}),
        ("hly999.csv", "2014-02-12 12:00", {"speed": 62 * KNOT, "averaging": 3600}),
        (
            "meteofrance_daily.csv",
            "2021-01-01 23:59",
            {"speed": 14, "speed_max": 18, "gust": 26, "height": 10},
        ),
        ("meteoswiss_tower.csv", "2021-07-01", {"speed": 14, "gust": 19, "gust_duration": 1}),
        ("midas.csv", "2021-07-01", {"speed": 7.2, "gust": 15.43, "averaging": 3600}),
        ("openmeteo_mph.csv", "2021-01-01 23:59", {"gust": 26.82, "height": 10, "sampling": 3600}),
        ("openmeteo_offset.csv", "2021-06-30 22:00", {"speed": 14}),
        ("openmeteo_six_columns.csv", "2021-01-01 23:59", {"speed": 14}),
        ("dly-0-*", "2021-01-01 23:59", {"gust": 12.5, "direction": 270}),
        ("era5_point.nc", "2015-08-19 16:00", {"speed": 10.93, "height": 10}),
        ("knmi_10min.nc", "2022-11-19 08:53:20", {"speed": 8, "gust": 13}),
        ("toa5.dat", "2022-02-18 14:00", {"speed": 18, "gust": 25, "direction": 256, "averaging": 600}),
        ("windographer.txt", "2022-02-18 14:10", {"speed": 18, "gust": 25}),
        ("nrg.txt", "2022-02-18 14:10", {"speed": 18, "gust": 25}),
    ],
    ids=lambda value: value if isinstance(value, str) and ":" not in value else "",
)
def test_the_first_time_in_utc_and_the_highest_values(name, first, highest):
    record = read(name).record
    assert record["time"].iloc[0] == pd.Timestamp(first)
    assert record[list(highest)].max().to_dict() == pytest.approx(highest, abs=0.005)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("uurgeg_999.txt", {"name": "Proef", "longitude": 5.5, "latitude": 52.1, "elevation": 3}),
        ("produkt_ff_*", {"name": "Probe", "longitude": 10.5, "latitude": 51.5, "height": 27}),
        ("dly999.csv", {"name": "TEST", "longitude": -8.918, "elevation": 15}),
        ("ogd-smn_*", {"name": "Testpass", "latitude": 46.4}),
        ("windographer.txt", {"latitude": -40.5, "height": 80}),
        ("meteofrance_daily.csv", {"name": "TEST", "longitude": 6, "latitude": 44, "elevation": 100}),
        ("openmeteo_mph.csv", {"longitude": 15, "latitude": 50, "elevation": 250}),
        ("nrg.txt", {"longitude": -73, "height": 60}),
    ],
)
def test_the_station_comes_with_its_file(name, expected):
    (station,) = read(name).stations
    assert {key: station[key] for key in expected} == expected


def test_dwd_s_metadata_give_each_period_its_clock_averaging_and_height():
    reading = read("produkt_ff_*")
    assert reading.record["time"][2] == pd.Timestamp("2007-01-18 18:00")
    assert [(row["height"], row["averaging"]) for row in reading.history] == [
        (18, 600),
        (18, 3600),
        (27, 3600),
    ]


def test_the_direction_that_the_user_names_is_read_from_knmi_s_file(tmp_path):
    (tmp_path / "cut.txt").write_text("# STN,YYYYMMDD,HH,DD,FH,VANE\n999,20220218,1,240,98,200\n")
    assert read(tmp_path / "cut.txt", columns={"direction": "VANE"}).record["direction"].tolist() == [200]


def test_a_history_without_an_end_is_the_newest(tmp_path):
    for year, end, height in ((2007, "31.12.2010", 12), (2015, "", 22)):
        (tmp_path / f"{year}.csv").write_text(
            "#OPEN_EXPORT\n \nMETADATA\nStanice ID;Jméno stanice;Začátek měření;Konec měření;Délka;Šířka;Výška\n"
            "U1TEST01;Kopec;01.01.1961;31.12.2019;13,93;50,55;830,5\n \n"
            f"PŘÍSTROJE\nPřístroj;Začátek měření;Konec měření;Výška přístroje\nAnemometr;01.01.1961;{end};{height}\n \n"
            f"DATA\nRok;Měsíc;Den;Fmax;Dmax;Casmax\n{year};01;18;46,5;270;21:10\n",
            encoding="cp1250",
        )
    assert [row["height"] for row in read(*sorted(tmp_path.glob("*.csv"))).history] == [22]


def test_a_logger_s_other_anemometer_comes_with_its_gust_and_vane():
    record = read("toa5.dat", columns={"speed": "Spd40m"}).record
    assert record.loc[0, ["speed", "gust", "direction"]].tolist() == [16, 23, 250]


@pytest.mark.parametrize(
    ("name", "rows", "stations"),
    [
        ("aemet_hour.csv", 60, 1),
        ("eccc_daily.csv", 60, 1),
        ("eccc_hourly.csv", 48, 1),
        ("openmeteo_six_columns.csv", 60, 1),
        ("dly-0-*", 5, 1),
        ("chmi_yearly.csv", 20, 1),
        ("gsod.op", 9, 1),
        ("frost_long.csv", 48, 1),
        ("knmi_10min.nc", 12, 2),
    ],
)
def test_no_row_is_lost(name, rows, stations):
    record = read(name).record
    assert (len(record), record["station"].nunique()) == (rows, stations)


@pytest.mark.parametrize(
    ("name", "direction"), [("aemet_tens.csv", 230), ("eccc_tens.csv", 220), ("eccc_daily.csv", 220)]
)
def test_directions_are_in_tens_of_degrees(name, direction):
    record = read(name).record
    assert record["direction"][record["gust"].idxmax()] == direction


def test_isd_has_the_gusts_of_every_group_and_the_day_s_peak_at_its_time():
    record = read("999999-99999-2022").record
    assert record["gust"].tolist() == [31, 41.2, 38, 35]
    assert record["time"][1] == pd.Timestamp("2022-02-18 15:32")


def test_isd_s_csv_keeps_the_highest_gust_of_two_reports_at_one_time(tmp_path):
    rows = [
        ("18T14:00", "FM-15", "250,1,N,0154,1", "", "0200,1", ""),
        ("18T14:00", "FM-12", "250,1,N,0150,1", "4,06,0290,1", "", ""),
        ("18T23:00", "FM-15", "250,1,N,0100,1", "2,06,0400,1", "", ""),
        ("19T05:59", "SOD", "999,9,9,9999,9", "", "", "1,24,03300,270,2300,4"),
    ]
    lines = ['"STATION","LATITUDE","LONGITUDE","ELEVATION","DATE","REPORT_TYPE","WND","OA1","OC1","OE1"']
    lines += [
        '"72000099999","42","-88","200","2022-02-{}:00","{}","{}","{}","{}","{}"'.format(*row) for row in rows
    ]
    record = written(tmp_path, "\n".join(lines)).record
    assert record[["speed", "gust", "averaging"]].to_numpy().tolist() == [[15.4, 29, 120], [10, 33, 120]]


def test_imgw_s_highest_gust_falls_in_its_own_hour(tmp_path):
    assert read("s_t_000_2019.csv").record["gust"].tolist() == [27, 41, 36]
    earlier = (FILES / "s_t_000_2019.csv").read_text().replace('36,"",12,5', '36,"",10,5')
    np.testing.assert_array_equal(written(tmp_path, earlier).record["gust"], [36, 41, np.nan])


def test_met_eireann_s_defective_hours_are_flagged():
    assert ["speed" in flag for flag in read("hly999.csv").record["flag"]] == [False, True, False]


def test_monthly_means_are_named_as_such_and_the_gusts_are_the_maxima():
    reading = read("meteireann_monthly.csv")
    assert reading.record["gust"].max() == pytest.approx(99 * KNOT, abs=1e-3)
    assert reading.record["averaging"].min() > 28 * 86400 and "means over a month" in reading.log


def test_chmi_s_yearly_maxima_are_gusts():
    assert read("chmi_yearly.csv").record[["gust", "quantity"]].max().tolist() == [26.5, "gust"]


@pytest.mark.parametrize("alone", [False, True])
def test_dwd_s_ten_minutes_are_in_mez_before_2000(tmp_path, alone):
    (name,) = FILES.glob("10minuten*")
    (tmp_path / name.name).write_bytes(name.read_bytes())
    record = (read(tmp_path) if alone else read("*09999*.zip")).record
    assert record["time"][[1, 3]].tolist() == [
        pd.Timestamp("1999-12-26 11:10"),
        pd.Timestamp("2000-01-02 12:00"),
    ]


@pytest.mark.parametrize(
    ("mean", "gust", "options", "factor"),
    [
        ("11.18", "45.0", {}, 0.44704),
        ("50", "201", {}, 0.1),
        ("5.0", "20.1", {}, 1),
        ("11.18", "45.0", {"unit": "knots"}, KNOT),
    ],
)
def test_ghcn_s_unit_is_told_from_its_digits_and_never_in_silence(tmp_path, mean, gust, options, factor):
    rows = "".join(f"US0,2021-01-0{day},{mean},{gust}\n" for day in range(1, 6))
    reading = written(tmp_path, "STATION,DATE,AWND,WSF5\n" + rows, **options)
    assert reading.record["gust"].max() == pytest.approx(float(gust) * factor, abs=1e-3)
    assert options or "unit" in reading.log


def test_a_named_column_wins_and_brings_its_own_facts():
    row = read("meteofrance_daily.csv", columns={"speed": "FXY"}).record.iloc[0]
    assert (row["speed"], row["averaging"], row["sampling"]) == (8, 600, 600)
    row = read("meteofrance_daily.csv", columns={"speed": "FF2M"}, unit="m/s").record.iloc[0]
    assert (row["speed"], row["height"]) == (2.8, 2)


def test_meteo_france_s_hours_and_doubtful_values(tmp_path):
    text = "NUM_POSTE;AAAAMMJJHH;FF;QFF;DD;FXI;QFXI\n01014002;1999122606;24.0;1;260;41.0;2\n"
    row = written(tmp_path, text).record.iloc[0]
    assert (row["station"], row["time"], row["averaging"]) == (
        "01014002",
        pd.Timestamp("1999-12-26 06:00"),
        600,
    )
    assert row["flag"] == "gust: marked by the agency"


def test_midas_s_daily_summaries_are_no_hours(tmp_path):
    text = (FILES / "midas.csv").read_text() + "2021-07-01 01:00:00,WIND,1,24,9,30,5,30,60,1200,9,9\n"
    reading = written(tmp_path, text)
    assert reading.record["gust"].max() == pytest.approx(30 * KNOT, abs=1e-3)
    assert reading.accounts[0].rows_read == 49


def test_frost_s_gust_and_direction_join_the_highest_anemometer_s_mean(tmp_path):
    elements = [
        ("wind_speed", 5, 2),
        ("wind_speed", 9, 10),
        ("max(wind_speed_of_gust PT1H)", 15, 10),
        ("wind_from_direction", 250, 10),
    ]
    rows = "".join(
        f"SN1:0,2021-07-01T00:00:00.000Z,{name},{value},{level}\n" for name, value, level in elements
    )
    record = written(tmp_path, "sourceId,referenceTime,elementId,value,level\n" + rows).record
    assert record[["speed", "gust", "direction", "height"]].to_numpy().tolist() == [[9, 15, 250, 10]]


def test_a_ragged_netcdf_file_in_knots(tmp_path):
    with netcdf_file(tmp_path / "ragged.nc", "w") as file:
        file.createDimension("site", 2)
        file.createDimension("obs", 3)
        for name, axis, values, attributes in [
            ("code", "site", [7, 8], {"cf_role": "timeseries_id"}),
            ("count", "site", [1, 2], {"sample_dimension": "obs"}),
            ("t", "obs", [0, 0, 1], {"standard_name": "time", "units": "hours since 2020-01-01"}),
            ("w", "obs", [10, 20, 30], {"standard_name": "wind_speed", "units": "knots"}),
        ]:
            file.createVariable(name, "i", [axis])[:] = values
            for key, value in attributes.items():
                setattr(file.variables[name], key, value)
    record = read(tmp_path / "ragged.nc").record
    assert record["station"].tolist() == ["7", "8", "8"]
    assert record["speed"].tolist() == pytest.approx([10 * KNOT, 20 * KNOT, 30 * KNOT], abs=1e-3)


def test_an_imported_record_that_kept_an_agency_s_columns_is_read_as_it_is():
    table = pd.DataFrame(
        {"time": ["2021-01-01"], "speed": 5.0, "wind_speed_10m_mean (km/h)": 9.0, "flag": ""}
    )
    assert read_record(table, Feedback())["speed"].tolist() == [5]


def test_the_released_readers_still_import_and_read():
    from windhazard.formats.records.agencies import asos, meteireann, meteoswiss

    for reader, name in ((asos, "asos.txt"), (meteireann, "hly999.csv"), (meteoswiss, "ogd-smn_tst_h.csv")):
        (source,) = open_sources(FILES / name)
        assert reader.recognises(source)
        assert (
            reader.read(source, Job(Options(), Feedback())).record["speed"].equals(read(name).record["speed"])
        )


def test_a_netcdf_header_that_claims_millions_of_dimensions_is_refused(tmp_path):
    (tmp_path / "bad.nc").write_bytes(b"CDF\x01" + bytes(7) + b"\n\n\n\n,")
    with pytest.raises(InputError, match="damaged"):
        read(tmp_path / "bad.nc")
