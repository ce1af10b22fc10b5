"""Running algorithms as users do: by id in Processing, or through qgis_process."""

import errno
import json
import os
import shutil
import subprocess
import sys
from contextlib import contextmanager, suppress
from pathlib import Path
from unittest import mock

from qgis.core import QgsProcessingFeedback

ROOT = Path(__file__).resolve().parents[2]


class Log(QgsProcessingFeedback):
    """Keeps what an algorithm says."""

    def __init__(self):
        super().__init__()
        self.notes, self.warnings = [], []

    def pushInfo(self, text):
        self.notes.append(text)

    def pushWarning(self, text):
        self.warnings.append(text)

    def reportError(self, text, fatalError=False):
        self.notes.append(text)


class Results(dict):
    """An algorithm's outputs, with its `warnings` and its whole `log` as text."""

    warnings = log = ""


def _plain(value):
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def run_algorithm(name, feedback=None, context=None, **parameters):
    """A refusal raises QgsProcessingException."""
    import processing

    log = feedback or Log()
    given = {key: _plain(value) for key, value in parameters.items()}
    results = Results(processing.run(f"windhazard:{name}", given, feedback=log, context=context))
    results.warnings = "\n".join(log.warnings)
    results.log = "\n".join(log.notes + log.warnings)
    return results


def open_files():
    held = set()
    for link in os.scandir("/proc/self/fd"):
        with suppress(OSError):
            held.add(os.readlink(link))
    return held


@contextmanager
def windows_rule():
    """As on Windows, a file that this process holds open cannot be moved, replaced or deleted."""

    def guarded(function, count):
        def call(*arguments, **options):
            held = open_files()
            for path in arguments[:count]:
                folder = os.readlink(f"/proc/self/fd/{options['dir_fd']}") if options.get("dir_fd") else ""
                if os.path.realpath(os.path.join(folder, path)) in held:
                    raise PermissionError(errno.EACCES, "It is being used by another process", str(path))
            return function(*arguments, **options)

        return call

    counts = {"replace": 2, "rename": 2, "unlink": 1, "remove": 1}
    with mock.patch.multiple(
        os, **{name: guarded(getattr(os, name), count) for name, count in counts.items()}
    ):
        yield


def make_profile(folder, link=True):
    """A QGIS profile with the plugin switched on; returns its plugins folder."""
    profile = folder / "profiles" / "default"
    plugins = profile / "python" / "plugins"
    plugins.mkdir(parents=True)
    if link:
        (plugins / "windhazard").symlink_to(ROOT)
    for owner in ("QGIS", "qgis.org"):
        (profile / owner).mkdir()
        (profile / owner / "QGIS3.ini").write_text("[PythonPlugins]\nwindhazard=true\n")
    return plugins


def qgis_process(profile, name, **parameters):
    """Run an algorithm in a new process, in a folder that `make_profile` has prepared."""
    words = [
        f"{key}={item}"
        for key, value in parameters.items()
        for item in (value if isinstance(value, list) else [value])
    ]
    environment = {**os.environ, "QGIS_CUSTOM_CONFIG_PATH": str(profile), "PYTHONPATH": ""}
    environment["PATH"] = f"{sys.base_prefix}/bin:{environment['PATH']}"
    program = shutil.which("qgis_process.bin", path=f"{sys.base_prefix}/bin") or "qgis_process"
    command = [program, "--json", "run", f"windhazard:{name}", "--", *words]
    done = subprocess.run(command, env=environment, capture_output=True, text=True, timeout=200)
    assert done.returncode == 0, done.stderr + done.stdout
    return json.loads(done.stdout)["results"]
