"""Tables in layouts that no reader knows: each is read right, or says what it had to guess, or has a way out."""

import numpy as np
import pandas as pd
import pytest

from support.winds import windy_record
from windhazard.core.errors import InputError
from windhazard.core.feedback import Feedback
from windhazard.core.stations.station import Station, stations_of
from windhazard.core.wind.metadata import read_wind
from windhazard.formats.records import Options, files, read_record
from windhazard.formats.records.model import BY_ELEMENT, GUSTS_BY_STATION, Description, Job
from windhazard.formats.records.plain import read_plain
from windhazard.formats.tables import read_table, write_table


@pytest.fixture(autouse=True)
def no_known_formats(monkeypatch):
    monkeypatch.setattr(files, "READERS", ())
    monkeypatch.setattr(files, "table_reader", lambda table: None)


def days(header, *rows):
    return f"date,{header}\n" + "".join(f"2021-01-{day:02},{row}\n" for day, row in enumerate(rows, 1))


def hourly(header, *rows):
    return f"time,{header}\n" + "".join(
        f"2021-07-01 {hour:02}:00,{row}\n" for hour, row in enumerate(rows, 1)
    )


def test_the_log_shows_each_column_with_its_evidence_and_the_rows_add_up(read):
    text = hourly("Spd (kt),Gust", "10,20", "12,22", "9,15") + "2021-07-01 03:00,9,15\nsoon,1,2\n"
    log = read(text, time_zone="UTC+1").attrs["log"]
    assert "“time” as time (UTC+01:00: your setting), “spd (kt)” as speed (knots: its header)" in log
    assert "“gust” as gust (knots: the neighbouring column)" in log and "averaging (not stated)" in log
    assert "5 read, 3 kept, 2 dropped (without a readable time: 1; merged with a row" in log


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (hourly("speed", 5), "is not stated. It was assumed to be m/s"),
        (hourly("speed (fpm)", 5), "is not clear (the file has “fpm”)"),
        ("Means in knots, gusts in mph\n" + hourly("ws", 5), "“knots, mph”"),
        (hourly("speed (m/s)", 5).replace("time", "time (LST)"), "clock is “lst”"),
        ("Time zone: AKST\n" + hourly("speed (m/s)", 5), "clock is “AKST”"),
        ("Dates: 2021 in LST\n" + hourly("speed (m/s)", 5), "clock is “LST”"),
        (
            hourly("speed (m/s),wind_xyz (kt)", "5,9"),
            "look like wind, and were not read as such: “wind_xyz (kt)”",
        ),
        (hourly("vv", 5, 6, 7), "“vv” was read as the speed, going only by its short name"),
        (hourly("speed (m/s),hieght", "5,2"), "“hieght” of the record is not used"),
        (hourly("speed (m/s),height", "5,1142"), "is kept as source_height"),
        (hourly("speed (km/h)", 50, ">120"), "only a speed that was passed"),
        ("year,month,speed (m/s)\n" + "".join(f"2000,{m},9\n" for m in range(1, 9)), "The rows are months"),
        ("time (UTC),speed\n2021-10-31 02:00,5\n2021-10-31 02:00,6\n", "as when summer time ends"),
    ],
)
def test_a_guess_is_a_warning(read, text, words):
    assert words in read(text).attrs["warnings"]


def test_a_table_that_states_everything_gets_no_warning(read):
    text = hourly("10-min mean wind at 27 m (m/s),3 s gust (m/s),direction,wind chill", "5,9,270,-3")
    record = read(text)
    assert record.attrs["warnings"] == ""
    assert read_wind(record, variable="speed").words() == "10-minute mean wind at 27 m"
    assert read_wind(record, variable="gust").averaging == 3


def test_the_heading_gives_each_column_its_unit_whatever_the_station_is_called(read):
    heading = "site,beaufort-hill\nlong_name,mean_wind_speed,Mean,knots\nlong_name,top_gust,Gust,mph\n\n"
    record = read(heading + hourly("mean_wind_speed,top_gust,a,b", *["14,60,0,0"] * 9))
    assert record.loc[0, ["speed", "gust"]].tolist() == [7.2022, 26.8224]


def test_a_heading_as_wide_as_the_table_gives_its_place_and_its_clock(read):
    heading = "latitude,longitude,elevation,utc_offset_seconds\n50.0,15.0,250.0,7200\n\n"
    record = read(heading + hourly("a,b,wind_speed_10m (mp/h)", "1,1,60", "1,1,30"))
    assert (record["time"][0], record["speed"][0]) == (pd.Timestamp("2021-06-30 23:00"), 26.8224)
    assert stations_of(record) == {"": Station("", None, 15, 50, 10, 250)}


def test_a_weak_name_never_wins_over_a_column_with_data(read):
    record = read(days("AWND,WSF2,WSF5,WV01,FXI2", "4.1,13,19,,", "11.1,20,26,1,"))
    assert record.loc[1, ["speed", "speed_max", "gust"]].tolist() == [11.1, 20, 26]


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("dir", [5, 23, 36, 14, 99], {}),
        ("dir (10s deg)", [5, 23, 36, 14, 0], {}),
        ("dir", [5, 23, 0, 14, ""], {"direction_unit": "tens of degrees"}),
    ],
)
def test_directions_that_stop_at_36_are_tens_of_degrees(read, header, cells, options):
    record = read(days(f"gust,{header}", *(f"20,{cell}" for cell in cells)), **options)
    np.testing.assert_equal(record["direction"].to_numpy(), [50, 230, 0, 140, np.nan])


def test_codes_of_compass_points_are_refused_until_their_unit_is_given(read):
    text = windy_record(years=1)[:160].assign(direction=np.arange(160) % 16 + 1).to_csv(index=False)
    with pytest.raises(InputError, match="16 compass points"):
        read(text)
    assert read(text, direction_unit="16 compass points")["direction"][3] == 90


def test_the_hour_of_the_highest_temperature_is_not_the_row_s(read):
    record = read(days("T.Max,Hora,Racha,Hora", "15,,10,09:45", "15,14:30,30.5,09:45", "15,14:30,12,09:45"))
    assert record["time"].dt.strftime("%d %H:%M").tolist() == ["01 23:59", "02 23:59", "03 23:59"]


def test_components_give_the_direction_of_a_speed_beside_them(read):
    assert read(hourly("u,v,vel", "4,0,4"))["direction"][0] == 270


def test_stamps_that_jitter_fall_on_whole_hours(read):
    clocks = ["21:00:00.000", "21:59:59.999", "22:00:00.001", "22:59:59.998"]
    record = read("time,speed\n" + "".join(f"2020-12-31 {clock},{5 + n}\n" for n, clock in enumerate(clocks)))
    assert record["time"].dt.strftime("%X").tolist() == ["21:00:00", "22:00:00", "23:00:00"]
    assert "2020-12-31 22:00 (speed 6.0 and 7.0" in record.attrs["warnings"]


def test_means_over_days_and_months_say_so(read):
    months = "year,month,mean wind,maxgt\n" + "".join(f"2000,{month},9,30\n" for month in range(1, 9))
    assert read(days("mean wind", 5, 6))["averaging"][0] == 86400
    assert read(months).loc[0, ["averaging", "gust"]].tolist() == [365.25 * 86400 / 12, 30]


def test_a_day_s_highest_mean_is_not_one_reading_a_day(read):
    assert read(days("max 10 min wind", 15, 16)).loc[0, ["averaging", "sampling"]].tolist() == [600, 600]


@pytest.mark.parametrize(
    "text",
    [days("gust (km/h)", 90, "<36"), "year,gust (km/h),below\n1990,90,\n1991,,36\n"],
    ids=["sign", "column"],
)
def test_a_value_under_a_limit_is_neither_missing_nor_the_limit(read, text):
    np.testing.assert_equal(read(text)[["gust", "below"]].to_numpy(), [[25, np.nan], [np.nan, 10]])


def test_a_row_for_each_element_is_recognised(read):
    rows = ["wind_speed,36,km/h", "air_temperature,17,degC", "wind_from_direction,270,degrees"]
    record = read("time,elementId,value,unit\n" + "".join(f"2021-07-01 01:00,{row}\n" for row in rows))
    assert record[["speed", "direction"]].to_numpy().tolist() == [[10, 270]]


def test_an_element_of_two_heights_is_split_and_the_user_chooses(read):
    text = "time,what,level,x\n2021-07-01 01:00,wind,2 m,4\n2021-07-01 01:00,wind,10 m,6\n"
    options = {"shape": BY_ELEMENT, "columns": {"element": "what", "value": "x"}}
    with pytest.raises(InputError, match="wind 2 m, wind 10 m"):
        read(text, **options)
    options["columns"]["speed"] = "wind 10 m"
    assert read(text, **options)[["speed", "height"]].to_numpy().tolist() == [[6, 10]]


def test_a_column_for_each_station_is_recognised_by_codes_or_set(read):
    assert read(days("00001,00002", "4,11", "7,"))["station"].tolist() == ["00001", "00001", "00002"]
    with pytest.raises(InputError, match="a column for each station"):
        read(days("Hartford,Albany", "24,31"))
    record = read(days("Hartford,Albany", "24,31"), shape=GUSTS_BY_STATION)
    assert dict(zip(record["station"], record["gust"])) == {"Albany": 31, "Hartford": 24}


def test_the_user_can_give_the_header_s_row(read):
    text = "code,kind,make,state\n7,cup,Thies,good\n8,cup,Thies,good\n" + hourly("a,b,speed", "1,1,5")
    assert read(text, header_row=4)["speed"].tolist() == [5]
    assert read("2021-07-01 01:00,A,5\n", header_row=0, columns={"speed": "column_3"})["speed"].tolist() == [
        5
    ]


def test_settings_beat_the_file_with_a_warning(read):
    record = read(hourly("speed,height (ft)", "5,100"), height=12, averaging=600, gust_duration=3)
    assert record.loc[0, ["height", "averaging", "gust_duration"]].tolist() == [12, 600, 3]
    assert "set to 12 m, but the file states 30.48 m" in record.attrs["warnings"]


def test_a_file_without_wind_does_not_stop_the_others(read):
    record = read(hourly("temperature", 17, 18), hourly("speed", 5), "")
    assert len(record) == 1 and "No wind was found in mast0.csv" in record.attrs["warnings"]


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Tromsø", "cp1252"),
        ("Győr", "cp1250"),
        ("Přimda", "cp1250"),
        ("Žďár", "cp1250"),
        ("Łódź", "cp1250"),
        ("София", "cp1251"),
        ("Москва", "cp1251"),
        ("北京", "gbk"),
        ("乌鲁木齐地窝堡国际机场", "gbk"),
        ("東京", "cp932"),
        ("札幌", "cp932"),
        ("えりも岬", "cp932"),
        ("인천국제공항관측소", "cp949"),
    ],
)
def test_a_name_in_a_code_page_is_read_as_typed_and_the_guess_is_named(read, name, encoding):
    record = read(hourly("station,speed", f"{name},5").encode(encoding))
    assert record["station"][0] == name and f"which gives {name}." in record.attrs["warnings"]


def test_dashes_in_a_western_code_page_are_not_taken_for_japanese(read):
    record = read(hourly("station,speed,note", "München,5," + "\N{EN DASH}" * 4).encode("cp1252"))
    assert record["station"][0] == "München"


def test_the_user_can_give_the_encoding(read):
    record = read(hourly("station,speed (m/s)", "Αθήνα,5").encode("cp1253"), encoding="Windows-1253")
    assert (record["station"][0], record.attrs["warnings"]) == ("Αθήνα", "")


def test_a_format_s_unit_does_not_pass_to_another_column_that_the_user_names():
    table = pd.DataFrame({"t": ["2021-07-01 01:00"], "a": 10.0, "b": 36.0})
    described = Description({"time": "t", "speed": "a"}, {"speed": "knots"}, facts={"height": 10})
    own = read_plain(table, Job(Options(), Feedback()), described=described).record
    other = read_plain(
        table, Job(Options("km/h", columns={"speed": "b"}), Feedback()), described=described
    ).record
    assert (own.iloc[0].tolist()[1:], other.iloc[0].tolist()[1:]) == ([5.1444, 10], [10])


def test_a_record_given_straight_is_checked_as_on_import():
    record, feedback = windy_record(years=1, hours=1), Feedback()
    with pytest.raises(InputError, match="km/h"):
        read_record(record.assign(speed=3.6 * record["speed"]), feedback)
    read_record(record[(record.index > 4000) | (record.index % 6 == 0)], feedback)
    assert (
        "assumed to be m/s" in feedback.assumptions[0]
        and "interval changes: 6 hours" in feedback.warnings[-1]
    )


@pytest.mark.parametrize("ending", ["csv", "gpkg"])
def test_what_was_stored_with_a_table_comes_back(tmp_path, ending):
    path, feedback = tmp_path / f"record.{ending}", Feedback()
    write_table(path, windy_record(years=1)[:5], {"unit": "m/s"})
    assert (
        read_table(path).attrs["metadata"] == read_record(path, feedback).attrs["metadata"] == {"unit": "m/s"}
    )
    assert not feedback.warnings


def test_germany_s_censored_maxima_keep_their_limit(data):
    record = read_record(data / "networks/germany/annual_maxima.csv", Feedback())
    assert (record["speed"].isna() == (record["below"] == 24.5)).all() and read_wind(record).is_gust


@pytest.mark.parametrize(("other", "top"), [(36, 10), (90, 27.75)])
def test_99_9_is_a_code_in_any_unit_unless_the_wind_comes_near_it(read, other, top):
    assert read(hourly("gust (km/h)", 99.9, other, 99.9))["gust"].max() == top


def test_a_mast_with_a_row_for_each_height_gives_a_station_for_each(read):
    rows = "".join(
        f"2021-07-01 {hour:02}:00,{height},{height / 10}\n" for hour in (1, 2) for height in (10, 50)
    )
    record = read("time,height,speed\n" + rows)
    assert record.groupby("station")["speed"].max().to_dict() == {"10 m": 1, "50 m": 5}


def test_the_gust_and_the_direction_are_of_the_speed_s_height(read):
    record = read(
        hourly("ws_10m,ws_50m,wd_10m,wd_50m,gust_10m,gust_50m", "5,7,10,20,9,11"), columns={"speed": "ws_50m"}
    )
    assert record.loc[0, ["direction", "gust", "height"]].tolist() == [20, 11, 50]
    assert "of different heights" in read(hourly("ws_50m,gust_10m", "7,9")).attrs["warnings"]


def test_a_direction_that_the_wind_blows_to_is_turned(read):
    assert (
        read(hourly("speed,wind_to_direction", "5,90"), columns={"direction": "wind_to_direction"})[
            "direction"
        ][0]
        == 270
    )


def test_a_column_gives_the_time_zone_and_a_height_above_the_sea_is_no_mast(read):
    record = read(hourly("timezone,speed (m/s),height (m asl)", "UTC+1,5,40"))
    assert (record["time"][0].hour, record["elevation"][0], record.attrs["warnings"]) == (0, 40, "")
    assert "timezone" not in record


def test_a_month_may_be_written_with_its_year(read):
    assert read("month,gust\n1990-01,20\n1990-02,21\n")["time"].dt.month.tolist() == [1, 2]


def test_days_that_are_stamped_at_their_peak_do_not_change_their_interval():
    record, feedback = windy_record(years=4, hours=1), Feedback()
    read_record(record.loc[record.groupby(record["time"].dt.date)["speed"].idxmax()], feedback)
    assert not [text for text in feedback.warnings if "interval" in text]


def test_a_column_for_each_year_gives_annual_maxima(read):
    record = read("station,height,1990,1991,1992,mean\n00722,27,30,31,,30.5\nB,10,25,<20,28,26\n")
    assert record[["station", "year", "speed", "below", "height"]].fillna(0).to_numpy().tolist() == [
        ["00722", 1990, 30, 0, 27],
        ["00722", 1991, 31, 0, 27],
        ["B", 1990, 25, 0, 10],
        ["B", 1991, 0, 20, 10],
        ["B", 1992, 28, 0, 10],
    ]
    assert "taken to be years, and their values the highest mean speeds" in record.attrs["warnings"]


def test_a_title_says_that_the_years_hold_gusts(read):
    record = read("Höchste Böen (km/h)\n\n;1992;1991;1990\nBrocken;144;126;108\nHof;90;90;93,6\n")
    assert record["station"].tolist() == ["Brocken"] * 3 + ["Hof"] * 3
    assert record["gust"].tolist() == pytest.approx([30, 35, 40, 26, 25, 25])


def test_two_rows_of_years_for_one_station_are_refused(read):
    with pytest.raises(InputError, match="Keep one row"):
        read("station,element,1990,1991,1992\nA,gust,30,31,32\nA,speed,20,21,23\n")
