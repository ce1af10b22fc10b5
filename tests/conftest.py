"""Registers the checkout as the package `windhazard`, and gives the tests real QGIS and real data."""

import importlib.util
import os
import re
import shutil
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
# Conda's PROJ would download datum grids.
os.environ["PROJ_NETWORK"] = "OFF"

_spec = importlib.util.spec_from_file_location(
    "windhazard", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["windhazard"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["windhazard"])


_LONGEST = (
    "test_models.py",
    "test_names.py",
    "test_same_wind.py",
    "test_installing.py",
    "test_desktop.py",
    "test_national_chains.py",
)
HAS_QGIS = importlib.util.find_spec("qgis") is not None
_NEEDS_QGIS = re.compile(
    r"(?m)^(from|import) (qgis|processing|support\.(running|tour)|"
    r"windhazard\.(algorithms|processing_provider|scripts|plugin))\b"
)


def _is_old_qgis():
    return HAS_QGIS and importlib.import_module("qgis.core").Qgis.QGIS_VERSION_INT < 32200


def pytest_configure():
    if _is_old_qgis():
        importlib.import_module("support.old_qgis").pretend()


def pytest_collection_modifyitems(items):
    """The longest files go first, so that both workers end together."""
    items.sort(key=lambda item: item.path.name not in _LONGEST)
    for part, reason in importlib.import_module("support.old_qgis").SKIPPED.items() if _is_old_qgis() else ():
        for item in items:
            if part in item.name:
                item.add_marker(pytest.mark.skip(reason=reason))


def pytest_ignore_collect(collection_path):
    """Without QGIS, the files that import it are left out."""
    if collection_path.suffix != ".py":
        return None
    if _is_old_qgis():
        name = collection_path.relative_to(ROOT / "tests").as_posix()
        return name.startswith(importlib.import_module("support.old_qgis").UNFIT) or None
    return (not HAS_QGIS and bool(_NEEDS_QGIS.search(collection_path.read_text(encoding="utf-8")))) or None


@pytest.fixture(scope="session")
def data(tmp_path_factory):
    """The real data, as a tree of links: what QGIS and GDAL write beside a file then stays out of its folder."""
    folder = os.environ.get("WINDHAZARD_DATA")
    if not folder:
        pytest.skip("WINDHAZARD_DATA does not name the folder of real data")
    links = tmp_path_factory.mktemp("real") / "data"
    for file in filter(Path.is_file, Path(folder).resolve().rglob("*")):
        link = links / file.relative_to(Path(folder).resolve())
        link.parent.mkdir(parents=True, exist_ok=True)
        # SQLite follows a link before it makes its journal.
        (shutil.copyfile if file.suffix == ".gpkg" else os.symlink)(file, link)
    return links


@pytest.fixture(scope="session")
def qgis_app(tmp_path_factory):
    """QGIS with the provider loaded, in an empty profile."""
    if not HAS_QGIS:
        pytest.skip("This Python has no QGIS")
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = str(tmp_path_factory.mktemp("profile"))
    from windhazard.plugin.headless import start_qgis

    return start_qgis()


@pytest.fixture(scope="session")
def run(qgis_app):
    """`run("returnlevel", CLIMATE=path, ...)` runs an algorithm by id. See `support.running`."""
    from support.running import run_algorithm

    return run_algorithm


@pytest.fixture(scope="session")
def importable(tmp_path_factory):
    """The environment of a process that can import the checkout as `windhazard`."""
    folder = tmp_path_factory.mktemp("path")
    (folder / "windhazard").symlink_to(ROOT)
    return {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, (str(folder), os.environ.get("PYTHONPATH")))),
    }


def pytest_addoption(parser):
    parser.addoption("--extend-snapshot", action="store_true", help="add new public names to tests/interface")
