"""Working through a record station by station, so that one bad station stops no other."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

import pandas as pd

from ..errors import InputError
from ..feedback import Feedback
from .names import named, station_rows

_Result = TypeVar("_Result")
_Said = dict[tuple[Callable[[str], None], str], list[str]]
"""The stations of which each text is to be said, and how."""
_DETAILS = re.compile(r": .*?\.(?= |$)")
_MOST_ALIKE = 2


def for_each_station(
    record: pd.DataFrame,
    work: Callable[[str, pd.DataFrame, Feedback], _Result],
    feedback: Feedback,
    done: str = "computed",
) -> tuple[dict[str, _Result], dict[str, str]]:
    """The result of each station, and the reason for each that failed. Equal messages are said once.

    `done` completes "could not be ...". It is an error only if all stations fail.
    """
    if record.empty:
        raise InputError("The record has no rows. Choose another file.")
    places = station_rows(record)
    results, failures = {}, {}
    said: _Said = {}
    for count, (name, rows) in enumerate(places.items()):
        step = feedback.part(count / len(places), (count + 1) / len(places))
        step.progress(0)
        notes = Feedback(step.progress, is_cancelled=feedback.check)  # type: ignore[arg-type]
        try:
            results[name] = work(name, record.iloc[rows], notes)
        except InputError as error:
            failures[name] = str(error)
            if len(places) > 1:
                notes.warn(f"Not {done}. {error}")
        for text in notes.notes:
            said.setdefault((feedback.info, text), []).append(name)
        for text in notes.warnings:
            said.setdefault(
                (feedback.assume if text in notes.assumptions else feedback.warn, text), []
            ).append(name)
    for (say, text), where in _summed_up(said, feedback).items():
        say(f"{named(where, 50)}: {text}" if len(places) > 1 else text)
    if not results:
        reason = next(iter(failures.values()))
        raise InputError(reason if len(places) == 1 else f"No station could be {done}. The first: {reason}")
    if failures:
        (feedback.warn if len(failures) > len(places) / 4 else feedback.info)(
            f"{len(failures)} of {len(places)} stations could not be {done}."
        )
    return results, failures


def _summed_up(said: _Said, feedback: Feedback) -> _Said:
    """Many warnings that differ only in what follows a colon become one, and their whole texts become notes."""
    general = {text: _DETAILS.sub(".", text, count=1) for say, text in said if say == feedback.warn}
    counts = Counter(general.values())
    result: _Said = {}
    for (say, text), where in said.items():
        if say == feedback.warn and counts[general[text]] > _MOST_ALIKE:
            result.setdefault((say, f"{general[text]} The notes have the details."), []).extend(where)
            say = feedback.info
        result.setdefault((say, text), []).extend(where)
    return result
