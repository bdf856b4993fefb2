"""A result in a few lines, for the terminal."""

import json
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.flags import NO_SIGNAL, Flag
from terrainprop.results.links import of_links
from terrainprop.scenario.area import USUAL_THRESHOLD_DB
from terrainprop.store.records import Record

if TYPE_CHECKING:
    import xarray as xr

_MOST_ROWS = 8
_COLUMNS = (
    "distance",
    "height",
    "path_loss_db",
    "propagation_factor_db",
    "energy_path_loss_db",
    "received_power_dbm",
    "rms_delay_spread_s",
    "fidelity",
    "sigma_db",
    "error_db",
    "flag",
)


def _budget(result: "Record | xr.Dataset") -> list[str]:
    value = {n: v.values.item() for n, v in result.variables.items() if v.values.size == 1}
    scenario = json.loads(result.attrs["scenario"])
    sender, receiver = scenario["transmitter"], scenario["receivers"]
    loss = value["path_loss_db" if "path_loss_db" in value else "energy_path_loss_db"]
    pattern_db, error_db = (value.get(name, np.nan) for name in ("pattern_loss_db", "error_db"))
    terrain_db = loss - value["free_space_loss_db"] - np.nan_to_num(pattern_db)
    terrain_db -= value.get("calibration_db", 0.0)
    is_bound = value.get("flag") == Flag.FLOOR
    at_least, at_most = (" or more", " or less: count on no signal") if is_bound else ("", "")
    rows = [
        ("Frequency", scenario.get("frequency_hz", np.nan) / 1e6, ".6g", "MHz"),
        ("Distance", value["distance"], ".6g", "m"),
        ("Transmitter height", sender["height_m"], ".6g", _above(sender)),
        ("Receiver height", value["height"], ".6g", _above(receiver)),
        ("Free-space loss", value["free_space_loss_db"], ".1f", "dB"),
        ("Loss to the patterns", pattern_db, ".1f", "dB"),
        ("Loss to the terrain", terrain_db, ".1f", "dB" + at_least),
        ("Calibration", value.get("calibration_db", np.nan), ".1f", "dB"),
        ("Path loss" + " of energy" * ("path_loss_db" not in value), loss, ".1f", "dB" + at_least),
        ("Expected deviation", value.get("sigma_db", np.nan), ".1f", "dB, from a measurement"),
        ("Numerical error", np.nan if is_bound else error_db, ".2f", "dB, estimated"),
        ("RMS delay spread", value.get("rms_delay_spread_s", np.nan) * 1e9, ".3g", "ns"),
        ("Fidelity", value.get("fidelity", np.nan), ".3f", ""),
    ]
    if "received_power_dbm" in value:
        gains = value["received_power_dbm"] + loss - sender["power_dbm"]
        rows += [
            ("Transmitted power", sender["power_dbm"], ".1f", "dBm"),
            ("Antenna gains", round(gains, 6) + 0.0, ".1f", "dBi, both ends"),
            ("Received power", value["received_power_dbm"], ".1f", "dBm" + at_most),
        ]
    shown = (row for row in rows if not np.isnan(row[1]))
    return [f"  {name:<20}{number:>9{form}} {unit}".rstrip() for name, number, form, unit in shown]


def _above(antenna: dict[str, str]) -> str:
    return f"m above {antenna['height_reference'].replace('_', ' ')}"


def _by_direction(value: Mapping[Hashable, NDArray[Any]]) -> list[str]:
    lines, is_inside = [], ~np.isnan(value["path_loss_db"])
    if "two_way_margin_db" in value:
        is_heard = ~np.isin(value.get("flag", 0), NO_SIGNAL)
        out, back = (
            100 * ((value[name] >= 0) & is_heard)[is_inside].mean()
            for name in ("margin_db", "return_margin_db")
        )
        lines.append(f"Talk-out {out:.1f} %, talk-in {back:.1f} %")
    if "chosen" in value:
        lines.append(f"Chosen: {', '.join(value['site_name'][value['chosen']])}")
    return lines


def _of_an_area(result: "Record | xr.Dataset") -> list[str]:
    about, value = result.attrs, {name: each.values for name, each in result.variables.items()}
    loss_db, threshold = (
        value["path_loss_db"],
        f"a loss of at most {about.get('threshold_db', USUAL_THRESHOLD_DB):g} dB",
    )
    km2 = float(value["covered_area_km2"])
    covered = f"{km2:,.2f} km²" if km2 >= 0.1 else f"{km2 * 1e6:,.0f} m²"
    if "threshold_dbm" in about:
        threshold = f"at least {about['threshold_dbm']:g} dBm"
    if "deciding_margin" in about:
        threshold = f"every margin at {about['reliability_percent']:g} % reliability"
    return [
        f"{about['method']}: {np.isfinite(loss_db).sum():,} pixels, {about['radials']:,} radials, "
        f"{about['solve_seconds']:.3g} s",
        f"Median path loss {np.nanmedian(loss_db):.1f} dB; {covered} "
        f"({value['covered_percent']:.1f} %) with {threshold}",
        *_by_direction(value),
    ]


def _of_a_drive_test(result: "Record | xr.Dataset") -> list[str]:
    about, value = result.attrs, {name: each.values for name, each in result.variables.items()}
    columns = ("name", "measurement_count", "mean_error_db", "std_error_db", "rms_error_db")
    rows = zip(*(value[f"group_{name}"] for name in columns), strict=True)
    return [
        f"{about['method']}: {len(value['measured_path_loss_db']):,} measurements, "
        f"{about['radials']:,} {about['predicted_by']}, {about['solve_seconds']:.3g} s",
        f"Predicted less measured loss: {agreement(result)}",
        f"  {'':<14}{'Points':>8}{'Mean':>8}{'Deviation':>11}{'RMS':>7}",
        *("  {:<14}{:>8,.0f}{:>z8.1f}{:>11.1f}{:>7.1f}".format(*row) for row in rows),
    ]


def digest(result: "Record | xr.Dataset", as_answer: bool = False) -> list[str]:
    """`as_answer`: no file holds the result, so every receiver is shown."""
    variables, about = result.variables, result.attrs
    if "crs" in variables:
        return _of_an_area(result)
    if "point_name" in variables:
        return of_links(result, as_answer)
    if about.get("kind") == "drive_test":
        return _of_a_drive_test(result)
    count = variables["altitude_m"].values.size
    mesh = f", {about['segments']:,} segments" if about["segments"] else ""
    method = about.get("method") or json.loads(about["scenario"])["method"]
    receivers = f"{count:,} receiver{'s' * (count > 1)}"
    lines = [f"{method}: {receivers}{mesh}, {about['solve_seconds']:.3g} s"]
    if "backscatter_residual" in about:
        lines.append(
            f"Backscatter: residual {about['backscatter_residual']:.2g} after "
            f"{about['backscatter_iterations']} iterations"
        )
    if as_answer and count == 1:
        lines += _budget(result)
    elif count <= _MOST_ROWS or as_answer:
        names = [name for name in _COLUMNS if name in variables]
        distance, *others = (variables[name].values for name in names)
        columns = [each.flat for each in np.broadcast_arrays(distance[:, None], *others)]
        lines.append("  ".join(names))
        for row in zip(*columns, strict=True):
            lines.append("  ".join(f"{v:{len(n)}.5g}" for n, v in zip(names, row, strict=True)))
    if "rms_error_db" in variables:
        lines.append(f"Predicted less measured loss: {agreement(result)}")
    return lines


def agreement(result: "Record | xr.Dataset") -> str:
    names = "mean_error_db", "std_error_db", "rms_error_db", "measurement_count"
    mean, spread, rms, count = (result.variables[name].values.item() for name in names)
    return f"mean {mean:.1f} dB, deviation {spread:.1f} dB, RMS {rms:.1f} dB ({count:.0f} points)"
