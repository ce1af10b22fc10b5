"""Making and reading rasters with plain GDAL, as a user without the plugin would."""

import numpy as np
from osgeo import gdal, gdal_array, osr


def make_raster(
    path, bands, crs="EPSG:32633", origin=(500_000, 5_500_000), cell=100, nodata=None, **metadata
):
    """`bands` is an array, or arrays by name. `cell` may be (width, height); a negative height is south-up."""
    named = bands if isinstance(bands, dict) else {"": bands}
    arrays = [np.atleast_2d(values) for values in named.values()]
    # GDAL has no whole numbers of 64 bits before 3.5.
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(np.result_type(*arrays)) or gdal.GDT_Int32
    height, width = arrays[0].shape
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), width, height, len(arrays), kind)
    across, down = cell if isinstance(cell, tuple) else (cell, cell)
    dataset.SetGeoTransform((origin[0], across, 0, origin[1], 0, -down))
    if crs:
        reference = osr.SpatialReference()
        reference.SetFromUserInput(crs)
        dataset.SetProjection(reference.ExportToWkt())
    dataset.SetMetadata({key: str(value) for key, value in metadata.items()})
    for number, (name, values) in enumerate(zip(named, arrays), start=1):
        band = dataset.GetRasterBand(number)
        band.SetDescription(name)
        band.WriteArray(values)
        if nodata is not None:
            band.SetNoDataValue(nodata)
    return str(path)


def read_bands(path):
    """Each band by its name."""
    dataset = gdal.Open(str(path))
    bands = [dataset.GetRasterBand(number + 1) for number in range(dataset.RasterCount)]
    return {band.GetDescription(): band.ReadAsArray() for band in bands}


def read_metadata(path):
    return gdal.Open(str(path)).GetMetadata()


def values_at(path, x, y, crs="EPSG:4326"):
    """Each band's value in the cell that holds a point."""
    dataset = gdal.Open(str(path))
    source, target = osr.SpatialReference(), dataset.GetSpatialRef()
    source.SetFromUserInput(crs)
    for reference in (source, target):
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    east, north, _ = osr.CoordinateTransformation(source, target).TransformPoint(x, y)
    column, row = gdal.ApplyGeoTransform(gdal.InvGeoTransform(dataset.GetGeoTransform()), east, north)
    return {name: float(values[int(row), int(column)]) for name, values in read_bands(path).items()}
