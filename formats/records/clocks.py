"""From a table's dates, hours and time zone to UTC."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.feedback import Feedback, listing
from ...core.records.tidying import stamp
from ...core.text import folded
from ..tables.cells import distinct, each_distinct, number, read_numbers, to_text
from ..tables.times import ZONE_HOURS, Stamps, compose, month_number, read_stamps, with_century
from .model import END_OF_DAY, FORMAT, GUESSED, IN_IMPORT, SETTING, Job

_OFFSET = r"(?:utc|gmt)? ?([+-]?) ?(\d{1,2})(?::?(\d\d))?"
_LOCAL = re.compile(
    r"(?<![a-z])(lo[ck]al\w*|ortszeit|mistni|lt|l[sd]t|[ecmp][sd]t|a[ecw][sd]t|nz[sd]t|[bijkh]st|"
    r"msk|[ew]es?t|moz)(?![a-z])"
)
_DAY = np.timedelta64(1, "D")


def find_zone(name: str) -> datetime.tzinfo:
    """A time zone from its name (Europe/Prague), or a fixed one from its offset (UTC+1)."""
    text = folded(name.strip()).replace("–", "-")
    offset = re.fullmatch(_OFFSET, text)
    if text in ZONE_HOURS and text not in ("wet", "cet", "eet"):  # As names of zones, these have summer time.
        return datetime.timezone(datetime.timedelta(hours=ZONE_HOURS[text]))
    if offset and int(offset[2]) <= 14:
        span = datetime.timedelta(hours=int(offset[2]), minutes=int(offset[3] or 0))
        return datetime.timezone(-span if offset[1] == "-" else span)
    if re.fullmatch(r"[\w+/ -]+", text, re.ASCII):
        for spelling in (name.strip(), text.title(), text.upper()):
            try:
                return pd.Timestamp("2020-01-01").tz_localize(spelling.replace(" ", "_")).tz
            except (KeyError, ValueError, OSError):
                continue
    raise InputError(
        f"The time zone “{name}” is unknown. Give a name such as Europe/Prague for a clock with summer time, "
        "or an offset such as UTC+1 for one without."
    )


def zone_in(header: str) -> str:
    """The time zone that a column's name states, or ""."""
    found = re.search(
        r"(?<![a-z])((utc|gmt) ?[+-] ?\d{1,2}(:?\d\d)?|utc|gmt|mes?z|(?<=[(\[])se(l?)c|ces?t|"
        r"(europe|america|asia|africa|australia|pacific|atlantic)/\w+)(?![a-z])",
        folded(header),
    )
    return found[0] if found else ""


def table_stamps(table: pd.DataFrame, columns: Mapping[str, str], job: Job) -> Stamps:
    """The times that these columns give together, as the table's own clock shows them."""
    clock = columns.get("hour")
    dated = [columns[key] for key in ("time", "date") if key in columns]
    if "time" in columns and _is_clock(table[columns["time"]], len(dated) > 1 or "year" in columns):
        clock = dated.pop(0)
    if dated:
        order = re.search(r"\b(dd)\W?mm\W?yy|\bmm\W?dd\W?yy", dated[0])
        day_first = bool(order[1]) if order and job.options.day_first is None else job.options.day_first
        stamps = read_stamps(
            table[dated[0]],
            f"The column “{dated[0]}”",
            day_first,
            f"Or choose the date order {IN_IMPORT}.",
        )
    else:
        stamps = Stamps(_dates_from_parts(table, columns), np.zeros(len(table), bool))
    if stamps.note:
        job.feedback.warn(stamps.note)
    if clock is None or not _are_dates(stamps.time):
        return stamps._replace(time=_without_jitter(stamps.time))
    if _times_something_else(table, clock, stamps.time):
        job.feedback.info(f"The rows are whole days. “{clock}” was not taken as their time of day.")
        return stamps
    seconds, zoned = _seconds(table[clock])
    for key, length in (("minute", 60), ("second", 1)):
        if key in columns:
            part = read_numbers(table[columns[key]])[0]
            seconds = seconds + np.where((part >= 0) & (part <= 60), part * length, np.nan)
    known = np.isfinite(seconds)
    dates = stamps.time
    if dated and (blank := table[dated[0]].isna().to_numpy()).any():
        # People write the date once, on the day's first row.
        dates = np.where(
            blank & (np.diff(seconds, prepend=np.inf) > 0), pd.Series(dates).ffill().to_numpy(), dates
        )
    time = dates + np.rint(np.where(known, seconds, 0) * 1000).astype("timedelta64[ms]")
    return Stamps(
        _without_jitter(np.where(known, time, np.datetime64("NaT", "ns"))),
        zoned,
        timed=bool(np.nansum(seconds)) or len(table) == 1,
    )


def _times_something_else(table: pd.DataFrame, clock: str, dates: np.ndarray) -> bool:
    """In a table of days, an hour that is one of several, or is sometimes missing, is that of some day's event."""
    daily = len(dates) > 2 and np.mean(dates[1:] != dates[:-1]) > 0.9 and not np.isnat(dates).any()
    return bool(daily and (f"{clock}_2" in table or (to_text(table[clock]) == "").any()))


def _without_jitter(time: np.ndarray) -> np.ndarray:
    """Stamps that miss the whole minute by a second, or the whole second by a little, as spreadsheets' do."""
    ticks = time.astype("datetime64[ns]", copy=False).view(np.int64)
    known = ~np.isnat(time)
    for length, slack in ((60 * 10**9, 10**9), (10**9, 2 * 10**7)):
        miss = ((ticks + slack) % length - slack) * known
        if not miss.any():
            break
        if miss.max() <= slack and np.ptp(ticks[known]) >= length / 2:
            return (ticks - miss).view("datetime64[ns]")
    return time


def _dates_from_parts(table: pd.DataFrame, columns: Mapping[str, str]) -> np.ndarray:
    if "year" not in columns or not ("day_of_year" in columns or {"month", "day"} <= set(columns)):
        raise InputError(
            f"No column of dates was found among {listing(table.columns, 30)}. Name it time, or give its name in "
            "“Import station records”. A table of annual maxima needs a column named year."
        )
    year = with_century(read_numbers(table[columns["year"]])[0])
    if "day" not in columns or "month" not in columns:
        day = read_numbers(table[columns["day_of_year"]])[0]
        valid = (day >= 1) & (day < 367)
        return compose(np.where(valid, year, np.nan), 1, 1) + np.where(valid, day - 1, 0).astype(int) * _DAY
    month = each_distinct(table[columns["month"]], lambda cell: number(cell) or month_number(cell), float)
    return compose(year, month, read_numbers(table[columns["day"]])[0])


def _is_clock(values: pd.Series, has_date: bool) -> bool:
    """Whether a column named like a time holds only the time of day."""
    pattern = r"\d{1,2}[:h]\d\d.{0,12}|1899.12.3\d.*" + (
        r"|\d{1,6}([.,]\d+)?|\d\d? ?[ap]m" if has_date else ""
    )
    cells = [cell for cell in distinct(values.dropna().head(200))[1] if cell]
    return sum(bool(re.fullmatch(pattern, cell.lower())) for cell in cells) > len(cells) / 2


def _seconds(values: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """Seconds since midnight from 14, 1430, 14:30, 14.30 or 2:30 PM, and whether they state their zone."""
    codes, cells = distinct(values)
    numbers, others = read_numbers(cells)
    if len(others) > len(cells) / 3:
        texts = ["2000-01-01 " + re.sub(r"^\d{4}.\d\d.\d\d[ T]?", "", cell or "?") for cell in cells]
        stamps = read_stamps(texts, "The time of day")
        seconds = (stamps.time - np.datetime64("2000-01-01")) / np.timedelta64(1, "s")
        return seconds[codes], stamps.zoned[codes]
    known = numbers[np.isfinite(numbers)]
    fractions = np.round(known % 1, 4)
    hours = numbers
    if len(known) and np.mean(known >= 100) > 0.5:
        clock = np.nan_to_num(numbers, nan=-1, posinf=-1, neginf=-1) * (1 if np.median(known) > 2400 else 100)
        hours = np.where(
            (clock >= 0) & (clock // 100 % 100 < 60),
            clock // 10**4 + clock // 100 % 100 / 60 + clock % 100 / 3600,
            np.nan,
        )
    elif fractions.any() and known.max() <= 1 and fractions.max() >= 0.6:
        hours = numbers * 24
    elif fractions.any() and fractions.max() < 0.6 and set(fractions) - {0, 0.5}:
        hours = numbers // 1 + numbers % 1 / 0.6
    seconds = np.where((hours >= 0) & (hours <= 24), np.rint(hours * 3600), np.nan)
    return seconds[codes], np.zeros(len(codes), bool)


def _are_dates(time: np.ndarray) -> bool:
    parts = (part[~np.isnat(part)].view(np.int64) for part in (time[:100], time))
    return not any((part % (86400 * 10**9)).any() for part in parts)


def are_days(stamps: Stamps) -> bool:
    """Whether the stamps are bare dates, each of which stands for a whole day."""
    return not stamps.timed and _are_dates(stamps.time)


def to_utc(
    stamps: Stamps,
    stated: str,
    stations: np.ndarray | None,
    job: Job,
    header: str = "",
    evidence: str = FORMAT,
) -> np.ndarray:
    """UTC from the table's clock, whose zone is `stated` by the file, on this `evidence`, or else by the user.

    Bare dates are whole days, and are not moved between zones. `header` names the columns of the clock.
    """
    time, asked = stamps.time, job.options.time_zone
    if are_days(stamps):
        job.found("time", header, "whole days, stamped 23:59", "its cells")
        return time + END_OF_DAY
    stations = np.zeros(len(time), bool) if stations is None else stations
    local = ~stamps.zoned & ~np.isnat(time)
    seen = "".join(found[0] for found in [_LOCAL.search(folded(header))] if found)
    try:
        find_zone(stated or "UTC")
    except InputError:
        seen, stated = stated, ""
    if asked and (not local.any() or (stated and find_zone(stated) != find_zone(asked) and stated != "cet")):
        job.feedback.warn(f"The file states its own time zone, so {asked} was not applied to it.")
    if not local.any():
        job.found("time", header, "UTC", "its cells")
        return time
    name, evidence = (asked, SETTING) if asked and stated in ("", "cet") else (stated, evidence)
    if not name and seen:
        job.feedback.warn(
            f"The file's clock is “{seen}”, which names no known time zone, and its times were taken as UTC. Give "
            f"the time zone {IN_IMPORT}."
        )
    zone = find_zone(name or "UTC")
    job.found("time", header, str(zone), evidence if name else GUESSED)
    if isinstance(zone, datetime.timezone):
        _notice_summer_time(time, stations, zone, job.feedback)
        return np.where(local, time - np.timedelta64(zone.utcoffset(None)), time)
    time = time.copy()
    time[local] = _from_summer_time(time[local], stations[local], zone, job.feedback)
    return time


def _notice_summer_time(
    time: np.ndarray, stations: np.ndarray, zone: datetime.tzinfo, feedback: Feedback
) -> None:
    """Warn if the only repeated stamps are early on the Sundays when summer time ends."""
    back = np.flatnonzero(np.diff(time) <= np.timedelta64(0, "s")) + 1
    moments = pd.DatetimeIndex(time[back[stations[back] == stations[back - 1]]])
    if (
        len(moments)
        and ((moments.day_of_week == 6) & (moments.hour <= 3) & moments.month.isin([9, 10, 11])).all()
    ):
        feedback.warn(
            f"The hour {stamp(moments[0])} comes twice, as when summer time ends, but the times were taken as {zone}. "
            "If they are local, give their time zone, such as Europe/Prague, and take any other out of the file."
        )


def _from_summer_time(
    time: np.ndarray, stations: np.ndarray, zone: datetime.tzinfo, feedback: Feedback
) -> np.ndarray:
    """Of an hour that comes twice, the first is summer time. One that the clock skips is standard time."""

    def converted(local: np.ndarray, summer: bool) -> np.ndarray:
        index = pd.DatetimeIndex(local).tz_localize(zone, np.full(len(local), summer), nonexistent="NaT")
        return index.tz_convert(None).to_numpy(dtype="datetime64[ns]", copy=True)

    one, other = converted(time, True), converted(time, False)
    utc, later = np.minimum(one, other), np.maximum(one, other)
    twice, skipped = np.flatnonzero(later > utc), np.isnat(utc)
    if len(twice):
        backward = np.mean(time[1:] < time[:-1]) > 0.5 if len(time) > 1 else False
        keys = pd.DataFrame({"time": time[twice], "station": stations[twice]})
        second = twice[keys.duplicated(keep="last" if backward else "first").to_numpy()]
        utc[second] = later[second]
        feedback.info(
            f"{len(twice):,} rows lie in the hour that comes twice when summer time ends. The first of each "
            "time was taken as summer time, and the second as standard time."
        )
    if skipped.any():
        utc[skipped] = converted(time[skipped] - _DAY, False) + _DAY
        feedback.warn(
            f"{skipped.sum():,} times, first {stamp(time[skipped][0])}, do not exist in {zone}, since summer time "
            "skips them. They were read as standard time. If the clock keeps standard time all year, give "
            "its offset, such as UTC+1, as the time zone."
        )
    feedback.info(f"Times were converted from {zone}, with its summer time, to UTC.")
    return utc
