"""The ZIP, the wheel and the installer, each used away from the checkout."""

import configparser
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import numpy as np
import pytest

from support.rasters import make_raster, read_bands
from support.running import ROOT, make_profile, qgis_process
from windhazard.core.example.record import hourly_record
from windhazard.core.provenance import VERSION
from windhazard.plugin import bundle


def python(*words, **options):
    return subprocess.run(
        [sys.executable, *map(str, words)], capture_output=True, text=True, check=True, **options
    )


def works_in(profile):
    climate = make_raster(profile / "climate.tif", {"location_all": [25.0], "scale_all": [3.0]})
    levels = qgis_process(profile, "returnlevel", CLIMATE=climate, OUTPUT=profile / "levels.tif")["OUTPUT"]
    return read_bands(levels)["level_50y"][0, 0] == pytest.approx(36.71, abs=0.005)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return Path(python(ROOT / "scripts/package", tmp_path_factory.mktemp("dist")).stdout.strip())


def test_the_zip_meets_the_plugin_repositorys_rules(archive):
    with zipfile.ZipFile(archive) as files:
        names = files.namelist()
        source = "".join(files.read(name).decode() for name in names if name.endswith(".py"))
        metadata = configparser.ConfigParser()
        metadata.read_string(files.read("windhazard/metadata.txt").decode())
    assert archive.name == f"windhazard-{VERSION}.zip" and archive.stat().st_size < 25e6
    assert {name.split("/")[0] for name in names} == {"windhazard"} and "windhazard/LICENSE" in names
    assert {Path(name).suffix for name in names} <= {
        "",
        ".py",
        ".txt",
        ".md",
        ".svg",
        ".model3",
        ".json",
        ".html",
        ".png",
    }
    assert not [name for name in names if re.search(r"/(tests|scripts|__pycache__|\.)", name)]
    assert not re.findall(
        r"import pickle|\beval\(|(?<![\w.])exec\(|shell=True|^\s*assert ", source, re.MULTILINE
    )
    assert f"windhazard/{metadata['general']['icon']}" in names
    assert f'version = "{VERSION}"' in (ROOT / "pyproject.toml").read_text()


def test_the_zip_holds_each_guide_as_a_page_whose_links_work(qgis_app, archive, tmp_path):
    shutil.unpack_archive(archive, tmp_path)
    pages = {page: page.read_text("utf-8") for page in (tmp_path / "windhazard").rglob("*.html")}
    for algorithm in qgis_app.processingRegistry().providerById("windhazard").algorithms():
        guide = Path(url2pathname(urlparse(algorithm.helpUrl()).path)).relative_to(ROOT)
        assert tmp_path / "windhazard" / guide.with_suffix(".html") in pages, algorithm.id()
    broken = []
    for page, text in pages.items():
        for file, anchor in re.findall(r'(?:href|src)="(?!\w+://)([^"#]*)#?([^"]*)"', text):
            target = (page.parent / file).resolve() if file else page
            if not target.exists() or (anchor and f'id="{anchor}"' not in pages[target]):
                broken.append(f"{page.name}: {file}#{anchor}")
    assert broken == []


def test_the_zip_works_in_an_empty_profile(archive, tmp_path):
    shutil.unpack_archive(archive, make_profile(tmp_path, link=False))
    assert works_in(tmp_path)


def test_without_pandas_the_plugin_loads_and_says_what_to_install(tmp_path):
    (make_profile(tmp_path).parent / "pandas.py").write_text("raise ImportError('not here')")
    in_conda = os.environ.get("CONDA_PREFIX")
    remedy = "conda install -c conda-forge pandas" if in_conda else "apt install python3-pandas"
    with pytest.raises(AssertionError, match=remedy):
        qgis_process(tmp_path, "hazardmap")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The options of a process that has the package from pip, by way of a git URL and a wheel."""
    folder = tmp_path_factory.mktemp("pip")
    for file in [*bundle.plugin_files(), "pyproject.toml"]:
        (folder / "source" / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(ROOT / file, folder / "source" / file)
    for words in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test", "commit", "-m", "All"],
    ):
        subprocess.run(["git", *words], cwd=folder / "source", check=True, capture_output=True)
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
    python("-m", "pip", "wheel", *offline, f"git+{(folder / 'source').as_uri()}", cwd=folder)
    python(
        "-m",
        "pip",
        "install",
        *offline,
        "--no-compile",
        "--target",
        "site",
        *folder.glob("*.whl"),
        cwd=folder,
    )
    # Conda's QGIS is found through this variable.
    others = [
        path
        for path in os.environ.get("PYTHONPATH", "").split(os.pathsep)
        if path and not Path(path, "windhazard").exists()
    ]
    return {
        "cwd": folder,
        "env": {**os.environ, "PYTHONPATH": os.pathsep.join([str(folder / "site"), *others])},
    }


def test_the_wheel_holds_the_whole_plugin(installed):
    package = installed["cwd"] / "site" / "windhazard"
    assert [file for file in bundle.plugin_files() if not (package / file).exists()] == []


def test_the_installed_demo_makes_its_maps(installed):
    python("-m", "windhazard", "demo", **installed)
    assert (installed["cwd"] / "demo/map.png").stat().st_size > 20_000
    assert "level_100y" in read_bands(installed["cwd"] / "demo/levels.tif")


def test_the_installed_package_adds_itself_to_a_profile(installed, tmp_path):
    environment = {**installed["env"], "QGIS_CUSTOM_CONFIG_PATH": str(tmp_path)}
    python("-m", "windhazard", "install", cwd=installed["cwd"], env=environment)
    assert works_in(tmp_path)


def test_the_python_interface_maps_from_the_wheel_without_qgis(installed, tmp_path):
    place = {"origin": (690_000, 5_650_000), "cell": 1000, "crs": "EPSG:32631"}
    make_raster(tmp_path / "dem.tif", np.full((20, 20), 100.0), **place)
    make_raster(tmp_path / "corine.tif", np.full((20, 20), 211, "i2"), **place)
    hourly_record(years=6).iloc[5::6].to_csv(tmp_path / "record.csv", index=False)
    script = """
import sys; sys.modules.update(qgis=None, processing=None)
import windhazard as wh
record = wh.read_record("record.csv")
print(wh.fit_extremes(record, variable="gust").return_level(50))
wh.hazard_map("dem.tif", "corine.tif", record, station=(5.85, 50.88), levels="levels.tif", variable="gust")
"""
    level = float(python("-c", script, cwd=tmp_path, env=installed["env"]).stdout)
    assert read_bands(tmp_path / "levels.tif")["level_50y"] == pytest.approx(level, rel=0.01)


def test_the_core_imports_without_qgis_and_gdal(installed):
    script = (
        "import sys, pkgutil, importlib; sys.modules.update(qgis=None, osgeo=None); import windhazard.core as core;"
        "modules = pkgutil.walk_packages(core.__path__, 'windhazard.core.');"
        "print(len([importlib.import_module(module.name) for module in modules]))"
    )
    assert int(python("-c", script, **installed).stdout) == len(list((ROOT / "core").rglob("*.py"))) - 1


def test_installing_again_keeps_the_users_other_settings(tmp_path):
    settings = tmp_path / "QGIS" / "QGIS3.ini"
    settings.parent.mkdir()
    settings.write_bytes(
        b"[PythonPlugins]\nother=true\nwindhazard=false\n\n[UI]\nstate=@ByteArray(\\0%\xff)\n"
    )
    for _ in range(2):
        bundle.install(tmp_path)
    assert (
        settings.read_bytes()
        == b"[PythonPlugins]\nwindhazard=true\nother=true\n\n[UI]\nstate=@ByteArray(\\0%\xff)\n"
    )
