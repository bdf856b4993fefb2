"""Assemble a result."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrainprop._version import __version__
from terrainprop.arrays import LIGHT_SPEED, Floats
from terrainprop.methods.contract import Field, Method, as_db
from terrainprop.problem.air import outline
from terrainprop.problem.building import Case
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.scatter import Scatter, scatter_at
from terrainprop.problem.survey import Survey
from terrainprop.results import trust
from terrainprop.results.channel import analyse
from terrainprop.results.variables import GRID, described
from terrainprop.scenario.pulse import Band
from terrainprop.store.records import FORMAT_VERSION, Record
from terrainprop.terrain.paths import shortest_path_m

Entries = dict[str, tuple[tuple[str, ...], Any]]


def _on_grid(case: Case, values: NDArray[Any], *more: str) -> tuple[tuple[str, ...], Any]:
    """Values by receiver, as [distance, height, ...]."""
    shape = case.in_air.shape + values.shape[1:]
    if case.in_air.all():
        return (*GRID, *more), values[: case.in_air.size].reshape(shape)
    grid = np.full(shape, np.nan)
    grid[case.in_air] = values[: case.in_air.sum()]
    return (*GRID, *more), grid


def _comparison(survey: Survey, loss_db: Floats) -> Entries:
    predicted = np.full(len(survey.distance_m), np.nan)
    predicted[survey.on_profile] = loss_db[-survey.on_profile.sum() :]
    error = (predicted - survey.path_loss_db)[survey.counted]
    with np.errstate(invalid="ignore"):  # infinite where no ray arrives
        spread = error.std()
    return {
        "measurement_distance_m": (("measurement",), survey.distance_m),
        "measured_path_loss_db": (("measurement",), survey.path_loss_db),
        "predicted_path_loss_db": (("measurement",), predicted),
        "measurement_count": ((), float(len(error))),
        "mean_error_db": ((), error.mean()),
        "std_error_db": ((), spread),
        "rms_error_db": ((), np.sqrt(np.mean(error**2))),
    }


def _continuous(
    case: Case, outcome: Field, size: Floats, free_db: Floats
) -> tuple[Entries, Floats]:
    """`size` is the amplitude over its free-space value."""
    direct_m = case.problem.range_to(case.receivers.x_m, case.receivers.z_m)
    field = outcome.values * np.exp(-2j * np.pi * direct_m / case.problem.wavelength_m)
    with np.errstate(divide="ignore"):
        factor_db = 20 * np.log10(size)
    loss_db = free_db - factor_db
    entries = {
        "propagation_factor_db": _on_grid(case, factor_db),
        "path_loss_db": _on_grid(case, loss_db),
        "field_real": _on_grid(case, field.real),
        "field_imag": _on_grid(case, field.imag),
    }
    return entries | (_comparison(case.survey, loss_db) if case.survey else {}), loss_db


def _pulse(case: Case, outcome: Field, free: Floats, free_db: Floats) -> tuple[Entries, Floats]:
    problem, x, z = case.problem, case.receivers.x_m, case.receivers.z_m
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
    return entries, free_db - factor_db


def _medium(case: Case) -> Entries:
    """The clutter and the air, as they were understood."""
    problem, entries = case.problem, Entries()
    for name, values in zip(
        ("from_m", "to_m", "height_m"), zip(*problem.stands, strict=True), strict=False
    ):
        entries[f"clutter_{name}"] = ("stand",), np.array(values, float)
    ground_m = case.terrain.height_m
    top_m = max(problem.source_z_m, case.altitude_m.max(), ground_m.max())
    lines = [
        np.broadcast_arrays(air.from_m, *outline(air, ground_m.min(), top_m))
        for air in problem.airs
    ]
    for name, values in zip(
        ("from_m", "altitude_m", "m_units"), zip(*lines, strict=True), strict=False
    ):
        entries[f"air_{name}"] = ("air_level",), np.concatenate(values)
    return entries


def with_scatter(
    problem: Problem, receivers: Receivers, method: Method, outcome: Field
) -> tuple[Field, Floats, Scatter | None]:
    """The field after the gases, and the amplitude of its power and the scattered power together,
    to which the error then applies."""
    if not problem.scenario.troposcatter or method.includes_scatter:
        return outcome, np.abs(outcome.values), None
    scatter = scatter_at(problem, receivers)
    size, error = scatter.added_to(np.abs(outcome.values), outcome.relative_error)
    left = 10 ** (-scatter.gas_db / 20)
    return (
        outcome._replace(values=outcome.values * left, relative_error=error),
        size * left,
        scatter,
    )


def build_record(case: Case, method: Method, outcome: Field) -> Record:
    problem, scenario, x, z = case.problem, case.scenario, case.receivers.x_m, case.receivers.z_m
    direct_m = problem.range_to(x, z)
    free = problem.component(x, z) / direct_m
    free_db = 20 * np.log10(4 * np.pi * direct_m / problem.wavelength_m)
    if problem.is_pulse:
        entries, loss_db = _pulse(case, outcome, free, free_db)
    else:
        outcome, size, scatter = with_scatter(problem, case.receivers, method, outcome)
        entries, loss_db = _continuous(case, outcome, size / free, free_db)
        if scatter:
            entries["scatter_loss_db"] = _on_grid(case, scatter.loss_db)
            entries["gas_loss_db"] = _on_grid(case, scatter.gas_db)

    entries["free_space_loss_db"] = _on_grid(case, free_db)
    if scenario.transmitter.power_dbm is not None:
        power_dbm = scenario.transmitter.power_dbm + problem.gain_dbi - loss_db
        entries["received_power_dbm"] = _on_grid(case, power_dbm)
    if outcome.relative_error is not None:
        entries["error_db"] = _on_grid(case, as_db(outcome.relative_error))
    flag = trust.flags(outcome, scenario.tolerance_db)
    if flag is not None:
        entries["flag"] = _on_grid(case, flag)
        flag = flag[: case.in_air.sum()]
    entries |= _medium(case) | {
        "distance": (("distance",), case.distance_m),
        "height": (("height",), case.height_m),
        "altitude_m": (GRID, case.altitude_m),
        "transmitter_altitude_m": ((), problem.source_z_m),
        "terrain_distance_m": (("terrain_point",), case.terrain.distance_m),
        "terrain_height_m": (("terrain_point",), case.terrain.height_m),
    }
    variables = {name: described(name, *entry) for name, entry in entries.items()}
    variables["height"].attrs["long_name"] += " above " + scenario.grid.height_reference.replace(
        "_", " "
    )
    warnings = [
        *case.warnings,
        *trust.flag_warnings(
            flag, scenario.tolerance_db, "error_db" in entries, method.below_the_floor
        ),
    ]
    warnings += method.warnings(problem, case.receivers, free_db - loss_db)
    attributes = {
        "format_version": FORMAT_VERSION,
        "terrainprop_version": __version__,
        "scenario": scenario.model_dump_json(exclude_none=True),
        "segments": outcome.segments,
        "notes": "\n".join((*case.notes, *outcome.notes)),
        "warnings": "\n".join(warnings),
        **outcome.attributes,
    }
    return Record(variables, attributes)
