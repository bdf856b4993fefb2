"""A link's budget, or a network's points and sites, for the terminal."""

import json
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.flags import MEANINGS, NO_SIGNAL, Flag
from terrainprop.store.records import Record

if TYPE_CHECKING:
    import xarray as xr

Values = Mapping[str, NDArray[Any]]

_MOST_ROWS, _MOST_NAMED = 12, 50  # where a file holds the rest
_LABEL = 28


def _row(label: str, numbers: Sequence[float], unit: str, form: str = "z.1f") -> list[str]:
    if np.isnan(numbers).all():
        return []
    cells = "".join(f"{'' if np.isnan(n) else format(n, form):>11}" for n in numbers)
    return [f"  {label:<{_LABEL}}{cells} {unit}".rstrip()]


def _heading(title: str, *columns: str) -> str:
    return f"{title:<{_LABEL + 2}}" + "".join(f"{column:>11}" for column in columns)


def _path(value: Mapping[str, float], megahertz: float) -> list[str]:
    def both(name: str) -> list[float]:
        return [value[f"site_{name}"], value[f"point_{name}"]]

    return [
        "Path",
        *_row("Frequency", [megahertz], "MHz", ".6g"),
        *_row("Length", [value["path_length_m"] / 1000], "km", ".3f"),
        *_row("Least clearance", [value["clearance_m"]], "m"),
        *_row("", [value["clearance_fresnel"]], "radii of the first Fresnel zone", "z.2f"),
        _heading("Antennas", "Site", "Point"),
        *_row("Above the ground", both("height_m"), "m"),
        *_row("Above sea level", both("altitude_m"), "m"),
        *_row("Azimuth", [value["azimuth_deg"], value["return_azimuth_deg"]], "deg, true", ".2f"),
        *_row("Elevation", [value["elevation_deg"], value["return_elevation_deg"]], "deg", "z.2f"),
    ]


def _losses(value: Mapping[str, float]) -> list[str]:
    loss_db, free_db = value["path_loss_db"], value["free_space_loss_db"]
    pattern_db, gas_db = value["pattern_loss_db"], value.get("gas_loss_db", 0.0)
    unit = "dB" + " or more" * (value.get("flag") == Flag.FLOOR)
    return [
        "Losses",
        *_row("Free space", [free_db], "dB"),
        *_row("Antenna patterns", [pattern_db], "dB"),
        *_row("Gases", [value.get("gas_loss_db", np.nan)], "dB"),
        *_row("Terrain and clutter", [loss_db - free_db - pattern_db - gas_db], unit),
        *_row("Path loss", [loss_db], unit),
        *_row("Expected deviation", [value.get("sigma_db", np.nan)], "dB"),
    ]


def _budget(value: Mapping[str, float], percent: float) -> list[str]:
    ways = [("To point", "", "site", "point"), ("To site", "return_", "point", "site")]
    ways = [way for way in ways if f"{way[1]}received_power_dbm" in value]
    if not ways:
        return []
    titles, prefixes, senders, receivers = zip(*ways, strict=True)

    def each(starts: Sequence[str], name: str) -> NDArray[np.float64]:
        return np.array([value.get(start + name, np.nan) for start in starts])

    power, margin = each(prefixes, "received_power_dbm"), each(prefixes, "margin_db")
    sensitivity = each(receivers, "_sensitivity_dbm")
    losses = each(senders, "_losses_db") + each(receivers, "_losses_db")
    at_most = " or less" * (value.get("flag") == Flag.FLOOR)
    rows = [
        ("Transmitted power", each(senders, "_power_dbm"), "dBm"),
        ("Sending antenna's gain", each(senders, "_gain_dbi"), "dBi"),
        ("Path loss", [value["path_loss_db"]] * len(ways), "dB"),
        ("Receiving antenna's gain", each(receivers, "_gain_dbi"), "dBi"),
        ("Received power", power, "dBm" + at_most),
        ("Cables and connectors", losses, "dB, both ends"),
        ("Sensitivity", sensitivity, "dBm"),
        (f"Reserve for {percent:g} %", power - losses - sensitivity - margin, "dB"),
        ("Margin", margin, "dB" + at_most),
    ]
    rows = [row for row in rows if percent != 50 or not row[0].startswith("Reserve")]
    return [_heading("Budget", *titles), *(line for row in rows for line in _row(*row))]


def _verdict(value: Mapping[str, float]) -> list[str]:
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


def _table(columns: Mapping[str, Sequence[str]], texts: int) -> list[str]:
    """The first columns are text, and the others numbers."""
    padded = []
    for at, (name, cells) in enumerate(columns.items()):
        width = max(map(len, [name, *cells]))
        padded.append([(str.ljust if at < texts else str.rjust)(c, width) for c in [name, *cells]])
    return ["  " + "  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def _points(values: Values) -> list[str]:
    """Each with its server, or else with the site in use that comes nearest to serving it."""
    merit = np.fmin(*(values.get(name, np.nan) for name in ("margin_db", "return_margin_db")))
    merit = np.nan_to_num(merit if np.ndim(merit) else -values["path_loss_db"], nan=-1e9)
    in_use = values.get("chosen", np.ones(len(merit), bool))
    site = np.where(in_use[:, None], merit, -np.inf).argmax(axis=0)
    if "server" in values:
        site = np.where(np.isnan(values["server"]), site, values["server"]).astype(int)
    link = site, np.arange(len(site))
    columns = {
        "point": values["point_name"].tolist(),
        "best site": values["site_name"][site].tolist(),
    }
    columns["km"] = [f"{length_m / 1000:.2f}" for length_m in values["path_length_m"][link]]
    for name in ("path_loss_db", "margin_db", "return_margin_db", "c_over_i_db"):
        if name in values:
            own = values[name][link] if values[name].ndim > 1 else values[name]
            columns[name] = ["" if np.isnan(each) else f"{each:z.1f}" for each in own]
    if "served" in values:
        columns["served"] = ["yes" if each else "no" for each in values["served"][link]]
    return _table(columns, 2)


def _listed(names: NDArray[np.str_], is_whole: bool) -> str:
    shown = names if is_whole else names[:_MOST_NAMED]
    return ", ".join(shown) + f" and {len(names) - len(shown):,} more" * (len(shown) < len(names))


def _service(values: Values, percent: float, is_whole: bool) -> list[str]:
    names, is_served = values["point_name"], values["server_count"] > 0
    by_any, lines = values["served"].any(axis=0), []
    if len(values["served"]) > 1 and (is_whole or len(values["served"]) <= _MOST_ROWS):
        columns = {"site": values["site_name"].tolist()}
        columns["serves"] = [f"{count:,}" for count in values["served"].sum(axis=1)]
        if "chosen" in values:
            columns["chosen"] = ["yes" if each else "" for each in values["chosen"]]
        lines += _table(columns, 1)
    if "chosen" in values:
        lines.append(f"Chosen: {_listed(values['site_name'][values['chosen']], True)}")
    lines.append(
        f"Served at {percent:g} % reliability: {is_served.sum():,} of {len(names):,} points"
    )
    for text, where in (
        ("Served only by sites that were not chosen", by_any & ~is_served),
        ("Served by no site", ~by_any),
    ):
        lines += [f"{text}: {_listed(names[where], is_whole)}"] * bool(where.any())
    return lines


def of_links(result: "Record | xr.Dataset", as_answer: bool) -> list[str]:
    """`as_answer`: no file holds the result, so every point is shown."""
    values = {str(name): each.values for name, each in result.variables.items()}
    about, (sites, points) = result.attrs, values["path_loss_db"].shape
    scenario = json.loads(about["scenario"])
    percent, spent = scenario.get("reliability_percent", 50), f"{about['solve_seconds']:.3g} s"
    if sites == points == 1:
        value = {name: each.item() for name, each in values.items() if each.size == 1}
        return [
            f"{about['method']}: {value['site_name']} to {value['point_name']}, {spent}",
            *_path(value, scenario["frequency_hz"] / 1e6),
            *_losses(value),
            *_budget(value, percent),
            *_verdict(value),
        ]
    counts = f"{sites:,} site{'s' * (sites > 1)} by {points:,} point{'s' * (points > 1)}"
    return [
        f"{about['method']}: {counts}, {spent}",
        *(_points(values) if as_answer or points <= _MOST_ROWS else ()),
        *(_service(values, percent, as_answer) if "served" in values else ()),
    ]
