import numpy as np
import pandas as pd
import pytest
from osgeo import gdal
from qgis.core import QgsProcessingException
from scipy.ndimage import map_coordinates

from support.rasters import make_raster, read_bands, read_metadata, values_at
from windhazard.formats.crs import WGS84, transform
from windhazard.formats.rasters.raster import Raster

LOCAL = "+proj=aeqd +lon_0=13.4 +lat_0=49.1 +datum=WGS84"
OBLIQUE = {"SECTORS": 4, "FIRST_SECTOR": 30}


def hill(east, north):
    """An oblique ridge, whose speed-up shows any error of north or of scale."""
    return 400 + 120 * np.exp(-(((east + north) / 900) ** 2) - ((east - north) / 2500) ** 2)


def hill_dem(path, crs="EPSG:32633", cell=(50, 50), count=161, change=lambda values: values, **more):
    x, y = transform(0, 0, LOCAL, crs)
    steps = np.arange(count) - (count - 1) / 2
    values = hill(*transform(*np.meshgrid(x + steps * cell[0], y - steps * cell[1]), crs, LOCAL))
    origin = float(x - count / 2 * cell[0]), float(y + count / 2 * cell[1])
    return make_raster(path, change(values.astype("f4")), crs, origin, cell, **more)


def around_the_top(path):
    """Each band at some places on the hill, interpolated."""
    raster = Raster(path)
    east, north = np.array([(0, 0), (300, 300), (-700, 600), (-800, -700)]).T
    columns, rows = raster.grid.position(*transform(east, north, LOCAL, raster.grid.crs))
    return np.array([map_coordinates(band, [rows - 0.5, columns - 0.5], order=1) for band in raster.read()])


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return hill_dem(tmp_path_factory.mktemp("hill") / "dem.tif")


@pytest.fixture(scope="module")
def in_utm(run, dem):
    return run("sectorfields", DEM=dem, **OBLIQUE)


def assert_same_wind(results, reference):
    found, expected = around_the_top(results["OUTPUT"]), around_the_top(reference["OUTPUT"])
    np.testing.assert_allclose(found[:4], expected[:4], rtol=0.005)
    np.testing.assert_allclose(found[4:8], expected[4:8], atol=0.2)


@pytest.mark.parametrize(
    ("crs", "cell", "output_crs"),
    [
        ("EPSG:4326", (0.0006, 0.0006), "UTM zone 33N"),
        ("EPSG:3035", (50, 50), "LAEA"),
        ("EPSG:3857", (70, 70), "Pseudo-Mercator"),
        ("EPSG:5514", (50, 50), "Krovak"),
        ("EPSG:32633", (50, -50), "UTM zone 33N"),
        ("EPSG:32632", (40, 75), "UTM zone 32N"),
        ("+proj=utm +zone=33 +datum=WGS84 +units=us-ft", (160, 160), "foot"),
    ],
)
def test_one_hill_gives_the_same_wind_on_any_grid(run, tmp_path, in_utm, crs, cell, output_crs):
    results = run("sectorfields", DEM=hill_dem(tmp_path / "dem.tif", crs, cell), CELL_SIZE=50, **OBLIQUE)
    assert_same_wind(results, in_utm)
    assert output_crs in Raster(results["OUTPUT"]).grid.crs
    assert ("read as metres" in results.warnings) == (output_crs == "foot")


def test_heights_in_feet_are_converted(run, tmp_path, in_utm):
    path = hill_dem(tmp_path / "dem.tif", change=lambda metres: metres / 0.3048)
    dataset = gdal.Open(path, gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType("ft")
    del dataset
    assert_same_wind(run("sectorfields", DEM=path, **OBLIQUE), in_utm)


@pytest.mark.parametrize(("marker", "nodata"), [(-32768, None), (-9999, None), (np.nan, None), (0, 0)])
def test_voids_are_filled_and_marked(run, tmp_path, in_utm, marker, nodata):
    def holed(values):
        values[105:111, 45:55] = marker
        return values

    path = hill_dem(tmp_path / "dem.tif", change=holed, nodata=nodata)
    results = run("sectorfields", DEM=path, QUALITY=tmp_path / "quality.tif", **OBLIQUE)
    speeds = [read_bands(item["OUTPUT"])["speed_30_10m"] for item in (results, in_utm)]
    np.testing.assert_allclose(*speeds, rtol=0.02)
    assert read_bands(results["QUALITY"])["filled"].sum() == 60
    assert "60 of 25,921 cells are in voids" in results.log and "voids" not in results.warnings


def test_a_clipped_dem_is_nodata_outside_and_has_no_cliff(run, tmp_path):
    plateau = np.full((80, 80), 900.0)
    plateau[np.triu_indices(80, 20)] = -9999
    results = run("sectorfields", DEM=make_raster(tmp_path / "dem.tif", plateau, nodata=-9999), SECTORS=4)
    speed = read_bands(results["OUTPUT"])["speed_90_10m"]
    np.testing.assert_allclose(speed, np.where(plateau > 0, 20, np.nan), rtol=1e-3)


@pytest.mark.parametrize(
    "place", [{"cell": 5}, {"crs": WGS84, "origin": (179.97, -17), "cell": 0.001}], ids=["tiny", "date line"]
)
def test_an_unusual_dem_is_mapped_whole(run, tmp_path, place):
    results = run(
        "sectorfields", DEM=make_raster(tmp_path / "dem.tif", np.ones((60, 60)), **place), SECTORS=1
    )
    assert np.isfinite(read_bands(results["OUTPUT"])["speed_0_10m"]).mean() > 0.9


def test_bands_and_metadata_say_what_they_are(run, dem):
    path = run("sectorfields", DEM=dem, HEIGHTS="2.5, 30", SECTORS=8, FIRST_SECTOR=33.75, CELL_SIZE=150)[
        "OUTPUT"
    ]
    bands, metadata = read_bands(path), read_metadata(path)
    assert len(bands) == 33 and {"speed_33.75_2.5m", "direction_348.75_30m"} < set(bands)
    assert (metadata["quantity"], metadata["unit"], metadata["height"]) == ("mean", "m/s", "2.5, 30")


def test_the_wind_at_the_station_comes_from_each_centre(run, dem):
    results = run("sectorfields", DEM=dem, STATION="13.4,49.1 [EPSG:4326]", **OBLIQUE)
    directions = Raster(results["OUTPUT"]).sample(13.4, 49.1, WGS84)[4:8, 0]
    assert directions == pytest.approx([30, 120, 210, 300], abs=0.02)
    assert "margin of the DEM or the roughness around the station" in results.warnings


def test_quality_marks_steep_capped_and_edge_cells(run, tmp_path):
    path = hill_dem(tmp_path / "dem.tif", change=lambda metres: 5 * metres)
    quality = read_bands(run("sectorfields", DEM=path, QUALITY=tmp_path / "q.tif", SECTORS=4)["QUALITY"])
    assert (quality["flags"][80, 80], quality["flags"][3, 3]) == (1 + 2, 8)


@pytest.fixture(scope="module")
def western_roughness(tmp_path_factory):
    path = tmp_path_factory.mktemp("cover") / "z0.tif"
    return make_raster(path, np.full((50, 40), 0.05), "EPSG:4326", (13.2, 49.2), 0.005)


def test_cells_without_roughness_are_nodata_and_counted(run, dem, western_roughness, in_utm):
    results = run("sectorfields", DEM=dem, ROUGHNESS=western_roughness, **OBLIQUE)
    speed, uniform = (read_bands(item["OUTPUT"])["speed_120_10m"] for item in (results, in_utm))
    np.testing.assert_allclose(speed[:, :77], uniform[:, :77], rtol=1e-3)
    assert np.isnan(speed[:, 84:]).all()
    assert read_bands(results["OUTPUT"])["z0_120_10m"][:, :77] == pytest.approx(0.05, rel=0.01)
    assert f"{np.isnan(speed).sum():,} cells" in results.warnings


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"STATION": "49.1,13.4 [EPSG:4326]"}, "outside the DEM. Check its coordinates"),
        ({"STATION": "13.42,49.1 [EPSG:4326]"}, "no land cover"),
        ({"EXTENT": "10,11,40,41 [EPSG:4326]"}, "extent holds no cell"),
        ({"EXTENT": "13.42,13.44,49.09,49.11 [EPSG:4326]"}, "No cell of the map has both"),
        ({"CELL_SIZE": 0.0008}, "Give it in metres"),
    ],
)
def test_a_refusal_gives_the_remedy_and_no_file(run, tmp_path, dem, western_roughness, settings, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("sectorfields", DEM=dem, ROUGHNESS=western_roughness, OUTPUT=tmp_path / "out.tif", **settings)
    assert not list(tmp_path.iterdir())


def test_land_cover_is_not_taken_for_roughness(run, tmp_path, dem):
    cover = make_raster(tmp_path / "clc.tif", np.full((50, 80), 24, "u1"), "EPSG:4326", (13.2, 49.2), 0.005)
    with pytest.raises(QgsProcessingException, match="land cover classes"):
        run("sectorfields", DEM=dem, ROUGHNESS=cover)


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    return make_raster(tmp_path_factory.mktemp("flat") / "dem.tif", np.zeros((60, 60)))


def over_flat_ground(run, flat, **settings):
    results = run("sectorfields", DEM=flat, SECTORS=4, QUALITY="TEMPORARY_OUTPUT", **settings)
    bands = {**read_bands(results["OUTPUT"]), **read_bands(results["QUALITY"])}
    return results, {name: values[30, 30] for name, values in bands.items()}


def test_forest_lifts_the_profile_by_its_displacement_height(run, flat):
    lifted, above_canopy = over_flat_ground(run, flat, Z0=1.5, HEIGHTS="20")
    grounded, above_ground = over_flat_ground(run, flat, Z0=1.5, HEIGHTS="30", HEIGHT_ABOVE="Ground")
    assert above_ground["displacement"] == pytest.approx(10)
    assert above_ground["speed_0_30m"] == pytest.approx(above_canopy["speed_0_20m"], rel=1e-3)
    assert read_metadata(lifted["OUTPUT"])["height_above"].startswith("displacement height")
    assert read_metadata(grounded["OUTPUT"])["height_above"].startswith("ground")


def test_a_height_within_the_canopy_has_the_wind_of_its_top_and_a_flag(run, flat):
    results, values = over_flat_ground(run, flat, Z0=1.5, HEIGHTS="10, 15", HEIGHT_ABOVE="Ground")
    assert values["speed_0_10m"] == pytest.approx(values["speed_0_15m"], rel=0.06)
    assert values["in_canopy"] == 1 and "among trees or buildings" in results.warnings


def test_flat_open_country_is_the_same_with_every_option(run, flat):
    _, values = over_flat_ground(run, flat, HEIGHT_ABOVE="Ground", LEE_SHELTER=True)
    assert (values["speed_0_10m"], values["flags"]) == (pytest.approx(20, rel=1e-4), 0)


@pytest.fixture(scope="module")
def noisy_sea(tmp_path_factory):
    folder, ripple = tmp_path_factory.mktemp("sea"), np.random.default_rng(1).normal(size=(60, 60))
    maps = {"DEM": ripple, "ROUGHNESS": np.full(ripple.shape, 0.0002)}
    return {name: make_raster(folder / f"{name}.tif", values.astype("f4")) for name, values in maps.items()}


@pytest.mark.parametrize("given", [{}, {"STORM": None, "FILTER_DEM": None}])
def test_waves_and_the_noise_filter_are_on_unless_switched_off_and_the_log_says_so(run, noisy_sea, given):
    result = run("sectorfields", **noisy_sea, **given, SECTORS=4)
    assert read_bands(result["OUTPUT"])["z0_0_10m"] == pytest.approx(0.002, rel=0.02)
    assert float(read_metadata(result["OUTPUT"])["dem_noise"]) == 1
    assert "(STORM)" in result.log and "FILTER_DEM" in result.log


def test_without_them_the_maps_are_taken_as_they_are(run, noisy_sea):
    output = run("sectorfields", **noisy_sea, SECTORS=4, STORM=False, FILTER_DEM=False)["OUTPUT"]
    assert read_bands(output)["z0_0_10m"] == pytest.approx(0.0002, rel=0.02)
    assert (float(read_metadata(output)["dem_noise"]), read_metadata(output)["storm_roughness"]) == (0, "no")


def test_a_stations_measured_sea_gets_the_waves_of_the_fields(run, noisy_sea, tmp_path):
    """Gustiness finds a calm sea, which must not count as smoother than the map's own."""
    tables = {"CLIMATE": "sector,location,scale\n,20,2\n", "EXPOSURE": "sector,z0\n,0.0002\n"}
    for name, text in tables.items():
        (tmp_path / f"{name}.csv").write_text(text)
    fields = run("sectorfields", **noisy_sea, SECTORS=4)["OUTPUT"]
    station = "503050,5496950 [EPSG:32633]"
    climate = run(
        "scalefields", FIELDS=fields, STATION=station, **{key: tmp_path / f"{key}.csv" for key in tables}
    )
    assert read_bands(climate["OUTPUT"])["location_all"][30, 30] == pytest.approx(20, rel=0.001)


def record_at(path, *stations):
    rows = [f"{code},2020-01-01 00:00,9,{height},{longitude},49.1" for code, height, longitude in stations]
    path.write_text("\n".join(["station,time,speed,height,station_longitude,station_latitude", *rows]))
    return path


def test_a_record_gives_its_stations_position_and_height(run, dem, tmp_path):
    results = run("sectorfields", DEM=dem, RECORD=record_at(tmp_path / "r.csv", ("a", 27, 13.4)), **OBLIQUE)
    assert values_at(results["OUTPUT"], 13.4, 49.1)["direction_120_27m"] == pytest.approx(120, abs=0.02)
    assert read_metadata(results["OUTPUT"])["height"] == "10, 27"


def test_gusts_left_at_the_mast_add_its_height(run, dem, tmp_path):
    record = tmp_path / "r.csv"
    record.write_text("time,speed,gust,height,gust_height\n2020-01-01 00:00,9,15,10,27\n")
    results = run("sectorfields", DEM=dem, RECORD=record, CELL_SIZE=150, SECTORS=1)
    assert read_metadata(results["OUTPUT"])["height"] == "10, 27"


def test_a_typed_height_wins_over_the_record_with_a_warning(run, dem, tmp_path):
    record = record_at(tmp_path / "r.csv", ("a", 27, 13.4))
    results = run("sectorfields", DEM=dem, RECORD=record, STATION_HEIGHT=15, CELL_SIZE=150, SECTORS=1)
    assert read_metadata(results["OUTPUT"])["height"] == "10, 15" and "states 27 m" in results.warnings


def test_a_network_gives_the_heights_of_its_stations_on_the_dem(run, dem, tmp_path):
    record = record_at(tmp_path / "r.csv", ("a", 12, 13.4), ("b", 10, 13.41), ("c", 30, 15))
    metadata = read_metadata(run("sectorfields", DEM=dem, RECORD=record, CELL_SIZE=150, **OBLIQUE)["OUTPUT"])
    assert (metadata["height"], metadata["inflow"]) == ("10, 12", "30.0, 120.0, 210.0, 300.0")


def test_exposure_takes_each_stations_height_from_a_record(run, western_roughness, tmp_path):
    record = record_at(tmp_path / "r.csv", ("a", 27, 13.3), ("b", "", 13.31))
    results = run(
        "exposure", ROUGHNESS=western_roughness, STATIONS=record, SECTORS=1, AT_STATIONS=tmp_path / "e.csv"
    )
    # ln(60/0.05) ln(10/0.03) / (ln(z/0.05) ln(60/0.03))
    assert pd.read_csv(results["AT_STATIONS"])["factor"].tolist() == pytest.approx([0.861, 1.023], abs=0.002)
    assert "no height is stated" in results.warnings
