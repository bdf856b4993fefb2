"""The words and units with which figures name a scenario's keys and a result's variables."""

import re

import numpy as np
from matplotlib.ticker import EngFormatter

from terrainprop.graphics import plain
from terrainprop.sweeps.planning.values import CASE, DRAW, Label, text_of, units_of
from terrainprop.variables import DECLARED, label_of

# Only the keys whose own words would not do. A number in a key is written as #.
_KEYS = {
    "area.gain_dbi": "Receiver gain",
    "area.height_m": "Receiver height",
    "area.pixel_m": "Pixel size",
    "choose": "Sites chosen",
    "area.threshold_db": "Threshold of loss",
    "area.threshold_dbm": "Threshold of power",
    "atmosphere.evaporation_duct_m": "Evaporation duct height",
    "availability.dn1": "Refractivity gradient dN1 (N units/km)",
    "availability.rain_rate_mm_per_h": "Rain rate for 0.01 % (mm/h)",
    "availability.roughness_m": "Terrain roughness",
    "earth.k_factor": "Earth-radius factor k",
    "max_iterations": "Iteration limit",
    "pulse.sampling_rate_hz": "Sampling rate",
    "pulse.sigma_s": "Pulse width σ",
    "receivers.average_m": "Averaging length",
    "receivers.distance_m": "Distance",
    "statistics.location_percent": "Share of locations",
    "statistics.situation_percent": "Share of situations",
    "statistics.time_percent": "Share of time",
    "terrain.dem": "Elevation model",
    "terrain.points.#.#": "Terrain point {}, {}",
    "transmitter.name": "Site",
    "troposcatter.n0": "Sea-level refractivity N₀",
}
_SUFFIX = re.compile(r"_(s_per_m|m|hz|s|db|dbm|dbi|deg|percent)$")
_SYMBOLS = {"1": "", "degree": "°", "percent": "%", "km2": "km²"}


def key_title(key: str) -> str:
    """Such as "Transmitter height", for `transmitter.height_m`."""
    numbers = re.findall(r"(?<=\.)\d+", key)
    if known := _KEYS.get(re.sub(r"(?<=\.)\d+", "#", key)):
        return known.format(*numbers[:1], "height" if numbers[1:] == ["1"] else "distance")
    words = re.sub(r"^receivers\b", "receiver", _SUFFIX.sub("", key))
    return plain(re.sub(r"[._]", " ", words).capitalize())


def _key_units(key: str) -> str:
    if key.startswith("terrain.points."):
        return "m"
    units = "percent" if key.endswith("_percent") else units_of(key)
    return _SYMBOLS.get(units, units)


def with_units(title: str, units: str) -> str:
    return f"{title} ({units})" if units else title


def key_axis(key: str, values: list[float]) -> tuple[float, str]:
    """What to divide a key's values by, and the label of their axis."""
    units, power = _key_units(key), 0
    if units in ("Hz", "s") and (middle := np.median(np.abs(values))) > 0:
        power = int(np.clip(np.log10(middle) // 3, -4, 4))
    prefix = ("p", "n", "µ", "m", "", "k", "M", "G", "T")[power + 4]
    return 1000.0**power, with_units(key_title(key), prefix + units)


def variable_units(name: str) -> tuple[float, str]:
    """What to multiply a variable by, and its units then: delays are in nanoseconds."""
    units = DECLARED[name].units if name in DECLARED else "1"
    return (1e9, "ns") if name.endswith("_s") else (1.0, _SYMBOLS.get(units, units))


def variable_label(name: str) -> str:
    return with_units(label_of(name), variable_units(name)[1])


def in_a_sentence(title: str) -> str:
    """Without its capital, unless it begins with an abbreviation."""
    return title if title[1:2].isupper() else title[:1].lower() + title[1:]


def number(value: float) -> str:
    """A tenth of a decibel, or three digits of what is small."""
    return (
        f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.{'1f' if abs(value) >= 10 else '3g'}}"
    )


def value_label(key: str, value: Label) -> str:
    units = _key_units(key)
    if isinstance(value, float) and units in ("Hz", "s"):
        return EngFormatter(units)(value)
    if isinstance(value, float):
        return f"{value:.6g} {units}".strip().replace(" °", "°")
    return plain(value if isinstance(value, str) else text_of(value))


def case_label(labels: dict[str, Label]) -> str:
    """A method and a named case go by their names alone."""

    def setting(key: str, value: Label) -> str:
        if key in ("method", CASE) and isinstance(value, str):
            return value_label(key, value)
        colon = "" if key in (CASE, DRAW) or isinstance(value, float) else ":"
        return f"{in_a_sentence(key_title(key))}{colon} {value_label(key, value)}"

    return ", ".join(setting(key, value) for key, value in labels.items())
