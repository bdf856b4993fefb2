"""`mfie` and `efie`: a continuous wave."""

from terrainprop.arrays import Complexes
from terrainprop.compute.workers import Workers
from terrainprop.frequency.currents import solve_at
from terrainprop.frequency.receivers import Listener
from terrainprop.problem import Problem, Receivers
from terrainprop.solution import Currents
from terrainprop.terrain.mesh import Mesh


def solve(problem: Problem, mesh: Mesh, workers: Workers) -> Currents:
    return Currents(mesh, *solve_at(problem, mesh, problem.frequency_hz, workers))


def receive(
    problem: Problem, currents: Currents, receivers: Receivers, _: float, workers: Workers
) -> Complexes:
    listener = Listener(problem, currents.mesh, receivers)
    return listener.field(currents.values, problem.frequency_hz, workers)
