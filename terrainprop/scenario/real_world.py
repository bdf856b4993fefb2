"""The scenario's `terrain_scatter` and `preset`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from terrainprop.scenario.air import TROPOSCATTER_HZ
from terrainprop.scenario.base import Model, Number, Positive, is_mapping
from terrainprop.scenario.methods import is_method, key_rules
from terrainprop.scenario.quantities import in_key_units
from terrainprop.terrain.profile import STANDARD_K

USUAL_GAMMA_DB = -21.0  # reported at 900 MHz for forested mountains in British Columbia


class TerrainScatter(Model):
    """Power that the slopes round the path scatter to the receiver."""

    gamma_db: Annotated[Number, Field(ge=-60, le=0)] = USUAL_GAMMA_DB
    """γ of Lambert's law, σ⁰ = γ cos θi cos θs."""
    reach_m: Annotated[Positive, Field(ge=100, le=1e5)] = 8000.0
    """How far beyond a route's ends, or an area's rim, the slopes count."""
    cell_m: Annotated[Positive, Field(ge=1)] | None = None
    """Of the grid that they are summed on. By default it has at most 400 cells a side."""


def _form(value: Any) -> str:
    return "<keys>" if is_mapping(value) else "<off>"


TerrainScatterSpec = Annotated[
    Annotated[TerrainScatter, Tag("<keys>")] | Annotated[Literal[False], Tag("<off>")],
    Discriminator(_form),
    BeforeValidator(lambda value: {} if value is True else value),
]

_PRESET: dict[str, Any] = {
    "ground": "average",
    "earth": {"k_factor": STANDARD_K},
    "troposcatter": {"n0": 325},
    "terrain_scatter": True,
    "tolerance_db": 1,
}


def _has_troposcatter(keys: dict[str, Any]) -> bool:
    """Whether the formula holds here."""
    try:
        hz = float(in_key_units("frequency_hz", keys.get("frequency_hz")))
    except (TypeError, ValueError):
        return False
    has_horizon = keys.get("earth") != "flat" or bool(keys.get("atmosphere"))
    return has_horizon and TROPOSCATTER_HZ[0] <= hz <= TROPOSCATTER_HZ[1]


def with_preset(keys: dict[str, Any]) -> dict[str, Any]:
    """With the values of `preset: real_world`, for the keys that are left out and that the method
    reads. A mechanism that is given as null is off, and is written so that it stays off."""
    is_pulse = keys.get("pulse") is not None
    keys = {"method": "auto" if is_pulse else "hybrid"} | keys
    if not (isinstance(keys["method"], str) and is_method(keys["method"])):
        return keys
    wanted = {*key_rules(keys["method"]).reads}
    wanted -= {"earth"} if keys.get("atmosphere") else set()
    wanted -= {"terrain_scatter"} if is_pulse else set()
    wanted -= set() if _has_troposcatter(keys) else {"troposcatter"}
    off = {
        key: False
        for key in wanted & {"troposcatter", "terrain_scatter"}
        if keys.get(key, 0) is None
    }
    return {key: value for key, value in _PRESET.items() if key in wanted} | keys | off
