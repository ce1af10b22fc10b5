"""Pairs of observed and modelled winds, from two columns or from a raster at stations, and their scores."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.feedback import Feedback, listing
from ...core.records.columns import numbers, texts_in
from ...core.records.flags import SPEEDS, flagged
from ...core.records.schema import AVERAGING, HEIGHT, Column, declared_table, find_columns
from ...core.records.tidying import without_codes
from ...core.stations.each import for_each_station
from ...core.stations.points import station_details
from ...core.stations.station import PLACE_COLUMNS
from ...core.storms.footprint import storm_rows
from ...core.storms.scores import DIRECTIONS, NO_GROUP, score_table
from ...core.wind.agreement import matching_factor
from ...core.wind.definition import WindDefinition
from ...core.wind.metadata import read_wind, write_wind
from ...core.wind.units import speed_factor, units_in, without_unit
from ...formats.crs import WGS84, Point
from ...formats.tables import parse_times, require_columns, to_numbers, to_text
from ...formats.tables.directions import read_directions
from ...reports.verify import verification_page
from ..climate.references import at_own_height
from ..running.reporting import save_report
from ..running.run import Run
from ..storms.peak_wind import PeakWind

_FEW_PAIRS = 10
_COMPARABLE_HEIGHTS = (0.6, 1.6)
"""Stucki et al. (2016) take masts of 6 to 16 m for the wind at 10 m."""


@dataclass(frozen=True)
class Verification:
    """The columns to compare. A raster's `wind` takes the place of the column `modelled`.

    `base` is the part of the modelled value that the model's `constant` does not multiply. `start` and `end`
    bound the times of the pairs. Columns of directions that are not named are looked for under their usual names.
    """

    observed: str
    modelled: str
    group: str = ""
    base: str = ""
    constant: float | None = None
    wind: PeakWind | None = None
    stations: pd.DataFrame | None = None
    start: pd.Timestamp | None = None
    end: pd.Timestamp | None = None
    conversion: float | None = None
    observed_direction: str = ""
    modelled_direction: str = ""


def verify(
    table: pd.DataFrame, job: Verification, report: str, run: Run
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The scores and the pairs behind them. The report is written if it has a path."""
    headers = find_columns(table.columns, [Column(name, unit="m/s") for name in (job.observed, job.modelled)])
    job = replace(
        job,
        observed=headers.get(job.observed, job.observed),
        modelled=headers.get(job.modelled, job.modelled),
    )
    require_columns(table, [job.observed], "The table")
    units = _units(table, job, run)
    factors = [speed_factor(unit, "the table") for unit in units]
    table = table.assign(**{job.observed: _values(table, job.observed, run) * factors[0]})
    to_observed = factors[1] * (job.conversion or 1)
    if job.wind is None:
        table = _within(_with_stations(table, job.stations, run), job)
        require_columns(table, [job.modelled], "The table")
        modelled = _values(table, job.modelled, run) * to_observed
        names = f"{job.modelled} times {job.conversion:g}" if job.conversion else job.modelled, job.observed
    else:
        table = _with_stations(_peaks(table, job, job.wind, run), job.stations, run)
        table = declared_table(at_own_height(table, job.observed), (HEIGHT, AVERAGING), "the table", run)
        modelled = _sampled(table, job, job.wind, run)
        names = job.wind.raster.name, job.observed
    pairs = _pairs(table, modelled, job, to_observed, run)
    scores = score_table(pairs, job.constant)
    wind = WindDefinition() if any(units) else None
    if job.wind:
        wind = _observed_wind(table, job) if job.conversion else job.wind.raster.wind
    if wind:
        scores.attrs["metadata"] = pairs.attrs["metadata"] = {**write_wind(wind), "unit": "m/s"}
    total = scores.iloc[0]
    run.info(f"{total['n']} pairs: the bias is {total['bias']:+.2f} and the RMSD {total['rmsd']:.2f}.")
    if total.get("direction_n"):
        run.info(f"The direction is {total['direction_error']:.0f}° off on average.")
    few = scores.loc[scores["n"] < _FEW_PAIRS, "group"]
    if len(few):
        which = "" if (few == "").any() else f" of {listing(few)}"
        run.warn(f"The scores{which} rest on under {_FEW_PAIRS} pairs, so chance has a large part in them.")
    if job.wind and "station" in pairs:
        _warn_of_own_stations(job.wind, pairs["station"], run)
    if report:
        save_report(report, verification_page(scores, pairs, *names, wind), run)
    return scores, pairs


def _warn_of_own_stations(wind: PeakWind, stations: pd.Series, run: Run) -> None:
    """A map's metadata list the stations that it was made from, as "Name (code)" or by their code alone."""
    titles = wind.raster.metadata.get("stations", "").split("; ")
    codes = {title.removesuffix(")").rpartition("(")[2] for title in titles} | set(titles)
    own = [name for name in dict.fromkeys(to_text(stations)) if name and name in codes]
    if own:
        run.warn(
            f"{wind.raster.name} was made from the stations {listing(own)}, so it fits them better than other places. "
            "Score it at other stations, or read its own validation, which leaves each station out."
        )


def _units(table: pd.DataFrame, job: Verification, run: Run) -> tuple[str, str]:
    """Of the observed and the modelled column, by their headers or a column `unit`. Empty if none is stated."""
    common = sorted({unit for text in texts_in(table, "unit").unique() for unit in units_in(text)})
    if len(common) > 1:
        raise InputError(f"The table's rows are in several units, {listing(common)}. Convert them to one.")
    observed, modelled = (next(iter(units_in(name) + common), "") for name in (job.observed, job.modelled))
    if job.wind:
        modelled = ""
    elif bool(observed) != bool(modelled):
        observed = modelled = observed or modelled
        run.assume(
            f"Only one of the two columns states its unit, {observed}. The other was taken to have it too."
        )
    if others := {observed, modelled} - {"", "m/s"}:
        run.info(f"The values in {listing(sorted(others))} were converted, so the scores are in m/s.")
    return observed, modelled


def _observed_wind(table: pd.DataFrame, job: Verification) -> WindDefinition:
    """Without its height, which is compared station by station."""
    variable = without_unit(job.observed).strip("()[]_ ")
    known = variable in SPEEDS or "gust" in variable
    return read_wind(table, f"the column {job.observed}", variable if known else None).having(height=None)


def _values(table: pd.DataFrame, column: str, run: Run) -> np.ndarray:
    """A column's numbers, with NaN for codes such as -999 and 9999."""
    values = to_numbers(table[column], f"The column {column}")
    coded = ~np.isnan(values) & (np.isnan(without_codes(np.abs(values))) | (values <= -99))
    if coded.any():
        codes = listing(np.unique(values[coded]).tolist(), 5)
        run.warn(f"{coded.sum():,} values of {column} are taken as codes for missing: {codes}.")
    return np.where(coded, np.nan, values)


def _with_stations(table: pd.DataFrame, stations: pd.DataFrame | None, run: Run) -> pd.DataFrame:
    """The table with the stations' positions, and with their other columns where it has none of that name."""
    own = {
        name: table[column] for name, column in PLACE_COLUMNS.items() if column in table and name not in table
    }
    table = table.assign(**own)
    if stations is None:
        return table
    require_columns(table, ["station"], "The table")
    details = station_details(stations, table["station"], run)
    added = [name for name in details if name not in table or name in ("longitude", "latitude")]
    return table.assign(**{name: details[name].to_numpy() for name in added})


def _within(table: pd.DataFrame, job: Verification) -> pd.DataFrame:
    if job.start is None and job.end is None:
        return table
    require_columns(table, ["time"], "The table")
    time = pd.Series(parse_times(table["time"], "time"), index=table.index)
    return table[time.between(job.start or time.min(), job.end or time.max())]


def _peaks(table: pd.DataFrame, job: Verification, wind: PeakWind, run: Run) -> pd.DataFrame:
    """Of a record, the row of each station's peak in the storm. A table with a row a place stays as it is."""
    place = [name for name in ("station", "longitude", "latitude") if name in table]
    place = ["station"] if "station" in place else place
    if "time" not in table or (place and not table.duplicated(place).any()):
        return table
    start, end = wind.start, wind.end
    if start is None or end is None:
        raise InputError(
            f"The table is a record, and {wind.raster.name} does not say which storm it shows. Give the start "
            "and the end under Advanced."
        )
    require_columns(table, ["station"], "The record")
    # In a table of storms by station, `time` is the storm's.
    timed = "peak_time" if "peak_time" in table else "time"
    table = table.assign(time=parse_times(table[timed], timed))

    def peak(_name: str, record: pd.DataFrame, notes: Feedback) -> pd.DataFrame:
        rows = storm_rows(record, job.observed, start, end, Feedback() if timed != "time" else notes)
        return rows.iloc[[rows[job.observed].to_numpy().argmax()]]

    run.info(f"Each station's highest {job.observed} from {start} to {end} is compared with the raster.")
    return pd.concat(for_each_station(table, peak, run.part(0, 0.5), "compared")[0].values())


def _sampled(table: pd.DataFrame, job: Verification, wind: PeakWind, run: Run) -> np.ndarray:
    """The raster's speed in each row's cell, and NaN where the two are not to be compared."""
    if not {"longitude", "latitude"} <= set(table):
        raise InputError("The table has no positions to read the raster at. Give points or the stations.")
    raster = wind.raster
    factor = matching_factor(
        replace(raster.wind, name="the raster"), _observed_wind(table, job), job.conversion, run
    )
    x, y = (to_numbers(table[name], f"The column {name}") for name in ("longitude", "latitude"))
    modelled = factor * wind.sample(x, y).astype(float)
    names = to_text(table["station"]) if "station" in table else np.arange(1, len(table) + 1)
    outside = np.isnan(modelled)
    if outside.any():
        run.info(f"{outside.sum()} place(s) have no value in {raster.name}: {listing(names[outside])}.")
    if "reference_station" in raster.metadata:
        east, north = map(float, raster.metadata["reference_station"].split())
        cell = raster.grid.cell(Point(east, north, WGS84))
        own = np.array([raster.grid.cell(Point(*place, WGS84)) == cell for place in zip(x, y)])
        if (own & ~outside).any():
            run.info(
                f"{listing(names[own & ~outside])} is left out: the footprint was scaled to the wind there."
            )
            modelled[own] = np.nan
    if not job.conversion and (height := raster.wind.height):
        modelled[_at_other_heights(numbers(table, "height"), height, names, ~np.isnan(modelled), run)] = (
            np.nan
        )
    return modelled


def _at_other_heights(
    heights: np.ndarray, model: float, names: np.ndarray, used: np.ndarray, run: Run
) -> np.ndarray:
    ratio = np.where(used, heights / model, np.nan)
    far = (ratio < _COMPARABLE_HEIGHTS[0]) | (ratio > _COMPARABLE_HEIGHTS[1])
    near = (np.abs(ratio - 1) > 0.01) & ~far
    height = f"the raster's {model:g} m"
    if far.any() and far.sum() == used.sum():
        raise InputError(
            f"The stations measure at {listing(np.unique(heights[far]).tolist())} m, far from {height}. Make the "
            "raster for their height, or give the conversion factor under Advanced."
        )
    if far.any():
        run.warn(f"The stations {listing(names[far])} are left out, since they measure far from {height}.")
    if near.any():
        run.warn(f"The stations {listing(names[near])} do not measure at {height}, and are not converted.")
    if used.any() and np.isnan(heights[used]).all():
        run.assume(
            f"The stations state no height, and were taken to measure at {height}. Add a column height."
        )
    return far


def _directions(table: pd.DataFrame, job: Verification, run: Run) -> dict[str, np.ndarray]:
    """The observed and the modelled direction of each row, if both are there. A calm has none."""
    require_columns(table, filter(None, [job.observed_direction, job.modelled_direction]), "The table")
    usual = [DIRECTIONS[0], *["gust_direction"] * ("gust" in job.observed), "direction"]
    observed = job.observed_direction or next((name for name in usual if name in table), "")
    modelled = job.modelled_direction or DIRECTIONS[1]
    bands = [name.lower() for name in job.wind.raster.bands] if job.wind else []
    if not (observed and ("direction" in bands if job.wind else modelled in table)):
        if job.observed_direction or job.modelled_direction:
            lacking = "an observed" if not observed else "a modelled"
            run.warn(f"There is no column or band with {lacking} direction, so directions are not scored.")
        return {}
    if job.wind:
        x, y = (to_numbers(table[name], f"The column {name}") for name in ("longitude", "latitude"))
        model = job.wind.raster.sample(x, y, WGS84, [bands.index("direction")])[0].astype(float)
    else:
        model = read_directions(table[modelled], modelled, run)
    measured = np.where(table[job.observed] == 0, np.nan, read_directions(table[observed], observed, run))
    found = (np.where((values >= 0) & (values <= 360), values, np.nan) for values in (measured, model))
    return dict(zip(DIRECTIONS, found))


def _pairs(
    table: pd.DataFrame, modelled: np.ndarray, job: Verification, factor: float, run: Run
) -> pd.DataFrame:
    require_columns(table, filter(None, [job.group, job.base]), "The table")
    pairs = table[[name for name in ("station", "time") if name in table]].copy()
    if job.group:
        pairs["group"] = [name or NO_GROUP for name in to_text(table[job.group])]
    pairs["observed"], pairs["modelled"] = table[job.observed], modelled
    pairs["difference"] = pairs["modelled"] - pairs["observed"]
    if job.base:
        pairs["base"] = _values(table, job.base, run) * factor
    pairs = pairs.assign(**_directions(table, job, run))
    complete = pairs[["difference", "base"] if job.base else ["difference"]].notna().all(axis=1).to_numpy()
    suspect = complete & flagged(table, job.observed)
    if suspect.any():
        run.warn(f"{suspect.sum():,} pairs are left out because the observed value is flagged.")
    if not complete.all():
        run.info(f"{(~complete).sum():,} of {len(pairs):,} rows lack a value and are left out.")
    if not (complete & ~suspect).any():
        remedy = "Check that the stations lie on the raster." if job.wind else "Check the two columns."
        raise InputError(f"No row has both an observed and a modelled value. {remedy}")
    pairs = pairs.assign(**{name: table[name] for name in ("longitude", "latitude") if name in table})
    return pairs[complete & ~suspect].reset_index(drop=True)
