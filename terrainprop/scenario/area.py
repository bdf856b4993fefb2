"""The scenario's `area`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from terrainprop.scenario.base import Count, Model, NotNegative, Number, Positive
from terrainprop.scenario.terrain import Coordinate

USUAL_THRESHOLD_DB = 140.0

_WIDEST_M = 1e6


class Area(Model):
    """A disc round the transmitter or round `centre`, in place of `receivers`."""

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
    centre: Coordinate | None = None
    """Latitude and longitude. The default is the transmitter, or the middle of its sites."""
    power_dbm: Number | None = None
    """Of the radio in each pixel, for the way back."""
    losses_db: NotNegative | None = None
    sensitivity_dbm: Number | None = None
    """In place of a threshold."""

    @property
    def middle(self) -> tuple[float, float] | None:
        """`centre`, with a longitude of at most 180°."""
        return self.centre and (self.centre[0], self.centre[1] - 360 * (self.centre[1] > 180))

    @model_validator(mode="after")
    def _makes_a_map(self) -> Self:
        if self.radius_m < self.pixel_m:
            raise ValueError("radius_m is less than one pixel. If it is kilometres, add the unit")
        if self.radius_m > _WIDEST_M:
            raise ValueError("radius_m is over 1,000 km. Check its unit")
        if self.threshold_db is not None and self.threshold_dbm is not None:
            raise ValueError("give only one of threshold_dbm and threshold_db")
        if self.sensitivity_dbm is not None and (self.threshold_db, self.threshold_dbm) != (
            None,
            None,
        ):
            raise ValueError("sensitivity_dbm takes the place of a threshold. Remove one")
        return self
