"""What the marching methods read and cost."""

from typing import Any

import numpy as np

from terrainprop.methods.contract import Size
from terrainprop.methods.integral.method import IntegralMethod
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.problem.model import Receivers
from terrainprop.problem.windows import current_period_s
from terrainprop.scenario import Scenario

_MULTIPLY_ADD_S = 1 / 18e9
_TREE_FROM_SEGMENTS = 3500  # below this the FFT methods equal the direct sums to round-off
_TREE_SOURCES = 300


def uses_tree(problem: IntegralProblem, segments: float) -> bool:
    is_long = problem.solver == "auto" and segments > _TREE_FROM_SEGMENTS
    return problem.corrected and (problem.solver == "fast" or is_long)


class DirectSums(IntegralMethod):
    pulse = True
    lumps_segments, has_wide_angle = True, False

    def unused(self, scenario: Scenario) -> set[str]:
        return super().unused(scenario) | (set() if "solver" in self.reads else {"solver"})

    def shared_part(self, scenario: Scenario) -> Scenario:
        part = super().shared_part(scenario)
        only_flags = scenario.solver != "fast" and scenario.segments_per_wavelength != "auto"
        return part.with_defaults("tolerance_db") if only_flags else part

    def noise(self, problem: IntegralProblem) -> float:
        """Mostly what six taps miss of half a step's delay."""
        pulse = problem.pulse
        angle = np.minimum(2 * np.pi * pulse.frequency_hz / pulse.sampling_rate_hz, np.pi)
        missed = (
            1 - (150 * np.cos(angle / 2) - 25 * np.cos(1.5 * angle) + 3 * np.cos(2.5 * angle)) / 128
        )
        return super().noise(problem) + 2 * float(
            np.linalg.norm(missed * pulse.level) / np.linalg.norm(pulse.level)
        )

    def solver(self) -> Any:
        from terrainprop.methods.marching.solvers import Solver

        return Solver(by_fft="solver" in self.reads)

    def pair_operations(self, inputs: float, outputs: float) -> float:
        """For one source and one target. Their delay takes up much of the window."""
        return inputs * outputs / 6

    def currents_size(self, problem: IntegralProblem, segments: float, threads: int) -> Size:
        samples = problem.pulse.sampling_rate_hz * current_period_s(problem)
        operations = segments**2 / 2 * self.pair_operations(samples, samples)
        return Size(24 * (segments + 400) * (samples + 150), operations * _MULTIPLY_ADD_S)

    def receivers_size(
        self, problem: IntegralProblem, segments: float, receivers: Receivers
    ) -> Size:
        rate = problem.pulse.sampling_rate_hz
        inputs, outputs = (
            rate * current_period_s(problem),
            rate * problem.receiver_period_s(receivers),
        )
        operations = len(receivers) * segments * self.pair_operations(inputs, outputs)
        return Size(receivers.result_bytes(outputs) + 1500 * segments, operations * _MULTIPLY_ADD_S)


class ByFFT(DirectSums):
    reads = DirectSums.reads | {"solver"}

    def currents_size(self, problem: IntegralProblem, segments: float, threads: int) -> Size:
        size = super().currents_size(problem, segments, threads)
        if not uses_tree(problem, segments):
            return size
        facets = len(problem.profile.distance_m)
        return Size(
            size.bytes / 2,
            size.seconds * min((_TREE_SOURCES + facets**2 * 400 / segments) / segments, 1),
        )

    def pair_operations(self, inputs: float, outputs: float) -> float:
        return 6 * inputs
