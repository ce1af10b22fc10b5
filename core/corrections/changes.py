"""The factors that a history, an exposure table and the gusts give each row of one station."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from ..errors import InputError
from ..feedback import Feedback, listing
from ..profiles import factors as profiles
from ..profiles.factors import (
    LONGEST_GUST,
    LONGEST_MEAN,
    OPEN_ROUGHNESS,
    STANDARD_AVERAGING,
    STANDARD_GUST,
    STANDARD_HEIGHT,
)
from ..records.columns import holds_gusts, numbers, trusted
from ..records.flags import flagged
from ..records.times import DAY, usual_step
from ..stations.exposure import exposure_values
from .gust_factor import median_gust_factor, strong_wind_pairs

SUPPLEMENTS = ("No", "By terrain", "By the station's gust factor")
_STRONG_FOR_SUPPLEMENT = 8.0


@dataclass
class RowChanges:
    """What happens to one station's rows. A NaN in `columns` leaves a cell as it is.

    `kinds` marks the rows of each correction, and under `STANDARD` those that are now over open ground.
    """

    mean: np.ndarray
    gust: np.ndarray
    speed_averaging: np.ndarray
    maximum_averaging: np.ndarray
    kinds: dict[str, np.ndarray] = field(default_factory=dict)
    columns: dict[str, np.ndarray] = field(default_factory=dict)


def exposure_factors(
    exposure: pd.DataFrame, direction: np.ndarray, stated: np.ndarray, count: int, feedback: Feedback
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's factor and the height that it starts from: the table's, or else the one that the row has `stated`."""
    factor, height = exposure_values(exposure, direction, count, feedback)
    heights = np.full(len(factor), height)
    for own in np.unique(stated[np.abs(stated / height - 1) > 0.01]).tolist():
        rows = stated == own
        if exposure["height"].isna().all():
            factor[rows], heights[rows] = exposure_values(
                exposure.assign(height=own), direction[rows], count, feedback
            )
        else:
            feedback.assume(
                f"The exposure table is for an anemometer at {height:g} m, and the record states {own:g} m. The "
                "table's factors were used as they are. Make the table for that height, or give the history too."
            )
    return factor, heights


def by_history(
    record: pd.DataFrame, given: dict[str, np.ndarray], seconds: np.ndarray, feedback: Feedback
) -> RowChanges:
    """The changes for the quantities that are `given` for each row."""
    height = np.nan_to_num(given["height"], nan=STANDARD_HEIGHT)
    roughness = np.nan_to_num(given["z0"], nan=OPEN_ROUGHNESS)
    if (height < 2 * roughness).any():
        raise InputError("The history has a z0 above half the anemometer's height. Check both, in metres.")
    if (np.isnan(given["z0"]) & (height != STANDARD_HEIGHT)).any():
        feedback.info("Where the history gives no z0, heights are converted over open ground (z0 = 0.05 m).")
    if height.max() > 40:
        feedback.warn("The profile is uncertain for masts above 40 m, and does not hold on roofs or summits.")
    averaging, duration = given["averaging"], given["gust_duration"]
    if holds_gusts(record) or np.isnan(numbers(record, "speed")).all():
        # In a record of gusts alone, the averaging time is their duration.
        duration = np.where(np.isnan(duration) & (averaging <= LONGEST_GUST), averaging, duration)
        averaging = np.full(len(record), np.nan)
    if (averaging <= LONGEST_GUST).any():
        feedback.warn(
            f"The history's averaging of {listing(np.unique(averaging[averaging <= LONGEST_GUST]))} is in seconds, "
            "so those speeds are converted as gusts. If minutes are meant, multiply it by 60."
        )
    given["gust_duration"] = duration
    factor = np.nan_to_num(given["factor"], nan=1.0)
    timed = np.nan_to_num(profiles.averaging_factor(averaging, roughness), nan=1.0)
    # A day's mean has no 10-minute equal. There the history's averaging is that of the day's highest mean.
    daily = numbers(record, "averaging") > LONGEST_MEAN
    if "speed_max" in record and usual_step(seconds) >= DAY:
        daily = np.isnan(numbers(record, "averaging")) | daily
    if (daily & (timed != 1)).any():
        feedback.info("Daily means keep their averaging time. Only speed_max is converted to 10 minutes.")
    for span in np.unique(averaging[np.abs(timed - 1) > 1e-9]):
        used = listing(np.unique(timed[averaging == span].round(3)))
        feedback.info(
            f"Means over {span:g} s are multiplied by {used}, for the highest 10 minutes of a storm."
        )
    lasting = np.nan_to_num(profiles.duration_factor(duration), nan=1.0)
    change = RowChanges(
        mean=factor * profiles.standard_factor(height, roughness),
        gust=factor * profiles.standard_factor(height, roughness, gust=True) * lasting,
        speed_averaging=np.where(daily, 1, timed),
        maximum_averaging=np.where(daily | (averaging < STANDARD_AVERAGING), timed, 1),
    )
    change.kinds = {
        "height": height != STANDARD_HEIGHT,
        "terrain": roughness != OPEN_ROUGHNESS,
        "averaging": np.abs(timed - 1) > 1e-9,
        "duration": np.abs(lasting - 1) > 1e-9,
        "factor": factor != 1,
    }
    if np.isfinite(given["height"]).any():
        change.columns["height"] = np.where(np.isnan(given["height"]), np.nan, STANDARD_HEIGHT)
    if (np.isfinite(averaging) & ~daily).any():
        change.columns["averaging_original"] = np.where(daily, np.nan, averaging)
        change.columns["averaging"] = np.where(daily | np.isnan(averaging), np.nan, STANDARD_AVERAGING)
    if "speed_max" in record and (change.maximum_averaging != 1).any():
        change.columns["speed_max_averaging"] = np.where(
            change.maximum_averaging != 1, STANDARD_AVERAGING, np.nan
        )
    if np.isfinite(duration).any():
        change.columns["gust_duration"] = np.where(np.isnan(duration), np.nan, STANDARD_GUST)
    return change


def add_exposure(
    change: RowChanges,
    record: pd.DataFrame,
    factor: np.ndarray,
    height: np.ndarray,
    lowered: np.ndarray,
    feedback: Feedback,
) -> None:
    """Add the factors to potential wind. `lowered` marks the rows that are already brought to 10 m."""
    if holds_gusts(record) or np.isnan(numbers(record, "speed")).all():
        raise InputError(
            "Exposure factors hold for the mean wind, and this record has only gusts. Leave them out."
        )
    if "gust" in record:
        feedback.info("The exposure factor is for the mean wind. The gusts keep their height and exposure.")
        own = np.where(np.isnan(numbers(record, "height")), height, numbers(record, "height"))
        change.columns["gust_height"] = np.where(lowered, STANDARD_HEIGHT, own)
    # The factor starts from its own height, so a wind that the history has brought to 10 m goes back there.
    factor = np.where(lowered, factor / profiles.standard_factor(height, OPEN_ROUGHNESS), factor)
    change.mean = change.mean * factor
    change.kinds["exposure"] = np.ones(len(factor), bool)
    change.columns.update(exposure_factor=factor, height=np.full(len(factor), STANDARD_HEIGHT))


def add_gusts(
    change: RowChanges,
    record: pd.DataFrame,
    given: dict[str, np.ndarray],
    speed_factor: np.ndarray,
    how: str,
    feedback: Feedback,
) -> None:
    """Each mean becomes the larger of itself and its gust converted to a mean (Lipecki et al., 4.2)."""
    gust = trusted(record, "gust")
    if holds_gusts(record) or np.isnan(gust).all():
        raise InputError("There are no gusts to supplement the means with. Give them in a column named gust.")
    if (numbers(record, "averaging") > LONGEST_MEAN).any():
        raise InputError("Gusts cannot supplement daily means. Fit the column gust or speed_max instead.")
    if how == SUPPLEMENTS[1]:
        duration = np.where(
            np.isnan(given["gust_duration"]), numbers(record, "gust_duration"), given["gust_duration"]
        )
        duration, roughness = np.nan_to_num(duration, nan=2), given["z0"]
        if np.isnan(roughness).any():
            feedback.warn("Where the history gives no z0, gusts are converted as over open ground (0.689).")
        if (numbers(record, "averaging")[change.speed_averaging == 1] > STANDARD_AVERAGING).any():
            feedback.warn(
                "Gusts converted to 10 minutes are mixed with longer means. Give the history's averaging."
            )
        roughness = np.nan_to_num(roughness, nan=OPEN_ROUGHNESS)
        converted = gust * change.mean * profiles.averaging_factor(duration, roughness)
    else:
        pairs = strong_wind_pairs(record, feedback)
        strong = pairs.mean >= min(_STRONG_FOR_SUPPLEMENT, np.sort(pairs.mean)[-min(200, len(pairs.mean))])
        ratio = median_gust_factor(pairs.mean[strong], pairs.gust[strong])
        feedback.info(f"The station's gust factor is {ratio:.3f}.")
        converted = gust * speed_factor / ratio
    higher = np.isfinite(converted) & ~(numbers(record, "speed") * speed_factor >= converted)
    change.kinds["gusts"] = higher & ~flagged(record, "speed")
    change.columns["speed"] = np.where(change.kinds["gusts"], converted, np.nan)
    feedback.info("Means supplemented by gusts are for extreme values. They overstate the mean climate.")
