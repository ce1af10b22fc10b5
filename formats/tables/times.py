"""Dates and times in any usual spelling.

Cells are grouped by their shape (every digit replaced by 0). Each shape is understood once, and its digits
are then read for all its cells together, so that any spelling is read as fast as ISO 8601.
"""

from __future__ import annotations

import datetime
import re
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.text import folded
from .cells import distinct, read_numbers

_NO_TIME = np.datetime64("NaT", "ns")
_MONTHS = (
    "jan|ene|led|sty",
    "feb|fev|uno|lut",
    "mar|mrz|mrt|maa|mae|bre",
    "apr|avr|abr|dub|kwi",
    "may|mai|mei|maj|kve",
    "jun|juin|cerv(en|na)$|cvn|cze",
    "jul|juil|cervenc?e|cvc|lip",
    "aug|aou|ago|srp|sie",
    "sep|zar|wrz",
    "oct|okt|rij|paz",
    "nov|lis",
    "dec|dez|dic|pro|gru",
)
_ZONES = {
    0: "z ut utc gmt wet",
    1: "cet mez sec bst west",
    2: "cest mesz selc eet",
    3: "eest msk",
    -4: "edt",
    -5: "est cdt",
    -6: "cst mdt",
    -7: "mst pdt",
    -8: "pst",
    9: "jst",
    10: "aest",
    11: "aedt",
}
ZONE_HOURS = {name: hours for hours, names in _ZONES.items() for name in names.split()}
"""The hours by which each of these clocks is ahead of UTC. CST is North America's."""
_GAP = r"(?:[-/., ]+|(?:st|nd|rd|th) | de )"
_CLOCK = (
    r"(?P<hour>00?)(?:[:.h]?(?P<minute>00)(?::?(?P<second>00)(?:[.,](?P<part>0{1,3})0*)?)?)? ?(?:h|uhr)?"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    rf" ?\(?(?P<zone>{'|'.join(ZONE_HOURS)})?(?: ?(?P<sign>[+-])(?P<hours>00?)(?::?(?P<minutes>00))?)?\)?"
)
_SHAPES = [
    re.compile(rf"(?:[a-z]{{2,10}}\.?,? )??{date}\.?(?:(?:t|_|:|-|,? +|){_CLOCK}|z)?")
    for date in (
        rf"(?P<year>0000){_GAP}(?:(?P<month>00?)|(?P<name>[a-z]{{3,}})){_GAP}(?P<day>00?)(?!0)",
        r"(?P<year>0000)(?P<month>00)(?P<day>00)",
        r"(?P<one>00?)(?P<mark>[-/. ]) ?(?P<two>00?)[-/. ] ?(?P<year>0000|00)(?!0)",
        rf"(?P<day>00?){_GAP}?(?P<name>[a-z]{{3,}}){_GAP}?(?P<year>0000|00)(?!0)",
        rf"(?P<name>[a-z]{{3,}}){_GAP}(?P<day>00?){_GAP}(?P<year>0000|00)(?!0)",
    )
] + [re.compile(r"(?P<year>0000)-(?P<month>00)")]
_PARTS = ("year", "month", "day", "one", "two", "milliseconds", "zoned", "slashed", "short")
_LONGEST = 60


class Stamps(NamedTuple):
    """Times (NaT where unreadable); which stated their zone and so are UTC; and what had to be inferred."""

    time: np.ndarray
    zoned: np.ndarray
    note: str = ""
    timed: bool = False
    """Whether a midnight is meant as that moment, and not as a bare date."""


def month_number(name: str) -> float:
    """A month's number from its name in English, Czech, German, Polish, Dutch, French or Spanish."""
    name = folded(name)
    return next((float(place) for place, start in enumerate(_MONTHS, 1) if re.match(start, name)), np.nan)


def with_century(year: np.ndarray) -> np.ndarray:
    """Years in full. One of two digits is the latest such year that has begun."""
    return np.where(year < 100, year + np.where(year <= datetime.date.today().year % 100, 2000, 1900), year)


def compose(year: Any, month: Any, day: Any, seconds: Any = 0) -> np.ndarray:
    """Times from their parts, NaT where the date does not exist. Hour 24 is the next day's start."""
    year, month, day, seconds = np.broadcast_arrays(
        *(np.asarray(part, float) for part in (year, month, day, seconds))
    )
    valid = (year >= 1700) & (year <= 2250) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    valid &= np.abs(seconds) <= 2 * 86400
    months = np.where(valid, (year - 1700) * 12 + month - 1, 0).astype(np.int64)
    starts = np.arange("1700-01", "2251-02", dtype="datetime64[M]").astype("datetime64[D]").astype(np.int64)
    days = starts[months] + np.where(valid, day - 1, 0).astype(np.int64)
    valid &= days < starts[months + 1]
    milliseconds = days * 86_400_000 + np.rint(np.where(valid, seconds, 0) * 1000).astype(np.int64)
    return np.where(valid, (milliseconds * 1_000_000).view("datetime64[ns]"), _NO_TIME)


def from_digits(values: Any, seconds: Any = 0) -> np.ndarray:
    """Times from numbers such as 20220218, 2022021814 or 202202181450, with `seconds` added."""
    digits = read_numbers(values)[0]
    digits = np.where((digits > 0) & (digits < 1e14), digits, 0).astype(np.int64)
    for bound in (10**8, 10**10, 10**12):
        digits = np.where(digits < bound, digits * 100, digits)
    date, clock = np.divmod(digits, 10**6)
    hour, minute = clock // 10**4, clock // 100 % 100
    elapsed = np.where((clock <= 240000) & (minute < 60), hour * 3600 + minute * 60 + clock % 100, np.nan)
    return compose(date // 10**4, date // 100 % 100, date % 100, elapsed + seconds)


def parse_times(values: Any, what: str, day_first: bool | None = None) -> np.ndarray:
    """A column as naive UTC times, NaT where empty. Anything else is an error that names `what`."""
    time = read_stamps(values, what, day_first).time
    for cell in distinct(pd.Series(values)[np.isnat(time)])[1]:
        if cell:
            raise InputError(
                f"{what} holds “{cell[:60]}”, which is not a date. Write it as 2022-02-18 14:00."
            )
    return time


def read_stamps(values: Any, what: str, day_first: bool | None = None, remedy: str = "") -> Stamps:
    """Times from text, from numbers (20220218, a spreadsheet's days, Unix time) or from times.

    `remedy` is a further sentence for the refusal of dates whose order of day and month is not clear.
    """
    values = pd.Series(values)
    if pd.api.types.is_datetime64_any_dtype(values):
        zoned = values.dt.tz is not None
        naive = values.dt.tz_convert(None) if zoned else values
        naive = naive.where((naive > "1700-01-01") & (naive < "2251-01-01"))
        return Stamps(naive.to_numpy(dtype="datetime64[ns]"), np.full(len(values), zoned))
    if pd.api.types.is_numeric_dtype(values):
        return _numeric_stamps(read_numbers(values)[0])
    codes, cells = distinct(values)
    if all(re.fullmatch(r"\d+([.,]\d+)?|", cell) for cell in cells[:20]):
        return _numeric_stamps(read_numbers(values)[0])
    parts = _parts(cells)
    note = _settle_order(parts, cells, what, day_first, remedy)
    time = compose(parts["year"], parts["month"], parts["day"], parts["milliseconds"] / 1000)
    timed = bool((parts["milliseconds"] == 86_400_000).any()) or (len(cells) == 2 and ":" in cells[0])
    return Stamps(time[codes], (parts["zoned"] == 1)[codes], note, timed)


def _numeric_stamps(numbers: np.ndarray) -> Stamps:
    known = numbers[np.isfinite(numbers)]
    typical = np.median(known) if len(known) else 0
    time = from_digits(numbers)
    if (~np.isnat(time)).sum() >= 0.9 * len(known) or not (1e4 < typical < 8e4 or 1e8 < typical < 4e12):
        return Stamps(time, np.zeros(len(time), bool))
    unix = typical > 1e8
    seconds = numbers / (1000 if typical > 1e11 else 1) if unix else np.rint((numbers - 25569) * 86400)
    valid = np.abs(seconds) < 8e9
    time = (np.rint(np.where(valid, seconds, 0) * 1000).astype(np.int64) * 1_000_000).view("datetime64[ns]")
    note = "Unix time" if unix else "a spreadsheet's days since 30 December 1899"
    return Stamps(np.where(valid, time, _NO_TIME), np.full(len(time), unix), f"Times were read as {note}.")


def _parts(cells: list[str]) -> dict[str, np.ndarray]:
    if max(map(len, cells)) > _LONGEST or not all(map(str.isascii, cells)):
        cells = [folded(cell[:_LONGEST]).encode("ascii", "replace").decode() for cell in cells]
    raw = np.array(cells, dtype="S")
    letters = raw.view(np.uint8).reshape(len(raw), -1)
    shapes = np.where((letters >= 48) & (letters <= 57), np.uint8(48), letters).view(raw.dtype).ravel()
    codes, found = pd.factorize(shapes.astype(object))
    order = np.argsort(codes, kind="stable")
    parts = {name: np.full(len(raw), np.nan) for name in _PARTS}
    for shape, rows in zip(found, np.split(order, np.cumsum(np.bincount(codes))[:-1])):
        text = shape.decode().lower()
        match = next(filter(None, (pattern.fullmatch(text) for pattern in _SHAPES)), None)
        if match:
            for name, value in _read_shape(match, letters[rows]).items():
                parts[name][rows] = value
    return parts


def _read_shape(match: re.Match[str], letters: np.ndarray) -> dict[str, Any]:
    groups = defaultdict(str, match.groupdict(""))

    def digits(name: str) -> Any:
        if not groups.get(name):
            return 0
        start, end = match.span(name)
        return (letters[:, start:end].astype(np.int32) - 48) @ 10 ** np.arange(end - start - 1, -1, -1)

    hour = digits("hour")
    if groups["half"]:
        hour = np.where(hour > 12, hour, hour % 12 + 12 * (groups["half"] == "p"))
    seconds = hour * 3600 + digits("minute") * 60 + digits("second")
    valid = (seconds <= 86400) & (digits("minute") < 60) & (digits("second") <= 60)
    offset = (digits("hours") * 3600 + digits("minutes") * 60) * (-1 if groups["sign"] == "-" else 1)
    offset = offset + 3600 * ZONE_HOURS.get(groups["zone"], 0)
    fraction = digits("part") * 10 ** (3 - len(groups["part"]))
    parts = {
        "year": with_century(digits("year")) if len(groups["year"]) == 2 else digits("year"),
        "milliseconds": np.where(valid, (seconds - offset) * 1000.0 + fraction, np.nan),
        "zoned": bool(groups["zone"] or groups["sign"]),
    }
    if groups.get("one"):
        parts.update(slashed=groups["mark"] != ".", short=len(groups["year"]) == 2)
    elif groups.get("name"):
        parts["month"] = month_number(groups["name"])
    found = {name: digits(name) for name in ("month", "day", "one", "two") if groups.get(name)}
    return {"day": 1, **found, **parts}


def _settle_order(
    parts: dict[str, np.ndarray], cells: list[str], what: str, day_first: bool | None, remedy: str
) -> str:
    """Decide between 02/03 as 2 March and as 3 February, for the whole column."""
    rows = np.flatnonzero(np.isfinite(parts["one"]))
    if not len(rows):
        return ""
    year, one, two = (parts[name][rows] for name in ("year", "one", "two"))
    note = ""
    if day_first is None:
        by_day, by_month = (one > 12) & (two <= 12), (two > 12) & (one <= 12)
        if by_day.any() and by_month.any():
            raise InputError(
                f"{what} has the day first in “{cells[rows[by_day.argmax()]]}” and the month first in "
                f"“{cells[rows[by_month.argmax()]]}”. Write all dates as 2022-02-18."
            )
        if by_day.any() or by_month.any() or not parts["slashed"][rows].any() or (one == two).all():
            day_first = not by_month.any()
        else:
            day_first = _unbroken_order(year, one, two, parts["milliseconds"][rows] / 1000)
            example = cells[rows[(one != two).argmax()]]
            if day_first is None:
                raise InputError(
                    f"{what} is ambiguous: “{example}” can have the day or the month first. "
                    f"Write dates as 2022-02-18. {remedy}".strip()
                )
            note = (
                f"Dates such as “{example}” are ambiguous: they can have the day or the month first. They were "
                f"read with the {'day' if day_first else 'month'} first, since only then do the hours run on "
                "from one date to the next."
            )
    if parts["short"][rows].all() and (year % 100 <= 31).all() and (two <= 12).all():
        # As 22-02-18, consecutive days would be read as consecutive years.
        changes = [np.count_nonzero(np.diff(part)) for part in (year, one)]
        if changes[0] > 3 * changes[1] + 1 and len(set(one)) < len(set(year)) / 2:
            raise InputError(
                f"{what} is ambiguous: “{cells[rows[0]]}” can have the year or the day first. "
                "Write the year with four digits."
            )
    parts["day"][rows], parts["month"][rows] = (one, two) if day_first else (two, one)
    return note


def _unbroken_order(year: np.ndarray, one: np.ndarray, two: np.ndarray, seconds: np.ndarray) -> bool | None:
    """Whether the day is first, if just one reading lets readings within a day run on across every midnight."""
    unbroken = []
    for month, day in ((two, one), (one, two)):
        time = compose(year, month, day, seconds)
        steps = np.diff(np.unique(time[~np.isnat(time)]))
        unbroken.append(len(steps) > 2 and steps.max() <= np.timedelta64(12, "h"))
    return bool(unbroken[0]) if unbroken[0] != unbroken[1] else None
