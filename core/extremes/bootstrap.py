"""A station's fits in batches: first the record itself, and then its resampled years or months."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence

import numpy as np

from ..distributions.climate import Climate, Component
from ..distributions.family import rate_of_period, speed_at_rate
from ..feedback import Feedback
from .adding import added_up, mixture_weight
from .components import Draw, Fitted, as_observed, complete, fit_draw, resampled
from .events import Events
from .parent import Parent
from .sample import Fit
from .settings import ADDING_UP, FitSettings
from .uneven import terrain_factors, with_factors

_VALUES_AT_ONCE = 1_000_000

Members = Mapping[Component, tuple[np.ndarray, np.ndarray]]
"""The rows and the years of all that is fitted. All winds come last."""
Batch = Mapping[Component, tuple[Fit, Draw]]
"""For each of them, the fits of some samples, and those samples."""


def completed(components: Sequence[Component], batch: Batch) -> Fitted:
    """These components as a climate, in which those without a fit have borrowed one."""
    return complete(components, *zip(*(batch[part] for part in components)))


def year_batches(
    components: Sequence[Component],
    selected: Mapping[Component, Events],
    settings: FitSettings,
    power: float,
    feedback: Feedback,
) -> Iterator[Batch]:
    """The fits of the record itself, and then of batches of resampled years."""

    def fitted(draws: Mapping[Component, Draw]) -> Batch:
        return {part: (fit_draw(selected[part], draw, settings, power), draw) for part, draw in draws.items()}

    own = fitted({part: as_observed(events) for part, events in selected.items()})
    yield own
    fits: dict[Component, Fit] = {}
    for group in (_mechanisms(selected), components):
        parameters = map(np.asarray, completed(group, own).climate.parameters)
        fits.update({part: Fit(*values) for part, *values in zip(group, *parameters)})
    generator = np.random.default_rng(settings.seed)
    pool = np.flatnonzero(selected[Component()].observed)
    widths = [events.most_drawn for events in selected.values()]
    batch = max(_VALUES_AT_ONCE // (len(pool) * sum(widths)), 10)
    for start in range(0, settings.samples, batch):
        feedback.check()
        years = pool.take(
            generator.integers(len(pool), size=(len(pool), min(batch, settings.samples - start)))
        )
        jitter = generator.uniform(1e-12, 1, (len(pool), max(widths), years.shape[1]))
        yield fitted(
            {part: resampled(events, fits[part], years, jitter) for part, events in selected.items()}
        )


def month_batches(
    parent: Parent, members: Members, selected: Mapping[Component, Events], settings: FitSettings
) -> Iterator[Batch]:
    """The fits of the record by level crossing, and then of its resampled months."""
    fits = {part: parent.fit(*member) for part, member in members.items()}
    for taken in (np.arange(1), np.arange(settings.samples) + 1):
        yield {
            part: (
                Fit(*(np.broadcast_to(value, settings.samples + 1)[taken] for value in fits[part])),
                Draw(
                    np.repeat(one.speed[..., None], len(taken), 2),
                    np.full(len(taken), max(one.observed.sum(), 1)),
                ),
            )
            for part, one in selected.items()
        }


def with_direct(batches: Iterable[Batch], direct: Fit | None) -> Iterator[Batch]:
    """The batches with this fit of all winds. The other fits move by the same factor."""
    start, rate = 0, rate_of_period(50)
    for batch in batches:
        if direct is None:
            yield batch
            continue
        own, draw = batch[Component()]
        given = Fit(*(np.asarray(value)[start : start + len(own.scale)] for value in direct))
        start += len(own.scale)
        factor = speed_at_rate(rate, *given.parameters) / speed_at_rate(rate, *own.parameters)
        moved = {
            part: (fit._replace(location=fit.location * factor, scale=fit.scale * factor), values)
            for part, (fit, values) in batch.items()
        }
        yield {**moved, Component(): (given, draw)}


def _mechanisms(components: Iterable[Component]) -> list[Component]:
    """Those that are of all directions. All winds come last."""
    return [part for part in components if part.sector is None]


def combined(
    components: Sequence[Component],
    selected: Mapping[Component, Events],
    batches: Iterable[Batch],
    settings: FitSettings,
) -> tuple[Climate, Climate]:
    """The record's climate from the first batch, and its replicates from the others."""
    adding, kinds = settings.combination == ADDING_UP and len(components) > 1, _mechanisms(selected)
    events, kind_events = ([selected[part] for part in group] for group in (components, kinds))
    climates: list[Climate] = []
    mixture = 0.0
    for batch in batches:
        climate = completed(components, batch).climate
        if adding:
            wholes = completed(kinds, batch).climate
            mixture = mixture if climates else mixture_weight(wholes, kind_events)
            climate = added_up(climate, events, wholes, kind_events, mixture)
        climates.append(climate)
    joined = Climate(tuple(components), *map(np.hstack, zip(*(one.parameters for one in climates))))
    if adding and events[-1].below is None:
        joined = with_factors(
            joined, terrain_factors(climates[0].select(range(len(events) - 1)), events[:-1])
        )
    own = (np.asarray(value)[:, 0] for value in joined.parameters)
    return Climate(joined.components, *own), joined.rows(1, settings.samples + 1)
