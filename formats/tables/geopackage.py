"""A GeoPackage's rows in bulk, which is many times faster than a feature at a time."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from osgeo import ogr

from ...core.errors import InputError
from ..containers import layer_names
from .cells import joined

_FEW_ROWS = 2000
_COLUMNAR = {ogr.OFTInteger, ogr.OFTInteger64, ogr.OFTReal, ogr.OFTString, ogr.OFTDateTime}
_MOST_VARIABLES = 999


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def read_rows(path: Path, layer: Any) -> pd.DataFrame:
    """The fields of a layer without geometry, in columns numbered from 0."""
    fields = {field.GetName(): field.GetType() for field in layer.schema}
    if not fields:
        return pd.DataFrame()
    table = _quoted(layer.GetName())
    # GDAL's versions differ in how they read a time with an offset by columns.
    zoned = [f"{_quoted(name)} NOT LIKE '%Z'" for name, kind in fields.items() if kind == ogr.OFTDateTime]
    try:
        with closing(sqlite3.connect(path)) as database:
            query = f"SELECT 1 FROM {table} WHERE {' OR '.join(zoned) or 0} LIMIT 1"  # nosec B608
            plain = set(fields.values()) <= _COLUMNAR and not database.execute(query).fetchone()
            # GDAL reads by columns from 3.6 on.
            if plain and layer.GetFeatureCount() > _FEW_ROWS and hasattr(layer, "GetArrowStreamAsNumPy"):
                return _read_columns(layer, fields)
            rows = database.execute(f"SELECT {', '.join(map(_quoted, fields))} FROM {table}").fetchall()  # nosec B608
    except sqlite3.Error as error:
        raise InputError(f"{path.name} cannot be read ({error}). Close it in other programs.") from error
    return pd.DataFrame(rows, columns=range(len(fields)))


def _read_columns(layer: Any, fields: dict[str, int]) -> pd.DataFrame:
    parts: dict[str, list[Any]] = {name: [] for name in fields}
    for batch in layer.GetArrowStreamAsNumPy(["INCLUDE_FID=NO"]):
        for name, kind in fields.items():
            parts[name].append(_copied(batch[name], kind))
    columns = {}
    for place, (name, kind) in enumerate(fields.items()):
        values = joined(parts.pop(name))
        columns[place] = values.dt.tz_localize("UTC") if kind == ogr.OFTDateTime else values
    return pd.DataFrame(columns, copy=False)


def _copied(cells: Any, kind: int) -> Any:
    """A batch's column, in memory of its own. Text is decoded once for each run of equal cells."""
    values, missing = np.ma.getdata(cells), np.ma.getmaskarray(cells)
    if kind == ogr.OFTDateTime:
        milliseconds = values.astype("datetime64[ms]").view(np.int64)
        known = (np.abs(milliseconds) < 8e12) & ~missing
        return np.where(known, (milliseconds * 1_000_000).view("datetime64[ns]"), np.datetime64("NaT", "ns"))
    if kind != ogr.OFTString:
        values = values.astype(float if kind == ogr.OFTReal else np.int64)
        return np.where(missing, np.nan, values) if missing.any() else values
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    texts = [
        cell.decode("utf-8", "replace") if isinstance(cell, bytes) else cell or ""
        for cell in values[starts].tolist()
    ]
    codes, found = pd.factorize(np.array(texts, dtype=object))
    codes = np.where(missing, -1, np.repeat(codes, np.diff(starts, append=len(values))))
    return pd.Categorical.from_codes(codes, pd.Index(found, dtype=object))


@contextmanager
def _writing(path: Path) -> Iterator[sqlite3.Connection]:
    """Its failures are of GDAL's kind, for `gdal_errors`."""
    try:
        with closing(sqlite3.connect(path)) as database:
            yield database
    except sqlite3.Error as error:
        raise RuntimeError(error) from error


def append_rows(path: Path, table: str, fields: list[str], batches: Iterable[list[np.ndarray]]) -> None:
    """Fill a new, empty table. Each batch has an array of Python objects for each field."""
    row = f"({','.join('?' * len(fields))})"
    insert = f"INSERT INTO {_quoted(table)} ({', '.join(map(_quoted, fields))}) VALUES "  # nosec B608
    together = max(1, min(100, _MOST_VARIABLES // len(fields)))
    with _writing(path) as database:
        # The file is a draft, so it needs no journal; GDAL's triggers would count the rows one by one.
        database.execute("PRAGMA journal_mode = OFF")
        database.execute("PRAGMA synchronous = OFF")
        query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
        triggers = database.execute(query, [table]).fetchall()
        for name, _ in triggers:
            database.execute(f"DROP TRIGGER {_quoted(name)}")
        count = 0
        for columns in batches:
            cells = np.column_stack(columns)
            whole = len(cells) - len(cells) % together
            grouped = cells[:whole].reshape(-1, together * len(fields))
            database.executemany(insert + ",".join([row] * together), grouped.tolist())
            database.executemany(insert + row, cells[whole:].tolist())
            count += len(cells)
        for _, statement in triggers:
            database.execute(statement)
        if triggers:
            database.execute(
                "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?", [count, table]
            )
        database.commit()


def has_other_layers(path: Path) -> bool:
    """Whether a GeoPackage holds more than one layer, apart from styles."""
    return len(layer_names(path)) > 1
