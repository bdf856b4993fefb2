"""The scenario's `availability`: the climate of a microwave hop."""

from typing import Annotated

from pydantic import Field

from terrainprop.scenario.base import Model, NotNegative, Number, Positive

RAIN_HZ = (1e9, 100e9)  # where both ITU-R P.838 and P.530 hold


class Availability(Model):
    """The climate at the middle of the path, for rain and multipath by ITU-R P.530."""

    rain_rate_mm_per_h: Annotated[Positive, Field(le=300)]
    """Exceeded for 0.01 % of the year, over one minute, as ITU-R P.837 maps it."""
    dn1: Annotated[Number, Field(ge=-1500, lt=0)]
    """The gradient of refractivity in the lowest 65 m that is not exceeded for 1 % of the year, in
    N units a kilometre, as ITU-R P.453 maps it."""
    roughness_m: Annotated[NotNegative, Field(le=3000)] | None = None
    """The standard deviation of the ground's height in a square of 110 km. Without it, multipath
    is by the formula for quick planning."""
