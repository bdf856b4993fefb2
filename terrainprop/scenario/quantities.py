"""Numbers with their units, such as `868 MHz`. A key's suffix says which unit it is kept in."""

import functools
import math
import re
from decimal import Decimal
from typing import Any

from terrainprop.terrain.degrees import parse_degrees

_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,3})?"
_QUANTITY = rf"^\s*({_NUMBER})\s*([A-Za-zµμ°][A-Za-z/]*)?\s*$"
_FRACTION = rf"^\s*({_NUMBER})\s*/\s*({_NUMBER})\s*$"
_DECIMAL_COMMA = r"^\s*[-+]?\d+,\d+\s*[A-Za-zµμ°/]*\s*$"
PATTERN = rf"{_QUANTITY}|{_FRACTION}|\d°|\d\s*[NSEW]$|^[NSEW]\s*\d"  # for editors

_FACTORS = {
    "s_per_m": {"S/m": "1", "mS/m": "1e-3", "uS/m": "1e-6"},
    "m": {"m": "1", "km": "1e3", "cm": "1e-2", "mm": "1e-3", "ft": "0.3048", "yd": "0.9144"}
    | {"mi": "1609.344", "nmi": "1852"},
    "hz": {"Hz": "1", "kHz": "1e3", "MHz": "1e6", "GHz": "1e9", "THz": "1e12"},
    "s": {"s": "1", "ms": "1e-3", "us": "1e-6", "ns": "1e-9", "ps": "1e-12"},
    "deg": {"deg": "1", "°": "1"},
    "db": {"dB": "1"},
}
_OFFSETS = {"dbm": {"dBm": "0", "dBW": "30"}, "dbi": {"dBi": "0", "dBd": "2.15"}}
_WATTS = {"W": 1.0, "mW": 1e-3, "kW": 1e3}
_BY_NAME = {"k_factor": "ratio", "latitude_deg": "latitude", "longitude_deg": "longitude"}
_SPANS = ("start", "stop", "step", "uniform", "log_uniform", "normal")


@functools.lru_cache(maxsize=1000)
def _kind(key: str) -> str | None:
    names = [part for part in key.split(".") if not part.isdecimal()]
    name = names[-2] if len(names) > 1 and names[-1] in _SPANS else "".join(names[-1:])
    by_suffix = (kind for kind in [*_FACTORS, *_OFFSETS] if name.endswith(f"_{kind}"))
    return _BY_NAME.get(name) or next(by_suffix, None)


def _convert(text: str, kind: str, is_difference: bool) -> float | str:
    if kind in ("latitude", "longitude") and not re.fullmatch(_NUMBER, text):
        return parse_degrees(text, "latitude" if kind == "latitude" else "longitude")
    if re.match(_DECIMAL_COMMA, text[:100]):
        raise ValueError(
            f"{text!r} has a comma. Write a decimal point, no thousands separator, and a list in "
            "square brackets"
        )
    if kind == "ratio":
        match = re.match(_FRACTION, text[:100])
        return float(match[1]) / float(match[2]) if match and float(match[2]) else text
    match = re.match(_QUANTITY, text[:100])
    if not (match and match[2]):
        return text
    number, unit = Decimal(match[1]), match[2].replace("µ", "u").replace("μ", "u")
    if is_difference and kind in _OFFSETS:
        kind = "db"
    if kind == "dbm" and unit in _WATTS:
        if not 0 < float(number) < math.inf:
            raise ValueError(f"{text!r} has no value in dBm. Give a power above 0")
        return 10 * math.log10(float(number) * _WATTS[unit]) + 30
    known = (_FACTORS | _OFFSETS)[kind]
    # Case decides between milli and mega, except in a frequency: nobody means millihertz.
    exact = kind != "hz" and unit[:1] == "M" and unit[1:] in ("m", "s", "S/m")
    for name, value in known.items():
        if unit.lower() == name.lower() and not exact:
            return float(number + Decimal(value) if kind in _OFFSETS else number * Decimal(value))
    choices = ", ".join([*known, *(_WATTS if kind == "dbm" else ())])
    raise ValueError(f"{text!r} is not in a unit that this key takes. Use one of {choices}")


def in_key_units(key: str, value: Any) -> Any:
    """`value` with each quantity in it as a plain number, in the unit that the dotted `key` names.

    That covers the items of a list, and the ends of a range or of a distribution.
    """
    kind = _kind(key)
    if kind is None:
        return value

    def converted(value: Any, is_difference: bool) -> Any:
        if isinstance(value, str):
            return _convert(value, kind, is_difference)
        if isinstance(value, list | tuple):
            return [converted(item, is_difference) for item in value]
        if not isinstance(value, dict):
            return value
        done = {k: converted(v, k == "step") for k, v in value.items() if k != "normal"}
        if isinstance(law := value.get("normal"), list | tuple):
            done["normal"] = [converted(item, at == 1) for at, item in enumerate(law)]
        return value | done

    return converted(value, key.endswith(".step"))
