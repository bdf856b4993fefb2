"""A scenario made ready to run: its files read, its antennas placed and checked."""

from dataclasses import dataclass, replace

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.errors import InputError
from terrainprop.problem import clutter, slips
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.landscape import round_a_route
from terrainprop.problem.model import RECEIVER_BYTES, Problem, Receivers
from terrainprop.problem.survey import Survey, build_survey
from terrainprop.problem.terrain import build_ground
from terrainprop.runtime.memory import require_memory
from terrainprop.scenario.air import LandCover
from terrainprop.scenario.antennas import axis_length, axis_values
from terrainprop.scenario.model import Scenario
from terrainprop.scenario.terrain import RoundEarth
from terrainprop.sources.antennas import Pattern
from terrainprop.sources.pulses import Pulse
from terrainprop.terrain.profile import Profile


@dataclass(frozen=True, eq=False)
class Case:
    """`receivers` lists the grid's points that are `in_air`, row by row, then the survey's."""

    scenario: Scenario
    problem: Problem
    terrain: Profile  # as given, without the earth's curvature
    distance_m: Floats
    height_m: Floats
    altitude_m: Floats  # [distance, height], above sea level
    in_air: Booleans
    receivers: Receivers
    survey: Survey | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def _receiving(scenario: Scenario, inputs: Inputs) -> tuple[Pattern | None, float, tuple[str, ...]]:
    """The receivers' pattern, their gain, and notes on reading them."""
    spec, gain_dbi = scenario.receivers and scenario.receivers.pattern, scenario.receiver_gain_dbi
    if spec is None:
        return None, gain_dbi or 0.0, ()
    try:
        pattern, own_dbi, notes, _ = inputs.pattern(spec, scenario.polarization == "vertical")
    except InputError as error:
        raise InputError(str(error).replace("transmitter.pattern", "receivers.pattern")) from None
    notes = tuple(note.replace("transmitter.pattern", "receivers.pattern") for note in notes)
    return pattern, own_dbi if gain_dbi is None else gain_dbi, notes


def build_problem(scenario: Scenario, inputs: Inputs) -> Problem:
    source = inputs.pulse(scenario.pulse)[0] if scenario.pulse else scenario.frequency_hz or 0.0
    frequency_hz = source.peak_frequency_hz if isinstance(source, Pulse) else source
    terrain, ground, stands = clutter.lay_cover(
        scenario,
        inputs.classes(scenario),
        inputs.terrain(scenario.terrain),
        build_ground(scenario.ground),
        frequency_hz,
    )
    profile = terrain
    ground_z, transmitter = float(profile.height_m[0]), scenario.transmitter
    assert transmitter.height_m is not None
    source_z = transmitter.height_m + (ground_z if transmitter.height_reference == "ground" else 0)
    if source_z <= ground_z:
        raise InputError(
            f"transmitter.height_m: the antenna is at or below the ground ({source_z:g} m against "
            f"{ground_z:g} m above sea level). Raise it."
        )
    if ground.starts_m[-1] >= profile.length_m:
        raise InputError(
            f"ground: the stretch from {ground.starts_m[-1]:g} m lies beyond the profile, which "
            f"ends at {profile.length_m:g} m. Remove it."
        )
    belts = scenario.clutter if isinstance(scenario.clutter, tuple) else ()
    for key, stretches in (("clutter", belts), ("atmosphere", scenario.airs)):
        if stretches and stretches[-1].from_m >= profile.length_m:
            raise InputError(
                f"{key}: the stretch from {stretches[-1].from_m:g} m lies beyond the profile, "
                f"which ends at {profile.length_m:g} m. Remove it."
            )
    if isinstance(scenario.earth, RoundEarth):
        profile = profile.curved(scenario.earth.k_factor)
    vertical = scenario.polarization == "vertical"
    if isinstance(source, Pulse):
        causal = (m and m.for_a_pulse(source.frequency_hz, source.level) for m in ground.materials)
        ground = replace(ground, materials=tuple(causal))
    return Problem(
        profile=profile,
        terrain=terrain,
        receiver_pattern=_receiving(scenario, inputs)[0],
        gain_dbi=inputs.transmitter_gain_dbi(scenario) + _receiving(scenario, inputs)[1],
        source_z_m=source_z,
        source=source,
        pattern=inputs.pattern(transmitter.pattern, vertical)[0],
        ground=ground,
        vertical=vertical,
        scenario=scenario,
        airs=tuple(inputs.air(air)[0] for air in scenario.airs),
        stands=stands,
        landscape=round_a_route(scenario, inputs),
    )


def _grid(scenario: Scenario, terrain: Profile) -> tuple[Floats, Floats, Floats]:
    """The receivers' distances, their heights as given, and each one's height above the ground."""
    grid = scenario.grid
    count = axis_length(grid.distance_m, terrain.length_m) * axis_length(grid.height_m)
    if count > 1e6:
        require_memory(count * RECEIVER_BYTES, f"{count:,} receivers", "Use a larger step.")
    distance, height = axis_values(grid.distance_m, terrain.length_m), axis_values(grid.height_m)
    for value in distance[[0, -1]]:
        if not 0 < value <= terrain.length_m * (1 + 1e-12):
            raise InputError(
                f"receivers.distance_m: {value:g} m is outside the profile. Distances count from "
                f"the transmitter: use more than 0 and at most {terrain.length_m:.10g} m."
            )
    clearance = np.broadcast_to(height, (len(distance), len(height)))
    if grid.height_reference == "sea_level":
        # A map may reach into the hills, as long as some receiver stands above each of them.
        clearance = clearance - terrain.height_at(distance)[:, None]
    worst = clearance[:, -1 if grid.height_reference == "sea_level" else 0]
    if worst.min() <= 0:
        raise InputError(
            f"receivers.height_m: the receiver at {distance[np.argmin(worst)]:g} m is at or below "
            f"the ground, by {abs(worst.min()):g} m. Raise it."
        )
    return distance, height, clearance


def prepare(scenario: Scenario, inputs: Inputs | None = None) -> Case:
    inputs = inputs or Inputs()
    problem = build_problem(scenario, inputs)
    terrain = problem.terrain
    pattern_notes = inputs.pattern(scenario.transmitter.pattern, problem.vertical)[2]
    pulse_notes = inputs.pulse(scenario.pulse)[1] if scenario.pulse else ()
    notes = [*terrain.notes, *pattern_notes, *_receiving(scenario, inputs)[2], *pulse_notes]
    notes += [note for air in scenario.airs for note in inputs.air(air)[1]]
    gain_dbi = inputs.transmitter_gain_dbi(scenario)

    distance, height, clearance = _grid(scenario, terrain)
    in_air = clearance > 0
    if not in_air.all():
        notes.append(f"{(~in_air).sum()} points of the grid are underground, and hold NaN.")
    x, above = np.broadcast_to(distance[:, None], in_air.shape)[in_air], clearance[in_air]
    survey, survey_height = build_survey(
        scenario, terrain, inputs.measurements, (gain_dbi, _receiving(scenario, inputs)[1]), notes
    )
    if survey:
        x = np.concatenate([x, survey.distance_m[survey.on_profile]])
        above = np.pad(above, (0, len(x) - len(above)), constant_values=survey_height)
    x = np.minimum(x, terrain.length_m)
    slips.refuse_wrong_units(problem, terrain, float(x.max()))
    if isinstance(spec := scenario.clutter, LandCover):
        notes.append(
            clutter.summary(problem, inputs.land_cover(spec.land_cover, scenario.terrain), spec)
        )
    notes += slips.preset_hint(problem)
    return Case(
        scenario,
        problem,
        terrain,
        distance,
        height,
        clearance + terrain.height_at(distance)[:, None],
        in_air,
        Receivers(x, problem.profile.height_at(x) + above),
        survey,
        tuple(notes),
        (
            *terrain.warnings,
            *inputs.air_warnings(scenario),
            *(survey.warnings if survey else ()),
            *slips.warnings_of(problem, terrain, float(x.max()), float(above.max())),
        ),
    )
