"""One call of the Python interface: it opens the arguments, guards the files, and passes the warnings on."""

from __future__ import annotations

import os
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, Union

import numpy as np
import pandas as pd

from ..core.errors import InputError
from ..core.provenance import Provenance, Setting
from ..formats import records
from ..formats.crs import WGS84, Extent, Point
from ..formats.files import Drafts, require_replaceable, without_drafts
from ..formats.rasters.handles import close_all
from ..formats.rasters.raster import Raster
from ..formats.tables import read_table, tidy_table
from ..formats.vectors.layer import Vector, holds_layers
from ..workflows.running.run import Run
from ..workflows.running.stored import metadata_of

File = Union[str, "os.PathLike[str]"]
Rows = Union[File, pd.DataFrame]
Place = Sequence[Union[float, str]]
"""Coordinates in degrees of WGS 84, east before north, unless a coordinate system follows as in "EPSG:3035"."""


class WindHazardWarning(UserWarning):
    """A result may be less trustworthy than it looks. The text says why, and what to do."""


class PythonCall:
    """A context in which a function does its job. `settings` are its arguments, which the outputs record."""

    def __init__(self, function: str, settings: Mapping[str, Any]) -> None:
        given = [Setting(name, name, _text(value)) for name, value in settings.items() if value is not None]
        self.run = Run(Provenance(f"windhazard.{function}", given), settings.get("threads", 0))
        self._taken: set[Path] = set()
        self._drafts = Drafts()

    def __enter__(self) -> PythonCall:
        return self

    def __exit__(self, failure: object, *details: object) -> None:
        """The outputs appear together, and only if no warning has been made an error."""
        with self._drafts:
            close_all()
            for text in self.run.warnings:
                warnings.warn(without_drafts(text), WindHazardWarning, stacklevel=3)
            if not failure:
                self._drafts.publish()

    def source(self, path: File) -> str:
        """An input's path, which no output may then have."""
        self._taken.add(Path(path).resolve())
        self.run.inherit(metadata_of(os.fspath(path)))
        return os.fspath(path)

    def target(self, path: File | None) -> str:
        """Where to write an output, or empty text for one that is not wanted. Name the inputs first."""
        if not path:
            return ""
        if Path(path).resolve() in self._taken:
            raise InputError(f"{path} would overwrite an input or another output. Choose another name.")
        require_replaceable(path := Path(path))
        self._taken.add(path.resolve())
        return str(self._drafts.path(path))

    def raster(self, path: File) -> Raster:
        return Raster(self.source(path))

    def vector(self, path: File) -> Vector:
        return Vector(self.source(path))

    def raster_or_vector(self, path: File) -> Raster | Vector:
        return self.vector(path) if holds_layers(os.fspath(path)) else self.raster(path)

    def table(self, rows: Rows) -> pd.DataFrame:
        if not isinstance(rows, pd.DataFrame):
            return read_table(self.source(rows), None, self.run)
        self.run.inherit(rows.attrs.get("metadata", {}))
        return tidy_table(rows)

    def record(self, rows: Rows, variable: str = "speed") -> pd.DataFrame:
        """A frame may hold its times in the index."""
        if isinstance(rows, pd.DataFrame):
            self.run.inherit(rows.attrs.get("metadata", {}))
            timed = isinstance(rows.index, pd.DatetimeIndex) and "time" not in rows
            source: str | pd.DataFrame = rows.rename_axis("time").reset_index() if timed else rows
        else:
            source = self.source(rows)
        return records.read_record(source, self.run, variable="" if variable == "speed" else variable)

    def marked(self, table: pd.DataFrame) -> pd.DataFrame:
        """A result that carries how it was made and what it assumes, for the next call."""
        table.attrs["metadata"] = {**table.attrs.get("metadata", {}), **self.run.metadata()}
        return table


def point(place: Place | None) -> Point | None:
    return None if place is None else Point(*_coordinates(place, 2, "(longitude, latitude)"))


def rectangle(place: Place | None) -> Extent | None:
    return None if place is None else Extent(*_coordinates(place, 4, "(west, south, east, north)"))


def _coordinates(place: Place, count: int, form: str) -> list[Any]:
    values = list(place)
    crs = values.pop() if len(values) == count + 1 else WGS84
    if len(values) != count or not isinstance(crs, str) or any(isinstance(value, str) for value in values):
        raise InputError(
            f"{place!r} is not a place. Give {form}, or add a coordinate system such as 'EPSG:3035'."
        )
    return [*map(float, values), crs]


def positive_numbers(values: float | Sequence[float], name: str) -> tuple[float, ...]:
    """One number or several, without repeats."""
    found = np.atleast_1d(values)
    if found.dtype.kind not in "iuf" or not found.size or not (np.isfinite(found) & (found > 0)).all():
        raise InputError(f"{name} is {values!r}. Give one or more positive numbers.")
    return tuple(dict.fromkeys(found.astype(float).tolist()))


def positive_number(value: float, name: str) -> float:
    first, *others = positive_numbers(value, name)
    if others:
        raise InputError(f"{name} is {value!r}. Give one number.")
    return first


def moment(time: Any) -> pd.Timestamp | None:
    """A naive time in UTC. One without a zone is UTC already."""
    return None if time is None else pd.to_datetime(time, utc=True).tz_localize(None)


def _text(value: Any) -> str:
    return f"a table of {len(value):,} rows" if isinstance(value, pd.DataFrame) else str(value)
