"""The report of an import: what was read, how complete it is, and what is suspect."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import nullcontext
from typing import TYPE_CHECKING

import pandas as pd

from ..core.records.account import Account, alike, row_counts
from ..core.records.columns import clock_of, holds_gusts
from ..core.records.flags import flagged
from ..core.records.overview import Overview
from ..core.records.tidying import station_slices
from ..core.stations.station import Station, stations_of
from .page import Page, stations_fact
from .plots import COLOURS, new_figure, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_LABELS = {"speed": "Mean wind", "gust": "Gust", "speed_max": "Shorter mean"}
_FACTS = {
    **_LABELS,
    "below": "Upper limit",
    "height": "Anemometer height",
    "averaging": "Averaging time",
    "speed_max_averaging": "Averaging time of the shorter mean",
    "sampling": "Sampling step",
    "cape": "CAPE",
}
_FORMS = {"Height (m)": "g", "Averaging time (s)": "g", "Longitude": ".4f", "Latitude": ".4f"}
_MOST_PLOTTED = 6
_MOST_MAPPED = 80
_MOST_ROWS = 20_000
_MOST_LAYOUTS = 30


def import_page(
    record: pd.DataFrame,
    facts: Overview,
    history: pd.DataFrame,
    files: Sequence[tuple[str, str, int]],
    accounts: Sequence[Account] = (),
) -> Page:
    """The page for an imported record."""
    page, stations = Page("Imported station records"), stations_of(record)
    summary = facts.stations
    if holds_gusts(record) and "speed" in summary:
        summary = summary.drop(columns=["gust", "gust_time"], errors="ignore")
        summary = summary.rename(columns={"speed": "gust", "speed_time": "gust_time"})
    measured = record[clock_of(record)][
        record.filter([*_LABELS, "below", "direction", "cape"]).notna().any(axis=1)
    ]
    first, last = (str(when)[:10] for when in (measured.min(), measured.max()))
    page.answer(
        _headline(summary, stations),
        {
            **stations_fact(station.title for station in stations.values()),
            "Measured from": f"{first} to {last}",
            "Rows": row_counts(accounts, len(record)) if accounts else f"{len(record):,}",
        },
    )
    _reading(page, accounts)
    _stations(page, summary, stations)
    if "time" in record:
        for code, rows in station_slices(record) if len(stations) <= _MOST_PLOTTED else ():
            figure = _series(record.iloc[rows], stations[code].title)
            page.figure(figure, "The highest value of each day. Crosses are flagged.")
        _coverage(page, facts.coverage)
        _intervals(page, facts.intervals)
    page.heading("Suspect values")
    if len(facts.flags):
        page.text("Flagged values stay in the record, and fits leave them out. To keep one, empty its flag.")
        _table(page, facts.flags.groupby(["variable", "reason"], as_index=False)["rows"].sum())
        _table(page, facts.flags, "Every flag. The value is in m/s or degrees.")
    else:
        page.text("No value is flagged.")
    if len(history):
        page.heading("Station history")
        _table(page, history.rename(columns={"height": "height (m)", "averaging": "averaging time (s)"}))
    with page.folded("The files"):
        read = {account.file: account.rows_read for account in accounts}
        counts = [
            (name, form, read.get(name, kept), kept, read.get(name, kept) - kept)
            for name, form, kept in files
        ]
        _table(page, pd.DataFrame(counts, columns=["file", "format", "rows read", "kept", "dropped"]))
    return page


def _headline(summary: pd.DataFrame, stations: dict[str, Station]) -> str:
    count = len(stations)
    text = f"The record holds {summary['rows'].sum():,} rows from {count:,} station{'s' * (count > 1)}."
    name = next((name for name in ("gust", "speed_max", "speed") if name in summary), "")
    if not name:
        return text
    top = summary.loc[summary[name].idxmax()]
    when = top[f"{name}_time"]
    date = f"on {when.day} {when:%B %Y}" if isinstance(when, pd.Timestamp) else f"in {when:.0f}"
    where = f" at {stations[top['station']].title}" * (count > 1)
    return f"{text} Its highest {'gust' if name == 'gust' else 'mean wind'} is {top[name]:.1f} m/s,{where} {date}."


def _reading(page: Page, accounts: Sequence[Account]) -> None:
    groups = alike(accounts)[:_MOST_LAYOUTS]
    if groups:
        page.heading("How the files were read")
    for place, group in enumerate(groups):
        rows = [
            (_FACTS.get(fact, fact.replace("_", " ").capitalize()), *found)
            for fact, found in group.findings.items()
        ]
        table = pd.DataFrame(rows, columns=["In the record", "The file's column", "Read as", "Evidence"])
        with page.folded(f"{group.form}: {group.file}") if place > 1 else nullcontext():
            page.table(table, f"{group.form}: {group.file}")


def _stations(page: Page, summary: pd.DataFrame, stations: dict[str, Station]) -> None:
    page.heading("Stations")
    titles = pd.DataFrame({"station": [stations[code].title for code in summary["station"]]})
    known = pd.DataFrame([stations[code] for code in summary["station"]])
    places = known[["longitude", "latitude", "height"]].astype(float).dropna(axis=1, how="all")
    places = places.rename(columns={"height": "height (m)"})
    spans = titles.join(places).assign(first=_dates(summary["first"]), last=_dates(summary["last"]))
    _table(page, spans, "The height is the anemometer's latest." * ("height (m)" in places))
    peaks = {
        f"highest {label.lower()}": [
            f"{top:.1f} m/s, {when}" if top >= 0 else None
            for top, when in zip(summary[name], _dates(summary[f"{name}_time"]))
        ]
        for name, label in _LABELS.items()
        if name in summary
    }
    if peaks:
        _table(page, titles.assign(**peaks), "Flagged values do not count.")


def _dates(times: pd.Series) -> pd.Series:
    return times.dt.strftime("%Y-%m-%d") if times.dtype.kind == "M" else times.map("{:.0f}".format)


def _intervals(page: Page, intervals: pd.DataFrame) -> None:
    if len(intervals):
        changed = intervals["station"].duplicated().any()
        with page.folded("The interval changes" if changed else "No station changes its interval"):
            _table(page, intervals.assign(interval=intervals["interval"].map(interval_text)))


def interval_text(seconds: float) -> str:
    """As in 10 min or 3 h."""
    length, unit = next(
        (pair for pair in ((86400, "d"), (3600, "h"), (60, "min")) if seconds >= pair[0]), (1, "s")
    )
    return f"{seconds / length:.3g} {unit}"


def _table(page: Page, frame: pd.DataFrame, caption: str = "") -> None:
    if "station" in frame and (frame["station"] == "").all():
        frame = frame.drop(columns="station")
    frame = frame.rename(columns=lambda name: str(name)[:1].upper() + str(name)[1:])
    forms = {name: _FORMS.get(name, ".1f") for name in frame.select_dtypes(float)}
    page.table(frame, caption, forms, _MOST_ROWS)


def _coverage(page: Page, coverage: pd.DataFrame) -> None:
    page.heading("Coverage by year")
    variables = [name for name in _LABELS if name in coverage]
    if not variables:
        return
    caption = "The share of each year that has a value which is not flagged"
    rows = coverage.melt(["station", "year"], variables).pivot(
        index=["station", "variable"], columns="year", values="value"
    )
    rows = rows.reindex(columns=range(rows.columns.min(), rows.columns.max() + 1))
    if len(rows) > 2 * _MOST_PLOTTED:
        rows = rows.xs(variables[0], level="variable", drop_level=False)
    page.figure(_coverage_plot(rows.head(_MOST_MAPPED)), f"{caption}.")
    percent = (100 * coverage[variables]).rename(columns=lambda name: f"{_LABELS[name]} (%)")
    with page.folded("The coverage as a table"):
        _table(page, coverage[["station", "year"]].join(percent), f"{caption}.")


def _coverage_plot(rows: pd.DataFrame) -> Figure:
    figure, (panel,) = new_figure(size=(9, 1.1 + 0.2 * len(rows)))
    extent = (rows.columns[0] - 0.5, rows.columns[-1] + 0.5, len(rows) - 0.5, -0.5)
    image = panel.imshow(
        100 * rows.fillna(0).to_numpy(),
        cmap="Blues",
        vmin=0,
        vmax=100,
        aspect="auto",
        extent=extent,
        interpolation="none",
    )
    panel.set_yticks(range(len(rows)))
    panel.set_yticklabels(
        [plain(f"{station[:24]} {_LABELS[name].lower()}") for station, name in rows.index], size=8
    )
    panel.locator_params(axis="x", integer=True, min_n_ticks=1)
    panel.ticklabel_format(axis="x", useOffset=False)
    panel.grid(False)
    figure.colorbar(image, ax=panel, label="%", aspect=max(5, len(rows)))
    return figure


def _series(record: pd.DataFrame, station: str) -> Figure:
    from matplotlib.dates import ConciseDateFormatter

    figure, (panel,) = new_figure(size=(9, 2.8))
    time = record["time"].to_numpy()
    days = time.astype("datetime64[D]")
    for name, colour in (("gust", COLOURS[3]), ("speed_max", COLOURS[2]), ("speed", COLOURS[0])):
        if name in record and record[name].notna().any():
            suspect = flagged(record, name)
            daily = record[name].mask(suspect).groupby(days).max()
            panel.plot(
                daily.index.to_numpy(),
                daily.to_numpy(),
                ".",
                color=colour,
                markersize=2 if len(daily) > 400 else 6,
                label=_LABELS[name],
            )
            panel.plot(time[suspect], record[name].to_numpy()[suspect], "x", color=COLOURS[6], markersize=5)
    panel.set(ylabel="m/s", title=plain(station[:80]), ylim=(0, None))
    if panel.lines:
        panel.xaxis.set_major_formatter(ConciseDateFormatter(panel.xaxis.get_major_locator()))
        panel.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False, markerscale=2)
    return figure
