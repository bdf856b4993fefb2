"""Choose the thesis's discrete system or the corrected one. Importing this compiles both."""

from typing import Any

from terrainprop.arrays import Floats
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.methods.marching import direct, fft
from terrainprop.methods.marching.corrected import direct as corrected_direct
from terrainprop.methods.marching.corrected import fft as corrected_fft
from terrainprop.methods.marching.corrected import receivers
from terrainprop.runtime.workers import Workers


class Solver:
    def __init__(self, by_fft: bool) -> None:
        self._thesis, self._corrected = (
            (fft, corrected_fft) if by_fft else (direct, corrected_direct)
        )

    def solve(self, problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
        currents: Currents = (self._corrected if problem.corrected else self._thesis).solve(
            problem, mesh, workers
        )
        return currents

    def receive(self, problem: IntegralProblem, *rest: Any) -> Floats:
        field: Floats = (receivers if problem.corrected else self._thesis).receive(problem, *rest)
        return field
