"""Solve for the currents on a mesh, evaluate the receivers, and refine where they need it."""

import functools
from abc import abstractmethod

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.contract import PULSE_BIAS, Cost, Field, Method, Shared, Size, misses
from terrainprop.methods.integral import refinement
from terrainprop.methods.integral.limits import range_warnings
from terrainprop.methods.integral.meshing import plan_mesh
from terrainprop.methods.integral.patterns import with_pattern
from terrainprop.methods.integral.problem import (
    Currents,
    IntegralProblem,
    Solver,
    Values,
    packed,
    unpacked,
)
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import receiver_window_s
from terrainprop.runtime.memory import available_bytes, require_memory
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario

_MESHING_S = 3e-3
_BRIEF_S = 2.0  # a longer solve is quoted with every refinement that it may need
_LONGEST_REFINEMENT_S = 600.0


@functools.lru_cache(maxsize=2)  # the same object each time, so that its mesh plan is kept too
def _posed(method: "IntegralMethod", problem: Problem) -> IntegralProblem:
    scenario, density = problem.scenario, problem.scenario.segments_per_wavelength
    return IntegralProblem(
        **vars(problem),
        equation=method.equation,
        corrected=scenario.formulation == "corrected",
        segments_per_wavelength=None if density == "auto" else density,
        solver=scenario.solver,
        tolerance_db=scenario.tolerance_db,
        backscatter=scenario.backscatter,
        max_iterations=scenario.max_iterations,
        lumps_segments=method.lumps_segments,
        is_of_a_pulse=problem.is_pulse,
        has_wide_angle=method.has_wide_angle,
    )


def _total(sizes: list[Size]) -> Size:
    return Size(*map(sum, zip(*sizes, strict=True)))


class IntegralMethod(Method):
    """A family supplies a solver and two sizes."""

    shares = True
    reads = frozenset({"segments_per_wavelength", "formulation", "tolerance_db", "earth", "ground"})
    lumps_segments: bool
    has_wide_angle: bool

    def __init__(self, equation: str) -> None:
        self.equation = equation

    @abstractmethod
    def solver(self, corrected: bool) -> Solver:
        """The first call compiles its kernels, or reads them from the cache."""

    @abstractmethod
    def currents_size(self, problem: IntegralProblem, segments: float, threads: int) -> Size:
        """To solve one mesh."""

    @abstractmethod
    def receivers_size(
        self, problem: IntegralProblem, segments: float, receivers: Receivers
    ) -> Size:
        """To evaluate the receivers from one mesh, beyond holding its currents."""

    def posed(self, problem: Problem) -> IntegralProblem:
        return problem if isinstance(problem, IntegralProblem) else _posed(self, problem)

    def noise(self, problem: IntegralProblem) -> float:
        """The error of a pulse that no mesh changes, over the free-space field."""
        return refinement.PULSE_NOISE

    def check(self, scenario: Scenario) -> None:
        for key in ("ground", "backscatter"):
            if scenario.formulation == "thesis" and scenario.asks_for(key):
                raise ValueError(f"{key}: the thesis has no such term. Use formulation: corrected")

    def unused(self, scenario: Scenario) -> set[str]:
        return super().unused(scenario) | (set() if scenario.backscatter else {"max_iterations"})

    def shared_part(self, scenario: Scenario) -> Scenario:
        part = super().shared_part(scenario)
        # Over ideal ground both polarisations obey one boundary condition.
        alike = scenario.ideal_ground and scenario.transmitter.pattern != "short_dipole"
        return part.with_defaults("polarization") if alike else part

    def _solving(self, problem: IntegralProblem, refinements: int, threads: int) -> Size:
        counts = refinement.segments(problem, refinements)
        return _total([self.currents_size(problem, count, threads) for count in counts])

    def _is_affordable(self, problem: IntegralProblem, refinements: int, threads: int) -> bool:
        held, seconds = self._solving(problem, refinements, threads)
        return seconds < _LONGEST_REFINEMENT_S and (held < 1e8 or held <= available_bytes())

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        posed = self.posed(problem)
        counts, solving = refinement.segments(posed), self._solving(posed, 0, threads)
        each = [self.receivers_size(posed, count, receivers) for count in counts]
        doubled = 2 * bool(refinement.further(posed))
        refining_s = doubled * solving.seconds
        if solving.seconds > _BRIEF_S:
            times = (self._solving(posed, n, threads).seconds for n in refinement.further(posed))
            refining_s = sum(seconds for seconds in times if seconds < _LONGEST_REFINEMENT_S)
        return Cost(
            Size(max(size.bytes for size in each), _total(each).seconds + refining_s),
            Size(solving.bytes, solving.seconds + _MESHING_S),
            reserve_bytes=doubled * solving.bytes + min(size.bytes for size in each),
            is_parallel=True,
            what=f"{max(counts):,.0f} segments",
        )

    def load(self, problem: Problem | None = None) -> None:
        self.solver(True)

    def _currents(
        self, problem: IntegralProblem, workers: Workers, refinements: int = 0
    ) -> dict[str, Currents]:
        stages, solved = refinement.stages(problem, refinements), {}
        for number, (name, stage) in enumerate(stages.items(), 1):
            again = f"refinement {refinements}, " * bool(refinements)
            with workers.in_stage(f"{again}{name} ({number} of {len(stages)})"):
                mesh = plan_mesh(stage.problem).mesh(stage.level)
                solved[name] = self.solver(stage.problem.corrected).solve(
                    stage.problem, mesh, workers
                )
        return solved

    def solve(self, problem: Problem, workers: Workers) -> Shared:
        return packed(self._currents(self.posed(problem), workers))

    def _received(
        self,
        problem: IntegralProblem,
        solved: dict[str, Currents],
        receivers: Receivers,
        window_s: float,
        workers: Workers,
    ) -> tuple[Values, Floats]:
        """The field, and its relative error."""
        fields = []
        for name, stage in refinement.stages(problem).items():
            receive = self.solver(stage.problem.corrected).receive
            if problem.receiver_pattern:
                receive = functools.partial(with_pattern, receive)
            with workers.in_stage(name):
                fields.append(receive(stage.problem, solved[name], receivers, window_s, workers))
        noise, bias = (self.noise(problem), PULSE_BIAS) if problem.is_pulse else (0.0, 0.0)
        floor = refinement.floor(problem, receivers, solved["result"], noise)
        return fields[0], refinement.difference(fields[0], fields[1], floor) + bias

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field:
        """An auto mesh is refined here, for the receivers that need it. The flags say which are
        left out when a refinement would take too long, or too much memory."""
        posed, solved = self.posed(problem), unpacked(shared)
        size = self.receivers_size(posed, len(solved["result"].mesh), receivers)
        require_memory(size.bytes, f"{len(receivers):,} receivers", "Use fewer receivers.")
        window_s = receiver_window_s(posed, receivers) if posed.is_pulse else 0.0
        field, error = self._received(posed, solved, receivers, window_s, workers)
        pending = np.flatnonzero(misses(error, posed.tolerance_db))
        for refinements in refinement.further(posed):
            is_settled = len(pending) <= refinement.NULLS * len(receivers)
            if is_settled or not self._is_affordable(posed, refinements, workers.threads):
                break
            solved = self._currents(posed, workers, refinements)
            finer, rest = self._received(posed, solved, receivers.taken(pending), window_s, workers)
            change = refinement.difference(finer, field[pending])
            field[pending], error[pending] = finer, np.maximum(rest, change)
            # Where the mesh changed little, the error is the method's, and would stay.
            pending = pending[misses(error[pending], posed.tolerance_db) & (change > rest / 4)]
        currents = solved["result"]
        report = {f"backscatter_{name}": value for name, value in currents.report.items()}
        return Field(field, error, segments=len(currents.mesh), attributes=report)

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        return range_warnings(self.posed(problem), receivers)
