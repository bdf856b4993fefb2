"""Dotted keys, such as `transmitter.height_m`."""

import functools
import re
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel

from terrainprop.errors import InputError
from terrainprop.scenario.model import Scenario

PATH_KEYS = ("file", "dem", "land_cover")  # the last parts of the keys that name a path


def _keys_in(annotation: Any) -> Iterator[str]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield name
            yield from (f"{name}.{inner}" for inner in _keys_in(field.annotation))
    for argument in get_args(annotation):
        yield from _keys_in(argument)


@functools.cache
def dotted_keys() -> list[str]:
    return sorted(set(_keys_in(Scenario)))


def is_dotted_key(key: str) -> bool:
    """A number in a key counts the items of a list."""
    return re.sub(r"\.\d+(?=\.|$)", "", key) in dotted_keys()


def with_value(content: Any, key: str, value: Any, removes: bool = False) -> Any:
    """A copy of `content` with the dotted `key` set, or without it. A number in the key counts list
    items from 0."""
    head, _, rest = key.partition(".")
    if isinstance(content, list):
        if not (head.isdecimal() and int(head) < len(content)):
            raise InputError(f"{head!r} is not an item of the list. Use 0 to {len(content) - 1}.")
        items, at = list(content), int(head)
        items[at] = with_value(items[at], rest, value, removes) if rest else value
        return items
    mapping = content if isinstance(content, dict) else {}
    if removes and not rest:
        if head not in mapping:
            raise InputError(f"the scenario has no {head!r} to take out.")
        return {name: inner for name, inner in mapping.items() if name != head}
    return mapping | {head: with_value(mapping.get(head), rest, value, removes) if rest else value}
