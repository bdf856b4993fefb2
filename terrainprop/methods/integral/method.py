"""Solve for the currents on a mesh, evaluate the receivers, and refine where they need it."""

import functools
from abc import abstractmethod
from typing import Any

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.methods.contract import PULSE_BIAS, Cost, Field, Method, Shared, Size, misses
from terrainprop.methods.integral import refinement
from terrainprop.methods.integral.limits import range_warnings
from terrainprop.methods.integral.meshing import plan_mesh
from terrainprop.methods.integral.patterns import with_pattern
from terrainprop.methods.integral.problem import Currents, IntegralProblem, packed, unpacked
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import receiver_window_s
from terrainprop.runtime.memory import require_memory
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario

_MESHING_S = 3e-3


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


def _segments(problem: IntegralProblem, refinements: int = 0) -> list[float]:
    stages = refinement.stages(problem, refinements).values()
    return [plan_mesh(stage.problem).segments(stage.level) for stage in stages]


def _total(sizes: list[Size]) -> Size:
    return Size(*map(sum, zip(*sizes, strict=True)))


class IntegralMethod(Method):
    """A family supplies two sizes, and a solver: a module with these functions.

    solve(problem, mesh, workers) -> Currents
    receive(problem, currents, receivers, window_s, workers) -> field
    """

    shares = True
    reads = frozenset({"segments_per_wavelength", "formulation", "tolerance_db", "earth", "ground"})
    lumps_segments: bool
    has_wide_angle: bool

    def __init__(self, equation: str) -> None:
        self.equation = equation

    @abstractmethod
    def solver(self) -> Any:
        """Importing it compiles its kernels, or reads them from the cache."""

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

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        problem = self.posed(problem)
        counts = _segments(problem)
        solving = _total([self.currents_size(problem, count, threads) for count in counts])
        each = [self.receivers_size(problem, count, receivers) for count in counts]
        refined = 2 * (problem.segments_per_wavelength is None)  # the mesh may yet be doubled
        seconds = _total(each).seconds + refined * solving.seconds
        return Cost(
            Size(max(size.bytes for size in each), seconds),
            Size(solving.bytes, solving.seconds + _MESHING_S),
            reserve_bytes=refined * solving.bytes
            + min(size.bytes for size in each) * (len(each) > 1),
            is_parallel=True,
            what=f"{max(counts):,.0f} segments",
        )

    def load(self, problem: Problem | None = None) -> None:
        self.solver()

    def _currents(
        self, problem: IntegralProblem, workers: Workers, refinements: int = 0
    ) -> dict[str, Currents]:
        solve, solved = self.solver().solve, {}
        stages = refinement.stages(problem, refinements)
        for number, (name, stage) in enumerate(stages.items(), 1):
            again = f"refinement {refinements}, " * bool(refinements)
            with workers.in_stage(f"{again}{name} ({number} of {len(stages)})"):
                mesh = plan_mesh(stage.problem).mesh(stage.level)
                solved[name] = solve(stage.problem, mesh, workers)
        return solved

    def solve(self, problem: Problem, workers: Workers) -> Shared:
        return packed(self._currents(self.posed(problem), workers))

    def _has_room(self, problem: IntegralProblem, refinements: int, threads: int) -> bool:
        sizes = [self.currents_size(problem, n, threads) for n in _segments(problem, refinements)]
        try:
            require_memory(_total(sizes).bytes, "", "")
        except InputError:
            return False
        return True

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field:
        """An auto mesh is refined here, for the receivers that need it."""
        posed, solved, receive = self.posed(problem), unpacked(shared), self.solver().receive
        if problem.receiver_pattern:
            receive = functools.partial(with_pattern, receive)
        size = self.receivers_size(posed, len(solved["result"].mesh), receivers)
        require_memory(size.bytes, f"{len(receivers):,} receivers", "Use fewer receivers.")
        window_s = receiver_window_s(posed, receivers) if posed.is_pulse else 0.0
        noise = self.noise(posed) if posed.is_pulse else 0.0

        def listen(some: Receivers) -> tuple[NDArray[Any], Floats]:
            fields = []
            for name, stage in refinement.stages(posed).items():
                with workers.in_stage(name):
                    fields.append(receive(stage.problem, solved[name], some, window_s, workers))
            floor = refinement.floor(posed, some, solved["result"], noise)
            bias = PULSE_BIAS * posed.is_pulse
            return fields[0], refinement.difference(fields[0], fields[1], floor) + bias

        field, error = listen(receivers)
        if posed.segments_per_wavelength is None:
            pending = np.flatnonzero(misses(error, posed.tolerance_db))
            for refinements in refinement.further(posed):
                if len(pending) <= refinement.NULLS * len(receivers):
                    break
                if not self._has_room(posed, refinements, workers.threads):
                    break  # the flags say who is left out
                solved = self._currents(posed, workers, refinements)
                finer, rest = listen(Receivers(receivers.x_m[pending], receivers.z_m[pending]))
                change = refinement.difference(finer, field[pending])
                field[pending], error[pending] = finer, np.maximum(rest, change)
                # Where the mesh changed little, the error is the method's, and would stay.
                pending = pending[misses(error[pending], posed.tolerance_db) & (change > rest / 4)]
        currents = solved["result"]
        report = {f"backscatter_{name}": value for name, value in currents.report.items()}
        return Field(field, error, segments=len(currents.mesh), attributes=report)

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        return range_warnings(self.posed(problem), receivers)
