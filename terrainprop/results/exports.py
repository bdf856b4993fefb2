"""A channel for other tools: as Touchstone for a network analyser, or as taps for a simulator."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Complexes, Floats
from terrainprop.errors import InputError
from terrainprop.results.aliasing import delay_aliasing
from terrainprop.results.taps import fit_taps
from terrainprop.runtime.files import write_text

if TYPE_CHECKING:
    import xarray as xr

    from terrainprop.scenario import Scenario

TOUCHSTONE, TAPS = ".s2p", ".taps.csv"


def format_of(path: Path) -> str | None:
    return next((end for end in (TOUCHSTONE, TAPS) if path.name.lower().endswith(end)), None)


def require_a_channel(path: Path, has_band: bool, receivers: float) -> None:
    if not has_band:
        raise InputError(
            f"{path}: a channel needs a band. Give `pulse: {{start_hz: ..., stop_hz: ...}}`, or "
            "any other pulse, in place of `frequency_hz`."
        )
    if format_of(path) == TOUCHSTONE and receivers != 1:
        raise InputError(
            f"{path}: a Touchstone file holds one receiver. Give one `receivers.distance_m` and "
            "one `receivers.height_m`, as `--set` can."
        )


def check_scenario(path: Path, scenario: "Scenario") -> None:
    """Before anything is solved."""
    from terrainprop.scenario.antennas import axis_length

    axes = (scenario.grid.distance_m, scenario.grid.height_m) if scenario.pulse else ()
    require_a_channel(path, scenario.pulse is not None, float(np.prod([*map(axis_length, axes)])))


def _transfer(receiver: "xr.Dataset") -> tuple[Floats, Complexes, float]:
    """Frequencies, the transfer function over free space's, and the straight distance."""
    transfer = (receiver["transfer_real"] + 1j * receiver["transfer_imag"]).values
    rise = receiver["altitude_m"].item() - receiver["transmitter_altitude_m"].item()
    known = np.isfinite(transfer) & (receiver["frequency"].values > 0)
    return (
        receiver["frequency"].values[known],
        transfer[known],
        float(np.hypot(receiver["distance"].item(), rise)),
    )


def _touchstone(result: "xr.Dataset") -> list[str]:
    """S21 by Friis's formula, between matched antennas whose gains do not vary with frequency."""
    frequency_hz, transfer, direct_m = _transfer(receiver := result.squeeze(("distance", "height")))
    scenario, gain_db = json.loads(result.attrs["scenario"]), 0.0
    if "received_power_dbm" in result and np.isfinite(
        loss_db := receiver["energy_path_loss_db"].item()
    ):
        gain_db = (
            receiver["received_power_dbm"].item() + loss_db - scenario["transmitter"]["power_dbm"]
        )
    cycles = frequency_hz * direct_m / LIGHT_SPEED
    through = transfer * 10 ** (gain_db / 20) * np.exp(-2j * np.pi * cycles) / (4 * np.pi * cycles)
    return [
        f"! terrainprop {result.attrs['terrainprop_version']}: a path of {direct_m:.6f} m",
        f"! S21 and S12 include free space, its delay, and {gain_db:z.2f} dBi of antenna gain",
        *(f"! {line}" for line in delay_aliasing(result)),
        "# Hz S RI R 50",
        *(
            f"{hz:.12g} 0 0 {f'{s.real:.9e} {s.imag:.9e} ' * 2}0 0"
            for hz, s in zip(frequency_hz, through, strict=True)
        ),
    ]


def _taps(result: "xr.Dataset") -> list[str]:
    lines = [
        "distance_m,height_m,tap,delay_s,power_db,gain_real,gain_imag,carrier_hz,free_space_loss_db,misfit_db"
    ]
    for i, j in np.ndindex(result["altitude_m"].shape):
        receiver = result.isel(distance=i, height=j)
        frequency_hz, transfer, direct_m = _transfer(receiver)
        if not transfer.any():  # underground, or reached by no ray
            continue
        carrier_hz, delays = (frequency_hz[0] + frequency_hz[-1]) / 2, result["delay"].values
        delay_s, gains, misfit = fit_taps(
            frequency_hz - carrier_hz, transfer, (delays[0], delays[-1])
        )
        place = receiver["distance"].item(), receiver["height"].item()
        whole = (
            carrier_hz,
            20 * np.log10(4 * np.pi * direct_m * carrier_hz / LIGHT_SPEED),
            20 * np.log10(max(misfit, 1e-15)),
        )
        for tap, (delay, gain) in enumerate(zip(delay_s, gains, strict=True)):
            cells = *place, tap, delay, 20 * np.log10(abs(gain)), gain.real, gain.imag, *whole
            lines.append(",".join(f"{cell:.10g}" for cell in cells))
    return lines


def write_channel(result: "xr.Dataset", path: str | Path) -> None:
    """Write a pulse's transfer function: as Touchstone if the name ends in `.s2p`, or as a tapped
    delay line if it ends in `.taps.csv`.

    >>> import terrainprop
    >>> result = terrainprop.simulate({
    ...     "terrain": {"points": [[0, 0], [90, 0]]}, "transmitter": {"height_m": 9},
    ...     "receivers": {"distance_m": 90, "height_m": 2}, "method": "td_utd",
    ...     "pulse": {"start_hz": "1 GHz", "stop_hz": "3 GHz"},
    ... })
    >>> terrainprop.write_channel(result, "channel.s2p")
    """
    if (format := format_of(path := Path(path))) is None:
        raise InputError(f"{path}: the name of a channel must end in {TOUCHSTONE} or {TAPS}.")
    has_band = "transfer_real" in result and "scenario" in result.attrs
    require_a_channel(path, has_band, result["altitude_m"].size if has_band else 0)
    result = result.expand_dims([dim for dim in ("distance", "height") if dim not in result.dims])
    lines = (
        _touchstone(result)
        if format == TOUCHSTONE
        else _taps(result.transpose("distance", "height", ...))
    )
    write_text(path, "\n".join(lines) + "\n")
