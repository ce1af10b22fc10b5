"""Cells as people write them: numbers in any spelling, missing values, and text that must stay text.

Each conversion works on a column's distinct values, which are few even in millions of rows.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.text import folded

MISSING = frozenset(
    ["", "-", "--", "---", "–", "—", ".", "?", "/", "//", "///", "m", "na", "n/a", "n.a.", "nan", "nat"]
) | {"null", "none", "missing", "#n/a", "#nv", "#value!", "#div/0!", "<na>", "\\n", "k.a.", "nd", "n/d"}
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_COMMA = re.compile(r"[+-]?(\d*|[1-9]\d{0,2}(\.\d{3})+),\d+([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?", re.ASCII)
_GROUP_SPACE = re.compile(r"(?<=\d)[ '’](?=\d{3}(\D|$))")


def distinct(values: Any) -> tuple[np.ndarray, list[str]]:
    """Each cell's place in a list of the distinct cells as trimmed text. The last one, "", is for missing."""
    values = pd.Series(values)
    try:
        codes, found = pd.factorize(values)
    except TypeError:
        codes, found = pd.factorize(values.map(str))
    return codes, [cell.strip() if type(cell) is str else _text(cell) for cell in found.tolist()] + [""]


def joined(pieces: list[Any]) -> Any:
    """A column from its pieces. Text stays categorical, so that each distinct cell is held once."""
    if not isinstance(pieces[0].dtype, pd.CategoricalDtype):
        return pd.concat(map(pd.Series, pieces), ignore_index=True)
    pieces = [pd.Categorical(piece) for piece in pieces]
    places, cells = pd.factorize(
        np.concatenate([piece.categories.to_numpy(dtype=object) for piece in pieces])
    )
    ends = np.cumsum([len(piece.categories) for piece in pieces])
    codes = [
        np.append(own, -1).astype(np.int32)[piece.codes] for own, piece in zip(np.split(places, ends), pieces)
    ]
    return pd.Series(pd.Categorical.from_codes(np.concatenate(codes), pd.Index(cells, dtype=object)))


def _text(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell).strip()


def each_distinct(values: Any, convert: Callable[[str], Any], dtype: Any = object) -> np.ndarray:
    """`convert` applied to every cell's text."""
    codes, cells = distinct(values)
    return np.array([convert(cell) for cell in cells], dtype=dtype)[codes]


def to_text(values: Any) -> np.ndarray:
    """Trimmed text, empty where missing. The number 380.0 becomes "380"."""
    return each_distinct(values, str)


def guarded(text: str) -> str:
    """Text for a CSV file: an apostrophe keeps a spreadsheet from running it as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _PLAIN.fullmatch(text) else text


def unguarded(text: str) -> str:
    """The inverse of `guarded`."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def number(cell: str, comma_groups: bool = False) -> float | None:
    """A cell's number, NaN if it is marked missing, or None. `comma_groups` reads 1,234 as 1234."""
    if _PLAIN.fullmatch(cell):
        return float(cell)
    cell = _GROUP_SPACE.sub("", folded(cell)).lstrip("'")
    if cell in MISSING:
        return np.nan
    if _PLAIN.fullmatch(cell) or cell in ("inf", "-inf"):
        return float(cell)
    if _COMMA.fullmatch(cell) and not (comma_groups and _GROUPED.fullmatch(cell)):
        return float(cell.replace(".", "").replace(",", "."))
    return float(cell.replace(",", "")) if _GROUPED.fullmatch(cell) else None


def _commas_group(cells: list[str]) -> bool:
    """Whether a column's commas group thousands, as in 850 and 1,142, or 12.5 and 1,142.5."""
    commas = [cell for cell in cells if "," in cell]
    if not commas or not all(_GROUPED.fullmatch(cell) for cell in commas):
        return False
    plain = [cell for cell in cells if _PLAIN.fullmatch(cell)]
    return any("." in cell for cell in commas) or any(abs(float(cell)) >= 100 for cell in plain)


def read_numbers(values: Any) -> tuple[np.ndarray, list[str]]:
    """A column's numbers, NaN where there is none, and the distinct cells that are not numbers."""
    values = pd.Series(values, dtype=None if len(values) else float)
    if pd.api.types.is_numeric_dtype(values):
        return values.to_numpy(dtype=float, na_value=np.nan, copy=True), []
    codes, cells = distinct(values)
    groups = _commas_group(cells)
    found = [number(cell, groups) for cell in cells]
    return np.array(found, dtype=float)[codes], [cell for cell, each in zip(cells, found) if each is None]


def to_numbers(values: Any, what: str) -> np.ndarray:
    """A column as floats, NaN where empty. Anything else is an error that names `what` and the cell."""
    numbers, others = read_numbers(values)
    if others:
        raise InputError(
            f"{what} holds “{others[0][:60]}”, which is not a number. Correct or empty that cell."
        )
    return numbers
