"""A table's columns as numbers or text, whether it has them or not."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import listing
from ..wind.metadata import read_wind
from .flags import flagged
from .times import to_seconds


def editable(record: pd.DataFrame) -> pd.DataFrame:
    """A copy whose columns can be set without changing the record's. Old pandas sets them in place."""
    return record.copy(deep=tuple(map(int, pd.__version__.split(".")[:2])) < (1, 5))


def numbers(record: pd.DataFrame, name: str) -> np.ndarray:
    """A column as floats, all NaN if there is none."""
    if name not in record:
        return np.full(len(record), np.nan)
    column = record[name]
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "fi":
        return np.array(column.values, dtype=float)
    return pd.to_numeric(column, errors="coerce").to_numpy(dtype=float, na_value=np.nan)


def trusted(record: pd.DataFrame, name: str) -> np.ndarray:
    """As `numbers`, with NaN for flagged values too."""
    return np.where(flagged(record, name), np.nan, numbers(record, name))


def clock_of(record: pd.DataFrame) -> str:
    """The column that dates the rows: `time`, or `year` in a table of annual maxima."""
    return "time" if "time" in record else "year"


def seconds_of(record: pd.DataFrame) -> np.ndarray:
    """The stamps in seconds since 1970. A table of annual maxima is refused."""
    if "time" not in record or ("year" in record and "sector" in record):
        raise InputError(
            "This is a table of annual maxima, and a series of measurements is needed. Choose a record with "
            "the columns time and speed."
        )
    return to_seconds(record["time"])


def holds_gusts(record: pd.DataFrame) -> bool:
    """Whether the `speed` column is declared to hold gusts."""
    return is_gust(record, "speed")


def is_gust(rows: pd.DataFrame, variable: str) -> bool:
    """Whether the variable's name, or the record's `quantity`, says that it is a gust."""
    return read_wind(rows.filter(["quantity"]), variable=variable).is_gust


def value_and_time(speed: float, row: pd.Series) -> str:
    """A speed with its row's time or year, for a message."""
    if pd.notna(row.get("time")):
        return f"{speed:.1f} m/s at {row['time']:%Y-%m-%d %H:%M}"
    return f"{speed:.1f} m/s in {row['year']:.0f}"


def numbers_in(table: pd.DataFrame, column: str, what: str) -> pd.Series:
    """A column as numbers, NaN where it is empty or absent. Other text is refused."""
    if column not in table:
        return pd.Series(np.nan, index=table.index)
    numbers = pd.to_numeric(table[column], errors="coerce").astype(float)
    wrong = numbers.isna() & table[column].notna() & table[column].astype(str).str.strip().ne("")
    if wrong.any():
        raise InputError(
            f"The column {column} of {what} holds {listing(table[column][wrong].unique(), 4)}. "
            "Give numbers only, and leave unknown values empty."
        )
    return numbers


def texts_in(table: pd.DataFrame, name: str) -> pd.Series:
    """A column as trimmed text, which is empty where it is missing or absent."""
    column = table[name].astype(object) if name in table else pd.Series("", index=table.index)
    return column.where(column.notna(), "").astype(str).str.strip()


def require_columns(frame: pd.DataFrame, names: Iterable[str], what: str) -> None:
    """Refuse a table that lacks any of these columns. `what` names it, as in "the station history"."""
    missing = [name for name in names if name not in frame.columns]
    if missing:
        raise InputError(
            f"{what[:1].upper()}{what[1:]} has no column named {listing(missing)}. Its columns are: "
            f"{listing(frame.columns, 30) or 'none'}. Rename a column, or choose another table."
        )
