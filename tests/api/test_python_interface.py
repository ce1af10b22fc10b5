"""The top level, through the examples of its page."""

import json
import os
import re
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import windhazard as wh
from support.rasters import read_bands
from support.signatures import accepts, arguments, member_arguments
from support.tour import make_world

ROOT = Path(__file__).resolve().parents[2]
pytestmark = pytest.mark.filterwarnings("ignore::windhazard.WindHazardWarning")


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    """The variables that the page's examples leave, and their folder."""
    folder, before, names = tmp_path_factory.mktemp("python"), Path.cwd(), {}
    Path(make_world(folder)["cover"]).rename(folder / "landcover.tif")
    shutil.copyfile(folder / "damage.geojson", folder / "stands.geojson")
    os.chdir(folder)
    try:
        for block in re.findall(r"(?s)```python\n(.*?)```", (ROOT / "docs/python.md").read_text("utf-8")):
            exec(block, names)
    finally:
        os.chdir(before)
    return names, folder


def test_the_examples_use_every_function():
    text = (ROOT / "docs/python.md").read_text("utf-8")
    assert [
        name for name in wh.__all__ if name.islower() and name[0] != "_" and f"wh.{name}(" not in text
    ] == []


def test_the_station_chain(page):
    names, folder = page
    assert isinstance(names["level"], float) and names["lower"] < names["level"] < names["upper"]
    levels, rare = read_bands(folder / "levels.tif"), read_bands(folder / "rare.tif")
    assert (rare["level_200y"] > levels["level_100y"]).all()
    chance, low = read_bands(folder / "chance.tif")["exceedance_25ms"], levels["level_50y"] < 25
    assert chance[low].max() <= 1 - 0.98**30 <= chance[~low].min()
    assert "years" in names["doubt"]


def test_the_national_and_storm_chains(page):
    names, folder = page
    assert names["left_out"]["station"].nunique() == 12
    assert len(names["zones"]) and (folder / "zones.gpkg").exists()
    assert np.nanmax(read_bands(folder / "storm.tif")["speed"]) >= names["record"]["speed"].max()
    assert len(names["damage"].polygons) == 12
    assert len(read_bands(folder / "storms.tif")) == len(names["risk"].losses) == 3
    assert names["risk"].assets["probability"].between(0, 1).all()


def test_a_frame_of_maxima_gives_scipys_level():
    speeds = stats.gumbel_r.rvs(25, 3, 60, random_state=1).round(1)
    fit = wh.fit_extremes(
        pd.DataFrame({"Year": range(1960, 2020), "Speed (km/h)": speeds * 3.6}), method="Maximum likelihood"
    )
    assert fit.return_level(50) == pytest.approx(
        stats.gumbel_r.ppf(0.98, *stats.gumbel_r.fit(speeds)), rel=1e-3
    )


def test_a_warning_points_at_the_callers_line():
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        wh.fit_extremes(pd.DataFrame({"year": range(2000, 2006), "speed": [21, 25, 22, 28, 24, 23]}))
    assert {(one.category, one.filename) for one in caught} == {(wh.WindHazardWarning, __file__)}


def test_bad_arguments_are_refused_and_nothing_is_lost(page):
    names, folder = page
    climate = folder / "climate.tif"
    before = climate.read_bytes()
    for call, words in [
        (lambda: wh.return_levels(climate, climate), "overwrite"),
        (lambda: wh.return_levels(climate, folder / "x.tif", periods="50"), "positive numbers"),
        (
            lambda: wh.footprint(folder / "fields.tif", names["record"], folder / "x.tif", station=(13.8,)),
            "place",
        ),
        (lambda: wh.exceedance(climate, folder / "x.tif", years=(1, 50)), "one number"),
        (lambda: wh.asset_risk(climate, folder / "stands.geojson", years=(1, 50)), "one number"),
        (lambda: names["fit"].return_level(1), "longer than 1 year"),
        (lambda: names["fit"].return_level(50, "Brno"), "fitted stations"),
    ]:
        with pytest.raises(wh.InputError, match=words):
            call()
    assert climate.read_bytes() == before


def test_the_top_level_is_that_of_the_snapshot(request):
    found = {name: " ".join(arguments(getattr(wh, name))) if name.islower() else "" for name in wh.__all__}
    members = (name for name in dir(wh.FittedExtremes) if name[0] != "_")
    found.update(
        {f"FittedExtremes.{name}": " ".join(member_arguments(wh.FittedExtremes, name)) for name in members}
    )
    path = ROOT / "tests/interface/top_level.json"
    known = json.loads(path.read_text("utf-8"))
    assert [
        name for name in known if name not in found or not accepts(found[name].split(), known[name].split())
    ] == []
    if request.config.getoption("--extend-snapshot"):
        path.write_text(json.dumps(known := found, indent=0, sort_keys=True) + "\n", "utf-8")
    assert found == known


def test_the_version_is_the_same_everywhere():
    for file in ("metadata.txt", "pyproject.toml"):
        assert (
            re.search(r'(?m)^version ?= ?"?([\d.]+)', (ROOT / file).read_text("utf-8"))[1] == wh.__version__
        )
