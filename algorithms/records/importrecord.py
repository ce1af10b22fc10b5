from __future__ import annotations

from typing import Any

from ...core.profiles.factors import LONGEST_GUST, SHORTEST_GUST
from ...core.records.times import DAY
from ...core.stations.points import MAST_HEIGHTS
from ...core.wind.units import UNITS
from ...formats.crs import WGS84
from ...formats.records import Options
from ...formats.records.clocks import find_zone
from ...formats.records.model import BY_ELEMENT, BY_VARIABLE, GUSTS_BY_STATION, SPEEDS_BY_STATION
from ...formats.tables.directions import DIRECTION_UNITS
from ...formats.tables.encodings import find_encoding
from ...formats.tables.sources import MOST_BYTES, MOST_FILE_BYTES, MOST_ROWS
from ...workflows.records.importrecord import import_record
from ...workflows.running.run import Run
from ..common import standard
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.outputs import TableOutput
from ..common.parameter import Choice, Integer, Number, Parameter, Text
from ..common.paths import Files
from ..common.places import PointInput

_DATE_ORDERS = {standard.FROM_FILES: None, "Day first": True, "Month first": False}
_SHAPES = {
    standard.FROM_FILES: "",
    "A column for each variable": BY_VARIABLE,
    "A row for each element": BY_ELEMENT,
    "A column of mean speeds for each station": SPEEDS_BY_STATION,
    "A column of gusts for each station": GUSTS_BY_STATION,
}
_COLUMNS = {
    "time": "the date, or the date and time",
    "speed": "the mean wind speed; in a logger's file, the anemometer to read",
    "direction": "the direction that the wind comes from, in degrees or compass points",
    "gust": "the highest gust of each row's interval",
    "station": "the station's code or name",
    "element": "what each row is of, in a table with a row for each element",
    "value": "the values, in a table with a row for each element",
}
_MOST_TITLES = 10_000


class ImportRecord(Algorithm):
    key = "importrecord"
    title = "Import station records"
    section = Group.RECORDS
    help = Help(
        what="Reads wind measurements into one record in m/s and UTC, with each station's name, position and "
        "mast height, and flags suspect values. It knows the files of many weather services and loggers, which "
        "the guide lists, and reads your own tables in text or a spreadsheet.",
        when="First, on the files as you downloaded them, zipped or not. Your own table needs a time and a "
        "speed, or a year and its maximum. Before you go on, read the warnings, and check in the report which "
        "column became what.",
        then="'Correct a record' applies the station's history, and 'Fit extreme winds' or 'Hazard map' uses "
        "the record.",
        source="The agencies' descriptions of their formats.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            Files(
                "INPUT",
                "Files of measurements",
                "One or many files, of one or many stations, in any mixture of formats. A list of stations "
                "(station, lon, lat, height) among them gives their positions and masts. The limits are "
                f"{MOST_ROWS:,} rows and {MOST_BYTES >> 30} GB unpacked, at most {MOST_FILE_BYTES >> 30} GB a file.",
            ),
            Choice(
                "UNIT",
                "Unit of speed",
                "For files that do not state their unit. Without it m/s is assumed, with a warning, and speeds "
                "too high for m/s are refused.",
                options=[standard.FROM_FILES, *UNITS],
            ),
            Text(
                "TIME_ZONE",
                "Time zone (empty: UTC)",
                "For files that do not state their time zone: a name such as Europe/Prague for a clock with "
                "summer time, or an offset such as UTC+1 for one without.",
                optional=True,
            ),
            Number(
                "HEIGHT",
                "Anemometer height (m)",
                "Above the ground, for all stations and years. Leave it empty to use what the files say. Heights that "
                "differ go in a list of stations, or in a history for 'Correct a record'.",
                minimum=MAST_HEIGHTS[0],
                maximum=MAST_HEIGHTS[1],
                optional=True,
            ),
            Number(
                "AVERAGING",
                "Averaging time of the mean wind (s)",
                "600 for 10-minute means, and 3600 for hourly means. Leave it empty to use what the files say.",
                minimum=1,
                maximum=366 * DAY,
                optional=True,
            ),
            Number(
                "GUST_DURATION",
                "Duration of the gusts (s)",
                "3 at most stations. Leave it empty to use what the files say.",
                minimum=SHORTEST_GUST,
                maximum=LONGEST_GUST,
                optional=True,
                advanced=True,
            ),
            Choice(
                "DIRECTION_UNIT",
                "Unit of direction",
                "For your own tables. With 16 compass points, east is 4 and north is 16.",
                options=[standard.FROM_FILES, *DIRECTION_UNITS],
                optional=True,
                advanced=True,
            ),
            Choice(
                "SHAPE",
                "Shape of the table",
                "Most tables have a column each for speed, gust and direction. Others name the element in each row, "
                "or have a column for each station. The last two choices also serve a column for each year.",
                options=list(_SHAPES),
                optional=True,
                advanced=True,
            ),
            Integer(
                "HEADER_ROW",
                "Row of the header",
                "The row that names the columns, counted from 1 with any empty rows, or 0 if there is none. Leave "
                "it empty to have it found.",
                minimum=0,
                maximum=_MOST_TITLES,
                optional=True,
                advanced=True,
            ),
            Text(
                "ENCODING",
                "Encoding",
                "For text files that are not in Unicode, such as Windows-1250, Windows-1251 or GBK. Give it if "
                "names come out with wrong letters.",
                optional=True,
                advanced=True,
            ),
            Choice(
                "DATE_ORDER",
                "Order of day and month",
                "How to read dates such as 02/03/2020, where the table itself does not show it.",
                options=list(_DATE_ORDERS),
                advanced=True,
            ),
            *(
                Text(
                    f"{key.upper()}_COLUMN",
                    f"{key.capitalize()} column",
                    f"The name of the column with {meaning}. Leave it empty to have it recognised. Without a "
                    "header, the columns are column_1, column_2 and so on.",
                    optional=True,
                    advanced=True,
                )
                for key, meaning in _COLUMNS.items()
            ),
            PointInput(
                "POINT",
                "Point to read from ERA5",
                "The nearest cell is read. Without it, each cell of a small download becomes a station.",
                optional=True,
                advanced=True,
            ),
            TableOutput(
                "OUTPUT",
                "Record",
                "A row for each station and time. The time ends the row's interval; a day is stamped 23:59. "
                "The column flag says which value is suspect, and why.",
            ),
            TableOutput(
                "STATIONS",
                "Stations",
                "Each station, with its position, elevation and anemometer height where the files give them.",
                optional=True,
                geometry="point",
            ),
            TableOutput(
                "HISTORY",
                "Station history",
                "Anemometer heights (m) and averaging times (s) by period, where an agency's files list them.",
                optional=True,
            ),
            standard.report(),
        ]

    def validate(self, settings: Arguments) -> None:
        if settings["TIME_ZONE"]:
            find_zone(settings["TIME_ZONE"])
        if settings["ENCODING"]:
            find_encoding(settings["ENCODING"])

    def execute(self, arguments: Arguments, run: Run) -> dict[str, Any]:
        point = arguments["POINT"].to(WGS84) if arguments["POINT"] else None
        named = {key: arguments[f"{key.upper()}_COLUMN"] for key in _COLUMNS}
        options = Options(
            unit=arguments["UNIT"] if arguments["UNIT"] in UNITS else "",
            time_zone=arguments["TIME_ZONE"] or "",
            day_first=_DATE_ORDERS[arguments["DATE_ORDER"]],
            columns={key: name for key, name in named.items() if name},
            point=(point.x, point.y) if point else None,
            header_row=arguments["HEADER_ROW"],
            encoding=arguments["ENCODING"] or "",
            direction_unit=arguments["DIRECTION_UNIT"]
            if arguments["DIRECTION_UNIT"] in DIRECTION_UNITS
            else "",
            shape=_SHAPES.get(arguments["SHAPE"], ""),
            averaging=arguments["AVERAGING"],
            gust_duration=arguments["GUST_DURATION"],
            height=arguments["HEIGHT"],
        )
        imported = import_record(arguments["INPUT"], options, arguments["REPORT"], run)
        return {"OUTPUT": imported.record, "STATIONS": imported.stations, "HISTORY": imported.history}
