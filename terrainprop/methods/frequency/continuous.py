"""`mfie` and `efie`: a continuous wave."""

from collections.abc import Callable
from functools import partial

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Complexes
from terrainprop.methods.frequency import dense, fast
from terrainprop.methods.frequency.costs import currents_by_tree
from terrainprop.methods.frequency.receivers import ReceiverSums
from terrainprop.methods.frequency.system import TriangularSystem, forward_system
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import Currents, IntegralProblem
from terrainprop.problem.model import Receivers
from terrainprop.runtime.workers import Workers


def solve_at(
    problem: IntegralProblem, mesh: Mesh, frequency_hz: float, workers: Workers
) -> Currents:
    def sweeper(system: TriangularSystem) -> Callable[[Complexes], Complexes]:
        if currents_by_tree(problem, len(mesh)):
            tree = fast.plan(system, problem.tolerance_db, workers)
            return partial(fast.solve, system, tree, workers=workers)
        return partial(dense.solve, system, workers=workers)

    if not problem.backscatter:
        system, excitation = forward_system(problem, mesh, frequency_hz)
        return Currents(mesh, sweeper(system)(excitation))

    from terrainprop.methods.frequency.backscatter import MOST_SEGMENTS_PER_WAVELENGTH, iterate

    # A pulse's mesh is far finer than that at its lowest frequencies.
    coarse = mesh.thinned(LIGHT_SPEED / frequency_hz / MOST_SEGMENTS_PER_WAVELENGTH)
    values, report = iterate(problem, *forward_system(problem, coarse, frequency_hz), sweeper)
    return Currents(mesh, np.interp(mesh.x_m, coarse.x_m, values), report)


def solve(problem: IntegralProblem, mesh: Mesh, workers: Workers) -> Currents:
    return solve_at(problem, mesh, problem.frequency_hz, workers)


def receive(
    problem: IntegralProblem, currents: Currents, receivers: Receivers, _: float, workers: Workers
) -> Complexes:
    sums = ReceiverSums(problem, currents.mesh, receivers)
    return sums.field(currents.values, problem.frequency_hz, workers)
