"""A result in a few lines, for the terminal."""

import json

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


def digest(result: xr.Dataset) -> list[str]:
    count, about = result["altitude_m"].size, result.attrs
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
        names = [name for name in _COLUMNS if name in result.variables]
        columns = [result[name].broadcast_like(result["altitude_m"]).values.flat for name in names]
        lines.append("  ".join(names))
        for row in zip(*columns, strict=True):
            lines.append("  ".join(f"{v:{len(n)}.5g}" for n, v in zip(names, row, strict=True)))
    if "rms_error_db" in result:
        lines.append(f"Predicted less measured loss: {agreement(result)}")
    return lines


def agreement(result: xr.Dataset) -> str:
    mean, spread, rms = (result[f"{name}_error_db"].item() for name in ("mean", "std", "rms"))
    count = result["measurement_count"].item()
    return f"mean {mean:.1f} dB, deviation {spread:.1f} dB, RMS {rms:.1f} dB ({count:.0f} points)"
