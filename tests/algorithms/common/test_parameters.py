"""Limits, fallbacks, hidden parameters, and the layers that dialogs propose."""

import resource
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from qgis.core import (
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingException,
    QgsRasterLayer,
    QgsVectorLayer,
)

from support.rasters import make_raster
from windhazard.algorithms.common import kinds
from windhazard.algorithms.common.base import Algorithm, Group
from windhazard.algorithms.common.inputs import Table
from windhazard.algorithms.common.outputs import TableOutput
from windhazard.algorithms.common.parameter import Call, Flag, Number, Numbers
from windhazard.core.errors import InputError
from windhazard.formats.tables import write_table
from windhazard.workflows.running import limits


@pytest.fixture(scope="module")
def declared(qgis_app):
    algorithms = qgis_app.processingRegistry().providerById("windhazard").algorithms()
    return [(one.key, item) for one in algorithms if hasattr(one, "declared") for item in one.declared()]


def test_every_count_has_a_limit(declared):
    counts = [(key, one) for key, one in declared if isinstance(one, Number) and one.whole]
    assert [(key, one.name) for key, one in counts if one.maximum is None and one.name != "SEED"] == []
    assert all(one.most <= 10_000 for _, one in declared if isinstance(one, Numbers))


def test_no_hidden_parameter_is_demanded(declared):
    assert [
        (key, one.name) for key, one in declared if one.hidden and one.default is None and not one.optional
    ] == []


def test_a_switch_given_as_text_means_what_it_says():
    def read(text):
        return Flag("STORM", "Storm", "", True).prepare(Call(None, {"STORM": text}, None))

    assert not any(map(read, ("no", "Off", "False", "0")))
    assert all(map(read, ("yes", "TRUE", "1", "")))
    with pytest.raises(InputError, match="true or false"):
        read("flase")


def address_space():
    return int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()


@pytest.fixture
def capped():
    """A cap of two gigabytes more than the process has."""
    before, cap = resource.getrlimit(resource.RLIMIT_AS), address_space() + 2 * 10**9
    resource.setrlimit(resource.RLIMIT_AS, (cap, before[1]))
    yield cap
    resource.setrlimit(resource.RLIMIT_AS, before)


def test_the_memory_at_hand_knows_the_processs_cap(capped):
    assert limits.memory_at_hand() == pytest.approx(capped - address_space(), rel=0.05)
    limits.require_memory(5e8, "It", "")
    with pytest.raises(
        InputError, match=r"The flow would need about 3\.0 GB of memory, and \S+ GB are at hand\. Give less\."
    ):
        limits.require_memory(3e9, "The flow", "Give less.")


def test_a_map_past_the_limit_is_refused_by_the_settings_name(run, capped, tmp_path):
    dem = make_raster(tmp_path / "dem.tif", np.arange(2500.0).reshape(50, 50) / 25)
    roughness = make_raster(tmp_path / "z0.tif", {"z0": np.full((50, 50), 0.05)})
    with pytest.raises(QgsProcessingException, match=r"CELL_SIZE|cell size"):
        run("sectorfields", DEM=dem, ROUGHNESS=roughness, CELL_SIZE=1)


class Echo(Algorithm):
    key = title = "echo"
    section = Group.START

    def parameters(self):
        return [
            Table("TABLE", "Table", "", optional=True),
            Number("MAST", "Mast", "", 10.0, fallback=True),
            Number("RARE", "Rare", "", 1.0, hidden=True),
            TableOutput("OUTPUT", "Echo", "", geometry="any"),
        ]

    def execute(self, arguments, run):
        given = pd.DataFrame([{"mast": arguments["MAST"], "rare": arguments["RARE"]}], dtype=float)
        return {"OUTPUT": given if arguments["TABLE"] is None else arguments["TABLE"]}


def echo(**given):
    import processing

    return processing.run(Echo().create(), {**given, "OUTPUT": "memory:"}, context=QgsProcessingContext())[
        "OUTPUT"
    ]


def test_a_fallback_is_told_from_the_same_value_typed_and_a_hidden_parameter_is_accepted(qgis_app):
    assert next(echo().getFeatures()).attributes() == [None, 1]
    assert next(echo(MAST=10, RARE=2).getFeatures()).attributes() == [10, 2]


def test_a_dialog_starts_a_fallback_empty(qgis_app):
    assert Echo().create().parameterDefinition("MAST").defaultValue() == 10
    with mock.patch("qgis.utils.iface", mock.Mock(activeLayer=lambda: None)):
        assert Echo().create().parameterDefinition("MAST").defaultValueForGui() is None


def test_lines_pass_through_temporary_layers_as_they_are(qgis_app):
    layer, line = (
        QgsVectorLayer("LineString?crs=EPSG:32633&field=n:integer", "", "memory"),
        "LineString (0 0, 3 4)",
    )
    for shape in (line, ""):
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromWkt(shape))
        layer.dataProvider().addFeature(feature)
    back = echo(TABLE=layer)
    assert [one.geometry().asWkt() for one in back.getFeatures()] == [line, ""]
    assert back.crs().authid() == "EPSG:32633"


@pytest.mark.parametrize(
    ("name", "band", "expected"),
    [
        ("dem_srtm3_wgs84", "", {"DEM"}),
        ("Copernicus_DSM_COG_30_N50", "", {"DEM"}),
        ("dem_hillshade", "", set()),
        ("academy", "", set()),
        ("U2018_CLC2018_V2020", "", {"LAND_COVER"}),
        ("dem_and_cover", "z0", {"ROUGHNESS"}),
        ("dem", "level_50y", {"LEVELS"}),
        ("OUTPUT", "location_270", {"CLIMATE"}),
        ("OUTPUT", "speed_270_10m", {"FIELDS"}),
        ("OUTPUT", "speed", {"FOOTPRINT"}),
    ],
)
def test_a_raster_is_proposed_only_for_its_own_kind(qgis_app, tmp_path, name, band, expected):
    layer = QgsRasterLayer(str(make_raster(tmp_path / f"{name}.tif", {band: [[1.0]]})), name)
    assert {
        key for key, kind in vars(kinds).items() if isinstance(kind, kinds.LayerKind) and kind.score(layer)
    } == expected


def test_a_stations_point_is_no_record(qgis_app, tmp_path):
    point = pd.DataFrame([{"station": "A", "height": 10, "longitude": 5.0, "latitude": 50.0}])
    record = pd.DataFrame([{"Time (UTC)": "2020-01-01", "Speed (km/h)": 3}])
    layers = [
        QgsVectorLayer(write_table(tmp_path / f"{n}.gpkg", one)) for n, one in enumerate((point, record))
    ]
    assert [(kinds.RECORD.score(one), kinds.STATIONS.score(one)) for one in layers] == [(0, 1), (1, 0)]
