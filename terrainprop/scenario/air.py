"""The scenario's `atmosphere`, `troposcatter` and `clutter`."""

import itertools
from typing import Annotated, Any, Self

from pydantic import AfterValidator, Discriminator, Field, Tag, model_validator

from terrainprop.scenario.base import Count, File, Model, NotNegative, Number, Positive, is_list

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


class Stand(Model):
    """A stretch of forest or buildings, as a slab that stands on the ground."""

    from_m: NotNegative
    to_m: Positive
    height_m: Annotated[Positive, Field(le=500)]
    permittivity: Annotated[Number, Field(ge=1, le=_DENSEST)]
    """Of the slab as a whole, so barely above 1."""
    conductivity_s_per_m: Annotated[NotNegative, Field(le=0.01)]

    @model_validator(mode="after")
    def _is_something(self) -> Self:
        if self.to_m <= self.from_m:
            raise ValueError("to_m must lie beyond from_m")
        if self.permittivity == 1 and not self.conductivity_s_per_m:
            raise ValueError("these are the constants of empty air. Remove the stretch")
        return self


def _in_order(airs: Any) -> Any:
    starts = [air.from_m for air in (airs if isinstance(airs, tuple) else (airs,))]
    if starts[0] != 0 or any(b <= a for a, b in itertools.pairwise(starts)):
        raise ValueError("from_m must be 0 for the first, and increase after it")
    return airs


def _apart(stands: tuple[Stand, ...]) -> tuple[Stand, ...]:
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
ClutterSpec = Annotated[tuple[Stand, ...], AfterValidator(_apart)]
