"""What every algorithm's record goes through."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.feedback import Feedback, listing
from ...core.records.account import log_reading
from ...core.records.checks import warn_of_flags, warn_of_intervals
from ...core.records.columns import editable
from ...core.records.flags import SPEEDS
from ...core.records.overview import flag_periods
from ...core.records.quality import flag_suspect_values
from ...core.records.tidying import impossible
from ..tables.layout import unique_names
from . import plain
from .files import combine, read_files, read_frame
from .model import Job, Options


def read_record(
    source: str | Path | pd.DataFrame, feedback: Feedback, layer: str | None = None, variable: str = ""
) -> pd.DataFrame:
    """A record in m/s and UTC, sorted by station and time, with NaN for impossible values.

    `source` is an imported record, any plain table or an agency's file, or a frame with such columns.
    An agency's file is flagged as on import; a table gets the same checks, but keeps the flags that it has.
    What the files say of the stations is in the columns that `stations_of` reads, and what was stored with the table
    in `attrs["metadata"]`.
    `variable` names a column of speeds that is wanted. It comes back under its lower-cased name, and the table
    then needs no `speed`. Text is "" where it is missing.
    """
    variable = unique_names([variable])[0] if variable.strip() else ""
    options = Options(layer=layer, variable=variable, importing=False)
    if isinstance(source, pd.DataFrame):
        job = Job(options, feedback)
        table = source.set_axis(unique_names(list(source.columns)), axis=1).reset_index(drop=True)
        table.attrs = dict(source.attrs)
        reading = read_frame(table, "The layer", job)
        if not len(reading.record):
            raise InputError("The layer holds no wind measurements. Choose one with times and speeds.")
        reading = combine([reading], job)
    else:
        reading = read_files([source], options, feedback.part(0, 0))
    record = reading.record
    official = any(account.form != plain.NAME for account in reading.accounts)
    if official or "flag" not in record:
        log_reading(reading.accounts, len(record), feedback)
        _check(record, official, feedback)
    for name in dict.fromkeys((*SPEEDS, variable)):
        if (
            name in record
            and record[name].dtype.kind == "f"
            and name not in ("direction", "cape", "year", "averaging")
        ):
            speeds = record[name].to_numpy()
            wrong = impossible(speeds)
            if wrong.any():
                shown = listing(np.unique(speeds[wrong]).tolist(), 5)
                feedback.warn(
                    f"{wrong.sum():,} values of {name} cannot be real, and were left out: {shown} m/s."
                )
                record[name] = np.where(wrong, np.nan, speeds)
    return record


def _check(record: pd.DataFrame, flagging: bool, feedback: Feedback) -> None:
    """The import's checks. Without `flagging`, the suspect values are used as they stand, but not in silence."""
    checked = record if flagging else editable(record)
    flag_suspect_values(checked, feedback.part(0, 0))
    warn_of_intervals(record, feedback)
    warn_of_flags(flag_periods(checked), feedback, flagging)
