"""One link as tables, the same in the terminal and on its page."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.flags import MEANINGS, NO_SIGNAL, Flag
from terrainprop.store.records import Record

if TYPE_CHECKING:
    import xarray as xr

Value = Mapping[str, float]

_LEAST_RAIN_PERCENT = 0.001  # a bound: ITU-R P.530's formula ends there
_MINUTES_IN_A_YEAR = 365.25 * 24 * 60


class Row(NamedTuple):
    label: str
    cells: list[str]
    unit: str
    is_total: bool = False


class Table(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: list[Row]


def _row(
    label: str,
    numbers: Sequence[float] | Floats,
    unit: str,
    form: str = "z.1f",
    total: bool = False,
) -> Row:
    return Row(label, ["" if np.isnan(n) else format(n, form) for n in numbers], unit, total)


def _path(value: Value, megahertz: float) -> Table:
    rows = [
        _row("Frequency", [megahertz], "MHz", ".6g"),
        _row("Length", [value["path_length_m"] / 1000], "km", ".3f"),
        _row("Least clearance", [value["clearance_m"]], "m"),
        _row("Of the first Fresnel zone", [value["clearance_fresnel"]], "radii", "z.2f"),
    ]
    return Table("Path", (), rows)


def _antennas(value: Value) -> Table:
    def both(name: str) -> list[float]:
        return [value[f"site_{name}"], value[f"point_{name}"]]

    rows = [
        _row("Latitude", both("latitude_deg"), "deg", "z.5f"),
        _row("Longitude", both("longitude_deg"), "deg", "z.5f"),
        _row("Above the ground", both("height_m"), "m"),
        _row("Above sea level", both("altitude_m"), "m"),
        _row("Azimuth", [value["azimuth_deg"], value["return_azimuth_deg"]], "deg, true", ".2f"),
        _row("Elevation", [value["elevation_deg"], value["return_elevation_deg"]], "deg", "z.2f"),
    ]
    return Table("Antennas", ("Site", "Point"), rows)


def _losses(value: Value) -> Table:
    loss_db, free_db = value["path_loss_db"], value["free_space_loss_db"]
    pattern_db, gas_db = value["pattern_loss_db"], value.get("gas_loss_db", 0.0)
    ground_db = loss_db - free_db - pattern_db - gas_db - value.get("calibration_db", 0.0)
    unit = "dB" + " or more" * (value.get("flag") == Flag.FLOOR)
    rows = [
        _row("Free space", [free_db], "dB"),
        _row("Antenna patterns", [pattern_db], "dB"),
        _row("Gases", [value.get("gas_loss_db", np.nan)], "dB"),
        _row("Terrain and clutter", [ground_db], unit),
        _row("Calibration", [value.get("calibration_db", np.nan)], "dB"),
        _row("Path loss", [loss_db], unit, total=True),
        _row("A forest would add", [value.get("unknown_cover_db", np.nan)], "dB"),
        _row("Expected deviation", [value.get("sigma_db", np.nan)], "dB"),
    ]
    return Table("Losses", (), rows)


def _budget(value: Value, percent: float) -> Table:
    ways = [("To point", "", "site", "point"), ("To site", "return_", "point", "site")]
    ways = [way for way in ways if f"{way[1]}received_power_dbm" in value]
    if not ways:
        return Table("Budget", (), [])
    titles, prefixes, senders, receivers = zip(*ways, strict=True)

    def each(starts: Sequence[str], name: str) -> Floats:
        return np.array([value.get(start + name, np.nan) for start in starts])

    power, margin = each(prefixes, "received_power_dbm"), each(prefixes, "margin_db")
    sensitivity = each(receivers, "_sensitivity_dbm")
    losses = each(senders, "_losses_db") + each(receivers, "_losses_db")
    at_most = " or less" * (value.get("flag") == Flag.FLOOR)
    with np.errstate(invalid="ignore"):  # where no ray arrives
        reserve = power - losses - sensitivity - margin
    rows = [
        _row("Transmitted power", each(senders, "_power_dbm"), "dBm"),
        _row("Sending antenna's gain", each(senders, "_gain_dbi"), "dBi"),
        _row("Path loss", [value["path_loss_db"]] * len(ways), "dB"),
        _row("Receiving antenna's gain", each(receivers, "_gain_dbi"), "dBi"),
        _row("Received power", power, "dBm" + at_most, total=True),
        _row("Cables at both ends", losses, "dB"),
        _row("Sensitivity", sensitivity, "dBm"),
        _row(f"Reserve for {percent:g} %", reserve if percent != 50 else [], "dB"),
        _row("Margin", margin, "dB" + at_most, total=True),
    ]
    return Table("Budget", titles, rows)


def _available(percent: float) -> str:
    """With two figures of the outage, rounded down."""
    digits = min(max(1 - math.floor(math.log10(max(100 - percent, 1e-9))), 1), 5)
    return f"{math.floor(percent * 10**digits + 1e-6) / 10**digits:.{digits}f}"


def _availability(value: Value) -> Table:
    percent = value.get("availability_percent", np.nan)
    if np.isnan(percent):
        return Table("Availability", (), [])
    is_bound = value["rain_outage_percent"] <= _LEAST_RAIN_PERCENT
    less, more = (" or less", " or more") if is_bound else ("", "")

    def outage(label: str, name: str, unit: str) -> Row:
        own = np.format_float_positional(value[name], 2, fractional=False, trim="-")
        return Row(label, [own if value[name] >= 1e-6 else "<0.000001"], unit)

    rows = [
        _row("Rain fade for 0.01 %", [value["rain_fade_db"]], "dB"),
        outage("Outage by rain", "rain_outage_percent", "%" + less),
        outage("Outage by multipath", "multipath_outage_percent", "%"),
        outage("That in the worst month", "multipath_worst_month_percent", "%"),
        _row("Out in a year", [(1 - percent / 100) * _MINUTES_IN_A_YEAR], "min" + less),
        Row("Available", [_available(percent)], "%" + more, is_total=True),
    ]
    return Table("Availability", (), rows)


def _single_values(result: "Record | xr.Dataset") -> Value:
    arrays = {str(name): each.values for name, each in result.variables.items()}
    return {name: each.item() for name, each in arrays.items() if each.size == 1}


def link_tables(result: "Record | xr.Dataset") -> list[Table]:
    """Without the rows and the tables that the result has nothing for."""
    value, scenario = _single_values(result), json.loads(result.attrs["scenario"])
    tables = (
        _path(value, scenario["frequency_hz"] / 1e6),
        _antennas(value),
        _losses(value),
        _budget(value, scenario.get("reliability_percent", 50)),
        _availability(value),
    )
    filled = (own._replace(rows=[row for row in own.rows if any(row.cells)]) for own in tables)
    return [table for table in filled if table.rows]


def link_verdict(result: "Record | xr.Dataset") -> list[str]:
    """A line, if the link has a margin."""
    value = _single_values(result)
    if "served" not in value:
        return []
    if value.get("flag") in NO_SIGNAL:
        return [f"Not served: the level is {MEANINGS[Flag(int(value['flag']))].cause}."]
    text = "Served" if value["served"] else "Not served"
    if "service_probability" not in value:
        return [f"{text}."]
    percent = 100 * value["service_probability"]
    chance = "over 99.9" if percent > 99.9 else "under 0.1" if percent < 0.1 else f"{percent:.1f}"
    return [f"{text}. The probability that the link works is {chance} %."]
