"""Gusts from WRF's output: the storm's peak in each cell, the range over an ensemble, and each time's gust."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Optional

import numpy as np

from ...core.errors import InputError
from ...core.feedback import listing
from ...core.gusts import schemes
from ...core.gusts.schemes import BRASSEUR, CONSTANT, COSMO, POST_PROCESSOR, Constants
from ...core.wind.definition import GUST, LOCAL, WindDefinition
from ...core.wind.metadata import write_wind
from ...formats.foreign.wrf import Cut, WrfFile
from ...formats.rasters.geotiff import RasterOutput
from ...formats.rasters.grid import Window
from ..running.run import Run
from ..running.tiling import report_nodata, tile_size_for, write_tiles

_PROFILE = ("U", "V", "PH", "PHB", "PBLH")
_NEEDS = {
    POST_PROCESSOR: _PROFILE,
    COSMO: ("UST",),
    BRASSEUR: (*_PROFILE, "T", "QVAPOR", "TKE"),
    CONSTANT: (),
}
_WIND = WindDefinition(GUST, 3.0, height=schemes.HEIGHT, terrain=LOCAL)
_HOUR = np.timedelta64(1, "h")
_VALUES_A_COLUMN = 600
"""About how many single-precision values a scheme holds for one cell while it works."""

_Member = list[tuple[WrfFile, int]]
"""One run's records in the order of time, each as a file and an index."""
Period = tuple[Optional[np.datetime64], Optional[np.datetime64]]


def model_gusts(
    paths: Sequence[str],
    scheme: str,
    constants: Constants,
    output: str,
    run: Run,
    series: str = "",
    period: Period = (None, None),
) -> None:
    """Write the peaks within the period, and each time's gust if `series` is a path."""
    files = [_opened(path, scheme, run) for path in dict.fromkeys(paths)]
    grid = files[0].placement.grid
    for file in files:
        if grid.window_of(file.placement.grid) != grid.whole:
            raise InputError(f"{file.name} and {files[0].name} are not on one grid. Give one domain's files.")
    if files[0].placement.note:
        run.warn(f"{files[0].name}: {files[0].placement.note}")
    members = [_records(group, period) for group in _runs(files)]
    labels = [[_label(*record) for record in member] for member in members]
    run.info(f"The peak is that of {len(labels[0])} time(s), from {labels[0][0]} to {labels[0][-1]}.")
    bounds = ["gust_peak_lower", "gust_peak_upper"] if scheme == BRASSEUR else []
    bands = ["gust_peak", *bounds, "speed_peak"]
    if len(members) > 1:
        bands += ["gust_peak_min", "gust_peak_max"]
        run.info(f"The peaks are the mean of {len(members)} ensemble members, with the gust's range.")
    if any(times != labels[0] for times in labels):
        run.warn("The members have different times, so their peaks may not compare, and there is no series.")
        series = ""
    times = np.array([file.times[index] for file, index in members[0] if file.times is not None])
    own = members[0][0][0].times
    if any(one is not None and len(one) > 1 and np.diff(one).max() > _HOUR for one in (times, own)):
        run.assume("The output times are more than an hour apart. The storm's peak may fall between them.")
    ensemble = f", mean of {len(members)} members" if len(members) > 1 else ""
    wind = {**write_wind(_WIND), "unit": "m/s", "method": f"{scheme} gust scheme on WRF output{ensemble}"}
    outputs = {
        "peaks": RasterOutput(
            output, [*bands, "direction"], {**wind, "start": labels[0][0], "end": labels[0][-1]}
        ),
        "series": RasterOutput(series, [f"gust_{label}" for label in labels[0]], wind),
    }
    job = _Job(members, scheme, constants, len(labels[0]) if series else 0)
    counts = write_tiles(job.tile, grid, outputs, run, tile_size_for(_VALUES_A_COLUMN + 3 * job.times))
    report_nodata(counts["nodata"], grid, run)


def _opened(path: str, scheme: str, run: Run) -> WrfFile:
    run.check()
    file = WrfFile(path)
    file.require(_NEEDS[scheme], f"The scheme '{scheme}'")
    file.file.release()
    return file


def _runs(files: list[WrfFile]) -> list[list[WrfFile]]:
    """Files that follow each other in time are one run. Otherwise each folder is a member, or else each file."""
    folders: dict[Path, list[WrfFile]] = {}
    for file in files:
        folders.setdefault(Path(file.path).parent, []).append(file)
    for groups in ([files], list(folders.values())):
        if all(_follow(group) for group in groups):
            return groups
    if not all(_overlap(files[0], file) for file in files):
        raise InputError(
            "The files are neither one run nor one for each member. Put each member's files in a folder."
        )
    return [[file] for file in files]


def _follow(files: list[WrfFile]) -> bool:
    ordered = sorted(files, key=lambda file: _label(file, 0))
    return not any(map(_overlap, ordered, ordered[1:]))


def _overlap(first: WrfFile, second: WrfFile) -> bool:
    """A restart may repeat the last time of the file before, which is no overlap."""
    if first.times is None or second.times is None or first.times[0] == second.times[0]:
        return True
    return bool(first.times[0] < second.times[-1] and second.times[0] < first.times[-1])


def _label(file: WrfFile, index: int) -> str:
    return f"step_{index + 1}" if file.times is None else str(file.times[index])


def _records(files: list[WrfFile], period: Period) -> _Member:
    start, end = period
    records: dict[Any, tuple[WrfFile, int]] = {}
    for file in sorted(files, key=lambda file: _label(file, 0)):
        if file.times is None and (start is not None or end is not None):
            raise InputError(f"{file.name} has no variable Times. Leave the start and the end empty.")
        for index, time in enumerate(range(file.count) if file.times is None else file.times):
            if (start is None or time >= start) and (end is None or time <= end):
                records.setdefault(time, (file, index))
    if not records:
        spans = (f"{_label(file, 0)} to {_label(file, file.count - 1)}" for file in files)
        raise InputError(
            f"No time lies between the start and the end. The files cover {listing(spans, 3)} (UTC)."
        )
    return [records[time] for time in sorted(records)]


@dataclass(frozen=True)
class _Job:
    members: list[_Member]
    scheme: str
    constants: Constants
    times: int

    def tile(self, window: Window) -> dict[str, Any]:
        series = np.zeros((self.times, *window.shape), dtype=np.float32)
        members = np.array([self._peaks(member, window, series) for member in self.members])
        *bands, along, across = members.mean(axis=0)
        if len(members) > 1:
            bands += [members[:, 0].min(axis=0), members[:, 0].max(axis=0)]
        first = self.members[0][0][0]
        rotation = first.placement.gather(window, first.rotation, 1)[0]
        direction = np.nan_to_num(270 - np.degrees(np.arctan2(across, along)) - rotation) % 360
        direction[np.isnan(bands[0] + rotation)] = np.nan
        return {"peaks": np.array([*bands, direction]), "series": series, "nodata": np.isnan(bands[0]).sum()}

    def _peaks(self, member: _Member, window: Window, series: np.ndarray) -> np.ndarray:
        """The highest of each of `_winds`, but the components at the highest gust. Its share is added to `series`."""
        depth = 6 if self.scheme == BRASSEUR else 4
        highest = np.zeros((depth, *window.shape), dtype=np.float32)
        for number, (file, index) in enumerate(member):
            values = file.placement.gather(window, partial(self._winds, file, index), depth)
            np.copyto(highest[-2:], values[-2:], where=values[0] > highest[0])
            # A time that is missing may have held the peak, so NaN is passed on.
            np.maximum(highest[:-2], values[:-2], out=highest[:-2])
            if self.times:
                series[number] += values[0] / len(self.members)
            if index == file.count - 1:
                file.file.release()
        return highest

    def _winds(self, file: WrfFile, index: int, rows: slice, columns: slice) -> np.ndarray:
        """One time's gust, any bounds of it, the mean speed, and the mean wind's two components."""
        cut = Cut(index, rows, columns)
        components = file.wind_at_ten_metres(cut)
        speed = np.hypot(*components)
        gusts = self._gusts(file, cut, speed).reshape(-1, *speed.shape)
        return np.concatenate([np.maximum(gusts + self.constants.offset, speed), speed[None], components])

    def _gusts(self, file: WrfFile, cut: Cut, speed: np.ndarray) -> np.ndarray:
        if self.scheme == CONSTANT:
            return self.constants.factor * speed
        if self.scheme == COSMO:
            return schemes.cosmo_gust(speed, file.friction_velocity(cut), self.constants)
        heights, depth = file.heights(cut), file.read("PBLH", cut)
        cut = cut._replace(levels=min(int((heights <= depth).sum(axis=0).max()) + 1, len(heights)))
        column = speed, heights[: cut.levels], file.speeds(cut), depth
        if self.scheme == POST_PROCESSOR:
            return schemes.post_processor_gust(*column, self.constants)
        temperature = schemes.virtual_potential_temperature(
            file.potential_temperature(cut), file.read("QVAPOR", cut)
        )
        return schemes.brasseur_gust(*column, file.energy(cut), temperature, self.constants)
