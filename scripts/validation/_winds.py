"""Simulated winds, of which enough years can be made to know their 50-year level."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.special import log_ndtr

HOURS = 8760
BINS = 288
"""Of 1.25°, so that the edges of 8, 12, 16 and 36 sectors are among theirs."""
_YEARS_AT_ONCE = 200

Wind = Callable[[np.random.Generator, int], tuple[np.ndarray, np.ndarray]]
"""Gives the speed and the direction of so many years, with a row for each."""


def _persistent(random: np.random.Generator, memory: float, *shape: int) -> np.ndarray:
    """Standard normal series along the last axis, with this autocorrelation from one value to the next."""
    noise = random.standard_normal(shape, dtype=np.float32)
    noise[..., 0] /= np.sqrt(1 - memory**2)
    return lfilter([np.sqrt(1 - memory**2)], [1, -memory], noise).astype(np.float32)


def vector_wind(random: np.random.Generator, years: int, steps: int = 1) -> tuple[np.ndarray, np.ndarray]:
    """u and v as autoregressive series with `steps` values an hour, stronger in winter."""
    east, north = _persistent(random, 0.965 ** (1 / steps), 2, years, HOURS * steps)
    east, north = 2 + 4.2 * east, 1 + 3.8 * north
    season = 1 + 0.2 * np.cos(np.linspace(0, 2 * np.pi, HOURS * steps, dtype=np.float32))
    return season * np.hypot(east, north), np.degrees(np.arctan2(-east, -north))


def veering_storms(random: np.random.Generator, years: int) -> tuple[np.ndarray, np.ndarray]:
    """Sixty storms a year with exponential peaks, strongest from the west, that veer 2.5° an hour."""
    shape, hour = (years, 60, 1), np.arange(-18, 19)
    middle = 250 + np.degrees(random.vonmises(0, 1, shape))
    peak = (1 + 0.22 * np.cos(np.radians(middle - 260))) * (8 + 1.7 * random.exponential(size=shape))
    speed = peak * np.exp(-((hour / 13) ** 2) / 2) * random.normal(1, 0.03, (years, 60, len(hour)))
    direction = middle + random.normal(2.5, 2, shape) * hour + random.normal(0, 4, speed.shape)
    return speed.reshape(years, -1), direction.reshape(years, -1)


def weibull_wind(random: np.random.Generator, years: int) -> tuple[np.ndarray, np.ndarray]:
    """Hourly speeds with a Weibull shape of 1.8, whose scale follows a wandering direction and has two lobes."""
    strength, turning = (_persistent(random, memory, years, HOURS) for memory in (0.95, 0.995))
    angle = np.radians(240 + 100 * turning)
    scale = 6 * (1 + 0.15 * np.cos(angle - np.radians(250)) + 0.1 * np.cos(2 * (angle - np.radians(230))))
    return scale * (-log_ndtr(strength)) ** (1 / 1.8), np.degrees(angle)


def passing_lows(random: np.random.Generator, years: int) -> tuple[np.ndarray, np.ndarray]:
    """Eighty round vortices a year, which pass at random distances, mostly to the north, in a westerly drift."""
    shape, along = (years, 80, 1), np.linspace(3, -3, 61)
    heading, aside = np.exp(1j * random.normal(0, 0.5, shape)), random.normal(-0.5, 1.2, shape)
    place = (along + 1j * aside) * heading
    swirl = 1j * place * np.exp((1 - np.abs(place) ** 2) / 2) * random.gamma(12, 0.8, shape)
    noise = random.normal(0, 0.6, (2, *place.shape))
    wind = (swirl + random.uniform(1, 5, shape) * heading + noise[0] + 1j * noise[1]).reshape(years, -1)
    return np.abs(wind), np.degrees(np.arctan2(-wind.real, -wind.imag))


def weather_regimes(random: np.random.Generator, years: int) -> tuple[np.ndarray, np.ndarray]:
    """Spells of five days from the south-west, north-west or east, with skewed hourly speeds that rise as they veer."""
    spell = random.choice(3, (years, HOURS // 120), p=(0.5, 0.3, 0.2)).repeat(120, axis=1)
    strength, turning = (_persistent(random, memory, years, HOURS) for memory in (0.96, 0.98))
    speed = np.array([6.0, 5.7, 4.8])[spell] * np.maximum(1 + 0.2 * strength, 0) ** 2.5
    return speed, np.array([225, 305, 80])[spell] + 30 * turning + 5 * strength


def cold_fronts(random: np.random.Generator, years: int) -> tuple[np.ndarray, np.ndarray]:
    """Fifty fronts a year, at which the wind jumps from about south-west to north-west, and ten easterly gales."""
    shape, hour = (years, 60, 1), np.arange(-15, 16)
    easterly, behind = np.arange(60)[:, None] >= 50, hour > 0
    peak = np.where(easterly, 0.85, 1) * (6 + 7 * random.weibull(2, shape))
    peak = peak * np.where(behind & ~easterly, random.lognormal(-0.05, 0.15, shape), 1)
    speed = peak * np.exp(-np.abs(hour) / 40) * random.normal(1, 0.05, peak.shape)
    direction = np.where(easterly, 70, 220 + behind * random.normal(65, 25, shape)) + random.normal(
        0, 30, shape
    )
    return speed.reshape(years, -1), (direction + random.normal(0, 7, speed.shape)).reshape(years, -1)


def measured_spells(record: pd.DataFrame) -> Wind:
    """An hourly record's spells of four days, drawn at random, each times a log-normal factor with a spread of 10 %."""
    hours = record[["speed", "direction"]].fillna(0).to_numpy()
    spells = hours[: len(hours) // 96 * 96].reshape(-1, 96, 2)

    def wind(random: np.random.Generator, years: int) -> tuple[np.ndarray, np.ndarray]:
        drawn = spells[random.integers(len(spells), size=(years, HOURS // 96))]
        speed = drawn[..., 0] * random.lognormal(0, 0.1, (*drawn.shape[:2], 1))
        # The vane is read to 10°.
        direction = drawn[..., 1] + random.uniform(-5, 5, speed.shape)
        return speed.reshape(years, -1), direction.reshape(years, -1)

    return wind


def binned_maxima(wind: Wind, years: int, seed: int = 1) -> np.ndarray:
    """(years, bins), with 0 where the wind never came from."""
    random, parts = np.random.default_rng(seed), []
    for _ in range(years // _YEARS_AT_ONCE):
        speed, direction = wind(random, _YEARS_AT_ONCE)
        place = np.floor(direction * (BINS / 360)).astype(int) % BINS + BINS * np.arange(len(speed))[:, None]
        highest = pd.Series(speed.ravel()).groupby(place.ravel(), sort=False).max()
        parts.append(highest.reindex(np.arange(len(speed) * BINS), fill_value=0).to_numpy().reshape(-1, BINS))
    return np.vstack(parts).astype(float)
