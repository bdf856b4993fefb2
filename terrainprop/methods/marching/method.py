"""What the marching methods read and cost, and where their noise may drown a receiver."""

import importlib
from types import ModuleType

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.methods.contract import FLOOR_ERROR, Size
from terrainprop.methods.integral.method import IntegralMethod
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.windows import current_period_s
from terrainprop.scenario import Scenario

_MULTIPLY_ADD_S = 1 / 18e9
_NOISE = 4.0  # fits the error behind exact wedges, at 0.5 segment/λ and 20 to 80 GHz


class DirectSums(IntegralMethod):
    pulse = True
    kernels = "marching"
    lumps_segments, has_wide_angle = True, False

    def unused(self, scenario: Scenario) -> set[str]:
        unused = super().unused(scenario)
        if scenario.solver != "fast":
            fixed = scenario.segments_per_wavelength != "auto"
            unused |= {"solver", "tolerance_db"} if fixed else {"solver"}
        return unused

    def solver(self) -> ModuleType:
        return importlib.import_module("terrainprop.methods.marching.direct")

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

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        """Marching errs by a share of the free-space field, however little of that arrives."""
        noise = _NOISE * (problem.pulse.sampling_rate_hz / problem.frequency_hz) ** -1.5
        drowned = int((factor_db < 20 * np.log10(noise / FLOOR_ERROR)).sum())
        found = super().warnings(problem, receivers, factor_db)
        if drowned and problem.scenario.segments_per_wavelength != "auto":
            message = (
                f"Of {factor_db.size} receivers, {drowned} may be numerical floor: at this "
                f"sampling rate marching errs by about {100 * noise:.2g} % of the free-space "
                f"field. {self.equation}_ift reaches deeper shadows."
            )
            found.insert(0, message)
        return found


class ByFFT(DirectSums):
    reads = DirectSums.reads | {"solver"}

    def solver(self) -> ModuleType:
        return importlib.import_module("terrainprop.methods.marching.fft")

    def pair_operations(self, inputs: float, outputs: float) -> float:
        return 6 * inputs
