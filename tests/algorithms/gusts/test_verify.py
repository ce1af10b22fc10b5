import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from scipy.stats import circmean, pearsonr

from support.rasters import make_raster

PAIRS = pd.DataFrame({"Observed": [10, 20, 30, 40], "Modelled": [13, 21, 35, 39], "Terrain": list("aabb")})
PLACES = pd.DataFrame({"station": ["01", "02", "03", "09"], "lon": [5.05, 5.15, 5.25, 9], "lat": 50.95})


@pytest.fixture
def verify(run, tmp_path):
    def scored(table, **parameters):
        table.to_csv(tmp_path / "table.csv", index=False)
        given = {"OUTPUT": tmp_path / "scores.csv", "REPORT": parameters.pop("REPORT", None), **parameters}
        result = run("verify", INPUT=tmp_path / "table.csv", **given)
        return pd.read_csv(result["OUTPUT"]).fillna({"group": ""}).set_index("group"), result

    return scored


def raster(folder, **metadata):
    bands = {"speed": np.array([[20.0, 24, 30]]), "direction": np.full((1, 3), 270.0)}
    return make_raster(folder / "wind.tif", bands, "EPSG:4326", (5, 51), 0.1, **metadata)


def test_the_scores_are_those_worked_by_hand(verify):
    # The differences are 3, 1, 5 and -1, and the observed variance is 125.
    expected = {
        "n": 4, "bias": 2, "percent_bias": 8, "rmsd": 3, "skill": 1 - 9 / 125, "centred_rmsd": 5**0.5,
        "centred_skill": 1 - 5 / 125, "sd_ratio": (110 / 125) ** 0.5, "offset": -2, "factor": 100 / 108,
        "correlation": pearsonr(PAIRS["Observed"], PAIRS["Modelled"])[0],
    }  # fmt: skip
    assert verify(PAIRS)[0].loc["", list(expected)].to_dict() == pytest.approx(expected)


def test_each_group_is_scored_apart(verify):
    assert verify(PAIRS, GROUP="Terrain")[0]["rmsd"].to_dict() == pytest.approx(
        {"": 3, "a": 5**0.5, "b": 13**0.5}
    )


def test_empty_coded_and_flagged_values_are_left_out(verify):
    more = pd.DataFrame(
        {"Observed": [None, -999, 50, 12], "Modelled": [9, 9, 9, 9999], "flag": ["", "", "spike", ""]}
    )
    assert verify(pd.concat([PAIRS, more]))[0].loc["", ["n", "bias"]].tolist() == [4, 2]


def test_cosmos_constant_is_recovered_from_gusts_made_with_another(verify):
    mean, friction = np.array([8, 12, 15, 21.0]), np.array([0.5, 1.1, 0.9, 1.6])
    table = pd.DataFrame({"observed": mean + 9 * friction, "modelled": mean + 7.2 * friction, "v10": mean})
    row = verify(table, CONSTANT=7.2, BASE="v10")[0].loc[""]
    assert (row["constant"], row["recalibrated_rmsd"]) == pytest.approx((9, 0), abs=1e-9)


def test_a_group_of_one_has_a_bias_and_no_correlation_and_the_report_is_drawn(verify, tmp_path):
    table = PAIRS.assign(Terrain=["$a", "$a", "$a", "<b>"], Modelled=[30, 20, 10, 5])
    scores, _ = verify(table, GROUP="Terrain", REPORT=tmp_path / "report.html")
    assert scores.loc["<b>", "bias"] == -35 and np.isnan(scores.loc["<b>", "correlation"])
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Taylor diagram" in page and "<b>" not in page


def test_a_raster_is_read_in_each_stations_cell(verify, tmp_path):
    scores, result = verify(PLACES.assign(observed=[21, 22, 25, 30]), RASTER=raster(tmp_path))
    assert scores.loc["", ["n", "bias"]].tolist() == [3, 2] and "wind.tif: 09" in result.log


def test_a_map_is_not_taken_to_be_proved_by_its_own_stations(verify, tmp_path):
    own = raster(tmp_path, stations="Heath (01); 03; Elsewhere (99)")
    assert "made from the stations 01, 03, so" in verify(PLACES.assign(observed=20), RASTER=own)[1].warnings


def test_a_record_gives_each_stations_peak_in_the_footprints_storm_but_not_the_reference(verify, tmp_path):
    hours = pd.DataFrame(
        {"time": pd.date_range("2022-02-18", periods=4, freq="12h"), "speed": [5, 20, 9, 40]}
    )
    record = pd.concat(hours.assign(station=name) for name in ("1", "2", "3"))
    PLACES.to_csv(tmp_path / "stations.csv", index=False)
    about = {"start": "2022-02-18T00:00:00", "end": "2022-02-19T00:00:00", "reference_station": "5.05 50.95"}
    scores, _ = verify(
        record, OBSERVED="speed", RASTER=raster(tmp_path, **about), STATIONS=tmp_path / "stations.csv"
    )
    assert scores.loc["", ["n", "bias"]].tolist() == [2, 7]


@pytest.mark.parametrize(
    ("columns", "message"),
    [({"gust": 30}, "is a mean wind"), ({"speed": 20, "height": 40}, "measure at 40 m")],
)
def test_another_wind_than_the_rasters_needs_a_stated_conversion(verify, tmp_path, columns, message):
    given = {"OBSERVED": next(iter(columns)), "RASTER": raster(tmp_path, quantity="mean", height=10)}
    with pytest.raises(QgsProcessingException, match=message):
        verify(PLACES.assign(**columns), **given)
    assert verify(PLACES.assign(**columns), CONVERSION=1.5, **given)[0].loc["", "modelled_mean"] == 37


def test_directions_are_scored_across_north_and_without_calms(verify):
    table = pd.DataFrame({"observed": [9, 9, 9, 0], "modelled": 8, "direction": [350, 10, 90, 0]})
    row = verify(table.assign(modelled_direction=["N", "NE", "SE", "S"]))[0].loc[""]
    expected = [3, circmean([10, 35, 45], 180, -180), 30, 1 / 3]
    assert row.filter(like="direction").tolist() == pytest.approx(expected)


def test_a_rasters_direction_and_each_stations_scores(verify, tmp_path):
    table = PLACES.assign(observed=[21, 22, 25, 30], direction=[260, 250, None, 0])
    given = {"STATION_SCORES": tmp_path / "places.csv", "REPORT": tmp_path / "report.html"}
    scores, _ = verify(table, RASTER=raster(tmp_path), **given)
    assert scores.loc["", ["direction_n", "direction_bias"]].tolist() == pytest.approx([2, 15])
    places = pd.read_csv(tmp_path / "places.csv")
    assert places[["longitude", "bias"]].to_numpy().tolist() == [[5.05, -1], [5.15, 2], [5.25, 5]]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Where the model errs" in page and "15° off" in page


def test_units_in_headers_columns_and_rasters_are_converted(verify, tmp_path):
    table = pd.DataFrame({"Observed (km/h)": [36, 72], "model_kt": [3600 / 185.2, 7200 / 185.2]})
    row = verify(table, MODELLED="model_kt")[0].loc[""]
    assert (row["observed_mean"], row["rmsd"]) == pytest.approx((15, 0), abs=1e-6)
    table = PLACES.assign(observed=np.array([20, 24, 30, 0]) * 1.852, unit="km/h")
    assert verify(table, RASTER=raster(tmp_path, unit="knots"))[0].loc["", "rmsd"] == pytest.approx(
        0, abs=1e-5
    )


def test_a_record_brings_its_stations_positions(verify, tmp_path):
    table = PLACES.rename(columns={"lon": "station_longitude", "lat": "station_latitude"}).assign(observed=20)
    assert verify(table, RASTER=raster(tmp_path))[0].loc["", "n"] == 3


def test_a_column_of_text_is_refused(verify):
    with pytest.raises(QgsProcessingException, match="terrain"):
        verify(PAIRS, MODELLED="Terrain")
