import pytest

from support.polygons import box, make_polygons
from windhazard.core.errors import InputError
from windhazard.formats.crs import to_wkt
from windhazard.formats.rasters.grid import Grid
from windhazard.formats.vectors.cell_conversion import cells_of_polygons
from windhazard.formats.vectors.layer import Vector


def test_a_polygon_beyond_the_maps_projection_is_refused_and_not_dropped(tmp_path):
    shapes = [box(15, 50, 15.1, 50.1), box(104, 0, 105, 1)]
    units = Vector(make_polygons(tmp_path / "units.gpkg", shapes, "EPSG:4326"))
    grid = Grid(to_wkt("EPSG:32633"), 490_000, 5_560_000, 1000, 1000, 30, 30)
    with pytest.raises(InputError, match="does not reach"):
        list(cells_of_polygons(units, grid))
