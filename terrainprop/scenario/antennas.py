"""The scenario's `transmitter`, `receivers` and `measurements`."""

import math
from typing import Annotated, Literal, Self, TypeVar

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    Discriminator,
    Field,
    Tag,
    field_validator,
    model_validator,
)

from terrainprop.arrays import Floats
from terrainprop.scenario.base import (
    Column,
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
from terrainprop.scenario.positions import AS_POSITION
from terrainprop.scenario.quantities import in_key_units
from terrainprop.scenario.terrain import LengthUnit

END = "end"
_T = TypeVar("_T")

Reference = Literal["ground", "sea_level"]
Quantity = Literal[
    "path_gain_db", "path_loss_db", "received_power_dbm", "field_strength_dbuv_per_m"
]
Tilt = Annotated[Number, Field(ge=-90, le=90)]


class GaussianBeam(Model):
    beamwidth_deg: Annotated[Positive, Field(le=180)]
    """Between the half-power points."""
    tilt_deg: Tilt = 0.0
    """Positive up."""


class PatternFile(Model):
    file: File
    """A vertical cut: a table, or a file of MSI Planet, NSMA, SPLAT!, Radio Mobile or NEC."""
    tilt_deg: Tilt = 0.0
    """Positive up."""
    columns: Columns | None = None
    angles: Literal["elevation", "zenith", "depression"] | None = None
    """What a table's angles count from: up from the horizon, from straight up, or down."""
    values: Literal["db", "attenuation", "field", "power"] | None = None
    """What a table's values are. The last two are ratios."""
    phi_deg: Number | None = None
    """Which cut of NEC's output the path follows."""
    frequency_hz: Positive | None = None
    """Which of an NSMA file's patterns to read: the nearest."""


def _pattern_kind(value: object) -> str:
    if not is_mapping(value):
        return "<name>"
    return "<file>" if key_of(value, "file") else "<beam>"


PatternSpec = Annotated[
    Annotated[Literal["isotropic", "short_dipole"], Tag("<name>")]
    | Annotated[GaussianBeam, Tag("<beam>")]
    | Annotated[PatternFile, Tag("<file>")],
    Discriminator(_pattern_kind),
]


class Sector(Model):
    beamwidth_deg: Annotated[Positive, Field(le=360)]
    """Between the half-power points."""
    front_to_back_db: NotNegative = 25.0


class AzimuthFile(Model):
    file: File
    """A horizontal cut: a table, or a file of MSI Planet, NSMA, SPLAT!, Radio Mobile or NEC."""
    columns: Columns | None = None
    values: Literal["db", "attenuation", "field", "power"] | None = None
    phi_deg: Number | None = None
    """Which direction of NEC's output is the front."""
    frequency_hz: Positive | None = None


AzimuthSpec = Annotated[
    Annotated[Literal["omnidirectional"], Tag("<name>")]
    | Annotated[Sector, Tag("<beam>")]
    | Annotated[AzimuthFile, Tag("<file>")],
    Discriminator(_pattern_kind),
]
OF_A_BUDGET = ("power_dbm", "losses_db", "sensitivity_dbm")  # they change no path loss
OF_AN_AREA = (
    *("position", "latitude_deg", "longitude_deg", "name"),
    *("bearing_deg", "mechanical_tilt_deg"),
    *("file", "aim", "losses_db", "sensitivity_dbm"),
)


class Transmitter(Model):
    """It stands at the profile's first point, or at its position."""

    height_m: Number | None
    """It may be left out if a column of `file` gives it."""
    height_reference: Reference = "ground"
    pattern: PatternSpec = "isotropic"
    power_dbm: Number | None = None
    gain_dbi: Number | None = None
    """At the pattern's peak. The default is the pattern file's own gain, or else 0."""
    position: Annotated[tuple[Number, Number], AS_POSITION] | None = None
    """For a link or an area, as are the keys below: latitude and longitude."""
    latitude_deg: Number | None = None
    """With `longitude_deg` in place of `position`, as in a table of sites."""
    longitude_deg: Number | None = None
    name: Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)] | None = None
    bearing_deg: Annotated[Number, Field(ge=-360, le=360)] | None = None
    """Where the antenna faces, clockwise from true north."""
    mechanical_tilt_deg: Tilt | None = None
    """Positive up at the front, and so down at the back. The pattern's `tilt_deg` is all round."""
    azimuth_pattern: AzimuthSpec | None = None
    """The default is the horizontal cut in the file of `pattern`, if it has one."""
    file: File | None = None
    """In place of `position`: a table of places, or waypoints in KML, GPX or GeoJSON."""
    sheet: str | None = None
    columns: Columns | None = None
    """The latitude and the longitude in `file`: by name, or counted from 1."""
    aim: bool | None = None
    """Whether the antenna points at the other end of each link."""
    losses_db: NotNegative | None = None
    """Of cables and connectors, in sending and in receiving."""
    sensitivity_dbm: Number | None = None

    @model_validator(mode="before")
    @classmethod
    def _height_may_be_in_the_file(cls, keys: object) -> object:
        if not isinstance(keys, dict):
            return keys
        if keys.get("file"):
            return {"height_m": None} | keys
        return {key: value for key, value in keys.items() if key != "height_m" or value is not None}

    @model_validator(mode="after")
    def _one_direction(self) -> Self:
        tilts = self.mechanical_tilt_deg or getattr(self.pattern, "tilt_deg", 0)
        if self.aim and (self.bearing_deg is not None or tilts):
            raise ValueError("`aim` sets the bearing and the tilt. Remove it, or remove them")
        return self

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        apart = self.latitude_deg, self.longitude_deg
        if self.file and (self.position or apart != (None, None) or self.name):
            raise ValueError("`file` gives the names and the positions. Remove those, or `file`")
        if not self.file and (self.sheet or self.columns):
            raise ValueError("sheet and columns apply to `file`. Remove them")
        if apart != (None, None) and (None in apart or self.position):
            raise ValueError("give either position, or both latitude_deg and longitude_deg")
        latitude, longitude = self.position or (apart[0] or 0, apart[1] or 0)
        if abs(latitude) > 90 or not -180 <= longitude <= 360:
            raise ValueError(
                f"the position [{latitude:g}, {longitude:g}] is not on the earth. Give degrees, "
                "and check that latitude and longitude are not exchanged: latitude comes first"
            )
        return self

    @property
    def is_placed(self) -> bool:
        return bool(self.position or self.file) or self.latitude_deg is not None

    @property
    def site(self) -> tuple[float, float]:
        latitude, longitude = self.position or (self.latitude_deg or 0.0, self.longitude_deg or 0.0)
        return latitude, longitude - 360 * (longitude > 180)


class Points(Transmitter):
    """The far ends of links, by `position` or in a `file`. They take the transmitter's keys."""


class OpenRange(Model):
    start: Number
    stop: Number | None = None
    """Included. Without it, the range runs to the profile's end."""
    step: Positive

    @field_validator("stop", mode="before")
    @classmethod
    def _end_is_no_stop(cls, stop: object) -> object:
        return None if isinstance(stop, str) and stop == END else stop

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.stop is not None and self.stop < self.start:
            raise ValueError("stop is before start. Swap them")
        return self

    def count(self, end: float = 0.0) -> int:
        """How many values there are; at least the first, even if that is past `end`."""
        span = max((end if self.stop is None else self.stop) - self.start, 0.0)
        return math.floor(min(span / self.step, 1e30) + 1e-9) + 1


class Range(OpenRange):
    stop: Number
    """Included."""


def _distinct(values: tuple[float | str, ...]) -> tuple[float | str, ...]:
    if len(set(values)) < len(values):
        raise ValueError("a value is listed twice. Remove the repeat")
    return tuple(sorted(values, key=lambda value: math.inf if isinstance(value, str) else value))


def _axis_kind(value: object) -> str:
    return "<range>" if is_mapping(value) else "<list>" if is_list(value) else "<number>"


Distance = Annotated[
    Annotated[Number, Tag("<number>")] | Annotated[Literal["end"], Tag("<end>")],
    Discriminator(lambda v: "<end>" if isinstance(v, str) and v == END else "<number>"),
]
_Listed = Annotated[tuple[_T, ...], Field(min_length=1), AfterValidator(_distinct), Tag("<list>")]
Heights = Annotated[
    Annotated[Number, Tag("<number>")] | _Listed[Number] | Annotated[Range, Tag("<range>")],
    Discriminator(_axis_kind),
]
Distances = Annotated[
    Annotated[Distance, Tag("<one>")] | _Listed[Distance] | Annotated[OpenRange, Tag("<range>")],
    Discriminator(lambda value: _axis_kind(value).replace("number", "one")),
]


def axis_length(axis: Distances, end: float = 0.0) -> int:
    return axis.count(end) if isinstance(axis, OpenRange) else int(np.size(axis))


def axis_values(axis: Distances, end: float = 0.0) -> Floats:
    """`end` is the length of the profile."""
    if isinstance(axis, OpenRange):
        return (axis.start + axis.step * np.arange(axis.count(end), dtype=np.float64)).round(9)
    listed = axis if isinstance(axis, tuple) else (axis,)
    return np.unique(np.array([end if value == END else value for value in listed], float))


def follows_profile(axis: Distances) -> bool:
    """Whether the values depend on the length of the profile."""
    if isinstance(axis, OpenRange):
        return axis.stop is None
    return END in (axis if isinstance(axis, tuple) else (axis,))


class ReceiverGrid(Model):
    """Every height at every distance."""

    distance_m: Distances
    """From the transmitter. `end` is the profile's last point."""
    height_m: Heights
    height_reference: Reference = "ground"
    gain_dbi: Number | None = None
    pattern: PatternSpec | None = None
    """It faces the transmitter, and a tilt is positive up."""
    azimuth_pattern: AzimuthSpec | None = None
    """For the power that `terrain_scatter` brings from the side."""
    average_m: Positive | None = None
    """The mean power over this length of the route, centred on each receiver."""


def _receivers_kind(value: object) -> str:
    keys = ("position", "file", "latitude_deg", "longitude_deg")
    is_placed = is_mapping(value) and any(key_of(value, key) is not None for key in keys)
    return "<points>" if is_placed else "<grid>"


ReceiversSpec = Annotated[
    Annotated[ReceiverGrid, Tag("<grid>")] | Annotated[Points, Tag("<points>")],
    Discriminator(_receivers_kind),
]


def _as_a_list(value: object) -> object:
    return value if is_list(value) else [value]


_Name = Annotated[str, Field(max_length=200, coerce_numbers_to_str=True)]
OF_A_DRIVE_TEST = ("gain_dbi", "average_m", "transmitter", "use_snr", "predict")


class MeasurementFile(Model):
    file: File | None = None
    files: tuple[tuple[Positive, File], ...] | None = None
    """In place of `file`: pairs of a frequency and its file, for a sweep over frequency."""
    quantity: Quantity | None = None
    distance_unit: LengthUnit | None = None
    columns: Annotated[tuple[Column, ...], Field(min_length=2, max_length=3)] | None = None
    """The distance, or the latitude and the longitude, and the value."""
    from_m: NotNegative = 0.0
    """The statistics cover the distances from here to `to_m`."""
    to_m: Positive | None = None
    height_m: Positive | None = None
    """Above ground. The default is the receivers' height, if they have only one."""
    floor_dbm: Number | None = None
    """Levels at or below this are bounds. By default, a weakest value that repeats is the floor."""
    gain_dbi: Number | None = None
    """Of the measuring antenna. This is for a drive test, as are the keys below."""
    average_m: Annotated[Positive, Field(ge=1, le=1e4)] | None = None
    """The readings in each square of this size are averaged in power. The default is 10."""
    transmitter: (
        Annotated[tuple[_Name, ...], BeforeValidator(_as_a_list), Field(min_length=1)] | None
    ) = None
    """Which rows to read, of a log that holds several: a name or a number in it, or a list."""
    use_snr: bool | None = None
    """Take the noise off each RSSI by its SNR, as a LoRa radio's needs below the noise."""
    predict: Literal["paths", "radials"] | None = None
    """By default each measurement has its own path, unless there are over 300."""

    @field_validator("files", mode="before")
    @classmethod
    def _frequencies_in_hertz(cls, files: object) -> object:
        if not isinstance(files, list | tuple):
            return files
        return [
            [in_key_units("frequency_hz", pair[0]), *pair[1:]]
            if is_list(pair) and len(pair)
            else pair
            for pair in files
        ]

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.file is None) == (self.files is None):
            raise ValueError("give exactly one of file and files")
        return self
