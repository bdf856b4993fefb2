"""`mfie` and `efie`: a continuous wave."""

from terrainprop.arrays import Complexes
from terrainprop.methods.frequency.currents import solve_at
from terrainprop.methods.frequency.receivers import Listener
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.problem.model import Receivers
from terrainprop.runtime.workers import Workers


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    return Currents(mesh, *solve_at(problem, mesh, problem.frequency_hz, workers))


def receive(
    problem: IntegralProblem, currents: Currents, receivers: Receivers, _: float, workers: Workers
) -> Complexes:
    listener = Listener(problem, currents.mesh, receivers)
    return listener.field(currents.values, problem.frequency_hz, workers)
