"""The units and the long name of everything that a result may hold."""

from typing import Any

import numpy as np

from terrainprop.store.records import Variable

GRID = ("distance", "height")
PIXELS = ("y", "x")

_DESCRIPTIONS = {
    "distance": ("m", "distance from the transmitter"),
    "height": ("m", "receiver height"),
    "time": ("s", "time after the straight path's delay, t − R/c"),
    "frequency": ("Hz", "frequency"),
    "delay": ("s", "delay after the straight path's"),
    "altitude_m": ("m", "receiver height above sea level"),
    "transmitter_altitude_m": ("m", "transmitter height above sea level"),
    "terrain_distance_m": ("m", "distance of each point of the profile"),
    "terrain_height_m": ("m", "ground height above sea level"),
    "clutter_from_m": ("m", "distance at which each stand of clutter begins"),
    "clutter_to_m": ("m", "distance at which it ends"),
    "clutter_height_m": ("m", "its height above the ground"),
    "air_from_m": ("m", "distance from which each level of the air holds"),
    "air_altitude_m": ("m", "its height above sea level"),
    "air_m_units": ("1", "its modified refractivity, in M units"),
    "field_real": ("1/m", "real part of the field, for a source exp(−jkR)/R"),
    "field_imag": ("1/m", "imaginary part of the field, for a source exp(−jkR)/R"),
    "propagation_factor_db": ("dB", "field over its free-space value"),
    "free_space_loss_db": ("dB", "free-space loss; for a pulse, at its peak frequency"),
    "path_loss_db": ("dB", "path loss"),
    "scatter_loss_db": ("dB", "loss of the scattered power alone; infinite within the horizon"),
    "gas_loss_db": ("dB", "absorption by gases along the path"),
    "received_power_dbm": ("dBm", "received power"),
    "error_db": ("dB", "estimated error"),
    "flag": ("1", "0 within the tolerance, 1 outside it, 2 numerical floor, 3 reached by no ray"),
    "field": ("1/m", "field, in the units of `transmitted` per metre"),
    "transmitted": ("1", "transmitted waveform f(t); the thesis's pulses are in 1/s"),
    "transfer_real": ("1", "real part of the transfer function over its free-space value"),
    "transfer_imag": ("1", "imaginary part of the transfer function over its free-space value"),
    "impulse_response": ("1", "band-limited impulse response; 1 at its peak in free space"),
    "power_delay_profile": ("1", "squared envelope of the impulse response"),
    "mean_excess_delay_s": ("s", "mean delay after the shortest path over the ground"),
    "rms_delay_spread_s": ("s", "RMS delay spread"),
    "coherence_bandwidth_hz": ("Hz", "frequency shift at which the correlation falls to 0.5"),
    "energy_factor_db": ("dB", "received energy over its free-space value"),
    "energy_path_loss_db": ("dB", "free-space loss less the energy factor"),
    "fidelity": ("1", "largest correlation of the received pulse with the transmitted one"),
    "measurement_distance_m": ("m", "distance of each measurement"),
    "measured_path_loss_db": ("dB", "measured path loss"),
    "predicted_path_loss_db": ("dB", "predicted path loss at each measurement"),
    "measurement_count": ("1", "measurements in the chosen range"),
    "mean_error_db": ("dB", "mean of predicted less measured loss"),
    "std_error_db": ("dB", "standard deviation of predicted less measured loss"),
    "rms_error_db": ("dB", "RMS of predicted less measured loss"),
    # Of an area.
    "x": ("m", "distance east of the centre"),
    "y": ("m", "distance north of the centre"),
    "latitude": ("degrees_north", "latitude on WGS 84"),
    "longitude": ("degrees_east", "longitude on WGS 84"),
    "site_name": ("1", "name of the site"),
    "site_latitude_deg": ("degree", "latitude of the site"),
    "site_longitude_deg": ("degree", "longitude of the site"),
    "ground_height_m": ("m", "ground height above sea level"),
    "spread_db": ("dB", "standard deviation of the loss within the pixel"),
    "line_of_sight": ("1", "share of the pixel that the terrain does not hide"),
    "field_strength_dbuv_per_m": ("dBµV/m", "field strength"),
    "covered_area_km2": ("km2", "area that meets the threshold"),
    "covered_percent": ("percent", "share of the area that meets the threshold"),
    "best_server": ("1", "the strongest site, counted from 0 along `site`"),
    "difference_db": ("dB", "difference in path loss"),
    # Attributes of a result, which are variables in a sweep.
    "segments": ("1", "segments of the mesh"),
    "solve_seconds": ("s", "wall time for the currents and the receivers"),
    "currents_seconds": ("s", "wall time for the currents"),
    "threads": ("1", "threads that solved the currents"),
    "backscatter_residual": ("1", "relative residual of the backscatter iteration"),
    "backscatter_iterations": ("1", "backscatter iterations"),
}

# The columns of a sweep's summary: a value for each receiver, or one for the case.
SUMMARY = (
    *("path_loss_db", "propagation_factor_db", "energy_path_loss_db", "energy_factor_db"),
    *("free_space_loss_db", "received_power_dbm", "mean_excess_delay_s", "rms_delay_spread_s"),
    *("coherence_bandwidth_hz", "fidelity", "error_db", "flag"),
    *("measurement_count", "mean_error_db", "std_error_db", "rms_error_db"),
)


def described(name: str, dims: tuple[str, ...], values: Any) -> Variable:
    units, long_name = _DESCRIPTIONS[name]
    return Variable(dims, np.asarray(values), {"units": units, "long_name": long_name})
