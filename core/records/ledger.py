"""What a corrected record keeps: each original value, its factor, and the corrections that made it.

`speed` is `speed_original` times `speed_correction_factor`, and so for the other speeds. The column
`corrections` names each row's corrections, as in "height; averaging".
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from .columns import editable, is_gust, numbers
from .flags import SPEEDS

_KINDS = ("height", "terrain", "averaging", "duration", "factor", "gusts", "exposure", "homogenised")


def _labels(record: pd.DataFrame) -> tuple[np.ndarray, list[list[str]]]:
    """Each row's place in a list of the distinct lists of corrections."""
    if "corrections" not in record:
        return np.zeros(len(record), int), [[]]
    codes, texts = pd.factorize(record["corrections"])
    labels = [[word.strip() for word in str(text).split(";") if word.strip()] for text in texts]
    return np.where(codes < 0, len(labels), codes), [*labels, []]


def applied_kinds(record: pd.DataFrame, variable: str = "") -> set[str]:
    """The corrections that any row has had, or only those that changed one column of speeds.

    Gusts get no exposure factor, and a column such as `gust_original` gets nothing.
    """
    kinds = {kind for label in _labels(record)[1] for kind in label if kind in _KINDS}
    if not variable:
        return kinds
    if variable not in (*SPEEDS, "gust_synthetic"):
        return set()
    if is_gust(record, variable):
        return kinds - {"averaging", "gusts", "exposure"}
    return kinds - {"duration"} - ({"gusts"} if variable != "speed" else set())


def applied_rows(record: pd.DataFrame) -> dict[str, np.ndarray]:
    """For each kind of correction, whether each row has had it."""
    codes, labels = _labels(record)
    return {kind: np.array([kind in label for label in labels])[codes] for kind in _KINDS}


def measured_speeds(record: pd.DataFrame) -> list[str]:
    """The columns of speeds that hold any value, the mean first."""
    names = sorted(SPEEDS, key=lambda name: name != "speed")
    return [name for name in names if np.isfinite(numbers(record, name)).any()]


def corrected(
    record: pd.DataFrame, factors: Mapping[str, np.ndarray], kinds: Mapping[str, np.ndarray]
) -> pd.DataFrame:
    """The record with its speeds multiplied by their `factors`, and each kind noted in the rows marked."""
    result = editable(record)
    for name, factor in factors.items():
        values = numbers(record, name)
        if f"{name}_original" not in record:
            result[f"{name}_original"] = values
        earlier = np.nan_to_num(numbers(record, f"{name}_correction_factor"), nan=1.0)
        result[f"{name}_correction_factor"] = earlier * factor
        result[name] = values * factor
    if "below" in record and factors:
        strongest = next((name for name in ("gust", "speed_max") if name in factors), next(iter(factors)))
        result["below"] = numbers(record, "below") * factors[strongest]
    codes, labels = _labels(record)
    for kind, rows in kinds.items():
        if rows.any():
            codes = codes + len(labels) * rows
            labels += [label if kind in label else [*label, kind] for label in labels]
    result["corrections"] = np.array(["; ".join(label) for label in labels], dtype=object)[codes]
    return result
