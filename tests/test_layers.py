"""Imports run only down the layers."""

import ast
import re
import sys
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from windhazard.compatibility.names import MOVED

ROOT = Path(__file__).resolve().parents[1]
SCIENCE = {"numpy", "scipy", "pandas"}
BELOW_ALGORITHMS = {"workflows", "reports", "formats", "core", "matplotlib", "osgeo", *SCIENCE}
MAY_IMPORT = {
    "plugin": {"processing_provider", "algorithms", "qgis", "processing", *BELOW_ALGORITHMS},
    "api": BELOW_ALGORITHMS,
    "compatibility": BELOW_ALGORITHMS,
    "processing_provider": {"algorithms", "qgis"},
    "algorithms": {"qgis", *BELOW_ALGORITHMS},
    "workflows": {"reports", "formats", "core", "distributed", *SCIENCE},
    "reports": {"core", "matplotlib", "mpl_toolkits", *SCIENCE},
    "formats": {"core", "osgeo", *SCIENCE},
    "core": SCIENCE,
}
FILE_MODULES = {"pathlib", "os", "io", "shutil", "tempfile"}


def imports(path):
    """Each import of a file, as the parts of its name from the package's root or from outside."""
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            module = base + tuple(node.module.split(".") if node.module else ())
            yield from ((*module, alias.name) for alias in node.names)


def sources(folder):
    return list((ROOT / folder).rglob("*.py"))


@pytest.mark.skipif(sys.version_info < (3, 10), reason="Python 3.9 has no list of its own modules")
@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_a_layer_imports_only_what_lies_below_it(layer):
    allowed = {layer, *MAY_IMPORT[layer], *sys.stdlib_module_names}
    found = {(path.name, name[0]) for path in sources(layer) for name in imports(path)}
    assert {pair for pair in found if pair[1] not in allowed} == set()


def test_the_core_touches_no_files():
    assert [path.name for path in sources("core") if FILE_MODULES & {name[0] for name in imports(path)}] == []


def test_no_algorithm_imports_another():
    found = [(path.name, name) for path in sources("algorithms") for name in imports(path)]
    assert [pair for pair in found if pair[1][0] == "algorithms" and pair[1][1] != "common"] == []


def test_the_root_imports_nothing_of_its_own_at_once():
    top = ast.parse((ROOT / "__init__.py").read_text()).body
    assert [node for node in top if isinstance(node, ast.ImportFrom) and node.level] == []


def folders(layer):
    return {path.parent.name for path in (ROOT / layer).glob("*/__init__.py")}


def folder_imports(layer):
    """For each folder or loose file of a layer, the others that it imports."""
    found = {}
    for path in sources(layer):
        own = path.relative_to(ROOT / layer).with_suffix("").parts[0]
        found.setdefault(own, set()).update({name[1] for name in imports(path) if name[0] == layer} - {own})
    return found


@pytest.mark.parametrize("layer", ["core", "formats", "workflows", "algorithms"])
def test_the_folders_of_a_layer_have_no_cycle(layer):
    graph = folder_imports(layer)
    assert set(TopologicalSorter(graph).static_order()) >= folders(layer)


def test_the_definition_distributions_and_profiles_lie_below_the_other_topics():
    lowest, graph = {"wind", "distributions", "profiles"}, folder_imports("core")
    assert {name for topic in lowest for name in graph[topic]} & folders("core") <= lowest


def test_the_workflows_follow_the_toolbox():
    assert folders("workflows") - {"running"} == folders("algorithms") - {"common"}
    assert [path.name for path in (ROOT / "workflows").glob("*.py")] == ["__init__.py"]


def test_no_two_classes_share_a_name():
    names = Counter(
        name
        for layer in MAY_IMPORT
        for path in sources(layer)
        for name in re.findall(r"(?m)^class ([A-Z]\w*)", path.read_text(encoding="utf-8"))
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_product_uses_no_old_path():
    def is_old(name):
        module = ".".join(name[:-1])
        gone = module in MOVED and not ROOT.joinpath(*name).with_suffix(".py").exists()
        return gone or (f"{module}:{name[-1]}" in MOVED and not defines(name))

    def defines(name):
        file = ROOT.joinpath(*name[:-1]).with_suffix(".py")
        return file.exists() and re.search(rf"\b{name[-1]}\b", file.read_text(encoding="utf-8"))

    found = [(path.name, name) for layer in MAY_IMPORT for path in sources(layer) for name in imports(path)]
    assert [pair for pair in found if is_old(pair[1])] == []


def test_one_module_parses_the_winds_definition():
    """A table's `height` and `averaging` are also measured values, row by row, so they are not looked for."""
    reading = re.compile(
        r"""(get\(|\w\[|(texts_in|numbers)\(\w+, )["'](quantity|height_above)["'](?!\] =)(?!, ["'])"""
        r"""|metadata(\.get\(|\[)["'](quantity|averaging|sampling|height|height_above|terrain|months)["']"""
    )
    layers = set(MAY_IMPORT) - {"compatibility"}
    found = [
        path
        for layer in layers
        for path in sources(layer)
        if reading.search(path.read_text(encoding="utf-8"))
    ]
    assert [str(path.relative_to(ROOT)) for path in found if path.parent != ROOT / "core" / "wind"] == []


def test_the_cores_messages_do_not_speak_of_dialogs():
    words = re.compile(r"\b(dialog|[Uu]nder Advanced|[Uu]ntick|[Tt]ick |toolbox)")
    assert [path.name for path in sources("core") if words.search(path.read_text(encoding="utf-8"))] == []
