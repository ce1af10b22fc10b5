"""What an installation of GDAL and PROJ may lack is named, and not taken for a fault of the user's files."""

import subprocess
import sys

import pytest
from osgeo import gdal, osr

from support.services import Server
from windhazard.core.errors import InputError
from windhazard.core.feedback import Feedback
from windhazard.formats.foreign.wind_series import open_gridded
from windhazard.formats.records import read_record

CONVERSIONS = """
from osgeo import gdal, ogr
from windhazard.core.errors import InputError
from windhazard.formats.crs import transform
from windhazard.formats.vectors.geometry_operations import Projection
square = ogr.CreateGeometryFromWkt("POLYGON((75000 823000,75100 823000,75100 823100,75000 823000))")
for switch in (gdal.DontUseExceptions, gdal.UseExceptions):
    switch()
    for convert in (
        lambda: transform([float("nan"), *[75000] * 30], 823000, "EPSG:27700", "EPSG:4326")[0][1],
        lambda: Projection("EPSG:27700", "EPSG:4326")(square).GetEnvelope()[0],
    ):
        try:
            print(round(convert(), 2))
        except InputError as error:
            print(error)
"""


@pytest.mark.skipif(osr.GetPROJVersionMajor() < 8, reason="Older ones have no code for a network error")
def test_a_datum_grid_that_cannot_be_downloaded_is_named_or_done_without(tmp_path, importable):
    with Server(tmp_path) as server:
        online = {
            "PROJ_NETWORK": "ON",
            "PROJ_NETWORK_ENDPOINT": server.address,
            "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
        }
        command = [sys.executable, "-c", CONVERSIONS]
        done = subprocess.run(command, env={**importable, **online}, capture_output=True, text=True)
    # Askervein lies at 7.38° W. Some versions of PROJ go on without the grid.
    outcomes = ["PROJ_NETWORK to OFF" in line or line == "-7.38" for line in done.stdout.splitlines()]
    assert outcomes == [True] * 4, done.stdout + done.stderr


@pytest.mark.parametrize(
    ("read", "start", "driver"),
    [
        (open_gridded, b"\x89HDF", "netCDF"),
        (read_record, b"\x89HDF", "netCDF"),
        (open_gridded, b"GRIB", "GRIB"),
    ],
)
def test_a_missing_driver_is_named(tmp_path, monkeypatch, read, start, driver):
    (tmp_path / "wind").write_bytes(start + bytes(100) + b"7777")
    monkeypatch.setattr(gdal, "GetDriverByName", lambda name: None)
    with pytest.raises(InputError, match=f"has no {driver} driver"):
        read(str(tmp_path / "wind"), feedback=Feedback())
