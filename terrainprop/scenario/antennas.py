"""The scenario's `transmitter`, `receivers` and `measurements`."""

import math
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from terrainprop.arrays import Floats
from terrainprop.scenario.base import (
    Columns,
    File,
    Model,
    NotNegative,
    Number,
    Positive,
    is_list,
    is_mapping,
    key_of,
)
from terrainprop.scenario.terrain import LengthUnit

Reference = Literal["ground", "sea_level"]
Tilt = Annotated[Number, Field(ge=-90, le=90)]


class GaussianBeam(Model):
    beamwidth_deg: Annotated[Positive, Field(le=180)]
    """Between the half-power points."""
    tilt_deg: Tilt = 0.0
    """Positive up."""


class PatternFile(Model):
    file: File
    """A vertical cut: CSV or MSI Planet."""
    tilt_deg: Tilt = 0.0
    """Positive up."""


def _pattern_kind(value: Any) -> str:
    if not is_mapping(value):
        return "<name>"
    return "<file>" if key_of(value, "file") else "<beam>"


PatternSpec = Annotated[
    Annotated[Literal["isotropic", "short_dipole"], Tag("<name>")]
    | Annotated[GaussianBeam, Tag("<beam>")]
    | Annotated[PatternFile, Tag("<file>")],
    Discriminator(_pattern_kind),
]


class Transmitter(Model):
    """It stands at the profile's first point."""

    height_m: Number
    height_reference: Reference = "ground"
    pattern: PatternSpec = "isotropic"
    power_dbm: Number | None = None
    gain_dbi: Number | None = None
    """At the pattern's peak. The default is the pattern file's own gain, or else 0."""


class Range(Model):
    start: Number
    stop: Number
    """Included."""
    step: Positive

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.stop < self.start:
            raise ValueError("stop is before start. Swap them")
        return self

    @property
    def count(self) -> int:
        return math.floor(min((self.stop - self.start) / self.step, 1e30) + 1e-9) + 1


def _distinct(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(set(values)) < len(values):
        raise ValueError("a value is listed twice. Remove the repeat")
    return tuple(sorted(values))


Axis = Annotated[
    Annotated[Number, Tag("<number>")]
    | Annotated[tuple[Number, ...], Field(min_length=1), AfterValidator(_distinct), Tag("<list>")]
    | Annotated[Range, Tag("<range>")],
    Discriminator(lambda v: "<range>" if is_mapping(v) else "<list>" if is_list(v) else "<number>"),
]


def axis_length(axis: Axis) -> int:
    return axis.count if isinstance(axis, Range) else int(np.size(axis))


def axis_values(axis: Axis) -> Floats:
    if isinstance(axis, Range):
        return (axis.start + axis.step * np.arange(axis.count, dtype=np.float64)).round(9)
    return np.atleast_1d(np.array(axis, float))


class ReceiverGrid(Model):
    """Every height at every distance."""

    distance_m: Axis
    """From the transmitter."""
    height_m: Axis
    height_reference: Reference = "ground"
    gain_dbi: Number | None = None


class MeasurementFile(Model):
    file: File | None = None
    files: tuple[tuple[Positive, File], ...] | None = None
    """In place of `file`: pairs of a frequency and its file, for a sweep over frequency."""
    quantity: Literal["path_gain_db", "path_loss_db"] | None = None
    distance_unit: LengthUnit | None = None
    columns: Columns | None = None
    from_m: NotNegative = 0.0
    """The statistics cover the distances from here to `to_m`."""
    to_m: Positive | None = None
    height_m: Positive | None = None
    """Above ground. The default is the receivers' height, if they have only one."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.files is None):
            raise ValueError("give exactly one of file and files")
        return self
