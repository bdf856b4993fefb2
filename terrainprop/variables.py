"""Everything that a result may hold, each declared once.

A method or a mechanism returns values under one of these names. The declaration is all that files,
tables, sweeps, maps and figures need to know of them.
"""

from collections.abc import Iterable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from terrainprop.flags import MEANINGS
from terrainprop.store.records import Variable
from terrainprop.terrain.clutter import COVERS

GRID = ("distance", "height")
PIXELS = ("y", "x")
LINKS = ("site", "point")

Average = Literal["loss", "excess", "plain", "by_power"]


class Declaration(NamedTuple):
    """`average` is how a pixel, or a local mean along a route, combines its receivers.

    - `loss`: as the mean power. On a map the antenna's gain in azimuth applies to it.
    - `excess`: the same, without that gain.
    - `plain`: as the arithmetic mean.
    - `by_power`: as the RMS, each receiver weighted by its power.
    - None: it does not. A map leaves it out, and a local mean keeps the value at its centre.
    """

    units: str
    long_name: str
    label: str = ""  # for an axis or a legend, where the long name is too long
    average: Average | None = None
    in_summary: bool = False  # whether it is a column of a study's summary.csv


def _column(units: str, long_name: str, label: str, average: Average | None = None) -> Declaration:
    return Declaration(units, long_name, label, average, in_summary=True)


_D = Declaration
_COVERS = ", ".join(f"{code} {kind}" for code, kind in enumerate(COVERS))
_FLAGS = ", ".join(f"{flag:d} {MEANINGS[flag].cause}" for flag in sorted(MEANINGS))
_OF_AN_END = (
    ("name", "1", "name of the {}"),
    ("latitude_deg", "degree", "latitude of the {}"),
    ("longitude_deg", "degree", "longitude of the {}"),
    ("height_m", "m", "height of the {}'s antenna above the ground"),
    ("altitude_m", "m", "height of the {}'s antenna above sea level"),
    ("power_dbm", "dBm", "power that the {} transmits"),
    ("gain_dbi", "dBi", "peak gain of the {}'s antenna"),
    ("losses_db", "dB", "losses of cables and connectors at the {}"),
    ("sensitivity_dbm", "dBm", "sensitivity of the {}'s receiver"),
)

DECLARED: dict[str, Declaration] = {
    # The columns of a study's summary, in their order.
    "path_loss_db": _column("dB", "path loss", "Path loss", "loss"),
    "propagation_factor_db": _column("dB", "field over its free-space value", "Propagation factor"),
    "energy_path_loss_db": _column(
        "dB", "free-space loss less the energy factor", "Path loss of energy"
    ),
    "energy_factor_db": _column("dB", "received energy over its free-space value", "Energy factor"),
    "free_space_loss_db": _column(
        "dB", "free-space loss; for a pulse, at its peak frequency", "Free-space loss"
    ),
    "received_power_dbm": _column("dBm", "received power", "Received power"),
    "mean_excess_delay_s": _column(
        "s", "mean delay after the shortest path over the ground", "Mean excess delay"
    ),
    "rms_delay_spread_s": _column("s", "RMS delay spread", "RMS delay spread"),
    "coherence_bandwidth_hz": _column(
        "Hz", "frequency shift at which the correlation falls to 0.5", "Coherence bandwidth"
    ),
    "fidelity": _column(
        "1", "largest correlation of the received pulse with the transmitted one", "Fidelity"
    ),
    "error_db": _column("dB", "estimated error", "Numerical error"),
    "flag": _column("1", _FLAGS, "Flag"),
    "measurement_count": _column("1", "measurements in the chosen range", "Measurements"),
    "mean_error_db": _column("dB", "mean of predicted less measured loss", "Mean error"),
    "std_error_db": _column(
        "dB", "standard deviation of predicted less measured loss", "Standard deviation of error"
    ),
    "rms_error_db": _column("dB", "RMS of predicted less measured loss", "RMS error"),
    # The parts of a path loss.
    "solved_loss_db": _column("dB", "path loss by the method alone", "Solved loss", "loss"),
    "pattern_loss_db": _column(
        "dB", "loss from both antennas' patterns, toward their horizons", "Pattern loss", "loss"
    ),
    "scatter_loss_db": _column(
        "dB",
        "loss of the scattered power alone; infinite within the horizon",
        "Troposcatter loss",
        "loss",
    ),
    "gas_loss_db": _column("dB", "absorption by gases along the path", "Gas loss", "plain"),
    "sigma_db": _column(
        "dB",
        "standard deviation expected between the path loss and a measurement",
        "Expected deviation",
    ),
    "unknown_cover": _D(
        "1",
        "how far trees could obstruct the path, where the cover is not given",
        "Exposure to trees",
        "plain",
    ),
    "clutter_limit_db": _column(
        "dB",
        "the most that clutter round the two antennas can cost",
        "Clutter loss limit",
        "excess",
    ),
    "terrain_scatter_loss_db": _column(
        "dB", "loss of the power from slopes alone", "Terrain scatter loss", "loss"
    ),
    "terrain_scatter_delay_spread_s": _column(
        "s",
        "RMS delay spread of the power from slopes",
        "Delay spread of terrain scatter",
        "by_power",
    ),
    "physical_loss_db": _column(
        "dB", "loss of the solved and the scattered powers together", "Loss by physics", "loss"
    ),
    "p1812_loss_db": _column("dB", "median loss by ITU-R P.1812", "Loss by P.1812", "loss"),
    "p1812_weight": _column("1", "weight of P.1812 in the path loss", "Weight of P.1812", "plain"),
    "cover": _D("1", f"what stands at the point: {_COVERS}", "Cover"),
    "calibration_db": _column("dB", "loss that the calibration adds", "Calibration", "plain"),
    # Links.
    "path_length_m": _column("m", "length of the geodesic between the ends", "Length"),
    "azimuth_deg": _column("degree", "bearing of the point from the site", "Azimuth"),
    "elevation_deg": _column(
        "degree", "of the point's antenna, above the site's horizontal", "Elevation"
    ),
    "return_azimuth_deg": _column("degree", "bearing of the site from the point", "Return azimuth"),
    "return_elevation_deg": _column(
        "degree", "of the site's antenna, above the point's horizontal", "Return elevation"
    ),
    "clearance_m": _column(
        "m", "least clearance of the straight ray over ground and clutter", "Clearance"
    ),
    "clearance_fresnel": _column(
        "1", "least clearance, in radii of the first Fresnel zone", "Fresnel clearance"
    ),
    "return_received_power_dbm": _column("dBm", "power that the site receives", "Return power"),
    "margin_db": _column("dB", "margin from the site, at the reliability asked for", "Margin"),
    "return_margin_db": _column(
        "dB", "margin to the site, at the reliability asked for", "Return margin"
    ),
    "two_way_margin_db": _D("dB", "the lesser of the two margins", "Two-way margin"),
    "service_probability": _column(
        "1", "probability that the true loss leaves every margin", "Probability of service"
    ),
    "served": _column("1", "whether every margin is 0 or more", "Served"),
    "chosen": _column("1", "whether the site is among those that serve the most points", "Chosen"),
    "server": _D("1", "the site in use with the most margin, counted from 0; NaN if none serves"),
    "server_count": _D("1", "sites in use that serve the point", "Servers"),
    "served_percent": _D(
        "percent", "share of the points that a site in use serves", "Points served"
    ),
    "rain_fade_db": _column("dB", "fade by rain exceeded for 0.01 % of the year", "Rain fade"),
    "rain_outage_percent": _column(
        "percent", "share of the year in which rain takes the margin; 0.001 at least", "Rain outage"
    ),
    "multipath_outage_percent": _column(
        "percent", "share of the year in which multipath takes the margin", "Multipath outage"
    ),
    "multipath_worst_month_percent": _column(
        "percent", "the same share of the worst month", "Multipath outage in the worst month"
    ),
    "availability_percent": _column(
        "percent", "share of the year that rain and multipath leave", "Availability"
    ),
    "c_over_i_db": _column("dB", "the strongest site over the sum of the others", "C/I"),
    "chosen_c_over_i_db": _D("dB", "the same among the chosen sites", "C/I of the chosen"),
    "site_path_loss_db": _D("dB", "path loss from each site"),
    **{
        f"{end}_{name}": _D(units, text.format(end))
        for end in LINKS
        for name, units, text in _OF_AN_END
    },
    # The slopes that scatter most to a route's furthest receiver, and the ground round them.
    "slope_east_m": _D("m", "distance of each slope east of the transmitter"),
    "slope_north_m": _D("m", "its distance north"),
    "slope_share": _D("1", "its share of the scattered power"),
    "slope_delay_s": _D("s", "its delay after the straight path's"),
    "slope_receiver_east_m": _D("m", "distance of that receiver east of the transmitter"),
    "slope_receiver_north_m": _D("m", "its distance north"),
    "surroundings_east_m": _D("m", "distance east of the transmitter"),
    "surroundings_north_m": _D("m", "distance north of the transmitter"),
    "surroundings_height_m": _D("m", "ground height above sea level"),
    # Axes, the ground and the air.
    "distance": _D("m", "distance from the transmitter", "Distance"),
    "height": _D("m", "receiver height"),
    "time": _D("s", "time after the straight path's delay, t − R/c"),
    "frequency": _D("Hz", "frequency"),
    "delay": _D("s", "delay after the straight path's"),
    "altitude_m": _D("m", "receiver height above sea level"),
    "transmitter_altitude_m": _D("m", "transmitter height above sea level"),
    "terrain_distance_m": _D("m", "distance of each point of the profile"),
    "terrain_height_m": _D("m", "ground height above sea level"),
    "clutter_from_m": _D("m", "distance at which each stand of clutter begins"),
    "clutter_to_m": _D("m", "distance at which it ends"),
    "clutter_cover": _D("1", f"its kind: {_COVERS}"),
    "clutter_height_m": _D("m", "its height above the ground"),
    "air_from_m": _D("m", "distance from which each level of the air holds"),
    "air_altitude_m": _D("m", "its height above sea level"),
    "air_m_units": _D("1", "its modified refractivity, in M units"),
    # Fields and channels.
    "field_real": _D("1/m", "real part of the field, for a source exp(−jkR)/R"),
    "field_imag": _D("1/m", "imaginary part of the field, for a source exp(−jkR)/R"),
    "field": _D("1/m", "field, in the units of `transmitted` per metre"),
    "transmitted": _D("1", "transmitted waveform f(t); the thesis's pulses are in 1/s"),
    "transfer_real": _D("1", "real part of the transfer function over its free-space value"),
    "transfer_imag": _D("1", "imaginary part of the transfer function over its free-space value"),
    "impulse_response": _D("1", "band-limited impulse response; 1 at its peak in free space"),
    "power_delay_profile": _D("1", "squared envelope of the impulse response"),
    # Measurements.
    "measurement_distance_m": _D("m", "distance of each measurement"),
    "measured_path_loss_db": _D("dB", "measured path loss"),
    "predicted_path_loss_db": _D("dB", "predicted path loss at each measurement"),
    "measurement_free_space_db": _D("dB", "free-space loss at each measurement"),
    "measurement_pattern_loss_db": _D("dB", "loss from the antennas' patterns at each measurement"),
    "measurement_sigma_db": _D("dB", "standard deviation expected at each measurement"),
    "measurement_calibration_db": _D("dB", "loss that the calibration adds at each measurement"),
    "measurement_cover": _D("1", f"cover at each measurement: {_COVERS}"),
    "measurement_is_bound": _D("1", "1 at the receiver's floor, where the loss may be greater"),
    "measurement_is_counted": _D("1", "1 if the statistics include it"),
    # Drive tests.
    "measurement_latitude_deg": _D("degree", "latitude of each measurement"),
    "measurement_longitude_deg": _D("degree", "longitude of each measurement"),
    "measurement_east_m": _D("m", "its distance east of the transmitter"),
    "measurement_north_m": _D("m", "its distance north"),
    "measurement_along_m": _D("m", "distance driven to it"),
    "measurement_line": _D("1", "line of the log that holds its first reading"),
    "measurement_readings": _D("1", "readings that it is the mean of"),
    "measurement_in_sight": _D("1", "1 if the terrain does not hide it"),
    "measurement_flag": _D("1", f"of its prediction: {_FLAGS}"),
    "group_name": _D("1", "measurements at like distances, or with like sight or cover"),
    "group_measurement_count": _D("1", "measurements in the group"),
    "group_mean_error_db": _D("dB", "mean of predicted less measured loss in the group"),
    "group_std_error_db": _D("dB", "standard deviation of that error in the group"),
    "group_rms_error_db": _D("dB", "RMS of that error in the group"),
    # Areas.
    "x": _D("m", "distance east of the centre"),
    "y": _D("m", "distance north of the centre"),
    "latitude": _D("degrees_north", "latitude on WGS 84"),
    "longitude": _D("degrees_east", "longitude on WGS 84"),
    "ground_height_m": _D("m", "ground height above sea level", "Ground height"),
    "spread_db": _D("dB", "standard deviation of the loss within the pixel", "Spread in a pixel"),
    "line_of_sight": _D(
        "1", "share of the pixel that the terrain does not hide", "Line of sight", "plain"
    ),
    "slope_illumination_db": _D(
        "dB",
        "power on the ground, over that on a surface facing the beam in free space",
        "Illumination of slopes",
    ),
    "field_strength_dbuv_per_m": _D("dBµV/m", "field strength"),
    "covered_area_km2": _D("km2", "area that meets the threshold", "Covered area"),
    "covered_percent": _D("percent", "share of the area that meets the threshold", "Covered"),
    "best_server": _D("1", "the strongest site, counted from 0 along `site`", "Best server"),
    "difference_db": _D("dB", "difference in path loss"),
    # Attributes of a result, which are variables in a sweep.
    "segments": _D("1", "segments of the mesh", "Segments"),
    "solve_seconds": _D("s", "wall time for the currents and the receivers", "Time"),
    "currents_seconds": _D("s", "wall time for the currents"),
    "threads": _D("1", "threads that solved the currents"),
    "backscatter_residual": _D("1", "relative residual of the backscatter iteration"),
    "backscatter_iterations": _D("1", "backscatter iterations"),
}


def declare(
    name: str, units: str, long_name: str, *, label: str = "", average: Average | None = None
) -> None:
    """Add a variable that a method of another package returns. Call it when that is imported."""
    declaration = _column(units, long_name, label, average)
    if DECLARED.setdefault(name, declaration) != declaration:
        raise ValueError(f"{name} is already declared, as {DECLARED[name].long_name}")


def label_of(name: str) -> str:
    """A few words, without the unit."""
    if name not in DECLARED:
        return name
    text = DECLARED[name].label or DECLARED[name].long_name
    return text[0].upper() + text[1:]


def summary_columns(held: Iterable[str]) -> list[str]:
    """Those of these variables that a study's summary lists, in its order."""
    held = {*held}
    return [name for name, each in DECLARED.items() if each.in_summary and name in held]


def described(name: str, dims: tuple[str, ...], values: ArrayLike) -> Variable:
    if name not in DECLARED:
        raise LookupError(f"the variable {name} is not declared: call `declare` for it")
    about = {"units": DECLARED[name].units, "long_name": DECLARED[name].long_name}
    return Variable(dims, np.asarray(values), about)
