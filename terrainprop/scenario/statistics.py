"""The scenario's `statistics`."""

from typing import Annotated, Literal

from pydantic import Field

from terrainprop.scenario.base import Model, Number

Percent = Annotated[Number, Field(gt=0, lt=100)]
Climate = Literal[  # in the order of ITM's numbers
    "equatorial",
    "continental_subtropical",
    "maritime_subtropical",
    "desert",
    "continental_temperate",
    "maritime_temperate_over_land",
    "maritime_temperate_over_sea",
]


class Statistics(Model):
    """For `itm` and `p452`: the share for which the loss is not exceeded."""

    time_percent: Percent = 50.0
    situation_percent: Percent = 50.0
    """ITM's confidence."""
    climate: Climate = "continental_temperate"
    """ITM's radio climate."""
    latitude_deg: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Of the path's middle, which P.452 needs for less than half of the time."""
