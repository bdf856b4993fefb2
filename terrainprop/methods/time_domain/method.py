"""What the time-domain methods read and share."""

import numpy as np

from terrainprop.methods.contract import Size
from terrainprop.methods.integral.method import IntegralMethod
from terrainprop.methods.integral.problem import IntegralProblem, Solver
from terrainprop.methods.time_domain import costs
from terrainprop.problem.model import Receivers
from terrainprop.scenario import Scenario


class MarchingOnInTime(IntegralMethod):
    pulse = True
    lumps_segments, has_wide_angle = True, False

    def __init__(self, equation: str, by_fft: bool) -> None:
        super().__init__(equation)
        self._by_fft = by_fft
        self.reads |= {"solver"} if by_fft else set()

    def shared_part(self, scenario: Scenario) -> Scenario:
        """On a fixed mesh, the tolerance sets only the order of the fast sums."""
        part = super().shared_part(scenario)
        is_exact = not self._by_fft or scenario.solver == "dense"
        is_usual = is_exact or scenario.tolerance_db >= costs.COARSE_DB
        is_fixed = scenario.segments_per_wavelength != "auto"
        return part.with_defaults("tolerance_db") if is_fixed and is_usual else part

    def noise(self, problem: IntegralProblem) -> float:
        """Mostly what six taps of Lagrange's interpolation miss of half a step's delay."""
        pulse = problem.pulse
        half = np.minimum(np.pi * pulse.frequency_hz / pulse.sampling_rate_hz, np.pi / 2)
        missed = 1 - (150 * np.cos(half) - 25 * np.cos(3 * half) + 3 * np.cos(5 * half)) / 128
        share = np.linalg.norm(missed * pulse.level) / np.linalg.norm(pulse.level)
        return super().noise(problem) + 2 * float(share)

    def solver(self, corrected: bool) -> Solver:
        from terrainprop.methods.time_domain.solvers import solver

        return solver(corrected, self._by_fft)

    def currents_size(self, problem: IntegralProblem, segments: float, threads: int) -> Size:
        return costs.of_currents(problem, segments, self._by_fft)

    def receivers_size(
        self, problem: IntegralProblem, segments: float, receivers: Receivers
    ) -> Size:
        return costs.of_receivers(problem, segments, receivers, self._by_fft)
