"""The raster algorithms on a country's worth of cells, beside GDAL's own tools."""

from __future__ import annotations

import json
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal
from scipy import ndimage

from windhazard.core.example.record import hourly_record
from windhazard.core.sectors import Sectors
from windhazard.formats.rasters.geotiff import RasterOutput, write_raster
from windhazard.formats.rasters.grid import Grid
from windhazard.formats.rasters.raster import Raster
from windhazard.formats.tables import write_table
from windhazard.workflows.running.run import Run
from windhazard.workflows.running.tiling import write_tiles
from windhazard.workflows.terrain.flow_model import flow_model

from .flow import transforms_of

Row = tuple[str, str, str]

COUNTRY, TENTH, PAPER = (3000, 5000), (949, 1581), (600, 800)
EUROPE_CELLS = 1.5e9
SECTORS = Sectors(8).labels
_HAZARD_OUTPUTS = ("LEVELS", "EXCEEDANCE", "CLIMATE")


class Cost(NamedTuple):
    """Wall and processor seconds; peak megabytes, and those above QGIS's own."""

    seconds: float
    busy: float
    peak: float
    added: float


def cost(algorithm: str, repeats: int = 1, **parameters: Any) -> Cost:
    """The run of median time, among some."""
    command = [
        sys.executable,
        str(Path(__file__).with_name("_job.py")),
        algorithm,
        json.dumps(parameters, default=str),
    ]
    runs = [subprocess.run(command, capture_output=True, check=True).stdout for _ in range(repeats)]
    return sorted(Cost(**json.loads(printed)) for printed in runs)[repeats // 2]


def in_turn(algorithm: str, repeats: int, **parameters: Any) -> list[Cost]:
    """The median runs on one thread and on two. They alternate, so that a slow spell of the machine hits both."""
    runs = [[cost(algorithm, **parameters, THREADS=threads) for threads in (1, 2)] for _ in range(repeats)]
    return [sorted(own)[repeats // 2] for own in zip(*runs)]


def seconds(work: Callable[[], object], repeats: int = 3) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def _grid(shape: tuple[int, int], cell: float = 100) -> Grid:
    return Grid("EPSG:3035", 4_400_000, 3_100_000, cell, cell, shape[1], shape[0])


def _relief(shape: tuple[int, int], seed: int) -> np.ndarray:
    """Hills of many sizes, with a deviation of about 1."""
    random = np.random.default_rng(seed)
    layers = (
        ndimage.gaussian_filter(random.normal(size=(1024, 1024)), size, mode="wrap") * size**2
        for size in (3, 10, 30)
    )
    tile = sum(layers, np.zeros(1))
    return np.tile(tile / tile.std(), (3, 5))[: shape[0], : shape[1]].astype(np.float32)


def make_climate(path: Path, shape: tuple[int, int]) -> Path:
    """Eight sectors, as the plugin writes them."""
    relief, grid = _relief(shape, 1), _grid(shape)
    strength = np.array([15, 14, 13, 15, 18, 22, 24, 19], dtype=np.float32)[:, None, None]

    def tile(window: Any) -> dict[str, np.ndarray]:
        location = strength * (1 + 0.1 * relief[window.within(grid.whole)] * np.cos(strength))
        return {"climate": np.concatenate([location, location / 8 + 0.4])}

    bands = [f"{name}_{sector}" for name in ("location", "scale") for sector in SECTORS]
    write_tiles(tile, grid, {"climate": RasterOutput(str(path), bands)}, Run())
    return path


def make_job(folder: Path, shape: tuple[int, int], cell: float = 100) -> dict[str, Any]:
    """The parameters of a hazard map with mixed land cover and 14 years of hourly wind."""
    folder.mkdir()
    grid = _grid(shape, cell)
    cover = np.array([512, 231, 211, 242, 112, 312])[
        np.digitize(_relief(shape, 3), [-1.8, -0.6, 0, 0.4, 0.6])
    ]
    write_raster(RasterOutput(str(folder / "dem.tif"), ["z"]), grid, 600 + 120 * _relief(shape, 2)[None])
    write_raster(RasterOutput(str(folder / "cover.tif"), ["code"], dtype="uint16"), grid, cover[None])
    write_table(folder / "record.csv", hourly_record(years=14))
    files = {"DEM": "dem.tif", "LANDCOVER": "cover.tif", "RECORD": "record.csv"}
    files.update({name: f"{name}.tif" for name in _HAZARD_OUTPUTS})
    return {"STATION": "4430050,3069950 [EPSG:3035]", **{name: folder / file for name, file in files.items()}}


def _calculator(climate: Path, output: Path) -> None:
    names = [(chr(65 + index), chr(73 + index)) for index in range(8)]
    words = [f"--calc=1-exp(-({'+'.join(f'exp(({a}-30)/{b})' for a, b in names)}))"]
    for band in range(16):
        words += [f"-{chr(65 + band)}", str(climate), f"--{chr(65 + band)}_band={band + 1}"]
    program = shutil.which("gdal_calc.py") or "gdal_calc"
    subprocess.run(
        [sys.executable, program, "--quiet", "--overwrite", f"--outfile={output}", *words], check=True
    )


def _copy(source: Path, target: Path) -> None:
    subprocess.run(["gdal_translate", "-q", source, target], check=True)


def map_rows(folder: Path) -> list[Row]:
    climate, small = make_climate(folder / "climate.tif", COUNTRY), make_climate(folder / "small.tif", TENTH)
    output, plain = folder / "out.tif", folder / "plain.tif"
    copy = seconds(lambda: _copy(climate, plain))
    levels = cost("returnlevel", 3, CLIMATE=climate, OUTPUT=output)
    alone, both = in_turn("returnlevel", 3, CLIMATE=climate, OUTPUT=output)
    tenth = cost("returnlevel", 3, CLIMATE=small, OUTPUT=output)
    rows = [
        (
            "`returnlevel`, 5000 x 3000, 8 sectors, 3 periods",
            "a plain GDAL copy of its input",
            f"{levels.seconds / copy:.2f} times ({levels.seconds:.1f} s against {copy:.1f} s)",
        ),
        ("its memory", "above QGIS's own", f"{levels.added:.0f} MB"),
        _scaling("`returnlevel`", levels, tenth),
        _threads("`returnlevel`", alone, both),
    ]
    plain_copy = seconds(lambda: _copy(plain, output))
    from_plain = cost("returnlevel", 3, CLIMATE=plain, OUTPUT=output)
    rows.append(
        (
            "`returnlevel` on an uncompressed input in strips",
            "the same",
            f"{from_plain.seconds / plain_copy:.2f} times ({from_plain.seconds:.1f} s); {from_plain.added:.0f} MB",
        )
    )
    for name, source in (("the same", climate), ("the uncompressed input", plain)):
        ours = cost("exceedance", 3, CLIMATE=source, OUTPUT=output).seconds
        peer = seconds(lambda: _calculator(source, output))  # noqa: B023 - called at once
        measured = f"{peer / ours:.1f} times ({ours:.1f} s against {peer:.1f} s)"
        rows.append((f"`exceedance` on {name}", "`gdal_calc.py`, which is so many times slower", measured))
    return rows


def _scaling(name: str, large: Cost, small: Cost) -> Row:
    measured = f"{large.seconds / small.seconds:.1f} times; {small.added:.0f} MB, then {large.added:.0f} MB"
    return f"{name}, ten times the cells", "the smaller job", measured


def _threads(name: str, one: Cost, two: Cost) -> Row:
    return (
        f"{name}, two threads against one",
        "one thread",
        f"{one.seconds / two.seconds:.2f} times",
    )


def _writing(paths: list[Path], target: Path) -> float:
    """Seconds that GDAL takes to write these rasters from memory, tiled and compressed with its defaults."""
    copies = [gdal.GetDriverByName("MEM").CreateCopy("", gdal.Open(str(path))) for path in paths]
    driver, options = gdal.GetDriverByName("GTiff"), ["TILED=YES", "COMPRESS=DEFLATE"]
    return seconds(
        lambda: [driver.CreateCopy(str(target), one, options=options).FlushCache() for one in copies]
    )


def _transforms(job: dict[str, Any]) -> float:
    """Seconds of the Fourier transforms of the job's domain, for 12 sectors at 2 heights."""
    z0 = job["DEM"].with_name("z0.tif")
    cost("roughness", LANDCOVER=job["LANDCOVER"], OUTPUT=z0)
    model = flow_model(Raster(job["DEM"]), Raster(z0), heights=[10, 30], sectors=Sectors(12), run=Run())
    return seconds(transforms_of(lambda: model.tile(model.grid.whole)))


def _side_by_side(job: dict[str, Any], repeats: int) -> float:
    """What the machine itself gains from its second core, with two runs that share nothing."""
    twin = {**job, **{name: job[name].with_name(f"other {name}.tif") for name in _HAZARD_OUTPUTS}}
    gains = []
    with ThreadPoolExecutor(2) as pool:
        for _ in range(repeats):
            alone = cost("hazardmap", **job, THREADS=1)
            both = pool.map(lambda one: cost("hazardmap", **one, THREADS=1), (job, twin))
            gains.append(sum(alone.seconds / one.seconds for one in both))
    return float(np.median(gains))


def hazard_rows(folder: Path) -> list[Row]:
    paper = {**make_job(folder / "paper", PAPER, 120), "HEIGHT": 30}
    ours = cost("hazardmap", 3, **paper).seconds
    floor = _writing([paper[name] for name in _HAZARD_OUTPUTS], folder / "out.tif")
    floor += _transforms(paper)
    country = make_job(folder / "country", COUNTRY)
    alone, large = in_turn("hazardmap", 5, **country)
    small = cost("hazardmap", 3, **make_job(folder / "tenth", TENTH), THREADS=2)
    share = EUROPE_CELLS / (COUNTRY[0] * COUNTRY[1])
    stored = sum(country[name].stat().st_size for name in _HAZARD_OUTPUTS)
    return [
        (
            "`hazardmap`, 800 x 600, 14 years of hourly data",
            "writing its outputs plus the FFTs",
            f"{ours / floor:.2f} times ({ours:.2f} s against {floor:.2f} s)",
        ),
        (
            "`hazardmap`, 5000 x 3000",
            "its peak memory",
            f"{large.peak / 1000:.2f} GB, in {large.seconds:.0f} s",
        ),
        _scaling("`hazardmap`", large, small),
        _threads("`hazardmap`", alone, large),
        (
            "two such runs of one thread, side by side",
            "one run",
            f"{_side_by_side(country, 5):.2f} times the work",
        ),
        (
            "Europe at 100 m, 1.5 billion cells",
            "an estimate from the cost of a tile",
            f"{alone.busy * 512**2 * share / EUROPE_CELLS:.2f} s for 512 x 512 cells, so "
            f"{alone.busy * share / 3600:.1f} core-hours and {stored * share / 1e9:.0f} GB of results",
        ),
    ]


def measure() -> list[Row]:
    rows = []
    for part in (map_rows, hazard_rows):
        with tempfile.TemporaryDirectory() as folder:
            rows += part(Path(folder))
    return rows
