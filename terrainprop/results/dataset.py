"""Assemble a result."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrainprop._version import __version__
from terrainprop.arrays import LIGHT_SPEED
from terrainprop.flags import Flag
from terrainprop.mechanisms.levels import Levels, as_loss_db, cause_of
from terrainprop.methods.contract import Field, Loss, as_db
from terrainprop.methods.table import method_named
from terrainprop.methods.traits import traits_of
from terrainprop.problem.air import outline
from terrainprop.problem.building import Case
from terrainprop.problem.model import Problem
from terrainprop.problem.scatter import pattern_along
from terrainprop.results import trust
from terrainprop.results.channel import analyse
from terrainprop.results.comparison import Entries, comparison
from terrainprop.scenario.pulse import Band
from terrainprop.store.records import FORMAT_VERSION, Record
from terrainprop.terrain.clutter import cover_at, cover_code
from terrainprop.terrain.paths import horizons, shortest_path_m
from terrainprop.variables import GRID, described

# These models have no phase, but their results have always held their amplitude as a field.
_RELEASED_WITH_A_FIELD = ("knife_edge", "itm", "p452")
MISAIMED_DB = 6.0


def _on_grid(case: Case, values: NDArray[Any], *more: str) -> tuple[tuple[str, ...], Any]:
    """Values by receiver, as [distance, height, ...]."""
    shape = case.in_air.shape + values.shape[1:]
    if case.in_air.all():
        return (*GRID, *more), values[: case.in_air.size].reshape(shape)
    grid = np.full(shape, np.nan)
    grid[case.in_air] = values[: case.in_air.sum()]
    return (*GRID, *more), grid


def _comparison(case: Case, levels: Levels) -> Entries:
    survey, problem = case.survey, case.problem
    if survey is None:
        return {}
    measured = {
        "measurement_distance_m": survey.distance_m,
        "measured_path_loss_db": survey.path_loss_db,
        "measurement_is_bound": survey.is_bound,
        "measurement_is_counted": survey.counted,
    }
    if problem.stands:
        measured["measurement_cover"] = cover_at(problem.stands, survey.distance_m)
    return comparison(
        levels.taken(slice(-survey.on_profile.sum(), None)), survey.on_profile, measured
    )


def _continuous(case: Case, levels: Levels) -> Entries:
    problem, receivers, field = case.problem, case.receivers, levels.field
    by_receiver = {
        "propagation_factor_db": levels.free_space_db - levels.loss_db,
        "path_loss_db": levels.loss_db,
    }
    if field is None and case.scenario.method in _RELEASED_WITH_A_FIELD:
        own_db = levels.outputs.get("solved_loss_db", levels.loss_db)
        own_db = own_db + levels.outputs.get("gas_loss_db", 0.0)
        field = np.asarray(
            problem.free_field(receivers) * 10 ** ((levels.free_space_db - own_db) / 20), complex
        )
    if field is not None:
        direct_m = problem.range_to(receivers.x_m, receivers.z_m)
        field = field * np.exp(-2j * np.pi * direct_m / problem.wavelength_m)
        by_receiver |= {"field_real": field.real, "field_imag": field.imag}
    entries = {name: _on_grid(case, values) for name, values in by_receiver.items()}
    return entries | dict(levels.series)


def _pulse(case: Case, outcome: Field) -> tuple[Entries, Levels]:
    problem, x, z = case.problem, case.receivers.x_m, case.receivers.z_m
    free, free_db = problem.free_field(case.receivers), problem.free_space_db(case.receivers)
    time = problem.pulse.instants(outcome.values.shape[1])
    sent = problem.pulse.waveform(time)
    band = spec if isinstance(spec := case.scenario.pulse, Band) else None
    channel = analyse(outcome.values / free[:, None], sent, problem.pulse.sampling_rate_hz, band)
    first_m = shortest_path_m(problem.profile, problem.source_z_m, x, z) - problem.range_to(x, z)
    with np.errstate(divide="ignore"):
        factor_db = 10 * np.log10(channel.energy)
    entries = {
        "time": (("time",), time),
        "frequency": (("frequency",), channel.frequency_hz),
        "delay": (("delay",), channel.delay_s),
        "field": _on_grid(case, outcome.values, "time"),
        "transmitted": (("time",), sent),
        "transfer_real": _on_grid(case, channel.transfer.real, "frequency"),
        "transfer_imag": _on_grid(case, channel.transfer.imag, "frequency"),
        "impulse_response": _on_grid(case, channel.envelope.real, "delay"),
        "power_delay_profile": _on_grid(case, np.abs(channel.envelope) ** 2, "delay"),
        "energy_factor_db": _on_grid(case, factor_db),
        "energy_path_loss_db": _on_grid(case, free_db - factor_db),
        "mean_excess_delay_s": _on_grid(case, channel.mean_delay_s - first_m / LIGHT_SPEED),
        "rms_delay_spread_s": _on_grid(case, channel.delay_spread_s),
        "coherence_bandwidth_hz": _on_grid(case, channel.coherence_bandwidth_hz),
        "fidelity": _on_grid(case, channel.fidelity),
    }
    said = outcome.outputs, outcome.notes, outcome.warnings
    error, cause = outcome.relative_error, cause_of(outcome)
    return entries, Levels(free_db - factor_db, free_db, error, cause, None, *said)


def path_entries(problem: Problem, highest_m: float) -> Entries:
    """The ground, the clutter and the air as they were understood, up to a receiver's altitude."""
    entries: Entries = {
        "terrain_distance_m": (("terrain_point",), problem.terrain.distance_m),
        "terrain_height_m": (("terrain_point",), problem.terrain.height_m),
    }
    for name, values in zip(
        ("from_m", "to_m", "height_m"), zip(*problem.stands, strict=True), strict=False
    ):
        entries[f"clutter_{name}"] = ("stand",), np.array(values, float)
    if problem.stands:
        entries["clutter_cover"] = ("stand",), [cover_code(each.kind) for each in problem.stands]
    ground_m = problem.terrain.height_m
    top_m = max(problem.source_z_m, highest_m, ground_m.max())
    lines = [
        np.broadcast_arrays(air.from_m, *outline(air, ground_m.min(), top_m))
        for air in problem.airs
    ]
    for name, values in zip(
        ("from_m", "altitude_m", "m_units"), zip(*lines, strict=True), strict=False
    ):
        entries[f"air_{name}"] = ("air_level",), np.concatenate(values)
    return entries


def _pattern_loss(case: Case, levels: Levels) -> Levels:
    """With the share of the loss that is the antennas' own, if either has a pattern."""
    problem, x, z = case.problem, case.receivers.x_m, case.receivers.z_m
    if case.scenario.transmitter.pattern == "isotropic" and problem.receiver_pattern is None:
        return levels
    seen = horizons(problem.profile, problem.source_z_m, x, z)
    loss_db = as_loss_db(pattern_along(problem, seen, x)) + 0.0
    if loss_db.min() > MISAIMED_DB:
        at = loss_db.argmin()
        arriving = np.arctan(seen.arriving[at]) + x[at] * problem.curvature_per_m
        up_deg, back_deg = np.degrees([np.arctan(seen.leaving[at]), -arriving])
        warning = (
            f"The antennas' patterns cost {'at least ' * (len(x) > 1)}{loss_db[at]:.0f} dB (see "
            f"`pattern_loss_db`). The path leaves at {up_deg:.2f}° "
            f"and is seen from the receiver at {back_deg:.2f}°: to aim the antennas, "
            "give these as their patterns' `tilt_deg`."
        )
        levels = replace(levels, warnings=(*levels.warnings, warning))
    return levels.naming(pattern_loss_db=loss_db)


def _by_receiver(case: Case, answer: Field | Loss, levels: Levels) -> dict[str, NDArray[Any]]:
    """What a continuous wave and a pulse both have."""
    scenario, error = case.scenario, levels.relative_error
    found: dict[str, NDArray[Any]] = {**levels.outputs, "free_space_loss_db": levels.free_space_db}
    if (power_dbm := scenario.transmitter.power_dbm) is not None:
        found["received_power_dbm"] = power_dbm + case.problem.gain_dbi - levels.loss_db
    if error is not None:
        found["error_db"] = as_db(error)
    if (flag := trust.flags(error, levels.cause, scenario.tolerance_db)) is not None:
        is_doubtful = isinstance(answer, Field) and answer.is_doubtful
        found["flag"] = np.maximum(flag, np.int8(Flag.MISSES_TOLERANCE * is_doubtful))
    return found


def _geometry(case: Case) -> Entries:
    return path_entries(case.problem, case.altitude_m.max()) | {
        "distance": (("distance",), case.distance_m),
        "height": (("height",), case.height_m),
        "altitude_m": (GRID, case.altitude_m),
        "transmitter_altitude_m": ((), case.problem.source_z_m),
    }


def build_record(case: Case, answer: Field | Loss, levels: Levels | None = None) -> Record:
    """`levels` are those of a continuous wave, with its mechanisms."""
    scenario = case.scenario
    if levels is None:
        assert isinstance(answer, Field)
        entries, levels = _pulse(case, answer)
    else:
        levels = _pattern_loss(case, levels)
        entries = _continuous(case, levels) | _comparison(case, levels)
    own = _by_receiver(case, answer, levels)
    entries |= {name: _on_grid(case, values) for name, values in own.items()} | _geometry(case)
    variables = {name: described(name, *entry) for name, entry in entries.items()}
    reference = scenario.grid.height_reference.replace("_", " ")
    variables["height"].attrs["long_name"] += f" above {reference}"
    flag = own["flag"][: case.in_air.sum()] if "flag" in own else None
    cure, factor_db = (
        traits_of(scenario.method).below_the_floor,
        levels.free_space_db - levels.loss_db,
    )
    warnings = [
        *case.warnings,
        *trust.flag_warnings(flag, scenario.tolerance_db, "error_db" in own, cure),
        *levels.warnings,
        *method_named(scenario.method).warnings(case.problem, case.receivers, factor_db),
    ]
    attributes = {
        "format_version": FORMAT_VERSION,
        "terrainprop_version": __version__,
        "scenario": scenario.model_dump_json(exclude_none=True),
        "segments": answer.segments,
        "notes": "\n".join((*case.notes, *levels.notes)),
        "warnings": "\n".join(warnings),
        **answer.attributes,
    }
    return Record(variables, attributes)
