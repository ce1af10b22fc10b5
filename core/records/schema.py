"""Declaring the columns of a user's table, and finding them however they are headed."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from ..text import folded
from ..wind.units import METRES, SECONDS, UNITS, speed_factor, units_in, without_unit
from .columns import require_columns, texts_in

_SCALES: dict[str, dict[str, float]] = {
    "m": METRES,
    "s": SECONDS,
    "m/s": UNITS,
    "°": dict.fromkeys(["°", "deg", "degree", "degrees", "dd"], 1.0),
    "share": {"%": 0.01, "percent": 0.01, "pct": 0.01},
}
_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
_SEA = re.compile(
    r"\b(m? ?a ?m? ?s ?l|msl|(above )?(mean )?sea( level)?|(u|ue|uber) n ?h?n|n m|n p m|s n m|nap)\b"
)
_NEUTRAL = re.compile(r"\b(in|of|the|above ground( level)?|a ?g ?l|utc|wgs ?84|decimal|north|east)\b")
_MEASURE = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d+)?) ?(.*)")
_ARC = re.compile(
    r"(-?)(\d+(?:\.\d+)?) ?[°o ]? ?(?:([\d.]+) ?['′’] ?)?(?:([\d.]+) ?(?:\"|''|′′|”) ?)?([nesw]?)"
)


@dataclass(frozen=True)
class Column:
    """A column that a table may have.

    Parameters
    ----------
    name
        Its plain name. A header may differ in capitals, accents and spaces, and may add a unit, as in
        "Height (ft)" and "height_m".
    also
        Its other names, as a regular expression on lower-case words with single spaces: "xi|shape parameter".
    unit
        "m", "s", "m/s", "°" or "share" (0 to 1), to which any other stated unit is converted; or none.
    limits
        The lowest and the highest value, in that unit. Others are refused.
    required
        Whether a table without it is refused.
    text
        Whether its cells are handed on as they are, and not as numbers.
    """

    name: str
    also: str = ""
    unit: str = ""
    limits: tuple[float, float] = (-np.inf, np.inf)
    required: bool = False
    text: bool = False


STATION = Column(
    "station",
    r"stn|stations? ?(id|code|number|no|nr|abbr)?|(id|kod|code|num|numer|numero|codigo) ?(sta\w+|estacion)|"
    r"stationsn(umme)?r|stanice|stacja|estacion|indicativo|indikativ|site( id)?|poste|num poste|wmo( id)?|wsi|icao|"
    r"(source|location|src) ?id",
    text=True,
)
NAME = Column(
    "name",
    r"stations? ?name|stationsnamn|estacao|site name|nazev( stanice)?|"
    r"nazwa( stacji)?|naam|nom( usuel)?|nombre|location",
    text=True,
)
LONGITUDE = Column("longitude", r"x?lon|long|lng|longitud|(geo)?la(e)?nge|zemepisna delka", "°")
LATITUDE = Column("latitude", r"y?lat|latitud|(geo)?breite|zemepisna sirka", "°")
ELEVATION = Column("elevation", r"elev|altitude|altitud|alti?|nadmorska vyska|stationshoe?he", "m")
HEIGHT = Column(
    "height",
    r"(anemometer|mast|sensor|instrument|measur\w+|wind) ?height|height (anemometer|mast|sensor)|"
    r"(mess|geber)hoe?he|vyska (anemometru|stozaru|mereni)",
    "m",
)
AVERAGING = Column("averaging", r"averaging (time|period|interval)", "s")
SECTOR = Column("sector", r"(wind )?direction|dir|sector (centre|center)|sektor", "°", text=True)


class _Header(NamedTuple):
    """What a header says besides its column's name: a known unit, and words that were not understood."""

    unit: str
    remark: str


def declared_table(
    table: pd.DataFrame, columns: Sequence[Column], what: str, feedback: Feedback
) -> pd.DataFrame:
    """The table with these columns under their plain names, as floats in their units. Others pass through.

    A column that the table lacks stays absent. Speeds whose header states no unit follow a column `unit`, which
    then says m/s. A column that looks like a declared one, and is not used, is named in a warning.
    `what` names the table, as in "the climate table".
    """
    found = find_columns(table.columns, columns)
    result = table.rename(columns={header: name for name, header in found.items()})
    require_columns(result, (column.name for column in columns if column.required), what)
    warn_of_unused(table, columns, found, what, feedback)
    for column in columns:
        if column.name in found and not column.text:
            result[column.name] = column_values(table, found[column.name], column, what, feedback)
            if column.unit == "m/s" and "unit" in table:
                result["unit"] = "m/s"
    return result


def find_columns(headers: Iterable[str], columns: Sequence[Column]) -> dict[str, str]:
    """The header of each column that is there, by its plain name. That name goes before any other."""
    headers = [header for header in headers if isinstance(header, str)]
    found = {column.name: column.name for column in columns if column.name in headers}
    for others in (False, True):
        for column in columns:
            free = (header for header in headers if header not in found.values())
            if column.name not in found and (
                header := next((h for h in free if _read(h, column, others)), "")
            ):
                found[column.name] = header
    return found


def warn_of_unused(
    table: pd.DataFrame, columns: Sequence[Column], found: dict[str, str], what: str, feedback: Feedback
) -> None:
    """Name each filled column that repeats a declared one, or resembles one that was not `found`."""
    for header in (header for header in table if isinstance(header, str) and header not in found.values()):
        words = _words(header)
        for column in columns:
            name = _words(column.name)
            if column.name in found:
                alike, remedy = (
                    bool(_read(header, column, not column.text)),
                    f"“{found[column.name]}” was read instead.",
                )
            else:
                alike = not (column.text or (column.name == "height" and _SEA.search(words))) and (
                    f" {name} " in f" {words} "
                    or bool(difflib.get_close_matches(name, [words, *words.split()], 1, 0.8))
                )
                remedy = f"If it is the {name}, rename it to {column.name}."
            if alike and texts_in(table.head(10_000), header).ne("").any():
                feedback.warn(f"The column “{header}” of {what} is not used. {remedy}")
                break


def column_values(
    table: pd.DataFrame, header: str, column: Column, what: str, feedback: Feedback
) -> np.ndarray:
    """One column as floats in its declared unit, with NaN for empty cells."""
    unit, remark = _read(header, column, True) or _Header("", "")
    scales, symbol = _SCALES.get(column.unit, {}), f" {column.unit}" * (column.unit not in ("", "share"))
    if remark and column.unit in ("m", "s", "m/s") and not unit:
        raise InputError(f"{_capital(what)} gives the {column.name} in “{remark}”. Give it in{symbol}.")
    if remark and column.unit != "°":
        feedback.warn(
            f"“{header}” of {what} was read as the {column.name}, but “{remark}” was not understood."
        )
    cells = table[header]
    scale = scales.get(unit, 1.0)
    if not pd.api.types.is_numeric_dtype(cells):
        codes, texts = pd.factorize(cells.to_numpy(dtype=object))
        measures = [_measure(str(text), column, what) for text in texts] + [(np.nan, "")]
        values = np.array([value * scales.get(own, scale) for value, own in measures])[codes]
    else:
        values = cells.to_numpy(dtype=float, na_value=np.nan) * scale
    if column.unit == "m/s" and not unit and "unit" in table:
        units = texts_in(table, "unit")
        values = values * units.map({text: speed_factor(text, what) for text in set(units)}).to_numpy(
            dtype=float
        )
    lowest, highest = column.limits
    wrong = np.flatnonzero((values < lowest) | (values > highest))
    if len(wrong):
        span = f"{lowest:g} to {highest:g}" if np.isfinite(highest) else f"at least {lowest:g}"
        percent = ", or add (%) to the header" * (column.unit == "share")
        raise InputError(
            f"{_capital(what)} has the {column.name} {values[wrong[0]]:g}{symbol} in row {wrong[0] + 1}. "
            f"Give {span}{symbol}{percent}, or leave the cell empty."
        )
    return values


def _words(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+|[%°]", folded(text)))


def _read(header: str, column: Column, others: bool) -> _Header | None:
    """What the header says, if it is the column's: by its plain name, or by its `others` too."""
    unit = "".join(units_in(header)[:1]) if column.unit == "m/s" else ""
    text = without_unit(header) if unit else folded(header)
    name, remark = _words(_BRACKETS.sub(" ", text)), _words(" ".join(_BRACKETS.findall(text)))
    if column.unit == "m" and _SEA.search(f"{name} {remark}"):
        name, remark = (_SEA.sub("", part) for part in (name, remark))
        name = re.sub(r"^(station )?(height|hoe?he|vyska|wysokosc|hoogte)", "elevation", name)
    parts = [_NEUTRAL.sub(" ", part).split() for part in (name, remark)]
    for words in parts:
        if len(words) > (words is parts[0]) and words[-1] in _SCALES.get(column.unit, ()):
            unit = words.pop()
    plain = re.escape(column.name).replace("_", " ?")
    names = re.compile(f"{plain}|{column.also}" if column.also else plain)
    label, (first, *rest) = " ".join(parts[0]), parts[0] or [""]
    known = re.fullmatch(plain, label) or (first == column.name and all(map(names.fullmatch, rest)))
    if not (known or (others and label and names.fullmatch(label))):
        return None
    left = " ".join(word for word in parts[1] if not names.fullmatch(word))
    return _Header(unit, "" if names.fullmatch(" ".join(parts[1])) or left in ("1", "0 1") else left)


def _measure(cell: str, column: Column, what: str) -> tuple[float, str]:
    """A cell's number and its own unit, as in "27 m", "10 min", "2,5" or 50°54'19"N."""
    text = folded(cell).strip()
    if text in ("", "-", "?", "na", "n/a", "nan", "null", "none", "unknown"):
        return np.nan, ""
    match = _MEASURE.fullmatch(text)
    unit = match and ("".join(units_in(match[2])) if column.unit == "m/s" else match[2].rstrip("."))
    if match and (not match[2] or unit in _SCALES.get(column.unit, ())):
        return float(match[1].replace(",", ".")), unit or ""
    arc = _ARC.fullmatch(text.replace(",", ".")) if column.unit == "°" else None
    if arc and all(part.count(".") < 2 and part != "." for part in arc.groups("")):
        degrees = float(arc[2]) + float(arc[3] or 0) / 60 + float(arc[4] or 0) / 3600
        return -degrees if arc[1] or arc[5] in ("s", "w") else degrees, ""
    raise InputError(
        f"The column {column.name} of {what} holds “{cell[:60]}”, which is not a number. "
        "Give numbers only, and leave unknown values empty."
    )


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
