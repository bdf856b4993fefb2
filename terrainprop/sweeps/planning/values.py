"""Swept values: one spelling for each, and their place in a scenario."""

import math
import re
from collections import Counter
from collections.abc import Sequence

from terrainprop.errors import InputError

Label = float | bool | str  # an int counts the rows of a table, or the draws

CASE, DRAW = "case", "draw"

_UNITS = {"m": "m", "hz": "Hz", "s": "s", "db": "dB", "dbm": "dBm", "dbi": "dBi", "deg": "degree"}
NUMBER = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"


def _as_label(value: object) -> Label:
    if isinstance(value, bool):
        return value
    if isinstance(value, int | float) or (isinstance(value, str) and re.match(NUMBER, value)):
        return float(str(value))
    return text_of(value)


def text_of(value: object) -> str:
    """The value in YAML's flow style, the same however it was spelled."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{k}: {text_of(value[k])}" for k in sorted(value, key=str)) + "}"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(text_of, value)) + "]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, int | float) or re.match(NUMBER, str(value)):
        return repr(float(str(value))).removesuffix(".0")
    return str(value)


def units_of(key: str) -> str:
    return "S/m" if key.endswith("_s_per_m") else _UNITS.get(key.rpartition("_")[2], "1")


def labelled(key: str, values: Sequence[object]) -> dict[Label, object]:
    """The values by label, in order. Labels are all numbers, all flags or all text."""
    labels = [_as_label(value) for value in values]
    if len({type(label) for label in labels}) > 1:
        labels = [text_of(value) for value in values]
    found = dict(zip(labels, values, strict=True))
    if len(found) < len(values):
        twice = Counter(labels).most_common(1)[0][0]
        raise InputError(f"sweep: {key} lists {text_of(twice)} twice. Remove the repeat.")
    return dict(sorted(found.items(), key=lambda item: item[0]))


def columns_of(axis: str, settings: list[dict[str, object]]) -> dict[str, list[Label]]:
    """The values that the table or the draws give to each key: all numbers, or else all text."""
    columns: dict[str, list[Label]] = {}
    for key in sorted({key for row in settings for key in row}) if axis in (CASE, DRAW) else ():
        labels = [_as_label(row.get(key, math.nan)) for row in settings]
        if key.endswith(".name"):  # 007 stays as it is
            labels = [str(row.get(key) or "") for row in settings]
        elif not all(isinstance(label, float) for label in labels):
            labels = [text_of(row[key]) if key in row else "" for row in settings]
        columns[key] = labels
    return columns


def holds(content: object, key: str) -> bool:
    """Whether the mappings in `content` give the dotted `key` a value."""
    head, _, rest = key.partition(".")
    return (
        isinstance(content, dict) and head in content and (not rest or holds(content[head], rest))
    )
