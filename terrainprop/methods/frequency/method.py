"""What the frequency-domain methods read, share and cost."""

import importlib
from dataclasses import replace

import numpy as np

from terrainprop.arrays import Complexes, Floats
from terrainprop.methods.contract import Cost, Field, Shared, Size
from terrainprop.methods.frequency import costs
from terrainprop.methods.harmonics import synthesise
from terrainprop.methods.integral.meshing import plan_mesh
from terrainprop.methods.integral.method import IntegralMethod
from terrainprop.methods.integral.problem import IntegralProblem, Solver
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import current_period_s, receiver_window_s
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario

_BACKSCATTER_DENSITY = 2.0  # below this a backward wave aliases into a forward one
_ANY_RATE_HZ = 1e17
_LONG_S = 8.0  # of solving; a pulse that takes less keeps its currents, for a sweep to share
_LOOSEST_DB = 6.0  # for the weakest harmonics


class Continuous(IntegralMethod):
    lumps_segments, has_wide_angle = False, True
    floor_db = -60.0  # on the X.04 route, against a parabolic equation

    def __init__(self, equation: str) -> None:
        super().__init__(equation)
        self.reads |= {"solver", "backscatter", "max_iterations"}
        self.reads |= set() if self.pulse else {"area"}

    def check(self, scenario: Scenario) -> None:
        super().check(scenario)
        if self.equation == "efie" and scenario.backscatter and scenario.asks_for("ground"):
            raise ValueError("backscatter: over lossy ground it needs the MFIE. Change the method")
        density = scenario.segments_per_wavelength
        if scenario.backscatter and density != "auto" and density < _BACKSCATTER_DENSITY:
            raise ValueError(
                f"segments_per_wavelength: backscatter needs at least {_BACKSCATTER_DENSITY:g} to "
                "tell a backward wave from a forward one. Raise it, or use auto"
            )

    def solver(self, corrected: bool) -> Solver:
        from terrainprop.methods.frequency import continuous

        return Solver(continuous.solve, continuous.receive)

    def load(self, problem: Problem | None = None) -> None:
        if problem and problem.scenario.backscatter:
            importlib.import_module("terrainprop.methods.frequency.backscatter")
        super().load(problem)

    def currents_size(self, problem: IntegralProblem, segments: float, threads: int) -> Size:
        return costs.of_currents(problem, segments)

    def receivers_size(
        self, problem: IntegralProblem, segments: float, receivers: Receivers
    ) -> Size:
        return costs.of_receivers(problem, segments, receivers)


class InverseTransform(Continuous):
    """A continuous wave at each harmonic of the pulse."""

    pulse = True

    def shared_part(self, scenario: Scenario) -> Scenario:
        assert scenario.pulse
        pulse = scenario.pulse.model_copy(update={"sampling_rate_hz": _ANY_RATE_HZ})
        return super().shared_part(scenario).model_copy(update={"pulse": pulse})

    def solver(self, corrected: bool) -> Solver:
        from terrainprop.methods.frequency import synthesis

        return Solver(synthesis.solve, synthesis.receive)

    def _is_long(self, problem: IntegralProblem) -> bool:
        """Whether the currents last so much longer than the pulse that it is quicker to solve only
        the harmonics that the receivers need, each on its own mesh, and to share nothing."""
        if problem.segments_per_wavelength or problem.backscatter or not problem.corrected:
            return False
        seconds = self.currents_size(problem, plan_mesh(problem).segments(1), 1).seconds
        return seconds > _LONG_S and current_period_s(problem) > 3 * problem.pulse.duration_s

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        cost, posed = super().cost(problem, receivers, threads), self.posed(problem)
        if not self._is_long(posed):
            return cost
        each = costs.of_currents(posed, 8 * plan_mesh(posed).segments(1))
        count = posed.pulse.top_frequency_hz * posed.receiver_period_s(receivers)
        held = cost.field.bytes + threads * each.bytes + 100 * count * len(receivers)
        field = Size(held, cost.shared.seconds / 2)
        return cost._replace(field=field, shared=Size(), reserve_bytes=0)

    def solve(self, problem: Problem, workers: Workers) -> Shared:
        return Shared() if self._is_long(self.posed(problem)) else super().solve(problem, workers)

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field:
        if shared.details:
            return super().field(problem, shared, receivers, workers)
        posed, wave, segments = self.posed(problem), Continuous(self.equation), [0]

        def at_one(frequency_hz: float, looser: float) -> tuple[Complexes, Floats]:
            tolerance_db = min(posed.tolerance_db * looser, _LOOSEST_DB)
            own = replace(posed, source=frequency_hz, tolerance_db=tolerance_db)
            field = wave.field(own, wave.solve(own, Workers()), receivers, Workers())
            assert field.relative_error is not None
            segments.append(field.segments)
            return field.values, field.relative_error * np.abs(field.values)

        window_s = receiver_window_s(posed, receivers)
        values, error = synthesise(posed, receivers, window_s, at_one, workers)
        return Field(values, error, segments=max(segments))

    def currents_size(self, problem: IntegralProblem, segments: float, threads: int) -> Size:
        each = costs.of_currents(problem, segments)
        count = problem.pulse.top_frequency_hz * current_period_s(problem) + 1
        return Size(each.bytes * threads + count * (16 * segments + 600), count * each.seconds)

    def receivers_size(
        self, problem: IntegralProblem, segments: float, receivers: Receivers
    ) -> Size:
        pulse, period_s = problem.pulse, problem.receiver_period_s(receivers)
        each_s = costs.of_receivers(problem, segments, receivers).seconds + 2e-7 * segments + 3e-4
        held = receivers.result_bytes(pulse.sampling_rate_hz * period_s) + 1500 * segments
        return Size(held, each_s * (pulse.top_frequency_hz * period_s + 1))
