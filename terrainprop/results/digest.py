"""A result in a few lines, for the terminal."""

import json
from typing import TYPE_CHECKING

import numpy as np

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
    "error_db",
)


def digest(result: "Record | xr.Dataset") -> list[str]:
    variables, about = result.variables, result.attrs
    count = variables["altitude_m"].values.size
    mesh = f", {about['segments']:,} segments" if about["segments"] else ""
    method = json.loads(about["scenario"])["method"]
    receivers = f"{count:,} receiver{'s' * (count > 1)}"
    lines = [f"{method}: {receivers}{mesh}, {about['solve_seconds']:.3g} s"]
    if "backscatter_residual" in about:
        lines.append(
            f"Backscatter: residual {about['backscatter_residual']:.2g} after "
            f"{about['backscatter_iterations']} iterations"
        )
    if count <= _MOST_ROWS:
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
