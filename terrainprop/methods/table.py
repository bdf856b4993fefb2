"""From a method's name to the object that implements it. The rows are in `scenario/methods.py`."""

from typing import cast

from terrainprop.methods.contract import Method
from terrainprop.scenario.methods import added_names, is_method, key_rules, method_names

__all__ = ["added_names", "is_method", "method_named", "method_names"]


def method_named(name: str) -> Method:
    return cast(Method, key_rules(name))
