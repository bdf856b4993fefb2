"""The scenario's `terrain`, `ground` and `earth`."""

import itertools
from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from terrainprop.scenario.base import (
    Column,
    Count,
    File,
    Model,
    NotNegative,
    Number,
    Positive,
    is_list,
    is_mapping,
)
from terrainprop.scenario.positions import AS_POSITION
from terrainprop.scenario.quantities import in_key_units

LengthUnit = Literal["m", "km", "ft", "mi", "yd", "nmi", "cm", "mm"]
Format = Literal[
    "auto", "csv", "xlsx", "sg3", "itm", "pfl", "splat", "radio_mobile", "gpx", "kml", "ozi"
]
Coordinate = Annotated[
    tuple[Annotated[Number, Field(ge=-90, le=90)], Annotated[Number, Field(ge=-180, le=360)]],
    AS_POSITION,
]
Points = tuple[tuple[Number, Number], ...]

NEEDS_ENDS = "dem needs start and end, each as [latitude, longitude]"

_UNITS = ("distance_unit", "height_unit")
OPTIONS = {
    "points": _UNITS,
    "file": (
        *_UNITS,
        "format",
        "reverse",
        "columns",
        "sheet",
        "row",
        "coordinates",
        "track_distance",
    ),
    "dem": (
        "start",
        "end",
        "step_m",
        "height_unit",
        "nodata",
        "fill_voids_m",
        "voids",
        "below_sea_level",
        "missing_tiles",
    ),
    "sample": ("start", "end", "step_m"),
}


def _has_text(point: object) -> bool:
    return isinstance(point, list | tuple) and any(isinstance(value, str) for value in point)


class Terrain(Model):
    """The profile, from exactly one of `points`, `file`, `dem` and `sample`."""

    points: Annotated[Points, Field(min_length=2)] | None = None
    """Pairs of distance and height, in metres unless a unit is given."""
    file: File | None = None
    format: Format | None = None
    distance_unit: LengthUnit | None = None
    height_unit: LengthUnit | None = None
    reverse: bool | None = None
    """Whether the file starts at the receiver."""
    columns: Annotated[tuple[Column, ...], Field(min_length=2, max_length=3)] | None = None
    """The distance, or two coordinates, and the height: by name, or counted from 1."""
    coordinates: Literal["lat_lon", "lon_lat", "grid"] | None = None
    """What the first two columns are, if they are not a distance and a height."""
    track_distance: Literal["along", "direct"] | None = None
    """How distances follow from the positions of a track that winds."""
    sheet: str | None = None
    row: Annotated[Count, Field(ge=1)] | None = None
    """Which profile of an ITM, GPX or KML file that holds several."""
    dem: File | None = None
    """A GeoTIFF or SRTM tile, or a folder of them."""
    start: Coordinate | None = None
    """The transmitter's latitude and longitude."""
    end: Coordinate | None = None
    step_m: Positive | None = None
    surface: bool | None = None
    """Whether the heights include trees and roofs. Then `clutter` lies under them."""
    nodata: Number | None = None
    """A value that marks a void, beside any that the raster declares."""
    fill_voids_m: NotNegative | None = None
    """Interpolate across voids up to this length."""
    voids: Literal["land", "sea"] | None = None
    """What lies where the model has no data."""
    below_sea_level: Literal["water", "land"] | None = None
    """Whether heights below 0 m are the sea floor, which is raised to the surface."""
    missing_tiles: Literal["refuse", "sea"] | None = None
    """What to make of ground that no tile covers."""
    sample: Literal["jacksboro"] | None = None
    """The elevation sample that matplotlib ships: an area of it, or a route. That runs from
    `start` to `end`, or else for 5 km along a meridian."""

    @model_validator(mode="before")
    @classmethod
    def _points_in_metres(cls, keys: object) -> object:
        if not (isinstance(keys, dict) and isinstance(points := keys.get("points"), list | tuple)):
            return keys
        metres = [in_key_units("points_m", p) if _has_text(p) else p for p in points]
        has_units = any(_has_text(a) and list(a) != b for a, b in zip(points, metres, strict=True))
        if has_units and any(keys.get(key) not in (None, "m") for key in _UNITS):
            raise ValueError("give units either in points or by distance_unit and height_unit")
        return keys | {"points": metres} | ({"distance_unit": "m"} if has_units else {})

    @field_validator("points")
    @classmethod
    def _increasing(cls, points: Points | None) -> Points | None:
        for number, (a, b) in enumerate(itertools.pairwise(points or ()), start=2):
            if b[0] <= a[0]:
                raise ValueError(
                    f"distances must increase, but point {number} is at {b[0]:g} m, after "
                    f"{a[0]:g} m. Sort the points and remove repeated distances"
                )
        return points

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        given = [name for name in OPTIONS if getattr(self, name) is not None]
        if len(given) != 1:
            raise ValueError("give exactly one of points, file, dem and sample")
        for source, options in OPTIONS.items():
            for option in options:
                if option not in OPTIONS[given[0]] and getattr(self, option) is not None:
                    raise ValueError(f"{option} applies to {source}, not to {given[0]}. Remove it")
        if bool(self.start) != bool(self.end):
            raise ValueError(NEEDS_ENDS)
        return self


class Constants(Model):
    permittivity: Annotated[Number, Field(gt=1)]
    """Relative to the vacuum."""
    conductivity_s_per_m: NotNegative


GroundName = Literal["ideal", "sea", "fresh_water", "wet", "average", "medium_dry", "very_dry"]


def _ground_kind(value: object) -> str:
    return "<constants>" if is_mapping(value) else "<list>" if is_list(value) else "<name>"


_Name = Annotated[GroundName, Tag("<name>")]
_Constants = Annotated[Constants, Tag("<constants>")]
UniformGround = Annotated[
    _Name | _Constants, Discriminator(lambda v: "<constants>" if is_mapping(v) else "<name>")
]


class Stretch(Model):
    from_m: NotNegative
    """Where this ground begins. It holds until the next begins."""
    ground: UniformGround


GroundSpec = Annotated[
    _Name | _Constants | Annotated[tuple[Stretch, ...], Field(min_length=1), Tag("<list>")],
    Discriminator(_ground_kind),
]


class RoundEarth(Model):
    k_factor: Annotated[Number, Field(ge=0.01)]
    """The effective radius over the true one; 1.333 in a standard atmosphere."""


EarthSpec = Annotated[
    Annotated[Literal["flat"], Tag("<flat>")] | Annotated[RoundEarth, Tag("<round>")],
    Discriminator(lambda value: "<round>" if is_mapping(value) else "<flat>"),
]
