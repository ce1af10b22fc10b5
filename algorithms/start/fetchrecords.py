from __future__ import annotations

import re
from typing import Any

from ...formats.services import RECORD_SERVICES
from ...workflows.records.fetchrecords import MOST_AREA, StationSearch, fetch_records
from ...workflows.running.run import Run
from ..common import downloads, standard
from ..common.base import Algorithm, Arguments, Group, Help
from ..common.outputs import TableOutput
from ..common.parameter import Choice, Flag, Integer, Parameter, Text
from ..common.places import ExtentInput


class FetchRecords(Algorithm):
    key = "fetchrecords"
    title = "Fetch station records"
    section = Group.START
    help = Help(
        what="Finds a weather service's wind stations in a rectangle, and downloads their files into one record.",
        when="You have no records of your own. List the stations first to see their years. It uses the internet, "
        "or your agency's mirror.",
        then="Give the record to 'Hazard map'. It carries the stations' positions, and their heights where the "
        "service states them.",
        source="The open data of DWD, CHMI and NOAA. The outputs carry their licences.",
    )

    def parameters(self) -> list[Parameter]:
        return [
            ExtentInput(
                "EXTENT", "Extent", f"Where to look, in any coordinate system: up to {MOST_AREA:,} km²."
            ),
            Choice(
                "SERVICE",
                "Weather service",
                "DWD has Germany's hourly means and gusts, and CHMI Czechia's daily gusts. NOAA has reports from "
                "the whole world, with gaps and without the anemometers' heights.",
                options=tuple(RECORD_SERVICES),
            ),
            Flag(
                "LIST_ONLY",
                "Only list the stations",
                "Shows the stations and their years, and fetches no record.",
                optional=True,
            ),
            Integer(
                "FEWEST_YEARS",
                "Fewest years of a station",
                "Stations that the service lists for fewer years are left out. A 50-year level needs ten or more.",
                0,
                optional=True,
                minimum=0,
                maximum=200,
            ),
            Text(
                "CODES",
                "Only these stations",
                "Their codes as the list shows them, separated by commas.",
                optional=True,
                advanced=True,
            ),
            downloads.source("SOURCE", "Source of the records", "the service's own folders"),
            TableOutput("OUTPUT", "Station record", "As 'Import station records' writes it.", optional=True),
            TableOutput(
                "STATIONS", "Stations", "A point for each, with its height and years.", geometry="point"
            ),
            standard.report(),
        ]

    def execute(self, arguments: Arguments, run: Run) -> dict[str, Any]:
        service, codes = (
            RECORD_SERVICES[arguments["SERVICE"]],
            re.findall(r"[^,;\s]+", arguments["CODES"] or ""),
        )
        search = StationSearch(service, arguments["EXTENT"], arguments["FEWEST_YEARS"], codes)
        archive = downloads.archive(arguments, "SOURCE", service.address, run)
        download = bool(arguments["OUTPUT"] or arguments["REPORT"]) and not arguments["LIST_ONLY"]
        record, stations = fetch_records(search, archive, download, arguments["REPORT"], run)
        return {"OUTPUT": record, "STATIONS": stations}
