"""What a user must be told of a station's fit."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..distributions.climate import Climate, Component, independent
from ..distributions.family import rate_above, rate_of_period, speed_at_rate
from ..feedback import Feedback, listing
from ..records.columns import numbers, value_and_time
from ..records.times import DAY
from .components import Draw, Fitted, fewest_in_a_sector, fit_draw
from .events import Events
from .parent import LONGEST_PERIOD
from .series import Series, year_numbers
from .settings import INDEPENDENT, NO_TREND, PARENT, R_LARGEST, FitSettings
from .split import Split

SHORT_RECORD = 10
"""Years below which a fit gets a warning."""

LOW_VALUE = "One low value"

_DESIGN_PERIOD = 50
HEAVY_SHAPE = 0.25
INFLUENCE = 0.05
_OVERSTATED = 0.15

_EMPTY = "no values: taken as the lowest maximum, once"
_BORROWED = "too few distinct values: Gumbel with the scale of the neighbours"
_FEW_PEAKS = "too few peaks: Gumbel of the annual maxima"
_WARNINGS = {
    _EMPTY: "The record has no wind in the sectors {}. Each is taken to have had the lowest maximum of any "
    "sector, once, so its own levels mean little. Fewer sectors avoid this.",
    _BORROWED: "Sectors with fewer than {fewest} values, or with equal ones, take a Gumbel with the scale of the "
    "nearest fitted sectors: {}. Fewer sectors avoid this.",
    _FEW_PEAKS: "With too few peaks, a Gumbel was fitted to the annual maxima of: {}.",
    "lower threshold": "Too few peaks pass the threshold, so a lower one was chosen for: {}.",
    "shape held at its bound": "The shape ran away and was held at its bound in the fit of: {}. Do not rely on "
    "these levels; choose Gumbel, or a shape that is fixed or shrunk.",
    "very heavy tail": f"The shape is above {HEAVY_SHAPE}, a heavier tail than wind has, in the fit of: {{}}. Look "
    "for a false maximum or mixed kinds of storm, or choose Gumbel.",
    "ends too low": "The fitted tail ends below a wind that was observed, in the fit of: {}. Its levels are too "
    "low; choose Gumbel.",
}
"""For each note of the climate table, its warning, with a place for the components."""


def of_length(years: float, feedback: Feedback) -> None:
    """A short record."""
    if years < SHORT_RECORD - 0.05:
        feedback.warn(
            f"Only {years:.2g} years are fitted. With fewer than {SHORT_RECORD}, levels are unreliable."
        )


def of_years(series: Series, years: float, settings: FitSettings, feedback: Feedback) -> None:
    """A short record, the years that are left out, and the storms in them."""
    of_length(years, feedback)
    if settings.selection == PARENT:
        beyond = [period for period in settings.periods if period > LONGEST_PERIOD]
        feedback.assume(
            f"Level crossing holds for return periods of up to {LONGEST_PERIOD} years and one kind of storm. "
            "It tends to be 5 to 10 % low, and its interval leaves out that error."
            + (f" Do not design on its levels for {listing(beyond)} years." if beyond else "")
        )
    if not settings.uses_whole_years:
        feedback.info(f"Gaps are not observed time: the record stands for {years:.2f} years.")
        return
    # A record that starts with a year, by its own clock, can have a few rows in the year before.
    stray = series.seconds is not None and series.seconds[series.year == 0][-1] - series.seconds[0] < DAY / 2
    named = []
    for index in np.flatnonzero(~series.counted)[int(stray and not series.counted[0]) :]:
        coverage, storms = series.coverage[index], series.storm_coverage[index]
        share = f"{coverage:.0%}" if coverage <= settings.coverage else f"{storms:.0%} of its stormy season"
        named.append(f"{series.years[index]} ({share})")
    if named:
        # Nearly every record starts and ends within a year.
        (feedback.info if series.counted[1:-1].all() else feedback.warn)(
            f"Years with less than {settings.coverage:.0%} of their data are left out: {listing(named, 200)}."
        )
    if not series.counted.all():
        highest = np.zeros(len(series.years))
        np.maximum.at(highest, series.year, series.speed)
        strong = np.flatnonzero(~series.counted & (highest > np.quantile(highest[series.counted], 0.75)))
        lost = [series.when(int(np.argmax(series.speed * (series.year == index)))) for index in strong]
        if lost:
            feedback.warn(
                f"Years that are left out hold strong storms: {listing(lost)}. The levels may be too low "
                "without them. Lower the coverage that a year needs to take them in."
            )


def of_rows(
    series: Series, split: Split, events: Sequence[Events], settings: FitSettings, feedback: Feedback
) -> None:
    """Maxima whose sector or mechanism is assumed, and flagged values that would have been fitted."""
    placed = [
        (series.speed[row], row, component.label)
        for component, one in zip(split.components, events[:-1])
        for row in one.rows[(one.rows >= 0) & split.assumed[one.rows]]
    ]
    if placed:
        texts = [f"{series.when(row)} in {label}" for _, row, label in sorted(placed, reverse=True)]
        annual = np.isin([row for _, row, _ in placed], events[-1].rows[:, 0]).any()
        (feedback.warn if annual else feedback.info)(
            "Maxima without a direction or mechanism took that of the nearest row within 3 hours, or else "
            f"that of most strong winds: {listing(texts)}."
        )
    suspect = series.suspect
    if suspect.empty:
        return
    feedback.info(f"{len(suspect):,} flagged values of {settings.variable} are left out.")
    speed = numbers(suspect, settings.variable)
    if series.seconds is not None:
        year = year_numbers(suspect, settings.first_month) - series.years[0]
        inside = (year >= 0) & (year < len(series.years))
        year = np.where(inside, year, 0)
        place = settings.sectors.index(numbers(suspect, "direction"))
        sector = np.append(settings.sectors.centres, np.nan)[place]
        kind = suspect["mechanism"].astype(str).str.lower().to_numpy() if "mechanism" in suspect else ""
        passes = np.zeros(len(suspect), dtype=bool)
        for part, one in zip((*split.components[: len(events) - 1], Component()), events):
            bar = np.nan_to_num(one.speed[year, -1]) if one.threshold is None else one.threshold
            own = (part.sector is None or sector == part.sector) & (
                not part.mechanism or kind == part.mechanism
            )
            passes |= inside & own & (one.observed[year] > 0) & (speed * np.median(series.factor) > bar)
        suspect, speed = suspect[passes], speed[passes]
    if len(suspect):
        rows = [(speed[index], suspect.iloc[index]) for index in np.argsort(-speed, kind="stable")[:100]]
        texts = [f"{value_and_time(value, row)} ({row['flag']})" for value, row in rows]
        more = f" and {len(suspect) - len(texts)} more" * (len(suspect) > len(texts))
        feedback.warn(
            f"Flagged values that would have been maxima are left out: {', '.join(texts)}{more}. "
            "If one is real, clear its flag or keep flagged values."
        )


def of_components(
    fitted: Fitted, events: Sequence[Events], settings: FitSettings, feedback: Feedback
) -> tuple[str, ...]:
    """Says which components did not get a plain fit, and returns a note for each."""
    found: dict[str, list[str]] = {}
    notes = []
    for index, (component, one) in enumerate(zip(fitted.climate.components, events)):
        count, years = np.isfinite(one.sample).sum(), np.count_nonzero(one.observed)
        words = _cases(fitted, index, one, settings)
        label = component.label + f" ({count})" * bool(count and fitted.borrowed[index, 0])
        for case in words:
            found.setdefault(case, []).append(label)
        if one.threshold is None and 0 < count < years and settings.selection != PARENT:
            words.append(f"values in {count} of {years} years")
        if one.below is not None:
            censored = np.isfinite(one.below).sum()
            words.append(f"{censored} years below a limit: maximum likelihood")
            feedback.info(
                "Some years are known only to lie below a limit, so the fit is by maximum likelihood."
            )
            if censored > years / 2:
                feedback.warn("Most years are known only to lie below a limit, so few values make the level.")
        notes.append("; ".join(words))
    for case, labels in found.items():
        text = _WARNINGS.get(case, f"Some years have too few values, so {case} for: {{}}.")
        routine = case in (_BORROWED, _FEW_PEAKS) and settings.combination != INDEPENDENT
        (feedback.info if routine else feedback.warn)(
            text.format(listing(labels, 36), fewest=fewest_in_a_sector(settings))
        )
    return tuple(notes)


def _cases(fitted: Fitted, index: int, events: Events, settings: FitSettings) -> list[str]:
    if fitted.borrowed[index, 0]:
        return [_BORROWED if np.isfinite(events.speed).any() else _EMPTY]
    location, scale, shape, _ = (np.ravel(value)[0] for value in fitted.climate.select([index]).parameters)
    kept, bounded = events.speed.shape[1], fitted.bounded[index, 0]
    if settings.pooling or (settings.combination != INDEPENDENT and index < len(fitted.bounded) - 1):
        shape, bounded = 0, False  # Its own shape is not used.
    cases = {
        _FEW_PEAKS: settings.uses_peaks and events.threshold is None,
        "lower threshold": events.lowered,
        f"r is {kept}": settings.selection == R_LARGEST and kept < settings.events_a_year,
        "shape held at its bound": bounded,
        "very heavy tail": shape > HEAVY_SHAPE and not bounded,
        "ends too low": speed_at_rate(0, location, scale, shape) < np.fmax.reduce(events.speed, axis=None),
    }
    return [case for case, holds in cases.items() if holds]


def of_levels(
    series: Series, events: Sequence[Events], fits: Climate, settings: FitSettings, feedback: Feedback
) -> None:
    """A combination far from the direct fit, and a low value that drives a fit that matters."""
    rate = float(rate_of_period(_DESIGN_PERIOD))
    levels = speed_at_rate(rate, *fits.parameters)
    combined = float(fits.select(independent(fits.components)).return_level(_DESIGN_PERIOD))
    shares = rate_above(combined, *fits.parameters) / rate
    if abs(combined - levels[-1]) > _OVERSTATED * levels[-1]:
        feedback.warn(
            f"The components combine to a 50-year level of {combined:.1f} m/s, against {levels[-1]:.1f} for "
            f"the direct fit of all winds. Most comes from {fits.components[np.argmax(shares[:-1])].label}. "
            "Look at its plot, and choose fewer sectors that add up, or fewer mechanisms."
        )
    if not settings.uses_whole_years or settings.pooling or settings.trend != NO_TREND:
        return
    own = np.flatnonzero((shares > 0.2) & (settings.combination == INDEPENDENT))
    for index in sorted({*own, len(events) - 1}):
        one = events[index]
        maxima = np.sort(one.sample[np.isfinite(one.sample)])
        # The lowest must stand apart: leaving out an ordinary one moves any short fit.
        if one.below is not None or len(maxima) < 6:
            continue
        if maxima[1] - maxima[0] <= np.subtract(*np.quantile(maxima, [0.75, 0.25])) / 2:
            continue
        lowest = int(np.nanargmin(one.sample))
        others = Draw(np.delete(one.speed, lowest, axis=0)[..., None], one.observed.sum(keepdims=True) - 1)
        power = float(np.asarray(fits.power)[index])
        level = float(speed_at_rate(rate, *fit_draw(one, others, settings, power).parameters)[0])
        if abs(level - levels[index]) > INFLUENCE * level:
            feedback.warn(
                f"{LOW_VALUE}, {series.when(one.rows[lowest, 0])}, drives the fit of "
                f"{fits.components[index].label}: the 50-year level is {levels[index]:.1f} m/s with it and "
                f"{level:.1f} without. Check that year's data."
            )
