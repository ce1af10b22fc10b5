"""Parameters that several algorithms have, declared once so that they read the same everywhere."""

from __future__ import annotations

from ...core.distributions.family import DEFINITIONS
from . import kinds
from .inputs import RasterInput, Record, Table
from .outputs import FileOutput
from .parameter import Choice, Integer, Number, Numbers, Parameter
from .places import ExtentInput, PointInput

JSON_FILES = "JSON files (*.json)"
FROM_FILES = "From the files"
"""The choice that leaves a setting to what the files state."""


def record(more: str = "", kind: kinds.LayerKind = kinds.RECORD) -> Parameter:
    text = "A table with the columns time and speed (m/s), as 'Import station records' writes it."
    return Record("RECORD", "Station record", f"{text} {more}".strip(), kind=kind)


def climate_raster(optional: bool = False, more: str = "") -> Parameter:
    text = "The distribution of the annual maximum wind in each cell, with bands such as location_270."
    return RasterInput(
        "CLIMATE", "Extreme climate raster", f"{text} {more}".strip(), optional=optional, kind=kinds.CLIMATE
    )


def fields() -> Parameter:
    text = (
        "The wind for each direction, in bands such as speed_270_10m, as 'Wind fields by sector' writes it."
    )
    return RasterInput("FIELDS", "Sector fields", text, kind=kinds.FIELDS)


def dem(
    text: str = "Ground elevation in any coordinate system. Let it reach 10 km past the area that you need.",
    optional: bool = False,
    advanced: bool = False,
) -> Parameter:
    return RasterInput(
        "DEM", "Elevation model (m)", text, optional=optional, advanced=advanced, kind=kinds.DEM
    )


def roughness(more: str = "", optional: bool = False, advanced: bool = False) -> Parameter:
    text = f"A raster on any grid, as 'Roughness from land cover' writes it; 0 is water. {more}".strip()
    return RasterInput(
        "ROUGHNESS", "Roughness length (m)", text, optional=optional, advanced=advanced, kind=kinds.ROUGHNESS
    )


def mean_table() -> Parameter:
    text = "The columns station, sector, frequency and mean, as 'Mean wind climate' writes them."
    return Table("MEAN", "Mean climate table", text, kind=kinds.MEAN_TABLE)


def stations(more: str, optional: bool = True) -> Parameter:
    text = f"Points with the column station, as 'Import station records' writes them. {more}"
    return Table("STATIONS", "Stations", text, optional=optional, kind=kinds.STATIONS)


def sites(optional: bool = False) -> Parameter:
    text = "The points that results are wanted for. A column site, station, name or id names them."
    return Table("SITES", "Sites", text, optional=optional, kind=kinds.SITES)


def station() -> Parameter:
    return PointInput(
        "STATION",
        "Station's position",
        "Where the anemometer stands. Click on the map, or type it as in 5.7618,50.9054 [EPSG:4326].",
    )


def station_height() -> Parameter:
    text = "The anemometer's height above the ground."
    return Number("STATION_HEIGHT", "Anemometer's height (m)", text, 10.0, minimum=1, maximum=500)


def height(text: str = "The height above the ground that the result is for.") -> Parameter:
    return Number("HEIGHT", "Height of the result (m)", text, 10.0, minimum=1, maximum=500)


def cell_size() -> Parameter:
    return Number(
        "CELL_SIZE",
        "Cell size (m; 0: as the elevation model)",
        "The side of a cell of the result, in metres. Coarse cells understate the wind on summits.",
        0.0,
        minimum=0,
    )


def extent() -> Parameter:
    text = (
        "The area of the result. The terrain around it still counts. Empty means the whole elevation model."
    )
    return ExtentInput("EXTENT", "Extent", text, optional=True)


def sectors(default: int = 12, advanced: bool = False) -> Parameter:
    text = "How many equal sectors of wind direction. 1 is all directions together."
    return Integer("SECTORS", "Direction sectors", text, default, minimum=1, maximum=72, advanced=advanced)


def first_sector() -> Parameter:
    text = "The centre of the first sector, clockwise from true north."
    label = "Centre of the first sector (°)"
    return Number("FIRST_SECTOR", label, text, 0.0, minimum=0, maximum=360, advanced=True)


def periods(shortest: float = 1.001) -> Parameter:
    text = "The return periods, separated by commas. The 50-year wind is passed with a chance of 2 % a year."
    return Numbers(
        "PERIODS",
        "Return periods (years)",
        text,
        "10, 50, 100",
        minimum=shortest,
        maximum=1e7,
        usually_whole=True,
    )


def thresholds() -> Parameter:
    text = "The speeds whose chance of being passed is mapped, separated by commas."
    return Numbers("THRESHOLDS", "Thresholds (m/s)", text, "30", minimum=0.1, maximum=200)


def definition() -> Parameter:
    return Choice(
        "DEFINITION",
        "Definition of the return period",
        "Annual maxima: the year's highest wind passes the level with a chance of 1 in T, as building codes "
        "have it. All events: the level is passed once in T years on average. They differ for short periods.",
        options=DEFINITIONS,
        advanced=True,
    )


def confidence(text: str) -> Parameter:
    label = "Confidence of the intervals (%)"
    return Number("CONFIDENCE", label, text, 95.0, minimum=50, maximum=99.9, advanced=True)


def seed() -> Parameter:
    text = "The same seed gives the same random numbers, and so the same result."
    return Integer("SEED", "Random seed", text, 1, minimum=0, advanced=True)


def report() -> Parameter:
    text = "One HTML file with the plots, tables, warnings and settings of the run."
    return FileOutput("REPORT", "Report", text, optional=True, kinds="HTML files (*.html)")
