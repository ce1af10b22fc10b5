import json
import os
from datetime import date

import numpy as np
import pytest
from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemLegend,
    QgsLayoutItemScaleBar,
    QgsProcessingException,
    QgsProject,
)

from support.rasters import make_raster, read_bands
from support.running import windows_rule

RAMP = np.linspace(20, 30, 144).reshape(12, 12)


@pytest.fixture
def levels(run, tmp_path):
    about = {"quantity": "gust", "height": 10, "stations": "Aš; Cheb", "assumptions": "The mast is 10 m."}
    bands = {"location_all": RAMP, "scale_all": RAMP / 10}
    climate = make_raster(tmp_path / "climate.tif", bands, "EPSG:4326", (12, 50), 0.01, **about)
    return run("returnlevel", CLIMATE=climate, PERIODS="10,50")["OUTPUT"]


def sheet(path):
    """A project's layers from the top, its texts, its legend's rows, and the project, which owns them."""
    project = QgsProject()
    assert project.read(str(path))
    items = project.layoutManager().layouts()[0].items()
    assert any(isinstance(item, QgsLayoutItemScaleBar) for item in items)
    texts = " ".join(item.currentText() for item in items if isinstance(item, QgsLayoutItemLabel))
    model = next(item for item in items if isinstance(item, QgsLayoutItemLegend)).model()
    rows = [row.data(0) for node in model.rootGroup().findLayers() for row in model.layerLegendNodes(node)]
    layers = [node.layer() for node in project.layerTreeRoot().findLayers()]
    assert all(layer.isValid() for layer in layers)
    return layers, texts, rows, project


def test_a_raster_gets_its_title_legend_shade_date_and_sources(run, levels, tmp_path):
    ridge = 500 - 40 * np.abs(np.arange(12) - 5.5) * np.ones((12, 1))
    dem = make_raster(tmp_path / "hills.tif", ridge, "EPSG:4326", (12, 50), 0.01)
    run("printmap", MAP=levels, DEM=dem, OUTPUT=tmp_path / "map.pdf")
    layers, texts, rows, _project = sheet(tmp_path / "map_layout.qgz")
    said = ("50-year wind, gust at 10 m", "Aš, Cheb", "mast is 10 m", "hills.tif", date.today().isoformat())
    assert [text for text in said if text not in texts] == [] and "OUTPUT" not in texts
    assert layers[0].name() == "Hillshade" and all(row.endswith("m/s") for row in rows) and len(rows) > 4
    assert read_bands(tmp_path / "map_layout.tif")["level_50y"] == pytest.approx(
        read_bands(levels)["level_50y"]
    )
    west, east = np.array_split(read_bands(tmp_path / "map_layout_shade.tif")["shade"], 2, axis=1)
    assert east.mean() > 5 * west.mean()


def test_its_own_layout_is_replaced_and_an_edited_one_is_kept(run, levels, tmp_path):
    given = {"MAP": levels, "OUTPUT": tmp_path / "map.pdf"}
    with windows_rule():
        run("printmap", **given)
        run("printmap", **given, BAND="level_10y")
    _, texts, _, project = sheet(tmp_path / "map_layout.qgz")
    assert "10-year wind" in texts
    project.setTitle("Mine")
    project.write()
    edited = [(tmp_path / name).read_bytes() for name in ("map_layout.qgz", "map_layout.tif")]
    assert "map_layout_2.qgz" in run("printmap", **given).warnings
    assert edited == [(tmp_path / name).read_bytes() for name in ("map_layout.qgz", "map_layout.tif")]


def test_features_are_printed_also_a_single_point(run, tmp_path):
    feature = {
        "type": "Feature",
        "properties": {"fid": "a"},
        "geometry": {"type": "Point", "coordinates": [12, 50]},
    }
    (tmp_path / "masts.geojson").write_text(json.dumps(feature))
    run("printmap", MAP=tmp_path / "masts.geojson", OUTPUT=tmp_path / "map.pdf", SOURCES="Words. " * 3000)
    layers, texts, _, _project = sheet(tmp_path / "map_layout.qgz")
    assert layers[0].featureCount() == 1 and "Masts" in texts and "The rest is" in texts


def test_a_pdf_that_fails_fails_the_run_and_leaves_nothing(run, levels, tmp_path, monkeypatch):
    monkeypatch.setattr(QgsLayoutExporter, "exportToPdf", lambda *_: QgsLayoutExporter.ExportResult.FileError)
    with pytest.raises(QgsProcessingException, match="could not be written"):
        run("printmap", MAP=levels, OUTPUT=tmp_path / "map.pdf")
    assert os.listdir(tmp_path) == ["climate.tif"]


def test_a_project_that_the_disk_cuts_short_does_not_replace_the_good_one(run, levels, tmp_path, monkeypatch):
    run("printmap", MAP=levels, OUTPUT=tmp_path / "map.pdf")
    before, write = {file.name: file.read_bytes() for file in tmp_path.iterdir()}, QgsProject.write

    def cut_short(project, path):
        write(project, path)
        os.truncate(path, os.path.getsize(path) // 2)
        return True

    monkeypatch.setattr(QgsProject, "write", cut_short)
    with pytest.raises(QgsProcessingException, match="could not be written"):
        run("printmap", MAP=levels, BAND="level_10y", OUTPUT=tmp_path / "map.pdf")
    assert {file.name: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_an_unknown_band_is_refused(run, levels, tmp_path):
    with pytest.raises(QgsProcessingException, match="level_10y, level_50y"):
        run("printmap", MAP=levels, BAND="level_7y", OUTPUT=tmp_path / "map.pdf")
