"""The scenario's `area`."""

import math
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, model_validator

from terrainprop.arrays import LIGHT_SPEED
from terrainprop.scenario.antennas import OF_AN_AREA
from terrainprop.scenario.base import Count, Model, Number, Positive
from terrainprop.scenario.terrain import NEEDS_ENDS

if TYPE_CHECKING:
    from terrainprop.scenario.model import Scenario

USUAL_THRESHOLD_DB = 140.0

_WIDEST_M = 1e6
_SENSITIVITIES_DBM = (-174, 0)  # from the thermal noise in one hertz
_MOST_LOSS_DB = 300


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


def check_extent(scenario: "Scenario") -> None:
    """A scenario is a route or an area, and has the keys of only one of them."""
    terrain, transmitter, area = scenario.terrain, scenario.transmitter, scenario.area
    if (scenario.receivers is None) == (area is None):
        raise ValueError("give exactly one of receivers (along a route) and area (a map)")
    if area is None:
        keys = [f"transmitter.{key}" for key in OF_AN_AREA if getattr(transmitter, key) is not None]
        for key in keys + ["terrain.missing_tiles"] * bool(terrain.missing_tiles):
            raise ValueError(f"{key}: it applies to an area, and this is a route. Remove it")
        if terrain.dem and not terrain.start:
            raise ValueError(f"terrain: {NEEDS_ENDS}")
        return
    if not (terrain.dem or terrain.sample) or terrain.start:
        raise ValueError("terrain: an area needs `dem`, with no start and no end")
    if transmitter.position is None and transmitter.latitude_deg is None:
        raise ValueError("transmitter.position: an area needs it, as [latitude, longitude]")
    if scenario.measurements:
        raise ValueError("measurements: they are compared along a route only. Remove them")
    if scenario.pulse:
        raise ValueError("area: a map is of a continuous wave. Give frequency_hz, not pulse")
    if area.threshold_dbm is not None and transmitter.power_dbm is None:
        raise ValueError("area.threshold_dbm: it needs transmitter.power_dbm. Or use threshold_db")
    if transmitter.mechanical_tilt_deg and transmitter.pattern == "isotropic":
        raise ValueError("transmitter.mechanical_tilt_deg: it needs a vertical `pattern` to tilt")


def threshold_warnings(scenario: "Scenario", transmitter_gain_dbi: float) -> list[str]:
    """Of a threshold that no receiver has, or that free space misses one pixel from the mast."""
    area, frequency_hz = scenario.area, scenario.frequency_hz
    assert area
    assert frequency_hz
    if (level := area.threshold_dbm) is not None:
        gain_dbi = transmitter_gain_dbi + (area.gain_dbi or 0)
        loss_db = (scenario.transmitter.power_dbm or 0) + gain_dbi - level
        is_odd = not _SENSITIVITIES_DBM[0] <= level < _SENSITIVITIES_DBM[1]
        said = f"`area.threshold_dbm` is {level:g}"
        cure = "A sensitivity is negative, such as -110, and not in dBµV/m."
    else:
        loss_db = area.threshold_db or USUAL_THRESHOLD_DB
        is_odd = loss_db > _MOST_LOSS_DB
        said = f"`area.threshold_db` is {loss_db:g}"
        cure = "It is the most path loss that the link bears, such as 140, and not a margin."
    nearest_db = 20 * math.log10(4 * math.pi * area.pixel_m * frequency_hz / LIGHT_SPEED)
    if loss_db < nearest_db and (area.threshold_db or level is not None):
        return [f"{said}, which free space misses even one pixel from the mast. {cure}"]
    return [f"{said}, which suits no receiver. {cure}"] if is_odd else []
