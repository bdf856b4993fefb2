"""The scenario's `atmosphere`, `troposcatter` and `clutter`."""

import itertools
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from terrainprop.scenario.base import (
    Count,
    File,
    Model,
    NotNegative,
    Number,
    Positive,
    is_list,
    is_mapping,
)
from terrainprop.terrain.clutter import Stand as Stand

CoverKind = Literal[
    "forest", "suburban", "urban", "dense_urban", "buildings", "open", "water", "sea", "fresh_water"
]

TROPOSCATTER_HZ = (30e6, 50e9)

_STEEPEST_M_PER_M = 50.0
_EARTH_M_PER_M = 0.157
_DENSEST = 1.5


class Atmosphere(Model):
    """Modified refractivity M, which includes the earth's curvature."""

    from_m: NotNegative = 0.0
    """In a list: where this air begins. It holds until the next begins."""
    altitude_m: Annotated[tuple[Number, ...], Field(min_length=2)] | None = None
    """Above sea level, increasing."""
    m_units: tuple[Annotated[Number, Field(ge=-1000, le=20_000)], ...] | None = None
    evaporation_duct_m: Annotated[NotNegative, Field(le=100)] | None = None
    """In place of a table: the height of an evaporation duct over the sea."""
    file: File | None = None
    """In place of a table: a radiosonde's ascent."""
    row: Annotated[Count, Field(ge=1)] | None = None
    """Which ascent of a file that holds several."""

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        altitude, m = self.altitude_m or (), self.m_units or ()
        forms = [bool(altitude or m), self.evaporation_duct_m is not None, bool(self.file)]
        if sum(forms) != 1 or len(altitude) != len(m):
            raise ValueError(
                "give exactly one of: altitude_m with as many m_units, evaporation_duct_m, and file"
            )
        if self.row and not self.file:
            raise ValueError("row applies to file. Remove it")
        for (low, below), (high, above) in itertools.pairwise(zip(altitude, m, strict=True)):
            if high <= low:
                raise ValueError(f"altitude_m must increase, but {high:g} follows {low:g}")
            if abs(above - below) > _STEEPEST_M_PER_M * (high - low):
                raise ValueError(
                    f"M changes by {above - below:g} between {low:g} m and {high:g} m, which no "
                    "air does. If the altitudes are kilometres, add the unit"
                )
        if altitude and altitude[-1] - altitude[0] >= 1500 and m[-1] < m[0]:
            raise ValueError(
                "m_units fall over the whole table, as N does. M includes the earth's curvature: "
                f"add {_EARTH_M_PER_M} times the altitude in metres"
            )
        return self


class Troposcatter(Model):
    """Scatter from the troposphere, and absorption by its gases."""

    n0: Annotated[Number, Field(ge=250, le=450)] = 325.0
    """The refractivity at sea level in the middle of the path, in N units."""


class Cover(Model):
    """Forest or buildings, as a slab that stands on the ground."""

    kind: CoverKind | None = None
    """It gives the other keys their defaults."""
    height_m: Annotated[Positive, Field(le=500)] | None = None
    permittivity: Annotated[Number, Field(ge=1, le=_DENSEST)] | None = None
    """Of the slab as a whole, so barely above 1."""
    conductivity_s_per_m: Annotated[NotNegative, Field(le=0.01)] | None = None

    @model_validator(mode="after")
    def _is_something(self) -> Self:
        own = self.height_m, self.permittivity, self.conductivity_s_per_m
        if self.kind is None and None in own:
            raise ValueError(
                "give a kind, such as forest, or height_m, permittivity and conductivity_s_per_m"
            )
        if self.kind in ("open", "water", "sea", "fresh_water") and own != (None, None, None):
            raise ValueError(
                "open ground and water have no height or constants. Remove them, or change kind"
            )
        if own[1:] == (1, 0):
            raise ValueError("these are the constants of empty air. Remove them, or use kind: open")
        return self


class Belt(Cover):
    """A stretch of the route with one cover."""

    from_m: NotNegative
    to_m: Positive

    @model_validator(mode="after")
    def _has_length(self) -> Self:
        if self.to_m <= self.from_m:
            raise ValueError("to_m must lie beyond from_m")
        return self


def _as_covers(legend: object) -> object:
    """A class may be given as a kind's name, or as nothing. A dotted key such as
    `clutter.legend.4.height_m` adds its class as text, beside the number of the file."""
    if not isinstance(legend, dict):
        return legend
    covers: dict[object, object] = {}
    for code, cover in legend.items():
        if cover in (None, {}, "none") or isinstance(cover, str):
            cover = {"kind": "open" if cover in (None, {}, "none") else cover}
        code = int(code) if isinstance(code, str) and code.isdecimal() else code
        known = covers.get(code)
        covers[code] = (
            known | cover if isinstance(known, dict) and isinstance(cover, dict) else cover
        )
    return covers


_Covers = Annotated[dict[Count, Cover], Field(min_length=1), BeforeValidator(_as_covers)]


class LandCover(Model):
    """Clutter from a map of classes."""

    land_cover: File
    """A GeoTIFF in any projection, or a folder of them."""
    legend: Annotated[
        Annotated[Literal["nlcd", "worldcover", "corine"], Tag("<name>")]
        | Annotated[_Covers, Tag("<classes>")],
        Discriminator(lambda value: "<classes>" if is_mapping(value) else "<name>"),
    ]
    """A published one, or the cover of each class."""
    classes: _Covers | None = None
    """Classes to change in a published legend, or to add to it."""
    gaps: Literal["refuse", "open"] = "refuse"
    """What to make of ground that is off the map, or for which it has no data."""
    clearing_m: NotNegative = 0.0
    """The radius of open ground round the transmitter."""

    @model_validator(mode="after")
    def _one_legend(self) -> Self:
        if self.classes and isinstance(self.legend, dict):
            raise ValueError("classes changes a published legend. Move these into your own")
        return self

    def __hash__(self) -> int:
        return hash(self.land_cover)


def _in_order(airs: Atmosphere | tuple[Atmosphere, ...]) -> Atmosphere | tuple[Atmosphere, ...]:
    starts = [air.from_m for air in (airs if isinstance(airs, tuple) else (airs,))]
    if starts[0] != 0 or any(b <= a for a, b in itertools.pairwise(starts)):
        raise ValueError("from_m must be 0 for the first, and increase after it")
    return airs


def _apart(stands: tuple[Belt, ...]) -> tuple[Belt, ...]:
    stands = tuple(sorted(stands, key=lambda stand: stand.from_m))
    for first, second in itertools.pairwise(stands):
        if second.from_m < first.to_m:
            raise ValueError(f"two stretches overlap at {second.from_m:g} m. Shorten one")
    return stands


AtmosphereSpec = Annotated[
    Annotated[Atmosphere, Tag("<one>")]
    | Annotated[tuple[Atmosphere, ...], Field(min_length=1), Tag("<list>")],
    Discriminator(lambda value: "<list>" if is_list(value) else "<one>"),
    AfterValidator(_in_order),
]
TroposcatterSpec = Annotated[
    Annotated[Troposcatter, Tag("<keys>")] | Annotated[Literal[False], Tag("<off>")],
    Discriminator(lambda value: "<off>" if value is False else "<keys>"),
    BeforeValidator(lambda value: {} if value is True else value),
]
ClutterSpec = Annotated[
    Annotated[tuple[Belt, ...], AfterValidator(_apart), Tag("<list>")]
    | Annotated[LandCover, Tag("<map>")],
    Discriminator(lambda value: "<map>" if is_mapping(value) else "<list>"),
]
