"""What the CF conventions ask of a file. It is added on writing, and taken off on opening."""

from collections.abc import Hashable, Mapping
from typing import Any

# UDUNITS has no other names for these.
_DECIBELS = {"dB": "0.1 lg(re 1)", "dBi": "0.1 lg(re 1)", "dBµV/m": "0.05 lg(re 1e-6 V/m)"}
_HEIGHT = {"standard_name": "height", "positive": "up"}
_ON_A_MAP = {"coordinates": "latitude longitude"}
_FILE = {
    "Conventions": "CF-1.8",
    "title": "Propagation over irregular terrain",
    "history": "Computed by terrainprop",
}


def file_attributes(own: Mapping[Any, Any]) -> dict[Any, Any]:
    return _FILE | dict(own)


def variable_attributes(name: Hashable, own: Mapping[Any, Any]) -> dict[Any, Any]:
    own = {**own, **_ON_A_MAP} if "grid_mapping" in own else own
    if own.get("units") in _DECIBELS:
        return {**own, "units": _DECIBELS[own["units"]], "customary_units": own["units"]}
    return _HEIGHT | dict(own) if name == "height" else dict(own)


def as_in_memory(stored: Mapping[Any, Any]) -> dict[Any, Any]:
    """The attributes of a file, or of one of its variables, as they were before writing."""
    added = _FILE | _HEIGHT | _ON_A_MAP
    own = {k: v for k, v in stored.items() if not (isinstance(v, str) and added.get(k) == v)}
    if "customary_units" in own:
        own["units"] = own.pop("customary_units")
    return own
