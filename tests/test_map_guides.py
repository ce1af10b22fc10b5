"""The commands of the two guides to hazard maps run on the example's data."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

from support.rasters import read_bands
from support.running import ROOT

QUICKER = {
    "hazardmap": {"CELL_SIZE": 300, "SAMPLES": 100},
    "fitextremes": {"SAMPLES": 100},
    "meanwindmap": {"CELL_SIZE": 500},
}


@pytest.fixture(scope="module")
def example(run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("guides") / "example"
    run("example", OUTPUT=folder)
    return folder


def follow(guide, run, folder):
    text = (ROOT / "docs/guides" / guide).read_text(encoding="utf-8").replace("\\\n", "")
    for name, words in re.findall(r"(?m)^qgis_process run windhazard:(\w+) -- (.*)", text):
        given = dict(word.split("=", 1) for word in shlex.split(words))
        given = {
            key: folder / value if re.search(r"\.[a-z]+$", value) else value for key, value in given.items()
        }
        run(name, **given, **QUICKER.get(name, {}))


def test_from_a_station_to_a_hazard_map(run, example):
    follow("hazard-map.md", run, example)
    levels, upper, more = (read_bands(example / f"{name}.tif") for name in ("levels", "upper", "more_levels"))
    assert (more["level_5y"] < levels["level_50y"]).all() and (levels["level_50y"] < upper["level_50y"]).all()
    assert "The 50-year gust is" in (example / "report.html").read_text()
    assert "Town hall" in (example / "sites.csv").read_text()


def test_from_a_network_to_zones(run, example):
    follow("national-zones.md", run, example)
    check = pd.read_csv(example / "check.csv")
    assert len(check) == 12 and np.sqrt(np.mean(check["error"] ** 2)) < 0.15
    assert (example / "zones.pdf").read_bytes().startswith(b"%PDF")
    kriged, regressed = (
        read_bands(example / f"{name}.tif")["level_50y"] for name in ("gusts", "regression_levels")
    )
    assert np.nanmedian(regressed) == pytest.approx(np.nanmedian(kriged), rel=0.1)
