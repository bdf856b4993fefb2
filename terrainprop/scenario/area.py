"""The scenario's `area`."""

from typing import TYPE_CHECKING, Annotated

from pydantic import Field

from terrainprop.scenario.base import Count, Model, Positive

if TYPE_CHECKING:
    from terrainprop.scenario.model import Scenario


class Area(Model):
    """A disc round the transmitter, in place of `receivers`."""

    radius_m: Positive
    pixel_m: Positive
    height_m: Positive
    """Of the receiver, above the ground."""
    radials: Annotated[Count, Field(ge=4)] | None = None
    """By default there are enough for the pixels at the rim."""


def check_extent(scenario: "Scenario") -> None:
    """A scenario is a route or an area, and has the keys of only one of them."""
    if (scenario.receivers is None) == (scenario.area is None):
        raise ValueError("give exactly one of receivers (along a route) and area (a map)")
