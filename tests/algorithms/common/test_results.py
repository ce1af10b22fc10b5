"""Results in the project, and what they carry from step to step."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingContext, QgsProject, QgsRasterLayer, QgsVectorLayer

from support.rasters import make_raster
from support.running import Log, windows_rule
from support.winds import maxima_table
from windhazard.algorithms.common import siting, styles
from windhazard.formats.rasters.raster import Raster
from windhazard.formats.tables import write_table
from windhazard.scripts.models import ModelBuilder, Result

ASSUMED = "The mast was taken to be straight."


@pytest.fixture
def project(qgis_app):
    yield QgsProject.instance()
    QgsProject.instance().clear()


def load(name, **parameters):
    import processing

    return processing.runAndLoadResults(
        f"windhazard:{name}", {key: str(one) for key, one in parameters.items()}
    )


def climate_of(folder, location, size=1):
    bands = {"location_all": [[location] * size], "scale_all": [[2.0] * size]}
    return make_raster(folder / f"{location}.tif", bands, quantity="mean", averaging=3600, height=10)


def tree(project):
    return {
        group.name(): [(node.name(), node.isVisible()) for node in group.findLayers()]
        for group in project.layerTreeRoot().children()
    }


def test_a_second_run_refreshes_the_open_layers(project, tmp_path):
    with windows_rule():
        load("returnlevel", CLIMATE=climate_of(tmp_path, 20.0), OUTPUT=tmp_path / "map.tif")
        shown = project.layerTreeRoot().findLayers()[0].layer()
        load(
            "returnlevel",
            CLIMATE=climate_of(tmp_path, 10.0, 3),
            PERIODS="50, 200",
            OUTPUT=tmp_path / "map.tif",
        )
    names = [f"{period}-year wind, hourly mean at 10 m (m/s) – map" for period in (50, 200)]
    assert tree(project) == {"Return levels": [(names[0], True), (names[1], False)]}
    value, _ = shown.dataProvider().sample(shown.extent().center(), shown.renderer().usesBands()[0])
    assert (shown.name(), shown.width(), value) == (names[0], 3, pytest.approx(17.80, abs=0.01))
    assert shown.renderer().classificationMax() < 19


def test_a_refreshed_layer_joins_the_new_runs_group(project, tmp_path):
    climate = make_raster(tmp_path / "c.tif", {"location_0": [[20.0]], "scale_0": [[2.0]]})
    for _ in range(2):
        load(
            "returnlevel",
            CLIMATE=climate,
            PERIODS=50,
            OUTPUT=tmp_path / "map.tif",
            BY_SECTOR="TEMPORARY_OUTPUT",
        )
    seen = {group: [ticked for _, ticked in layers] for group, layers in tree(project).items()}
    assert seen == {"Return levels 2": [True, False], "Return levels": [False]}


@pytest.mark.parametrize("ending", ["csv", "gpkg", "xlsx"])
def test_a_second_run_refreshes_an_open_table(project, tmp_path, ending):
    given = {"RECORD": write_table(tmp_path / "record.csv", maxima_table()), "SECTORS": 1, "SAMPLES": 100}
    with windows_rule():
        for periods in ("10", "20, 50"):
            load("fitextremes", **given, PERIODS=periods, LEVELS=tmp_path / f"levels.{ending}")
            (layer,) = project.mapLayers().values()
            assert {row["period"] for row in layer.getFeatures()} == set(map(int, periods.split(",")))


def test_a_layer_that_the_user_has_styled_is_only_read_anew(run, project, tmp_path):
    run("returnlevel", CLIMATE=climate_of(tmp_path, 20.0), OUTPUT=tmp_path / "map.tif")
    layer = project.addMapLayer(QgsRasterLayer(str(tmp_path / "map.tif"), "Mine"))
    layer.renderer().setOpacity(0.5)
    run("returnlevel", CLIMATE=climate_of(tmp_path, 10.0, 3), OUTPUT=tmp_path / "map.tif")
    assert (layer.name(), layer.renderer().opacity(), layer.width()) == ("Mine", 0.5, 3)


def test_each_run_has_a_group_and_a_name_gives_the_cells_own_unit(project, tmp_path):
    for _ in range(2):
        load("exceedance", CLIMATE=climate_of(tmp_path, 20.0), OUTPUT="TEMPORARY_OUTPUT")
    layers = [("Chance of passing 30 m/s in a year, hourly mean at 10 m (0 to 1)", True)]
    assert tree(project) == {"Exceedance probability 2": layers, "Exceedance probability": layers}


def test_a_share_that_is_drawn_in_per_cent_is_still_named_as_a_share():
    assert styles.Ramp("% a year", factor=100).cell_unit == "0 to 1"


def test_a_legend_of_flags_has_those_that_occur(qgis_app, tmp_path):
    path = make_raster(tmp_path / "flags.tif", np.array([[0, 8, 8, 9]], dtype="f4"))
    layer = QgsRasterLayer(str(path))
    styles.Classes([(code, str(code), "red") for code in range(64)], only_present=True).apply(
        layer, Raster(path), 0
    )
    assert [one.label for one in layer.renderer().classes()] == ["0", "8", "9"]


def test_stations_left_out_are_blue_where_the_map_is_too_low_and_red_where_too_high(qgis_app):
    layer = QgsVectorLayer("Point?field=error:double", "stations", "memory")
    siting.validation().style.apply(layer)
    low, high = (
        next(one for one in layer.renderer().ranges() if one.lowerValue() < error <= one.upperValue())
        for error in (-0.15, 0.3)
    )
    assert (low.label(), high.label()) == ("-20 to -10 %", "> 20 %")
    assert low.symbol().color().blue() > low.symbol().color().red()
    assert high.symbol().color().red() > high.symbol().color().blue()


def test_a_legend_in_knots_has_round_limits_at_the_right_speeds(project, tmp_path):
    climate = make_raster(tmp_path / "c.tif", {"location_all": [[10.0, 20.0]], "scale_all": [[2.0, 2.0]]})
    load("returnlevel", CLIMATE=climate, PERIODS="50", OUTPUT="TEMPORARY_OUTPUT")
    (layer,) = project.mapLayers().values()
    styles.set_legend_unit("knots", [layer])
    styles.set_legend_unit("m/s", [])
    limits = {
        one.label: one.value for one in layer.renderer().shader().rasterShaderFunction().colorRampItemList()
    }
    assert limits["38 – 40 knots"] == pytest.approx(20.578, abs=0.001)


def test_a_models_results_share_one_group_under_its_name(project, tmp_path):
    import processing

    model = ModelBuilder("Both maps", "")
    for key in ("returnlevel", "exceedance"):
        model.step(key, (0, 0), {"OUTPUT": key}, CLIMATE=str(climate_of(tmp_path, 20.0)))
    model.model.updateDestinationParameters()
    outputs = {one.name(): "TEMPORARY_OUTPUT" for one in model.model.destinationParameterDefinitions()}
    processing.runAndLoadResults(model.model, outputs)
    assert {group: len(layers) for group, layers in tree(project).items()} == {"Both maps": 4}


@pytest.fixture
def doubtful(tmp_path):
    return write_table(tmp_path / "record.gpkg", maxima_table(), {"assumptions": ASSUMED, "credit": "By us"})


def test_an_assumption_passes_through_a_models_memory_layers_into_the_map(run, doubtful, tmp_path):
    fields = make_raster(tmp_path / "fields.tif", {f"speed_{sector}_10m": [20.0] for sector in (0, 180)})
    model = ModelBuilder("Chain", "")
    model.step("fitextremes", (0, 0), {}, RECORD=doubtful, SECTORS=1, SAMPLES=100)
    model.step(
        "scalefields", (0, 0), {}, FIELDS=str(fields), CLIMATE=Result("fitextremes"), STATION="500050,5499950"
    )
    model.step("returnlevel", (0, 0), {"OUTPUT": "map"}, CLIMATE=Result("scalefields"))
    model.model.updateDestinationParameters()
    log, (output,) = Log(), model.model.destinationParameterDefinitions()
    assert model.model.run({output.name(): str(tmp_path / "map.tif")}, QgsProcessingContext(), log)[1], (
        log.notes
    )
    stored = Raster(tmp_path / "map.tif").metadata
    assert ASSUMED in stored["assumptions"] and stored["credit"] == "By us"


def test_an_assumption_survives_a_filter_and_reaches_the_report(run, project, doubtful, tmp_path):
    layer = project.addMapLayer(QgsVectorLayer(doubtful))
    layer.setSubsetString("year > 1992")
    outputs = {"OUTPUT": tmp_path / "climate.csv", "REPORT": tmp_path / "report.html"}
    assert ASSUMED in run("fitextremes", RECORD=layer, SECTORS=1, SAMPLES=100, **outputs).warnings
    assert ASSUMED in outputs["REPORT"].read_text("utf-8")
    assert ASSUMED in pd.read_json(tmp_path / "climate.csv.metadata.json", typ="series")["assumptions"]
