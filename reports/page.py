"""A report: one HTML file with its pictures inside. All text given to it is shown as text."""

from __future__ import annotations

import base64
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import date
from html import escape
from numbers import Integral, Real
from typing import TYPE_CHECKING

import pandas as pd

from ..core.feedback import Feedback, listing
from ..core.provenance import VERSION, Provenance

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2733; max-width: 60rem; margin: 2rem auto;
  padding: 0 1rem; }
h1 { font-size: 1.7rem; border-bottom: 3px solid #0072b2; padding-bottom: .3rem; }
h2 { font-size: 1.2rem; margin-top: 2rem; color: #005583; break-after: avoid; }
.table { margin: .8rem 0; overflow-x: auto; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .2em .6em; border-bottom: 1px solid #d5dce3; text-align: left; vertical-align: top; }
th { border-bottom: 2px solid #8795a3; vertical-align: bottom; }
td { white-space: nowrap; }
.long { white-space: normal; overflow-wrap: anywhere; min-width: 13em; }
.number { text-align: right; }
.table p, figcaption, footer { color: #52606d; font-size: .88em; margin: .3rem 0 0; }
figure { margin: 1rem 0; }
img { max-width: 100%; }
figure, tr { break-inside: avoid; }
.answer { background: #eaf4fa; border-left: 5px solid #0072b2; padding: .7rem 1rem; }
.answer p { font-size: 1.25rem; font-weight: 600; margin: 0 0 .4rem; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1rem; margin: 0; }
dt { color: #52606d; }
dd { margin: 0; overflow-wrap: anywhere; }
details { margin: .8rem 0; }
summary { color: #005583; font-weight: 600; cursor: pointer; }
.warnings li + li { margin-top: .4rem; }
.warnings { background: #fff6e5; border-left: 5px solid #e69f00; padding: .6rem 1rem .6rem 2rem; }
pre { white-space: pre-wrap; overflow-wrap: anywhere; background: #f2f5f8; padding: .7rem;
  font-size: .85em; }
footer { margin-top: 2rem; }
@page { margin: 16mm; }
@media print {
  body { margin: 0; padding: 0; max-width: none; font-size: 10pt; }
  h2 { margin-top: 1.2rem; }
  h2 + p { break-after: avoid; }
  .table { overflow: visible; }
  .table p, footer { break-before: avoid; }
  table { font-size: 8pt; }
  th, td { padding: .15em .45em; }
  img { max-height: 105mm; }
  pre, .short { break-inside: avoid; }
}
"""
_LONGEST_UNBROKEN = 24
"""A cell of up to so many characters, such as a time or an interval, stays on one line."""
_MOST_ROWS_UNBROKEN = 17
"""A table of up to so many rows is printed on one page. A longer one is folded away."""
_WARNINGS_SHOWN = 5
_FIGURE = re.compile(r"[-+–]?[\d,.]*( %)?")
"""A column of such texts is set to the right, like one of numbers."""


class Page:
    """Collects a report's parts in order. `html` puts the answer and the warnings first, and the run's record last."""

    def __init__(self, title: str, summary: str = "") -> None:
        self.title = title
        self.summary = summary
        self._headline = ""
        self._facts: Mapping[str, object] = {}
        self._parts: list[str] = []
        self._folds = 0

    def answer(self, headline: str, facts: Mapping[str, object] | None = None) -> None:
        """What the reader came for, in one sentence, and below it such facts as where, from which stations and years.

        Empty facts are left out, and the day's date is added.
        """
        self._headline, self._facts = headline, facts or {}

    @contextmanager
    def folded(self, title: str) -> Iterator[None]:
        """What is added within the block is hidden under this title until the reader opens it."""
        first = len(self._parts)
        self._folds += 1
        yield
        self._folds -= 1
        if self._parts[first:]:
            self._parts[first:] = [_fold(title, "\n".join(self._parts[first:]))]

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def text(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def items(self, texts: Sequence[str]) -> None:
        self._parts.append(_list(texts))

    def table(
        self,
        frame: pd.DataFrame,
        caption: str = "",
        formats: Mapping[str, str] | None = None,
        most: int = 500,
    ) -> None:
        """A frame under its column names. Fractions get two decimals unless `formats` says ".1f" or "chance"."""
        if len(frame) > most:
            caption += f" The first {most} of {len(frame):,} rows are shown."
        table = _table(frame.head(most), caption, formats or {})
        is_long = len(frame) > _MOST_ROWS_UNBROKEN and not self._folds
        self._parts.append(_fold(f"Show the table of {len(frame):,} rows", table) if is_long else table)

    def figure(self, figure: Figure, caption: str) -> None:
        picture = io.BytesIO()
        figure.savefig(picture, format="png", dpi=100)
        source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
        self._parts.append(
            f'<figure><img alt="{escape(caption)}" src="{source}">'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )

    def html(self, feedback: Feedback, provenance: Provenance) -> str:
        facts = {**self._facts, "Made on": date.today().isoformat()}
        lines = "".join(
            f"<dt>{escape(key)}</dt><dd>{escape(str(text))}</dd>" for key, text in facts.items() if text
        )
        headline = f"<p>{escape(self._headline)}</p>" if self._headline else ""
        parts = [f"<h1>{escape(self.title)}</h1>", f'<div class="answer">{headline}<dl>{lines}</dl></div>']
        parts += [f"<p>{escape(self.summary)}</p>", *_warnings(feedback), *self._parts]
        if feedback.credits:
            parts += ["<h2>Sources of the data</h2>", _list(feedback.credits)]
        notes = [text for text in feedback.notes if text not in feedback.credits]
        if notes:
            parts.append(_fold("What was done and assumed", _list(notes)))
        parts += _record(provenance)
        parts.append(f"<footer>Wind Hazard {VERSION}. Speeds are in m/s and times in UTC.</footer>")
        head = f'<meta charset="utf-8"><title>{escape(self.title)}</title><style>{_STYLE}</style>'
        body = "\n".join(parts)
        return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def chance_in_words(probability: float) -> str:
    """A chance from 0 to 1 with the digits that it deserves, as in "3.4 %" or "under 0.01 %"."""
    if pd.isna(probability):
        return "–"
    if not 1e-4 <= probability < 0.995:
        return "under 0.01 %" if probability < 0.5 else "over 99 %"
    return f"{100 * probability:.2g} %"


def stations_fact(titles: Iterable[str], most: int = 8) -> dict[str, str]:
    """The line of an answer that names its stations."""
    named = [title for title in titles if title]
    return {"Station" + "s" * (len(named) != 1): listing(named, most)}


def with_bounds(level: float, lower: float, upper: float, unit: str = "") -> str:
    """A level as in "25.1 m/s (21.1 to 30.9)", or without the bounds if it has none."""
    if pd.isna(level):
        return "–"
    return f"{level:.1f}{unit}" + ("" if pd.isna(lower) else f" ({lower:.1f} to {upper:.1f})")


def _warnings(feedback: Feedback) -> list[str]:
    """Every assumption that can move the result is shown, and the other warnings while there are few.

    Those about the whole result come before those about some stations of a network.
    """
    others = sorted(feedback.warnings, key=lambda text: text.startswith("Station"))
    texts = list(dict.fromkeys([*feedback.assumptions, *others]))
    shown = max(len(feedback.assumptions), _WARNINGS_SHOWN)
    shown += len(texts) == shown + 1
    parts = ["<h2>Warnings</h2>", _list(texts[:shown], "warnings")] if texts else []
    if texts[shown:]:
        parts.append(_fold(f"{len(texts) - shown} more warnings", _list(texts[shown:], "warnings")))
    return parts


def _record(provenance: Provenance) -> list[str]:
    """The settings, the inputs' checksums and the command."""
    parts = []
    if provenance.settings:
        rows = [(item.label, item.name, item.value) for item in provenance.settings]
        parts.append(
            _fold("Settings", _table(pd.DataFrame(rows, columns=["Setting", "Name", "Value"]), "", {}))
        )
    sums = [(item.name, line) for item in provenance.settings for line in item.checksum.splitlines()]
    if sums:
        parts.append(_fold("Input files", _table(pd.DataFrame(sums, columns=["Input", "SHA-256"]), "", {})))
    if provenance.command:
        parts.append(_fold("To repeat this run", f"<pre>{escape(provenance.command, quote=False)}</pre>"))
    return parts


def _fold(title: str, html: str) -> str:
    return f"<details><summary>{escape(title)}</summary>{html}</details>"


def _list(texts: Sequence[str], style: str = "") -> str:
    return f'<ul class="{style}">' + "".join(f"<li>{escape(text)}</li>" for text in texts) + "</ul>"


def _table(frame: pd.DataFrame, caption: str, formats: Mapping[str, str]) -> str:
    numeric = [
        pd.api.types.is_numeric_dtype(column) or (place > 0 and all(map(_FIGURE.fullmatch, map(str, column))))
        for place, (_, column) in enumerate(frame.items())
    ]
    head = "".join(_element("th", str(name), number) for number, name in zip(numeric, frame.columns))
    rows = [
        "".join(
            _element("td", _cell(value, formats.get(name, "")), number)
            for number, name, value in zip(numeric, frame.columns, row)
        )
        for row in frame.itertuples(index=False, name=None)
    ]
    body = "\n".join(f"<tr>{row}</tr>" for row in rows)
    below = f"<p>{escape(caption)}</p>" if caption else ""
    style = "table short" if len(rows) <= _MOST_ROWS_UNBROKEN else "table"
    return f'<div class="{style}"><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>{below}</div>'


def _element(tag: str, text: str, number: bool) -> str:
    style = ' class="number"' if number else ' class="long"' * (tag == "td" and len(text) > _LONGEST_UNBROKEN)
    return f"<{tag}{style}>{escape(text)}</{tag}>"


def _cell(value: object, spec: str) -> str:
    if pd.isna(value):
        return "–"
    if isinstance(value, pd.Timestamp):
        return format(value, spec or "%Y-%m-%d %H:%M")
    if isinstance(value, Real):
        if spec == "chance":
            return chance_in_words(float(value))
        text = format(value, spec or ("" if isinstance(value, Integral) else ".2f"))
        return text if text.strip("-0.%") else text.removeprefix("-")
    return str(value)
