"""Solve for the currents at one frequency."""

from collections.abc import Callable
from functools import partial

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Complexes
from terrainprop.methods.frequency import dense, fast
from terrainprop.methods.frequency.method import uses_tree
from terrainprop.methods.frequency.system import Triangle, forward_system
from terrainprop.methods.integral.mesh import Mesh
from terrainprop.methods.integral.problem import IntegralProblem
from terrainprop.runtime.workers import Workers


def solve_at(
    problem: IntegralProblem, mesh: Mesh, frequency_hz: float, workers: Workers
) -> tuple[Complexes, dict[str, float]]:
    """The currents M, and what an iteration has to report."""

    def sweeper(system: Triangle) -> Callable[[Complexes], Complexes]:
        if uses_tree(problem, len(mesh)):
            tree = fast.plan(system, problem.tolerance_db, workers)
            return partial(fast.solve, system, tree, workers=workers)
        return partial(dense.solve, system, workers=workers)

    if not problem.backscatter:
        system, excitation = forward_system(problem, mesh, frequency_hz)
        return sweeper(system)(excitation), {}

    from terrainprop.methods.frequency.backscatter import MOST_SEGMENTS_PER_WAVELENGTH, iterate

    # A pulse's mesh is far finer than that at its lowest frequencies.
    coarse = mesh.thinned(LIGHT_SPEED / frequency_hz / MOST_SEGMENTS_PER_WAVELENGTH)
    currents, report = iterate(problem, *forward_system(problem, coarse, frequency_hz), sweeper)
    return np.interp(mesh.x_m, coarse.x_m, currents), report
