"""Running a function over a grid, tile by tile, with bounded memory: on threads or on a cluster.

A tile function takes a `Window` and touches nothing but its own arguments. It is a module-level function
under `functools.partial`, or a plain object's method, so that it can be sent to another machine.
"""

from __future__ import annotations

import shutil
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, closing
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from ...core.errors import InputError
from ...formats.rasters.geotiff import RasterOutput, writing
from ...formats.rasters.grid import Grid, TileSize, Window
from .cluster import Cluster
from .run import Run

TILE_SIZE = 512
MOST_CELLS = 4_000_000_000
"""In one map. Europe at 100 m has about 1.5 billion."""

_LEAST_COMPRESSED = 0.4
"""Maps of wind rarely shrink to less than this share of their size."""
_MOST_VALUES = 16_000_000
_PATIENCE = 0.1

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class _Threads:
    """Runs one function on items, on this computer. It has the methods of `Cluster`."""

    def __init__(self, function: Callable[[Any], Any], run: Run) -> None:
        self._function, self._count = function, run.thread_count
        self._pool = ThreadPoolExecutor(self._count)

    def capacity(self) -> int:
        # One thread means one core: the next tile waits until this one is written.
        # More threads go on meanwhile, and a slow tile must not leave the others without work.
        return self._count + 3 if self._count > 1 else 1

    def submit(self, item: Any) -> Future:
        return self._pool.submit(self._function, item)

    def result(self, future: Future, seconds: float) -> list[Any]:
        return [future.result()] if wait([future], timeout=seconds).done else []

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)


def map_tiles(function: Callable[[_Item], _Result], items: Sequence[_Item], run: Run) -> Iterator[_Result]:
    """The function's result for each item, in order, with progress and cancelling."""
    pending: deque[Any] = deque()
    with closing(Cluster(function, run) if run.scheduler else _Threads(function, run)) as workers:
        for done in range(len(items)):
            results: list[_Result] = []
            while not results:
                run.check()
                while len(pending) < min(workers.capacity(), len(items) - done):
                    pending.append(workers.submit(items[done + len(pending)]))
                results = workers.result(pending[0], _PATIENCE)
            pending.popleft()
            yield results.pop()
            run.progress((done + 1) / len(items))


def interruptible(read: Callable[[], _Result], run: Run) -> _Result:
    """The result of one long call that writes nothing. A cancel does not wait for it."""
    with closing(_Threads(lambda _: read(), run)) as worker:
        future = worker.submit(None)
        while not (results := worker.result(future, _PATIENCE)):
            run.check()
    return results[0]


def tile_size_for(depth: int) -> int:
    """The side of a tile that keeps `depth` single-precision values a cell within 64 MB."""
    size = TILE_SIZE
    while size > 16 and depth * size * size > _MOST_VALUES:
        size //= 2
    return size


def in_strips(
    compute: Callable[[slice], Mapping[str, np.ndarray]], window: Window, rows: int
) -> dict[str, Any]:
    """A tile's (bands, rows, columns) by name, computed so many rows at a time to stay in the processor's cache."""
    tile, step = {}, max(rows, 1)
    for first in range(0, window.height, step):
        strip = slice(first, first + step)
        for key, values in compute(strip).items():
            if not first:
                tile[key] = np.empty((len(values), *window.shape), dtype=np.float32)
            tile[key][:, strip] = values
    return tile


def check_size(grid: Grid, outputs: Iterable[RasterOutput], run: Run) -> None:
    """Refuse a job that has too many cells or cannot fit on the disk."""
    cells = f"{grid.width:,} x {grid.height:,} cells"
    if grid.width * grid.height > MOST_CELLS:
        raise InputError(
            f"The map would have {cells}, and the limit is {MOST_CELLS:,} cells in all. Give a larger cell "
            "size, in metres, or a smaller extent."
        )
    disks: dict[int, tuple[Path, int]] = {}
    for output in outputs:
        if output.path:
            folder = next(parent for parent in Path(output.path).absolute().parents if parent.exists())
            disk = folder.stat().st_dev
            disks[disk] = folder, disks.get(disk, (folder, 0))[1] + output.size(grid)
    for folder, size in disks.values():
        free = shutil.disk_usage(folder).free
        numbers = (
            f"With {cells} the results take {size * _LEAST_COMPRESSED / 1e9:,.2f} to {size / 1e9:,.2f} GB, and "
            f"the disk of {folder} has {free / 1e9:,.2f} GB free."
        )
        if size * _LEAST_COMPRESSED > free:
            raise InputError(
                f"{numbers} Choose another disk, a larger cell size, a smaller extent or fewer outputs."
            )
        if size > free:
            run.warn(f"{numbers} They may not fit.")


def write_tiles(
    function: Callable[[Window], Mapping[str, Any]],
    grid: Grid,
    outputs: Mapping[str, RasterOutput],
    run: Run,
    tile_size: TileSize = TILE_SIZE,
) -> Counter[str]:
    """Write rasters from a tile function. They appear together at the end, with the run's provenance.

    The function returns (bands, rows, columns) under each output's key. An output with an empty path is
    skipped. Whole numbers under any other key are counts, of nodata cells say: their totals are returned.
    """
    check_size(grid, outputs.values(), run)
    counts: Counter[str] = Counter()
    windows = list(grid.windows(tile_size))
    # GDAL's own threads spend more time on each block. This one compresses beside those that compute.
    compressors = max(run.thread_count // 2, 1)
    with ExitStack() as stack:
        writers = {}
        for key, output in outputs.items():
            if output.path:
                described = replace(output, metadata={**output.metadata, **run.metadata()})
                writers[key] = stack.enter_context(writing(described, grid, compressors))
        tiles = stack.enter_context(closing(map_tiles(function, windows, run)))  # type: ignore[type-var]
        for window, tile in zip(windows, tiles):
            for key, values in tile.items():
                if key in writers:
                    writers[key].write(window, values)
                    run.check()
                elif key not in outputs:
                    counts[key] += int(values)
        for writer in writers.values():
            writer.finish()
        run.progress(1)
    return counts


def report_nodata(count: int, grid: Grid, run: Run) -> None:
    """Say how many of a map's cells are empty."""
    cells = grid.width * grid.height
    if count == cells:
        run.warn(
            "Every cell is nodata, because no cell of the input has all that is needed. Check the input."
        )
    elif count:
        run.info(f"{count:,} of {cells:,} cells ({count / cells:.1%}) are nodata, for want of input there.")
