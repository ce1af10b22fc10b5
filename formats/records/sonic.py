"""A sonic anemometer's text files, read in blocks so that they may be larger than memory."""

from __future__ import annotations

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import IO, Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.feedback import Feedback, listing
from ...core.wind.units import SECONDS, speed_factor, units_in, without_unit
from ..tables.cells import read_numbers
from ..tables.delimited import read_delimited
from .clocks import table_stamps
from .model import Job, Options
from .names import roles
from .table_columns import CLOCK

BLOCK = 2**22
"""Characters read at a time."""
_LONGEST_LINE = 2**16
_DATA_ROW = re.compile(r'^[ \t"]*[-+]?\.?\d[^\n]*?[,;\t |][ "]*[-+]?\.?\d', re.MULTILINE)
_COMPONENTS = {"u": r"(wind.?)?(u.?x|v.?x|u|x)", "v": r"(wind.?)?(u.?y|v.?y|v|y)"}
_ELAPSED = r"t|s|secs?|seconds?|elapsed.*|time"
_ELAPSED_UNITS = {**{unit: length for unit, length in SECONDS.items() if length <= 3600}, "ms": 0.001}
_NO_START = pd.Timestamp("2000-01-01")


def sonic_blocks(
    paths: Sequence[str], rate: float, start: pd.Timestamp | None, feedback: Feedback, size: int = BLOCK
) -> Iterator[np.ndarray]:
    """Blocks whose rows are seconds since 1970, u and v in m/s; or the speed, in a file without a direction.

    Files without dates begin at `start`, and those without times too have `rate` samples a second.
    """
    count = 0
    for place, path in enumerate(paths):
        for table in _tables(Path(path), feedback.part(place / len(paths), (place + 1) / len(paths)), size):
            winds = _winds(table, Path(path).name, feedback)
            seconds = _seconds(table, (count + np.arange(len(table))) / rate, start, feedback)
            count += len(table)
            if np.isnan(seconds).any():
                feedback.warn(f"Rows of {Path(path).name} whose time cannot be read were left out.")
            yield np.vstack([seconds, *winds])[:, np.isfinite(seconds)]


def _tables(path: Path, feedback: Feedback, size: int) -> Iterator[pd.DataFrame]:
    try:
        with ExitStack() as stack:
            file = stack.enter_context(path.open("rb"))
            for stream in _streams(file, stack):
                marked = stream.peek(2)[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
                text = stack.enter_context(
                    io.TextIOWrapper(stream, "utf-16" if marked else "utf-8-sig", "replace")
                )
                header = None
                while block := text.read(size):
                    rest = text.readline(_LONGEST_LINE)
                    if len(rest) == _LONGEST_LINE:
                        raise InputError(f"{path.name} is not a text table. Export the samples as CSV.")
                    block += rest
                    if header is None:
                        header, block = _parted(block, path.name)
                    feedback.progress(file.tell() / max(path.stat().st_size, 1))
                    if block.strip():
                        yield read_delimited((header + block).encode(), path.name)
    except (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile) as error:
        raise InputError(f"{path.name} cannot be read ({error}). Check that it is a whole file.") from error


def _streams(file: Any, stack: ExitStack) -> Iterator[Any]:
    """The file itself, or what it packs."""
    signature = file.peek(4)[:4]
    if signature == b"PK\x03\x04":
        archive = stack.enter_context(zipfile.ZipFile(file))
        names = [name for name in archive.namelist() if not re.search(r"/$|(^|/)(__MACOSX|\.)", name)]
        if "[Content_Types].xml" in names:
            raise InputError("A workbook cannot be read a block at a time. Save the samples as CSV.")
        yield from (archive.open(name) for name in sorted(names))
    else:
        stream: IO[bytes] | gzip.GzipFile = (
            gzip.GzipFile(fileobj=file) if signature[:2] == b"\x1f\x8b" else file
        )
        yield stream


def _parted(text: str, name: str) -> tuple[str, str]:
    """The header, which is put before every block, and the rows."""
    row = _DATA_ROW.search(text)
    if not row:
        raise InputError(
            f"{name} holds no rows of numbers. Choose a text file with the columns time, u and v."
        )
    lines = text[: row.start()].splitlines(keepends=True)
    return "".join(lines[1:2] if "TOA5" in text[:6] else lines), text[row.start() :]


def _winds(table: pd.DataFrame, file: str, feedback: Feedback) -> list[np.ndarray]:
    found = roles(table.columns)
    for key, pattern in _COMPONENTS.items():
        plain = [
            name
            for name in table
            if re.fullmatch(pattern, re.sub(r"[(\[].*", "", without_unit(name)).strip(" _"))
        ]
        # Beside u and v, x and y would be a position.
        found[key] = [name for name in plain if name[0] not in "xy"] or found.get(key, plain)

    def column(key: str) -> np.ndarray:
        if len(found[key]) > 1:
            raise InputError(
                f"{file} has several columns for {key}: {listing(found[key])}. Keep one anemometer's."
            )
        name = found[key][0]
        values, others = read_numbers(table[name])
        if others:
            feedback.warn(f"Cells of “{name}” in {file} that are not numbers were read as missing.")
        if key == "direction":
            return np.radians(np.where((values >= 0) & (values <= 360), values, np.nan))
        if re.search(r"cm\W*s", name):
            return values / 100
        if not units_in(name):
            feedback.assume(
                "The samples state no unit, and were taken to be in m/s. State it in the header, as in u (m/s)."
            )
        values = np.where(np.isin(np.abs(values), (99.9, 99.99)), np.nan, values)
        return values * speed_factor("".join(units_in(name)[:1]), f"“{name}” in {file}")

    if found["u"] and found["v"]:
        return [column("u"), column("v")]
    if "speed" not in found:
        raise InputError(
            f"{file} has the columns {listing(table.columns, 20)}. Name the horizontal components u and v in its "
            "first line, or the horizontal speed speed."
        )
    if "direction" not in found:
        return [column("speed")]
    speed, direction = column("speed"), column("direction")
    return [-np.where(speed >= 0, speed, np.nan) * part(direction) for part in (np.sin, np.cos)]


def _seconds(
    table: pd.DataFrame, counted: np.ndarray, start: pd.Timestamp | None, feedback: Feedback
) -> np.ndarray:
    clock = {key: names[0] for key, names in roles(table.columns).items() if key in CLOCK}
    elapsed = [name for name in table if re.fullmatch(_ELAPSED, re.sub(r" ?[(\[].*|_s$", "", name))]
    numbers = read_numbers(table[elapsed[0]].head(20))[0] if elapsed and len(clock) < 2 else np.zeros(0)
    numbers = numbers[np.isfinite(numbers)]
    if len(numbers) and numbers.max() < 4e9:
        step = _ELAPSED_UNITS.get(re.sub(r".*[(\[]|[)\]]", "", elapsed[0]).strip(), 1)
        counted = read_numbers(table[elapsed[0]])[0] * step
        if numbers.max() * step > 1e8:
            return counted
    elif clock:
        time = table_stamps(table, clock, Job(Options(), feedback)).time
        feedback.info("Times without a zone are taken to be in UTC.")
        return np.where(np.isnat(time), np.nan, time.astype("datetime64[ms]").astype(np.int64) / 1000)
    else:
        feedback.warn(
            "The samples have no times, so they are taken to follow each other at the sampling rate."
        )
    if start is None:
        feedback.warn(
            f"The samples have no dates, so the record begins on {_NO_START:%Y-%m-%d}. Give its start."
        )
    return counted + (start or _NO_START).value / 1e9
