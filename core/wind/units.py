"""Units of speed, length and time, and their spellings. Units end where a file is read: inside, all is m/s."""

from __future__ import annotations

import re

from ..errors import InputError
from ..text import folded

UNITS = {
    "m/s": 1.0,
    "km/h": 1 / 3.6,
    "knots": 1852 / 3600,
    "mph": 0.44704,
    "0.1 m/s": 0.1,
    "cm/s": 0.01,
    "ft/s": 0.3048,
}
USUAL_UNITS = ("m/s", "km/h", "knots", "mph")
"""Those that people choose for a map."""
METRES = {
    **dict.fromkeys(["m", "metre", "metres", "meter", "meters"], 1.0),
    **dict.fromkeys(["ft", "foot", "feet"], 0.3048),
    "mm": 0.001,
    "cm": 0.01,
    "km": 1000.0,
}
DEGREE = 111_200.0
"""The metres in a degree of latitude."""
SECONDS = {
    **dict.fromkeys(["s", "sec", "second", "seconds"], 1.0),
    **dict.fromkeys(["min", "mins", "minute", "minutes"], 60.0),
    **dict.fromkeys(["h", "hr", "hour", "hours"], 3600.0),
    **dict.fromkeys(["d", "day", "days"], 86400.0),
}
_METRE, _SECOND, _HOUR = r"m(?:et(?:er|re)s?)?", r"s(?:ec(?:ond)?|ek(?:unde)?)?", r"h(?:r|our)?"


def _per(length: str, time: str) -> str:
    """As people write it, and as the CF conventions do: m/s, metres per second, meter second-1."""
    return rf"(?:{length})(?:(?: ?/ ?|[ _](?:per|pro)[ _]){time}|[ _.·*]?{time} ?(?:\^|\*\*)?-1)"


_PER_SECOND = rf"(?:{_per(_METRE, _SECOND)}|(?<!\d)m[ _.·]?s(?:ec)?|mps|м/с(?:ек)?|米/秒)"
_SPELLINGS = {
    "0.1 m/s": rf"(?:0[.,]1|1/10|tenths?(?: of(?: a)?)?)[ _]?(?:{_PER_SECOND}|ms)|dm/s|{_PER_SECOND} ?[*x] ?10(?!\d)",
    "cm/s": _per(f"c(?:enti)?{_METRE}", _SECOND),
    "km/h": _per(f"k(?:ilo)?{_METRE}", _HOUR) + r"|km ?[/_.·]? ?(?:hr?|hod|u|uur|t|std|godz)|kmph|kp/?h|км/ч",
    "knots": _per("nautical[ _]miles?", _HOUR)
    + r"|knots?|kts?|kn|knoten|knopen|noeuds|nœuds|nudos|nodi|kno[bp]|uzl[yu]|wezly",
    "mph": _per("mi(?:les?)?", _HOUR) + r"|mp/?h|m\.p\.h",
    "ft/s": _per("ft|feet|foot", _SECOND) + "|fps",
    "m/s": _PER_SECOND,
    "Beaufort": r"bft|beaufort",
}
_UNIT = re.compile("|".join(rf"(?<![a-z])({spelling})(?![a-z])" for spelling in _SPELLINGS.values()))


def units_in(text: str) -> list[str]:
    """The distinct units of speed that a text names."""
    names = list(_SPELLINGS)
    return list(dict.fromkeys(names[(match.lastindex or 1) - 1] for match in _UNIT.finditer(folded(text))))


def without_unit(text: str) -> str:
    """A name or a cell, lower-cased, with its unit of speed taken out."""
    return _UNIT.sub(" ", folded(text)).strip()


def speed_factor(unit: str, name: str) -> float:
    """What turns a speed in this unit, however it is spelt, into m/s. An empty unit is m/s.

    `name` is the file or column that states the unit, for the refusal of one that is no unit of speed.
    """
    found = units_in(unit) if unit.strip() else ["m/s"]
    if len(found) != 1 or found[0] not in UNITS:
        raise InputError(
            f"The unit of {name} is “{unit}”, where a wind speed is needed. Give speeds in one of "
            f"{', '.join(UNITS)}."
        )
    return UNITS[found[0]]
