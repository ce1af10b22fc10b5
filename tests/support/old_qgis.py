"""Enough of QGIS 3.22 and GDAL 3.3 on Debian 11's QGIS 3.10 and GDAL 3.2 to run the algorithms there.

That QGIS is not supported. It is only the one that comes with a Python on which the oldest libraries install.
"""

from importlib import import_module

import qgis.core as core
from osgeo import gdal
from qgis.PyQt.QtCore import QDate, QDateTime, Qt

from support import running
from windhazard.processing_provider.missing import MINIMUMS

UNFIT = ("plugin/", "processing_provider/", "interface/test_names.py", "algorithms/common/")
"""The tests of QGIS itself, which say nothing about the libraries."""
SKIPPED = {
    "through_qgis_process": "QGIS 3.10 has no qgis_process",
    "test_a_saved_model_is_still_valid": "QGIS 3.10 cannot validate a model",
    "test_a_layers_filter_is_respected": "QGIS 3.10 cannot export that layer",
    "the_overviews_that_gdal_would": "Debian 11's libtiff keeps only one overview, whoever writes them",
    "test_a_full_disk_keeps": "Its own process has no adapter for GDAL 3.2",
}
"""Parts of the names of single tests that this installation cannot run, and why."""


class _AnyLayer(core.QgsProcessingParameterMapLayer):
    def __init__(self, *given, types=(), **more):
        super().__init__(*given, **more)


def _as_text(name, label, options=(), defaultValue=None, usesStaticStrings=True):
    return core.QgsProcessingParameterString(name, label, defaultValue)


def _moment(algorithm, parameters, name, context):
    given = parameters[name]
    return (
        QDateTime(given)
        if isinstance(given, (QDate, QDateTime))
        else QDateTime.fromString(str(given), Qt.ISODate)
    )


def _as_gdal_3_3():
    """Debian 11's 3.2 reads no list of bands into an array, and writes only from bytes."""
    read, write = gdal.Dataset.ReadAsArray, gdal.Dataset.WriteRaster

    def read_bands(dataset, *area, band_list=None, **options):
        if band_list is None:
            return read(dataset, *area, **options)
        target = options["buf_obj"]
        layers = zip(band_list, target if target.ndim == 3 else [target])
        done = [dataset.GetRasterBand(band).ReadAsArray(*area, buf_obj=layer) for band, layer in layers]
        return None if any(layer is None for layer in done) else target

    gdal.Dataset.ReadAsArray = read_bands
    gdal.Dataset.WriteRaster = lambda dataset, *given, **more: write(
        dataset, *given[:4], bytes(given[4]), **more
    )
    MINIMUMS["gdal"] = (3, 2)


def _with_the_cause(run_algorithm):
    """This Processing raises a general error, and only logs the algorithm's own."""

    def run(name, feedback=None, **given):
        log = feedback or running.Log()
        try:
            return run_algorithm(name, log, **given)
        except core.QgsProcessingException:
            raise core.QgsProcessingException("\n".join(log.notes[-3:])) from None

    return run


def pretend():
    running.run_algorithm = _with_the_cause(running.run_algorithm)
    _as_gdal_3_3()
    core.QgsProcessingParameterDateTime = _as_text
    core.QgsProcessingAlgorithm.parameterAsDateTime = _moment
    core.QgsProcessingParameterDefinition.setHelp = lambda *_: None
    core.QgsProcessingFeedback.pushWarning = lambda feedback, text: feedback.pushInfo(text)
    core.QgsProcessingFeatureSourceDefinition.featureLimit = -1
    core.QgsMapLayer.project = lambda layer: None
    core.QgsLayoutItemMapGrid.setAnnotationTextFormat = lambda *_: None
    system = core.QgsCoordinateReferenceSystem
    system.WktVariant.WKT_PREFERRED_GDAL = system.WKT2_2018
    core.QgsProcessingParameterMapLayer = _AnyLayer
    # QGIS's own algorithms need the real class, so it changes only where we use it.
    import_module("windhazard.algorithms.common.parameter").QgsProcessingParameterEnum = _as_text
