"""Finding a table's header among titles, notes and empty rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.text import folded
from ...core.wind.units import units_in, without_unit
from .cells import MISSING, each_distinct

SAMPLE_ROWS = 400
_VALUE = re.compile(
    r"[-+−]?[.,]?\d[\d\s.,:/+\-TZeE]*|\d{1,2}[-. ]+[^\W\d]{3,9}[-. ]+\d{2,4}.*|\d{4}-\d\d-\d\d.*"
)
_UNIT = re.compile(
    r"[(\[].*[)\]]|(0[.,]1 ?)?m ?[/.]? ?s(ec)?( ?\^?-1)?|km ?/? ?h|kph|mph|kts?|kn|knots?|°.?|deg\w*|grad|%|-+|m|mm"
    r"|hpa|utc|gmt|cet|j/kg|[ymdh]{2,4}([-./: ][ymdhs]{2,4})+"
)
_TOTAL = re.compile(r"(total|totaal|sum|summe|suma|celkem|razem|gesamt):?")
_RULE = re.compile(r"[-=_+|: ]*")
_YEAR = re.compile(r"(18|19|20|21)\d\d")


class Layout(NamedTuple):
    """The columns' names, the header's row (-1 if there is none), and the first row of values."""

    names: list[str]
    header: int
    start: int


def filled(row: list[str]) -> int:
    """The row's width without empty cells at its end."""
    return next((len(row) - back for back, cell in enumerate(reversed(row)) if cell), 0)


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date, and so is unlikely to be a name."""
    return len(cell) < 60 and bool(_VALUE.fullmatch(cell))


def years_among(cells: Iterable[str]) -> list[str]:
    """The cells that head a column for each year: three or more, in order, and mostly one year apart."""
    years = list(filter(_YEAR.fullmatch, cells))
    if len(years) < 3:
        return []
    steps = np.diff(np.array(years, dtype=int))
    return years if abs(np.median(steps)) == 1 and (steps * steps[0] > 0).all() else []


def find_layout(rows: list[list[str]], header: int | None = None) -> Layout:
    """The header is the row with the most names that is as wide as the values below it.

    A row of units under it joins the names, as "speed (km/h)". Without a header the columns are numbered.
    `header` is its place if the user knows it, or -1 for none.
    """
    if header is not None and header >= 0 and not any(map(any, rows[header : header + 1])):
        raise InputError(
            f"Row {header + 1} is empty, and cannot be the header. Count the rows from 1, with empty ones."
        )
    values = [sum(map(is_value, row)) for row in rows]
    numbered = next((index for index, count in enumerate(values) if count > 2), None)
    if numbered is not None and len(years_among(rows[numbered])) == values[numbered]:
        values[numbered] = 0
    body = [row for row, count in zip(rows, values) if count] or [row for row in rows if any(row)]
    if not body:
        return Layout([], -1, len(rows))
    width = Counter(len(row) for row in body[len(body) // 2 :]).most_common(1)[0][0]
    names = [sum(bool(cell) for cell in row) - count for row, count in zip(rows, values)]
    marks = [sum(cell.lower() in MISSING for cell in row if cell) for row in rows]
    last = max(index for index, row in enumerate(rows) if any(row))

    def merit(index: int) -> tuple[float, ...]:
        row = rows[index]
        below = next((i for i in range(index + 1, len(rows)) if not _is_filler(rows[i])), None)
        too_wide = filled(row) > width and (len(row) > 2 * width + 2 or any(len(cell) > 60 for cell in row))
        return (
            not too_wide and not _is_filler(row) and (index < last or not any(values)),
            min(names[index] - marks[index], width) - values[index] / 2,
            below is not None and values[below] > 0,
            filled(row) <= width,
            -index,
        )

    # A header cannot lie below a run of values: that is a footer, or the header repeated.
    run = next((i for i in range(len(rows)) if _starts_run(rows, values, i, width)), len(rows))
    if header is None:
        header = max(range(min(run + 1, len(rows))), key=merit)
        # A row of names with one row of values under it, and then a blank, is a heading of the real table.
        lower = header + 3
        if lower < last and not any(rows[lower - 1]) and not values[lower] and rows[lower] != rows[header]:
            header = lower if merit(lower)[:-1] >= merit(header)[:-1] else header
        typical = np.median([names[i] - marks[i] for i in range(len(rows)) if values[i]] or [0])
        too_few = width > 2 and names[header] + values[header] < 2
        if (values[header] and names[header] - marks[header] <= typical) or too_few or not any(rows[header]):
            header = -1
    if header < 0:
        first = next((i for i, each in enumerate(rows) if values[i] and len(each) == width), 0)
        return Layout(unique_names([""] * width), -1, first)
    labels, start = list(rows[header]), header + 1
    while start < len(rows) and _is_filler(rows[start]) and not values[start]:
        for column, unit in enumerate(rows[start][: len(labels)]):
            if not _RULE.fullmatch(unit) and unit not in ("yr", "mo", "dy", "hr", "mn"):
                labels[column] += f" ({unit.strip('()[]')})"
        start += 1
    return Layout(unique_names(labels), header, start)


def _starts_run(rows: list[list[str]], values: list[int], index: int, width: int) -> bool:
    run = range(index, min(index + 12, len(rows)))
    return all(values[i] and len(rows[i]) == width and is_value(rows[i][0]) for i in run)


def _is_filler(row: list[str]) -> bool:
    """Empty, a ruled line, or units."""
    cells = [cell for cell in row if not _RULE.fullmatch(cell)]
    units = sum(bool(_UNIT.fullmatch(folded(cell))) for cell in cells if len(cell) < 30)
    if units >= 0.6 * len(cells):
        return True
    wordy = len(cells) > 2 and not any(map(is_value, cells))
    return wordy and any(len(cell) < 30 and units_in(cell) and not without_unit(cell) for cell in cells)


def unique_names(labels: list[str]) -> list[str]:
    """Trimmed and lower-cased names. A repeated name gets _2, and an empty one becomes column_3."""
    names: dict[str, None] = {}
    counts: Counter[str] = Counter()
    for place, label in enumerate(labels, 1):
        base = name = (
            " ".join(str(label).replace("\ufeff", "").lstrip("# ").split()).lower() or f"column_{place}"
        )
        while name in names:
            counts[base] += 1
            name = f"{base}_{counts[base] + 1}"
        names[name] = None
    return list(names)


def without_notes(frame: pd.DataFrame) -> pd.DataFrame:
    """Without empty rows, comments, repeats of the header, notes at the end, and unnamed empty columns."""
    present = {name: frame[name].notna().to_numpy() for name in frame}
    counts = np.zeros(len(frame), dtype=np.int16)
    for marks in present.values():
        counts += marks
    keep = counts > 0
    if len(frame) and frame.iloc[:, 0].dtype.kind not in "iufbM":
        first, name = frame.iloc[:, 0], frame.columns[0]
        suspects = np.flatnonzero(
            each_distinct(first, lambda cell: cell[:1] in "#" or cell.lower() == name, bool)
        )
        for row in suspects[counts[suspects] == 1 if len(suspects) > 1000 else slice(None)]:
            cells = [str(cell).strip() for cell in frame.iloc[row].dropna()]
            repeat = len(cells) > 1 and unique_names(cells)[1] == str(frame.columns[1]).split(" (")[0]
            comment = bool(cells) and cells[0].startswith("#") and not any(map(is_value, cells[1:]))
            keep[row] &= any(cells) and not repeat and not comment
        if np.median(counts[-1000:]) > 1:
            for row in np.flatnonzero(keep)[:0:-1][:20]:
                cell = str(first.iloc[row]).strip()
                note = (
                    counts[row] == 1 and not is_value(cell) and (" " in cell or is_value(str(first.iloc[0])))
                )
                if not (note or _TOTAL.fullmatch(folded(cell))):
                    break
                keep[row] = False
    empty = [name for name in frame if re.fullmatch(r"column_\d+", name) and not present[name].any()]
    frame = frame.drop(columns=empty) if empty else frame
    return frame if keep.all() else frame[keep].reset_index(drop=True)


def table_of_rows(rows: list[list[str]], name: str, header_row: int | None = None) -> pd.DataFrame:
    """The table in a spreadsheet's rows. The text above it is in `attrs["preamble"]`."""
    layout = find_layout(
        rows[: SAMPLE_ROWS + (header_row or 0)], None if header_row is None else header_row - 1
    )
    if not layout.names:
        raise InputError(f"{name} is empty. Choose a file that holds a table.")
    frame = pd.DataFrame(rows[layout.start :], columns=layout.names, dtype=object)
    frame = without_notes(frame.where(frame != ""))
    frame.attrs["preamble"] = "\n".join(
        "\t".join(row) for row in rows[: max(layout.header, 0) or layout.start]
    )
    return frame
