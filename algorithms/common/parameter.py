"""What every kind of parameter can do, and the plain settings: numbers, choices, texts and times."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd
from qgis.core import (
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDateTime,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterString,
)

from ...core.errors import InputError
from ...core.number_lists import split_numbers
from ...workflows.running.run import Run
from ...workflows.running.stored import metadata_of
from .conversion import is_null, timestamp

NOTHING_CHOSEN = "(choose a layer)"
"""What a dialog shows where no layer of the project suits an input."""
_YES, _NO = ("true", "1", "yes", "on"), ("false", "0", "no", "off")


class Call(NamedTuple):
    """One call of an algorithm, as Processing makes it."""

    algorithm: Any
    parameters: dict[str, Any]
    context: Any

    def read(self, kind: str, name: str, *more: Any) -> Any:
        """Processing's own `parameterAs<kind>`."""
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)


@dataclass
class Parameter:
    """Declares one parameter and reads it into a plain Python value. An empty optional one is None.

    A `hidden` one is in no dialog, and scripts and models still set it. With `fallback`, the default holds only
    where the files say nothing: the value is None unless it was given, and a dialog starts empty.
    """

    name: str
    label: str
    help: str
    default: Any = None
    optional: bool = False
    advanced: bool = False
    hidden: bool = False
    fallback: bool = False

    def definition(self) -> Any:
        definition = self.declare()
        definition.setHelp(self.help)
        flags = QgsProcessingParameterDefinition.Flag
        for wanted, flag in (
            (self.optional or self.fallback, flags.FlagOptional),
            (self.advanced, flags.FlagAdvanced),
            (self.hidden, flags.FlagHidden),
        ):
            if wanted:
                definition.setFlags(definition.flags() | flag)
        return definition

    def declare(self) -> Any:
        """Processing's definition; by default that of a text."""
        return QgsProcessingParameterString(self.name, self.label, self.default)

    def prepare(self, call: Call) -> Any:
        """Read the value, on the thread that may touch the project's layers."""
        given = call.parameters.get(self.name)
        empty = is_null(given) or (isinstance(given, (str, list)) and given in ("", [], NOTHING_CHOSEN))
        if empty and (self.default is None or self.fallback):
            if self.optional or self.fallback:
                return None
            raise InputError(f"{self.title} is empty. Give it a value.")
        return self.read(call)

    def read(self, call: Call) -> Any:
        raise NotImplementedError

    def load(self, value: Any, run: Run) -> Any:
        """Do the slow part of reading, in the background."""
        return value

    def texts(self, value: Any) -> list[str]:
        """A prepared value as `qgis_process` takes it."""
        return [f"{value:.12g}" if isinstance(value, float) else str(value)]

    def files(self, value: Any) -> list[str]:
        """The files behind a prepared value."""
        return []

    def stored(self, value: Any) -> list[Mapping[str, Any]]:
        """The metadata that earlier runs stored with what a prepared value stands for."""
        return [metadata_of(file) for file in self.files(value)]

    def is_repeatable(self, value: Any) -> bool:
        """Whether `texts` gives another run the same input."""
        return True

    @property
    def title(self) -> str:
        return f"'{self.label}' ({self.name})"


@dataclass
class Number(Parameter):
    minimum: float | None = None
    maximum: float | None = None
    whole: bool = False
    decimals: int = 0
    """How many the dialog shows, if not those that suit the default."""

    def declare(self) -> Any:
        kinds = QgsProcessingParameterNumber.Type
        kind = kinds.Integer if self.whole else kinds.Double
        definition = QgsProcessingParameterNumber(self.name, self.label, kind, self.default)
        if not self.whole:
            decimals = 4 if self.default is None or 0 < abs(self.default) <= 1 else 2
            definition.setMetadata({"widget_wrapper": {"decimals": self.decimals or decimals}})
        if self.minimum is not None:
            definition.setMinimum(self.minimum)
        if self.maximum is not None:
            definition.setMaximum(self.maximum)
        return definition

    def read(self, call: Call) -> float:
        text = call.read("String", self.name) or str(self.default)
        number = _number(text, self)
        if self.whole and number != int(number):
            raise InputError(f"{self.title} is {text}. Give a whole number.")
        return int(number) if self.whole else number


@dataclass
class Integer(Number):
    whole: bool = True


class _TypedNumbers(list):
    doubt = ""
    """How the text was read, where it can be read in two ways."""


@dataclass
class Numbers(Parameter):
    """A list of at `most` so many numbers, typed as in `10, 50, 100`, `22,5 25 27,5` or `22,5; 25`."""

    minimum: float | None = None
    maximum: float | None = None
    most: int = 100
    usually_whole: bool = False
    """Whether `50,5` is two numbers, as return periods are."""

    def read(self, call: Call) -> list[float]:
        given = call.parameters.get(self.name)
        listed = given if isinstance(given, (list, tuple)) else [call.read("String", self.name)]
        text = "; ".join(map(str, listed))
        words, doubtful = split_numbers(text, self.usually_whole)
        if len(words) > self.most:
            raise InputError(f"{self.title} holds {len(words):,} numbers. Give at most {self.most:,}.")
        numbers = _TypedNumbers(dict.fromkeys(_number(word, self) for word in words))
        if not (numbers or self.optional):
            raise InputError(f"{self.title} is empty. Give one or more numbers, as in: {self.default}")
        if doubtful:
            numbers.doubt = (
                f"{self.title} is “{text}”, which was read as {' and '.join(words)}. If you meant otherwise, "
                "write decimals with a point, and put a space between numbers."
            )
        return numbers

    def load(self, value: list[float], run: Run) -> list[float]:
        if doubt := getattr(value, "doubt", ""):
            run.warn(doubt)
        return list(value)

    def texts(self, value: Any) -> list[str]:
        return [", ".join(f"{number:.12g}" for number in value)]


def _number(text: str, parameter: Number | Numbers) -> float:
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise InputError(f"{parameter.title} holds '{text}'. Give numbers only, with a decimal point.")
    if parameter.minimum is not None and number < parameter.minimum:
        raise InputError(f"{parameter.title} holds {text}. Give at least {parameter.minimum:g}.")
    if parameter.maximum is not None and number > parameter.maximum:
        raise InputError(f"{parameter.title} holds {text}. Give at most {parameter.maximum:g}.")
    return number


@dataclass
class Choice(Parameter):
    """One of `options`, passed by its label. The first is the default unless one is named."""

    options: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.default = self.default or self.options[0]

    def declare(self) -> Any:
        return QgsProcessingParameterEnum(
            self.name, self.label, list(self.options), defaultValue=self.default, usesStaticStrings=True
        )

    def read(self, call: Call) -> str:
        # Processing's own reader would turn a misspelt label into the default.
        label = call.read("String", self.name) or self.default
        if label not in self.options:
            raise InputError(f"{self.title} cannot be '{label}'. Choose one of: {', '.join(self.options)}.")
        return label


@dataclass
class Flag(Parameter):
    default: Any = False

    def declare(self) -> Any:
        return QgsProcessingParameterBoolean(self.name, self.label, self.default)

    def read(self, call: Call) -> bool:
        given = call.parameters.get(self.name)
        if not isinstance(given, str):
            return call.read("Boolean", self.name)
        # Processing's own reader takes "no", "off" and any misspelling as true.
        word = given.strip().lower() or str(self.default).lower()
        if word not in _YES + _NO:
            raise InputError(f"{self.title} cannot be '{given}'. Give true or false.")
        return word in _YES

    def texts(self, value: Any) -> list[str]:
        return [str(value).lower()]


@dataclass
class Text(Parameter):
    def read(self, call: Call) -> str:
        return call.read("String", self.name).strip()


@dataclass
class Field(Parameter):
    """A column of the table parameter `parent`, in lower case as tables are read.

    With `exact` the name keeps its case, as the fields of `Features` do.
    """

    parent: str = ""
    exact: bool = False

    def declare(self) -> Any:
        # qgis_process demands a field that is not optional, even if it has a default.
        optional = self.default is not None
        return QgsProcessingParameterField(
            self.name, self.label, self.default, self.parent, optional=optional
        )

    def read(self, call: Call) -> str:
        name = call.read("String", self.name) or self.default or ""
        return name if self.exact else name.strip().lower()


@dataclass
class Moment(Parameter):
    """A date and time, read as a naive UTC timestamp."""

    def declare(self) -> Any:
        return QgsProcessingParameterDateTime(self.name, self.label)

    def read(self, call: Call) -> pd.Timestamp:
        moment = call.read("DateTime", self.name)
        if not moment.isValid():
            raise InputError(f"{self.title} is not a time. Write it as in 2022-02-18T12:00:00.")
        return pd.Timestamp(timestamp(moment))

    def texts(self, value: Any) -> list[str]:
        return [value.isoformat()]
