"""Values that are valid one by one, but are likely slips: a wrong unit, or a key left out."""

import math

import numpy as np

from terrainprop.arrays import LIGHT_SPEED
from terrainprop.errors import InputError
from terrainprop.problem import clutter
from terrainprop.problem.model import Problem
from terrainprop.scenario import Scenario
from terrainprop.scenario.area import USUAL_THRESHOLD_DB
from terrainprop.scenario.methods import key_rules
from terrainprop.scenario.pulse import ThesisPulse
from terrainprop.scenario.terrain import RoundEarth
from terrainprop.terrain.ground import NAMED, Soil
from terrainprop.terrain.plausibility import looks_drawn
from terrainprop.terrain.profile import EARTH_RADIUS_M, STANDARD_K, Profile

_BULGE_SHARE = 0.04  # of the first Fresnel zone's radius; near grazing it is worth about 1.5 dB
_SOIL_BELOW_HZ = 10e9
_MOST_POWER_DBM = 95.0
_MOST_GAIN_DBI = 80.0
_HIGHEST_ANTENNA_M = 30_000.0
_SENSITIVITIES_DBM = (-174, 0)  # from the thermal noise in one hertz
_MOST_LOSS_DB = 300
_SURVEYED_POINTS = 20  # fewer are a drawn shape
_FLAT_ENOUGH_K = 1e4  # from here on, a flat earth was surely meant


def refuse_wrong_units(problem: Problem, terrain: Profile, reach_m: float) -> None:
    scenario, length_m, mast_m = problem.scenario, terrain.length_m, problem.source_height_m
    wavelengths = length_m / problem.wavelength_m
    if scenario.pulse is None or isinstance(scenario.pulse, ThesisPulse):
        key = "pulse.peak_frequency_hz" if problem.is_pulse else "frequency_hz"
        hz = problem.frequency_hz
        if (hz < 1e5 and wavelengths < 5) or (hz < 1e6 and wavelengths < 1):
            raise InputError(
                f"{key}: at {hz:.6g} Hz the whole path is {wavelengths:.2g} wavelengths long, too "
                f"short for any method here. If MHz or kHz were meant, write `{hz:.6g} MHz` or "
                f"`{hz:.6g} kHz`."
            )
    spec = scenario.terrain
    if spec.points and not spec.distance_unit and length_m < mast_m and not looks_drawn(terrain):
        raise InputError(
            f"terrain.points: the path is {length_m:g} m long, less than the antenna is high. Set "
            "`terrain.distance_unit` to km if the distances are kilometres, or to m if not."
        )
    if scenario.receivers and reach_m < 2 * mast_m and reach_m * 1000 <= length_m * 1.001:
        raise InputError(
            f"receivers.distance_m: the furthest receiver is at {reach_m:g} m, on a path of "
            f"{length_m:g} m. If kilometres were meant, write `{reach_m:g} km`; if not, shorten "
            "the profile."
        )


def _of_the_earth(problem: Problem, reach_m: float) -> list[str]:
    earth = problem.scenario.earth
    if problem.scenario.atmosphere:
        return []
    if isinstance(earth, RoundEarth):
        if 0.3 <= earth.k_factor <= 100 or earth.k_factor >= _FLAT_ENOUGH_K:
            return []
        return [f"`earth.k_factor` is {earth.k_factor:g}; a standard atmosphere has 1.333."]
    if key_rules(problem.scenario.method).includes_scatter:  # such a model has its own round earth
        return []
    bulge_m = reach_m**2 / (8 * STANDARD_K * EARTH_RADIUS_M)
    if bulge_m < _BULGE_SHARE * math.sqrt(problem.wavelength_m * reach_m) / 2:
        return []
    return [
        f"The earth was taken as flat, but over {reach_m / 1000:.3g} km its curvature lifts the "
        f"middle of the path by {bulge_m:.2g} m, which can cost more than 1 dB. Unless the profile "
        "includes that, set `earth: {k_factor: 1.333}`, with a method that takes it."
    ]


def _of_the_ground(problem: Problem, terrain: Profile) -> list[str]:
    found, ground = [], problem.ground
    stretch = ground.stretch_at(terrain.distance_m)
    for number, material in enumerate(ground.materials):
        name = next((name for name in NAMED if NAMED[name] is material), None)
        if material and material.permittivity > 100:
            found.append(
                f"`ground.permittivity` is {material.permittivity:g}. It is relative to the "
                "vacuum, and water has the highest, about 80."
            )
        if material and 25 < material.conductivity_s_per_m < 1e3 and problem.frequency_hz < 5e9:
            found.append(
                f"`ground.conductivity_s_per_m` is {material.conductivity_s_per_m:g}, and the sea "
                "has 5. For millisiemens, add the unit: mS/m."
            )
        if isinstance(material, Soil) and problem.frequency_hz > _SOIL_BELOW_HZ:
            found.append(
                f"The constants of `ground: {name}` hold up to 10 GHz, and were extrapolated. If "
                "you know better, give `ground.permittivity` and `ground.conductivity_s_per_m`."
            )
        heights = terrain.height_m[stretch == number]
        if (
            name == "sea"
            and heights.size
            and heights.min() < -1
            and np.ptp(heights[heights < 0]) > 1
        ):
            found.append(
                f"Where the ground is sea, the profile follows a sea floor down to "
                f"{heights.min():.0f} m. The wave meets the surface: raise `terrain` to sea level."
            )
    return list(dict.fromkeys(found))


def _of_the_antennas(problem: Problem, terrain: Profile, highest_m: float) -> list[str]:
    found, scenario = [], problem.scenario
    if (power := scenario.transmitter.power_dbm or 0) > _MOST_POWER_DBM:
        found.append(
            f"`transmitter.power_dbm` is {power:g}, more than any transmitter has. For watts, "
            f"write `{power:g} W`."
        )
    receiver = "area" if scenario.area else "receivers"
    gains = {"transmitter": scenario.transmitter.gain_dbi, receiver: scenario.receiver_gain_dbi}
    for key, gain_dbi in gains.items():
        if abs(gain_dbi or 0) > _MOST_GAIN_DBI:
            found.append(f"`{key}.gain_dbi` is {gain_dbi:g}. It is in dB, not a ratio.")
    if max(problem.source_height_m, highest_m) > _HIGHEST_ANTENNA_M:
        found.append("An antenna is over 30 km above the ground. Check `height_m`.")
    spec = scenario.terrain
    if spec.file and not spec.distance_unit and terrain.length_m < problem.source_height_m:
        found.append(
            f"The path is {terrain.length_m:g} m long, less than the antenna is high. If its "
            "distances are kilometres, set `terrain.distance_unit` to km."
        )
    return found


def preset_hint(problem: Problem) -> list[str]:
    """A note for one who asks about real terrain with the defaults that reproduce the thesis."""
    scenario, spec = problem.scenario, problem.scenario.terrain
    is_real = not (
        spec.points and (len(spec.points) < _SURVEYED_POINTS or looks_drawn(problem.terrain))
    )
    is_flat = scenario.earth == "flat" and not scenario.atmosphere
    taken = ["a flat earth"] * is_flat + ["ideal ground"] * scenario.ideal_ground
    if scenario.preset or problem.is_pulse or not (is_real and taken):
        return []
    return [
        f"This has {' and '.join(taken)}, as the thesis does. To predict what would be measured, "
        "set `preset: real_world`."
    ]


def warnings_of(problem: Problem, terrain: Profile, reach_m: float, highest_m: float) -> list[str]:
    """Warnings, for receivers up to this distance, and this height above the ground."""
    found = _of_the_earth(problem, reach_m) + _of_the_ground(problem, terrain)
    found += clutter.warnings(problem)
    if not problem.is_pulse and problem.frequency_hz < 1e5:
        hz = problem.frequency_hz
        found.append(f"`frequency_hz` is only {hz:g} Hz. If MHz were meant, write `{hz:g} MHz`.")
    return found + _of_the_antennas(problem, terrain, highest_m)


def threshold_warnings(scenario: Scenario, transmitter_gain_dbi: float) -> list[str]:
    """Of a threshold that no receiver has, or that free space misses one pixel from the mast."""
    area, frequency_hz = scenario.area, scenario.frequency_hz
    assert area
    assert frequency_hz
    if (level := area.threshold_dbm) is not None:
        gain_dbi = transmitter_gain_dbi + (area.gain_dbi or 0)
        loss_db = (scenario.transmitter.power_dbm or 0) + gain_dbi - level
        is_odd = not _SENSITIVITIES_DBM[0] <= level < _SENSITIVITIES_DBM[1]
        said = f"`area.threshold_dbm` is {level:g}"
        cure = "A sensitivity is negative, such as -110, and not in dBµV/m."
    else:
        loss_db = area.threshold_db or USUAL_THRESHOLD_DB
        is_odd = loss_db > _MOST_LOSS_DB
        said = f"`area.threshold_db` is {loss_db:g}"
        cure = "It is the most path loss that the link bears, such as 140, and not a margin."
    nearest_db = 20 * math.log10(4 * math.pi * area.pixel_m * frequency_hz / LIGHT_SPEED)
    if loss_db < nearest_db and (area.threshold_db or level is not None):
        return [f"{said}, which free space misses even one pixel from the mast. {cure}"]
    return [f"{said}, which suits no receiver. {cure}"] if is_odd else []
