"""The one family of distributions that holds every fit of the annual maximum wind.

With w the power, t = (v^w - location^w) / scale^w and F(v) = exp(-(1 + shape t)^(-1/shape)), which is
exp(-exp(-t)) at shape 0. The shape has the sign of Coles (2001): positive is a heavy tail. Multiplying
the wind by c multiplies location and scale by c. A rare component can have a negative location, so powers
keep the sign.

The functions work with the rate -ln F(v), the mean number of events a year above v, because the rates of
independent components add. All arguments broadcast, and float32 stays float32.
"""

from __future__ import annotations

from typing import Union

import numpy as np

Values = Union[np.ndarray, float]

ANNUAL_MAXIMA = "Annual maxima"
ALL_EVENTS = "All events"
DEFINITIONS = (ANNUAL_MAXIMA, ALL_EVENTS)


def rate_of_period(period: Values, definition: str = ANNUAL_MAXIMA) -> np.ndarray:
    """The yearly rate of passing the level with the return period T.

    It is -ln(1 - 1/T) where the annual maximum passes the level with the probability 1/T, and 1/T where all
    events count. The two differ by half a year of T.

    Parameters
    ----------
    period
        T in years, above 1 for annual maxima.
    definition
        One of `DEFINITIONS`.

    References
    ----------
    Pop (2015), 3.5.
    """
    chance = 1 / np.asarray(period, dtype=float)
    return chance if definition == ALL_EVENTS else -np.log1p(-chance)


def signed_power(value: Values, power: Values) -> np.ndarray:
    """|value|^power with the value's sign."""
    if np.size(power) == 1 and np.ndim(power) <= np.ndim(value) and power == 1:
        return value  # type: ignore[return-value]
    return np.copysign(np.abs(value) ** power, value)


def rate_above(
    speed: Values, location: Values, scale: Values, shape: Values = 0.0, power: Values = 1.0
) -> np.ndarray:
    """The events a year above a speed v: -ln F = (1 + shape t)^(-1/shape), which is exp(-t) at shape 0.

    Here t = (v^power - location^power) / scale^power. The rate is zero above a bounded tail's end, and infinite
    below a heavy tail's start.

    Parameters
    ----------
    speed
        v in m/s.
    location, scale
        In m/s. The scale is positive.
    shape, power
        Without a unit. The Gumbel has 0 and 1.

    References
    ----------
    Coles (2001), 3.1.3.
    """
    with np.errstate(all="ignore"):
        below = (signed_power(location, power) - signed_power(speed, power)) / signed_power(scale, power)
        if np.any(shape):
            bent = -np.log1p(np.maximum(-shape * below, -1)) / shape
            below = np.where(np.equal(shape, 0), below, bent)
        return np.exp(below)


def speed_at_rate(
    rate: Values, location: Values, scale: Values, shape: Values = 0.0, power: Values = 1.0
) -> np.ndarray:
    """The inverse of `rate_above`, in m/s: v^power = location^power + scale^power (rate^-shape - 1) / shape.

    The quantile q is the speed at the rate -ln q, and the tail's end is the speed at the rate 0.

    Parameters
    ----------
    rate
        Events a year.
    location, scale
        In m/s. The scale is positive.
    shape, power
        Without a unit. The Gumbel has 0 and 1.
    """
    with np.errstate(all="ignore"):
        reduced: Values = -np.log(rate)
        if np.any(shape):
            reduced = np.where(np.equal(shape, 0), reduced, np.expm1(shape * reduced) / shape)
        if np.ndim(reduced) == 0:
            reduced = float(reduced)
        return signed_power(signed_power(location, power) + signed_power(scale, power) * reduced, 1 / power)
