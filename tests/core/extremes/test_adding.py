"""Sectors and mechanisms that add up, against winds whose level is known."""

import numpy as np
import pandas as pd
import pytest

from support.winds import fitted, maxima_table, overall, windy_record
from windhazard.core.extremes.settings import INDEPENDENT, PARENT, PEAKS, STORMS, FitSettings
from windhazard.scripts.validation._winds import binned_maxima, veering_storms
from windhazard.scripts.validation.extremes import level_errors


def test_twelve_sectors_give_the_true_level_at_the_station_and_on_uneven_ground():
    errors = level_errors(binned_maxima(veering_storms, 3000), 20, 25, FitSettings(samples=59))
    assert -0.01 < errors.loc["station", "bias"] < 0.03
    assert errors["bias"].abs().max() < 0.03
    assert errors["held"].mean() >= 0.9


@pytest.mark.parametrize(
    "choice",
    [{}, {"distribution": "GEV"}, {"power": "Squared speed"}, {"selection": PEAKS}, {"selection": PARENT}],
)
def test_every_kind_of_fit_combines_to_its_direct_one(choice):
    levels = fitted(windy_record(), 12, samples=10, **choice)[0].levels
    together = levels[levels["sector"].isna()]
    assert together["level"].tolist() == pytest.approx(together["direct_level"].tolist(), rel=0.025)


def test_independent_sectors_remain_a_choice_and_are_higher():
    level = overall(fitted(windy_record(), 12, combination=INDEPENDENT)[0].levels)
    assert level["level"].item() > 1.05 * level["direct_level"].item()


def test_the_sectors_keep_their_contrast():
    random, ratios = np.random.default_rng(2), {0: 0.8, 90: 0.6, 180: 0.8, 270: 1.0}
    parts = [
        maxima_table(200, random, 25 * ratio, 3 * ratio).assign(sector=sector)
        for sector, ratio in ratios.items()
    ]
    levels = fitted(pd.concat(parts), 4, samples=10)[0].climate["level_50y"][:4]
    assert (levels / levels[3]).tolist() == pytest.approx(list(ratios.values()), rel=0.06)


@pytest.mark.parametrize(("rare", "truth"), [((17, 4), 32.76), ((22, 1.5), 28.89)])
def test_mechanisms_give_the_true_level_whether_they_differ_or_not(rare, truth):
    # The truth solves exp((22 - v) / 1.5) + exp((location - v) / scale) = -ln 0.98. One Gumbel is 5 % below the first.
    random, table = np.random.default_rng(3), maxima_table(30)
    variate = -np.log(-np.log((np.arange(30) + 0.5) / 30))
    record = pd.concat(
        table.assign(
            speed=location + scale * random.permutation(variate), mechanism=name, station=str(station)
        )
        for station in range(8)
        for name, (location, scale) in (("synoptic", (22, 1.5)), ("convective", rare))
    )
    assert overall(fitted(record, samples=1)[0].levels)["level"].mean() == pytest.approx(truth, rel=0.02)


def test_ximis_squares_the_speed_unless_told_otherwise():
    choice = {"selection": STORMS, "method": "XIMIS", "samples": 10}
    powers = [
        fitted(windy_record(), **choice, **more)[0].climate["power"].item()
        for more in ({}, {"power": "Speed"})
    ]
    assert powers == [2, 1]
