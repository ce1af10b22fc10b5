"""Directions as people write them: degrees, or compass points in seven languages."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.feedback import Feedback, listing
from ...core.text import folded
from .cells import distinct, number

_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
COMPASS_POINTS = {point: 22.5 * place for place, point in enumerate(_POINTS.split())}
"""The degrees of each point, in English."""
DEGREES, TENS, RADIANS = "degrees", "tens of degrees", "radians"
DIRECTION_UNITS = {
    DEGREES: 1.0,
    TENS: 10.0,
    RADIANS: 180 / np.pi,
    **{f"{count} compass points": 360 / count for count in (8, 16, 32)},
}
"""The degrees in one step of each."""
_SIGNED = "degrees from -180 to 180"
_UNIT_WORDS = {RADIANS: r"\brad(ians?)?\b", TENS: r"\b10'?s? ?(°|deg)|tens of|deka|decenas|dizaines"}
# North, east, south and west, and words by which a header shows the language.
_LANGUAGES = (
    ("nesw", "direction$"),
    ("nosw", "richtung"),
    ("nozw", "richting"),
    ("neso", "vent|direccion"),
    ("svjz", "smer"),
)
_NONE = re.compile(
    r"c|v|x|calme?|calma|vrb|var\w*|bezvetri|prom\w*|still\w*|windstil\w*|umlaufend|cisza|zmienny"
)
_WORDS = {
    "n": "north|nord|noord|norte",
    "e": "east|oost|ost|este?",
    "s": "south|sued|sud|zuid|sur",
    "w": "ouest|oeste|west",
}


def read_directions(values: Any, column: str, feedback: Feedback, unit: str = "") -> np.ndarray:
    """Degrees, with NaN for calm, variable and unreadable cells. Numbers are in one of `DIRECTION_UNITS`."""
    return directions_and_unit(values, column, feedback, unit)[0]


def directions_and_unit(
    values: Any, column: str, feedback: Feedback, unit: str = ""
) -> tuple[np.ndarray, str, str]:
    """As `read_directions`, with the unit that was taken, and the evidence for it unless it was given."""
    if pd.api.types.is_numeric_dtype(values):
        return _in_degrees(values.to_numpy(dtype=float, na_value=np.nan), column, feedback, unit)
    codes, cells = distinct(values)
    texts = [
        re.sub(r"\s*(°|º|deg\w*)$|^(wind blowing )?from( the)? ", "", folded(cell.rstrip("º.")))
        for cell in cells
    ]
    numbers = [number(text) for text in texts]
    words = {text for text, found in zip(texts, numbers) if found is None}
    found, unit, evidence = _in_degrees(np.array(numbers, dtype=float)[codes], column, feedback, unit)
    if not words:
        return found, unit, evidence
    compass = _compass(words, column)
    unknown = sorted(word for word in words if word not in compass and not _NONE.fullmatch(word))
    if unknown:
        feedback.warn(
            f"These cells of “{column}” are not directions, and were left empty: {listing(unknown, 6)}."
        )
    points = np.array([compass.get(text, np.nan) for text in texts])[codes]
    points, kind = _coming_from(points, "compass points", column)
    if np.isfinite(points).sum() > np.isfinite(found).sum():
        unit, evidence = kind, "its cells"
    return np.where(np.isnan(points), found, points), unit, evidence


def _compass(words: set[str], column: str) -> dict[str, float]:
    """The degrees of those words that are compass points, in the language that explains most of them."""
    spelt = {
        word: COMPASS_POINTS[_initials(word)]
        for word in words
        if len(word) > 2 and _initials(word) in COMPASS_POINTS
    }
    readings = []
    for letters, hint in _LANGUAGES:
        points = {
            point.translate(str.maketrans("nesw", letters)): angle for point, angle in COMPASS_POINTS.items()
        }
        known = {word: points[word] for word in words if word in points}
        hinted = letters != "nesw" and bool(re.search(hint, folded(column)))
        readings.append((len(known), hinted, letters == "nesw", known))
    best = max(reading[:3] for reading in readings)
    rivals = [reading[3] for reading in readings if reading[:3] == best]
    if any(rival != rivals[0] for rival in rivals):
        raise InputError(
            f"The compass points in “{column}” are ambiguous: {listing(sorted(rivals[0])).upper()} mean different "
            "directions in different languages. Write them in English, or as degrees."
        )
    return {**spelt, **rivals[0]}


def _initials(word: str) -> str:
    pattern = "|".join(f"(?P<{letter}>{names})" for letter, names in _WORDS.items())
    return re.sub(
        r"[- ]", "", re.sub(f"(?:{pattern})(?:erly|en)?", lambda match: match.lastgroup or "", word)
    )


def _in_degrees(
    values: np.ndarray, column: str, feedback: Feedback, unit: str
) -> tuple[np.ndarray, str, str]:
    evidence = ""
    if not unit:
        unit = next(
            (name for name, words in _UNIT_WORDS.items() if re.search(words, column.replace("_", " "))), ""
        )
        unit, evidence = (
            (unit, "its header") if unit else (_shown_unit(values, column, feedback), "its values")
        )
    step = DIRECTION_UNITS.get(unit, 1.0)
    if unit == _SIGNED:
        values = np.where(np.abs(values) <= 180, values % 360, np.nan)
    elif unit == RADIANS:
        values = np.where(np.abs(values) < 6.3, np.degrees(values) % 360, np.nan)
    elif step != 1:
        # Where north has the highest code, 0 is calm. Higher codes stand for variable or missing.
        calm = (values == 0) & (values == 360 / step).any()
        values = np.where((values >= 0) & (values * step <= 360) & ~calm, values * step, np.nan)
    return (*_coming_from(values, unit, column), evidence)


def _coming_from(degrees: np.ndarray, unit: str, column: str) -> tuple[np.ndarray, str]:
    """The degrees and their unit, turned if the header says that they are where the wind blows to."""
    if not re.search(r"\bto direction|direction to\b|towards", column.replace("_", " ")):
        return degrees, unit
    turned = np.where((degrees >= 0) & (degrees <= 360), (degrees + 180) % 360, np.nan)
    return turned, f"{unit}, turned by 180°"


def _shown_unit(values: np.ndarray, column: str, feedback: Feedback) -> str:
    """The unit that the values themselves show."""
    known = values[:: 1 + len(values) // 200_000]
    known = known[(np.abs(known) <= 360) & (known != 99) & (known != 88) & (known != -99)]
    found = pd.unique(known)
    signed = len(found) >= 25 and (found[found >= -180] < 0).sum() > len(found) / 5
    if signed and found.max() <= 180 and np.abs(found).max() > 6.3:
        return _SIGNED
    found = found[found >= 0]
    top, whole = found.max(initial=0), not (found % 1).any()
    if top > 36 or len(found) < 4 or not (found % 10).any() or (not whole and top > 6.3):
        return DEGREES
    remedy = "choose the directions' unit in “Import station records”, or convert them to degrees."
    if not whole or (top in (8, 16, 32) and len(known) > 100):
        kind = f"{top:g} compass points" if whole else RADIANS
        raise InputError(f"“{column}” never passes {top:g}, so it seems to hold {kind}. If so, {remedy}")
    feedback.assume(
        f"“{column}” never passes {top:g}, and was read as tens of degrees. If that is wrong, {remedy}"
    )
    return TENS
