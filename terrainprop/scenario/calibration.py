"""The scenario's `calibration`, and the content of a calibration's file."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Discriminator, Field, Tag

from terrainprop.scenario.base import Count, File, Model, NotNegative, Number, Positive, key_of

FORMAT_VERSION = 1
REFERENCE_M = 1000.0

Cover = Literal["open", "forest", "suburban", "urban", "buildings", "dense_urban", "other"]
Decibels = Annotated[Number, Field(ge=-200, le=200)]


def _ordered(ends: tuple[float, float]) -> tuple[float, float]:
    if ends[0] > ends[1]:
        raise ValueError("give the lower end first")
    return ends


Span = Annotated[tuple[Positive, Positive], AfterValidator(_ordered)]


class Uncertainty(Model):
    """Half the width of each term's 95 % interval."""

    offset_db: NotNegative
    slope_db_per_decade: NotNegative
    excess_weight: NotNegative
    cover_db: dict[Cover, NotNegative] = Field(default_factory=dict)


class Validation(Model):
    """The errors on stretches that were left out of the fit, each in turn."""

    measurements: Count
    stretches: Count
    rms_before_db: NotNegative
    rms_after_db: NotNegative
    helps: bool


class Calibration(Model):
    """Terms that correct a prediction, as `calibrate` fits them. It has the keys of a calibration's
    file as attributes, and may be given as a scenario's `calibration`.

    >>> from terrainprop import Calibration
    >>> Calibration(offset_db=3).excess_weight
    1.0
    """

    format_version: Literal[1] = 1
    offset_db: Decibels = 0.0
    """Added to the loss."""
    slope_db_per_decade: Decibels = 0.0
    """Added for each tenfold distance beyond 1 km."""
    excess_weight: Annotated[Number, Field(ge=-2, le=4)] = 1.0
    """Multiplies the loss beyond free space and the antennas' patterns."""
    cover_db: dict[Cover, Decibels] = Field(default_factory=dict)
    """Added for the cover at the receiver."""
    sigma_db: Positive | None = None
    """The deviation that is left."""
    method: str | None = None
    """What it holds for, as do the keys below."""
    with_clutter: bool | None = None
    with_terrain_scatter: bool | None = None
    band_hz: Span | None = None
    distance_m: Span | None = None
    excess_db: Annotated[tuple[Number, Number], AfterValidator(_ordered)] | None = None
    uncertainty: Uncertainty | None = None
    validation: Validation | None = None


class CalibrationFile(Model):
    file: File
    """As `terrainprop calibrate` writes it."""


CalibrationSpec = Annotated[
    Annotated[CalibrationFile, Tag("<file>")] | Annotated[Calibration, Tag("<keys>")],
    Discriminator(lambda value: "<file>" if key_of(value, "file") else "<keys>"),
]
