"""`hazardmap` on KNMI's stations: exposure, refit, gusts, bounds and several stations."""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from support.rasters import read_bands, read_metadata, values_at
from support.running import ROOT
from support.winds import overall

MAASTRICHT, THOLEN, WOENSDRECHT = (5.7618, 50.9054), (4.1925, 51.4786), (4.342, 51.4477)


def position(place):
    return "{},{} [EPSG:4326]".format(*place)


@pytest.fixture(scope="module")
def maastricht(data):
    return {
        "DEM": data / "terrain/maastricht/dem_srtm3_wgs84.tif",
        "LANDCOVER": data / "terrain/maastricht/clc2018_100m.tif",
        "RECORD": data / "records/knmi_network/knmi_380_wind_hourly.csv.gz",
        "STATION": position(MAASTRICHT),
        "CELL_SIZE": 200,
        "EXTENT": "5.7,5.85,50.86,50.95 [EPSG:4326]",
    }


@pytest.fixture(scope="module")
def default(run, maastricht, tmp_path_factory):
    folder = tmp_path_factory.mktemp("default")
    outputs = {name: folder / f"{name}.tif" for name in ("LOWER", "UPPER", "QUALITY", "CLIMATE")}
    return run("hazardmap", **maastricht, **outputs)


def test_the_airport_is_gustier_than_its_land_cover_and_the_log_says_so(default):
    assert "land cover and gustiness disagree" in default.warnings
    assert "270°" in default.warnings


def test_every_level_lies_well_within_its_bounds(default):
    lower, upper = read_bands(default["LOWER"]), read_bands(default["UPPER"])
    for name, level in read_bands(default["LEVELS"]).items():
        assert (lower[name] < 0.85 * level).all() and (upper[name] > 1.2 * level).all()


def test_the_outputs_say_what_their_height_is_measured_from(default):
    assert "displacement height" in read_metadata(default["UPPER"])["height_above"]
    assert read_bands(default["QUALITY"])["displacement"].max() > 5


def test_gustiness_raises_the_map_in_a_sector_where_the_station_is_sheltered(
    run, maastricht, default, tmp_path
):
    result = run("hazardmap", **maastricht, STATION_EXPOSURE="Gustiness", CLIMATE=tmp_path / "climate.tif")
    gusty, plain = (read_bands(maps["CLIMATE"])["location_270"] for maps in (result, default))
    assert 1.1 < np.median(gusty / plain) < 1.3


def test_a_refit_of_gusts_equals_the_stations_direct_fit_and_the_single_steps(run, maastricht, tmp_path):
    whole = run("hazardmap", **maastricht, VARIABLE="gust", REFIT=True, CLIMATE=tmp_path / "climate.tif")
    tables = {name: tmp_path / f"{name}.csv" for name in ("OUTPUT", "LEVELS", "MAXIMA")}
    run("fitextremes", RECORD=maastricht["RECORD"], VARIABLE="gust", SECTORS=12, SAMPLES=100, **tables)
    direct = overall(pd.read_csv(tables["LEVELS"]))["direct_level"].item()
    assert values_at(whole["LEVELS"], *MAASTRICHT)["level_50y"] == pytest.approx(direct, abs=0.005)
    ground = {name: maastricht[name] for name in ("DEM", "STATION", "CELL_SIZE", "EXTENT")}
    fields = run(
        "sectorfields", **ground, ROUGHNESS=run("roughness", LANDCOVER=maastricht["LANDCOVER"])["OUTPUT"]
    )
    steps = run(
        "scalefields",
        FIELDS=fields["OUTPUT"],
        CLIMATE=tables["OUTPUT"],
        MAXIMA=tables["MAXIMA"],
        STATION=ground["STATION"],
    )
    for name, values in read_bands(steps["OUTPUT"]).items():
        np.testing.assert_allclose(values, read_bands(whole["CLIMATE"])[name], rtol=2e-3)


def test_a_record_at_standard_exposure_may_come_from_outside_the_dem(run, maastricht, tmp_path):
    (tmp_path / "maxima.csv").write_text(
        "year,speed\n" + "".join(f"{2000 + n},{20 + n % 5}\n" for n in range(15))
    )
    given = {**maastricht, "RECORD": tmp_path / "maxima.csv", "STATION": position(THOLEN)}
    result = run(
        "hazardmap", **given, STATION_EXPOSURE="Standard: flat with z0 = 0.05 m", REPORT=tmp_path / "r.html"
    )
    assert np.isfinite(read_bands(result["LEVELS"])["level_50y"]).all()


def test_a_corrected_record_is_not_corrected_again_in_silence(run, maastricht, tmp_path):
    rows = "".join(f"{2000 + n},{20 + n % 5},exposure\n" for n in range(15))
    (tmp_path / "maxima.csv").write_text(f"year,speed,corrections\n{rows}")
    given = {**maastricht, "RECORD": tmp_path / "maxima.csv", "STATION_EXPOSURE": "Land cover"}
    assert "a second time" in run("hazardmap", **given).warnings


@pytest.fixture(scope="module")
def zeeland(data):
    return {
        "DEM": data / "terrain/south_netherlands/dem_srtm3_wgs84.tif",
        "LANDCOVER": data / "terrain/south_netherlands/clc2018_100m.tif",
        "EXTENT": "4.17,4.37,51.43,51.49 [EPSG:4326]",
    }


def test_several_stations_are_kriged_and_report_the_leave_one_out_error(run, data, zeeland, tmp_path):
    folder = data / "records/knmi_network"
    files = [folder / f"knmi_{number}_wind_hourly.csv.gz" for number in (331, 340, 280)]
    pd.concat(pd.read_csv(file) for file in files).query("YYYYMMDD > 20170000").to_csv(
        tmp_path / "r.csv", index=False
    )
    given = {"RECORD": tmp_path / "r.csv", "STATIONS": folder / "stations.csv", "SAMPLES": 100}
    outputs = {
        "UPPER": tmp_path / "upper.tif",
        "REPORT": tmp_path / "report.html",
        "VALIDATION": tmp_path / "v.csv",
    }
    result = run("hazardmap", **zeeland, **given, **outputs)
    table = pd.read_csv(tmp_path / "v.csv").set_index("station")
    for code, place in ((331, THOLEN), (340, WOENSDRECHT)):
        low, high = sorted(table.loc[code, ["observed", "predicted"]])
        assert low < values_at(result["LEVELS"], *place)["level_50y"] < high
    assert "280 lie outside the DEM" in result.warnings
    assert "leave-one-out error" in (tmp_path / "report.html").read_text()


@pytest.fixture(scope="module")
def blind(data):
    sys.path.append(str(ROOT / "scripts/validation"))
    import _pairs

    job = _pairs.dutch_job(data)
    return _pairs, _pairs.predictions(replace(job, fit=replace(job.fit, samples=100)))


def test_the_blind_error_is_within_8_percent_at_10_years_and_10_at_50(blind):
    pairs, found = blind
    _, ten, fifty = np.sqrt(np.nanmean(pairs.errors(found.pairs, found.own) ** 2, axis=(0, 1)))
    assert ten <= 0.08 and fifty <= 0.10


def test_the_blind_test_predicts_what_hazardmap_maps(run, data, zeeland, blind):
    pairs, found = blind
    record = data / "records/knmi_network/knmi_331_wind_hourly.csv.gz"
    given = {"RECORD": record, "STATION": position(THOLEN)}
    result = run("hazardmap", **zeeland, **given, PERIODS="2, 10, 50")
    expected = found.pairs[pairs.NAMES.index("331"), pairs.NAMES.index("340")]
    assert list(values_at(result["LEVELS"], *WOENSDRECHT).values()) == pytest.approx(expected, rel=0.005)
