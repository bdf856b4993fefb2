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
    """For `itm`, `p452` and `p1812`: the share for which the loss is not exceeded."""

    time_percent: Percent = 50.0
    location_percent: Percent = 50.0
    """For P.1812: of the places round a receiver."""
    location_sigma_db: Annotated[Number, Field(ge=0, le=30)] = 5.5
    """The standard deviation of the loss among those places."""
    situation_percent: Percent = 50.0
    """ITM's confidence."""
    climate: Climate = "continental_temperate"
    """ITM's radio climate."""
    latitude_deg: Annotated[Number, Field(ge=-90, le=90)] | None = None
    """Of the path's middle, for P.452 and P.1812. The default comes from the path's position."""
