"""The scenario's `area`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from terrainprop.scenario.base import Count, Model, Number, Positive

USUAL_THRESHOLD_DB = 140.0

_WIDEST_M = 1e6


class Area(Model):
    """A disc round the transmitter, in place of `receivers`."""

    radius_m: Positive
    pixel_m: Positive
    height_m: Positive
    """Of the receiver, above the ground."""
    radials: Annotated[Count, Field(ge=4)] | None = None
    """By default there are enough for the pixels at the rim."""
    gain_dbi: Number | None = None
    """Of the receiver."""
    threshold_dbm: Number | None = None
    """A pixel is covered if it receives this much."""
    threshold_db: Positive | None = None
    """Or: if its path loss is at most this. Without either, the covered area is for 140 dB."""

    @model_validator(mode="after")
    def _makes_a_map(self) -> Self:
        if self.radius_m < self.pixel_m:
            raise ValueError("radius_m is less than one pixel. If it is kilometres, add the unit")
        if self.radius_m > _WIDEST_M:
            raise ValueError("radius_m is over 1,000 km. Check its unit")
        if self.threshold_db is not None and self.threshold_dbm is not None:
            raise ValueError("give only one of threshold_dbm and threshold_db")
        return self
