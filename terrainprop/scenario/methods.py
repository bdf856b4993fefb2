"""The one table of methods, and what a scenario asks of its own.

A row is imported on first use, so that validating a scenario loads no solver. Another package adds
a row through an entry point in the group `terrainprop.methods`.
"""

import functools
import importlib.metadata
import pkgutil
import re
from typing import Any, Protocol

_ROWS = {
    "auto": "terrainprop.methods.automatic:AUTO",
    "hybrid": "terrainprop.methods.hybrid:HYBRID",
    "mfie": "terrainprop.methods.frequency:MFIE",
    "efie": "terrainprop.methods.frequency:EFIE",
    "pe": "terrainprop.methods.parabolic:PE",
    "utd": "terrainprop.methods.rays:UTD",
    "knife_edge": "terrainprop.methods.standard:KNIFE_EDGE",
    "itm": "terrainprop.methods.standard:ITM",
    "p452": "terrainprop.methods.standard:P452",
    "p1812": "terrainprop.methods.standard:P1812",
    "mfie_ift": "terrainprop.methods.frequency:MFIE_IFT",
    "efie_ift": "terrainprop.methods.frequency:EFIE_IFT",
    "pe_ift": "terrainprop.methods.parabolic:PE_IFT",
    "td_mfie": "terrainprop.methods.time_domain:TD_MFIE",
    "td_efie": "terrainprop.methods.time_domain:TD_EFIE",
    "td_mfie_fft": "terrainprop.methods.time_domain:TD_MFIE_FFT",
    "td_efie_fft": "terrainprop.methods.time_domain:TD_EFIE_FFT",
    "td_utd": "terrainprop.methods.rays:TD_UTD",
}
_NAME = r"[a-z][a-z0-9_]*"  # it begins the name of each case in the store


class KeyRules(Protocol):
    """The part of `methods.contract.Method` that says which keys it reads."""

    reads: frozenset[str]
    tolerates: frozenset[str]
    includes_scatter: bool

    def takes(self, pulse: bool) -> bool: ...

    def check(self, scenario: Any) -> None: ...


@functools.cache
def _rows() -> dict[str, str]:
    points = importlib.metadata.entry_points(group="terrainprop.methods")
    added = {point.name: point.value for point in points if re.fullmatch(_NAME, point.name)}
    return _ROWS | {name: added[name] for name in sorted(added.keys() - _ROWS.keys())}


def method_names() -> list[str]:
    return list(_rows())


def added_names() -> list[str]:
    """Of the methods of other packages."""
    return [name for name in _rows() if name not in _ROWS]


def is_method(name: str) -> bool:
    return name in _ROWS or name in _rows()


@functools.cache
def key_rules(name: str) -> KeyRules:
    return pkgutil.resolve_name(_ROWS.get(name) or _rows()[name])
