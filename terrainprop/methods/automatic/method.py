"""Take the quickest method that honours the keys, and ask the other where that one falls short."""

import functools
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.errors import InputError
from terrainprop.methods.contract import (
    FLOOR_ERROR,
    Cost,
    Field,
    Method,
    Shared,
    error_beside,
    misses,
)
from terrainprop.methods.table import added_names, method_named
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.memory import available_bytes
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.model import OPTIONS


def _states_a_floor(name: str) -> bool:
    try:
        return bool(np.isfinite(method_named(name).floor_db))
    except ImportError:  # a broken package stops only those who name its method
        return False


_SOLVERS = ("pe", "mfie", "pe_ift", "mfie_ift", *filter(_states_a_floor, added_names()))
_RAYS = ("utd", "td_utd")  # they have no error estimate, so only a key of their own calls for them
_NULLS = 0.05  # the share of receivers that may miss the tolerance, in nulls
_PATIENCE, _BRIEF_S = 3.0, 0.5  # how long a method may take that is not sure to do better
_MFIE_STEEPEST_RAD = np.radians(20)  # of the ground, without `backscatter`


class _Choice(NamedTuple):
    name: str
    problem: Problem
    cost: Cost
    refusal: str = ""  # why it would not take this path if it were named

    @property
    def method(self) -> Method:
        return method_named(self.name)

    @property
    def seconds(self) -> float:
        return self.cost.shared.seconds + self.cost.field.seconds

    def field(self, receivers: Receivers, workers: Workers) -> Field:
        with workers.untimed():
            self.method.load(self.problem)
        shared = self.method.solve(self.problem, workers)
        field = self.method.field(self.problem, shared, receivers, workers)
        assert isinstance(field, Field)
        return field


def _objections(scenario: Scenario) -> dict[str, str]:
    """For each candidate, why it cannot take the scenario; empty if it can."""
    found = {}
    for name in _SOLVERS + _RAYS * scenario.asks_for("diffraction"):
        method = method_named(name)
        if method.takes(scenario.pulse is not None):
            keys = [key for key in OPTIONS if key not in method.reads and scenario.asks_for(key)]
            keys = [key for key in keys if name not in _RAYS or key not in method.tolerates]
            found[name] = f"{name} does not take {', '.join(keys)}" if keys else ""
            try:
                method.check(scenario)
            except ValueError as error:
                found[name] = found[name] or f"{name}: {error}"
    return found


def _as_a_reason(error: InputError) -> str:
    return str(error).removeprefix("method: ").rstrip(".")


def _choice(name: str, problem: Problem, receivers: Receivers) -> _Choice:
    own = replace(problem, scenario=problem.scenario.model_copy(update={"method": name}))
    method, refusal = method_named(name), ""
    try:
        method.admit(own)
    except InputError as error:
        if "area" not in method.reads:  # one that draws maps answers on any ground, with flags
            raise
        refusal = _as_a_reason(error)
    return _Choice(name, own, method.cost(own, receivers, 1), refusal)


def _is_blind(name: str, problem: Problem, receivers: Receivers) -> Booleans:
    """Where the forward MFIE may be wrong with a small error, which pe would show: over steep
    ground, and where a slope may reflect a steep ray backward."""
    profile, x = problem.profile, receivers.x_m
    steepest = np.abs(profile.slopes_rad).max()
    heights_m = problem.source_height_m + receivers.z_m - profile.height_at(x)
    goes_back = np.arctan2(heights_m, x) + 2 * steepest > np.pi / 2
    is_forward = name == "mfie" and not problem.scenario.backscatter
    return (goes_back | (steepest > _MFIE_STEEPEST_RAD)) & is_forward


@functools.lru_cache(maxsize=2)
def _ranked(problem: Problem, receivers: Receivers) -> tuple[list[_Choice], list[str]]:
    """Those that can, the quickest of the willing first, and why the others cannot."""
    able, reasons = [], []
    for name, objection in _objections(problem.scenario).items():
        try:
            able += [] if objection else [_choice(name, problem, receivers)]
        except InputError as error:
            objection = _as_a_reason(error)
        reasons += [objection] if objection else []
    if not able:
        raise InputError(f"method: auto finds no method for this path: {'; '.join(reasons)}.")

    def rank(choice: _Choice) -> tuple[bool, bool, float]:
        is_blind = bool(_is_blind(choice.name, problem, receivers).any())
        return bool(choice.refusal), is_blind, choice.seconds

    return sorted(able, key=rank), reasons


def _in_doubt(problem: Problem, receivers: Receivers, field: Field, other: Method) -> Integers:
    """The receivers that the other method might serve better."""
    if field.relative_error is None:
        return np.zeros(0, int)
    size = np.abs(field.values).reshape(len(receivers), -1).max(axis=1)
    if problem.is_pulse:
        size /= np.abs(problem.pulse.waveform(problem.pulse.times(problem.pulse.duration_s))).max()
    free = 1 / problem.range_to(receivers.x_m, receivers.z_m)
    heard = size * (1 + field.relative_error) > free * 10 ** (other.floor_db / 20)
    error = error_beside(size, field.relative_error, free * receivers.background)
    missing = misses(error, problem.scenario.tolerance_db) & heard
    is_floor = missing & (error > FLOOR_ERROR)
    return np.flatnonzero(missing if missing.mean() > _NULLS else is_floor)


def _up_to(problem: Problem, reach_m: float) -> Problem:
    """No wave goes backward here, so the ground beyond the last receiver can be left out."""
    kept = int(np.searchsorted(problem.profile.distance_m, reach_m * 1.02)) + 1
    x, z = problem.profile.distance_m[:kept], problem.profile.height_m[:kept]
    return replace(problem, profile=replace(problem.profile, distance_m=x, height_m=z))


def _merged(field: Field, where: Integers, other: Field) -> tuple[Field, int]:
    """Each receiver keeps the value with the smaller error. Also: how many have changed."""
    assert field.relative_error is not None
    assert other.relative_error is not None
    values, theirs, error = field.values.copy(), other.values, field.relative_error.copy()
    if values.ndim > 1:  # pulses, whose windows may differ
        samples = max(values.shape[1], theirs.shape[1])
        values, theirs = (np.pad(v, ((0, 0), (0, samples - v.shape[1]))) for v in (values, theirs))
    sizes = [np.linalg.norm(v.reshape(len(v), -1), axis=1) for v in (values[where], theirs)]
    better = other.relative_error * sizes[1] < error[where] * sizes[0]
    values[where[better]], error[where[better]] = theirs[better], other.relative_error[better]
    cause = np.zeros(len(values), int) if field.cause is None else field.cause.copy()
    if other.cause is not None:  # else what the first found of the rays and the ground still holds
        cause[where[better]] = other.cause[better]
    return field._replace(values=values, relative_error=error, cause=cause), int(better.sum())


class Automatic(Method):
    calls = _SOLVERS + _RAYS
    reads = frozenset().union(*(method_named(name).reads for name in calls))

    def takes(self, pulse: bool) -> bool:
        return True

    def check(self, scenario: Scenario) -> None:
        if all((objections := _objections(scenario)).values()):
            raise ValueError(
                f"method: no method honours all of these keys: {'; '.join(objections.values())}. "
                "Remove a key"
            )

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        first = _ranked(problem, receivers)[0][0]
        whole = first.cost.field._replace(
            bytes=first.cost.shared.bytes + first.cost.field.bytes, seconds=2 * first.seconds
        )
        return Cost(whole, reserve_bytes=first.cost.reserve_bytes, what=first.cost.what)

    def load(self, problem: Problem | None = None) -> None:
        for name in () if problem else _SOLVERS:  # else once it is known which
            method_named(name).load()

    def _second(
        self, first: _Choice, other: _Choice, receivers: Receivers, field: Field, workers: Workers
    ) -> Field:
        where = _in_doubt(first.problem, receivers, field, other.method)
        where = where[~_is_blind(other.name, first.problem, receivers)[where]]
        is_deeper = other.method.floor_db < first.method.floor_db
        while len(where):
            some = receivers.taken(where)
            other = _choice(other.name, _up_to(first.problem, some.x_m.max()), some)
            is_brief = other.seconds < max(_PATIENCE * first.seconds, _BRIEF_S)
            fits = other.cost.shared.bytes + other.cost.field.bytes < available_bytes()
            if fits and (is_deeper or is_brief):
                field, count = _merged(field, where, other.field(some, workers))
                if not count:
                    return field
                note = f"For {count:,} of {len(receivers):,} receivers it took {other.name}, whose "
                note += "error is smaller there."
                names = {"method": f"{first.name}, {other.name}"}
                return field._replace(
                    notes=(*field.notes, note), attributes={**field.attributes} | names
                )
            where = where[some.x_m < some.x_m.max() / 2]
        return field

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field:
        (first, *others), reasons = _ranked(problem, receivers)
        slower = [
            other.refusal or f"it should be quicker here than {other.name}, or surer"
            for other in others
        ]
        field = first.field(receivers, workers)
        field = field._replace(
            notes=(f"auto chose {first.name}: {'; '.join(slower + reasons)}.", *field.notes),
            attributes={**field.attributes, "method": first.name},
        )
        return self._second(first, others[0], receivers, field, workers) if others else field

    def for_areas(self, scenario: Scenario) -> tuple[str, str]:
        name = next(name for name, objection in _objections(scenario).items() if not objection)
        return name, f"auto chose {name}, the quickest method for an area that honours the keys."

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        first = _ranked(problem, receivers)[0][0]
        found = first.method.warnings(first.problem, receivers, factor_db)
        return found + [f"No other method honours the keys, though {first.refusal}."] * bool(
            first.refusal
        )
