"""Calling GDAL whether or not its exceptions are on: that switch belongs to the whole process."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Any

from osgeo import gdal

from ..core.errors import InputError

_ONE_AT_A_TIME = threading.RLock()


@contextmanager
def failures_heard() -> Iterator[list[str]]:
    """The failures that GDAL reports in the block, which it then does not print."""
    failures: list[str] = []

    def listen(level: int, _code: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(listen)
    try:
        yield failures
    finally:
        gdal.PopErrorHandler()


@contextmanager
def gdal_errors(failure: str, remedy: str, strict: bool = False) -> Iterator[None]:
    """Turn a GDAL failure in the block into an InputError, and keep GDAL's chatter off the console.

    `strict` counts failures that no call returns, as when a full disk is met while a cache is flushed.
    """
    with failures_heard() as failures:
        try:
            yield
            if strict and failures:
                raise RuntimeError
        except RuntimeError as error:
            cause = failures[0] if failures else str(error)
            raise InputError(f"{failure}: {cause.rstrip('. ')}. {remedy}") from error


@contextmanager
def gdal_options(options: Mapping[str, str]) -> Iterator[None]:
    """Set GDAL's configuration for the block: for this thread, or in an old GDAL for one block at a time."""
    own = hasattr(gdal, "SetThreadLocalConfigOption")
    get, put = (getattr(gdal, f"{verb}{'ThreadLocal' * own}ConfigOption") for verb in ("Get", "Set"))
    with nullcontext() if own or not options else _ONE_AT_A_TIME:
        before = {key: get(key, None) for key in options}
        try:
            for key, value in options.items():
                put(key, value)
            yield
        finally:
            for key, value in before.items():
                put(key, value)


def require_driver(name: str, file: str) -> None:
    """Some builds of GDAL leave the NetCDF and GRIB drivers to packages of their own."""
    if gdal.GetDriverByName(name) is None:
        raise InputError(
            f"{file} cannot be read, because this installation of GDAL has no {name} driver. Install it; with "
            f"conda the package is libgdal-{name.lower()}."
        )


def required(result: Any) -> Any:
    """A call's result, which is None if it failed with exceptions off. For use within `gdal_errors`."""
    if result is None:
        raise RuntimeError(gdal.GetLastErrorMsg() or "GDAL gave no reason")
    return result


def close(dataset: Any) -> None:
    """Close a written file, or leave that to its last reference before GDAL 3.7. Only so is a failure raised."""
    if dataset is not None and hasattr(dataset, "Close"):
        # It must stay Python's own until then, or GDAL 3.12 leaves some kinds of file unfinished.
        try:
            succeeded(dataset.Close())
        except RuntimeError:
            if dataset.this is not None:
                dataset.thisown = False  # or Python frees it a second time
            raise


def succeeded(status: int | None) -> None:
    """The same for a call that returns an error code."""
    if status:
        required(None)
