"""Solve for the currents at one frequency."""

from collections.abc import Callable
from functools import partial

from terrainprop.arrays import Complexes
from terrainprop.compute.workers import Workers
from terrainprop.frequency import dense, fast
from terrainprop.frequency.system import Triangle, forward_system
from terrainprop.problem import Problem
from terrainprop.sizing import uses_tree
from terrainprop.terrain.mesh import Mesh


def solve_at(
    problem: Problem, mesh: Mesh, frequency_hz: float, workers: Workers
) -> tuple[Complexes, dict[str, float]]:
    """The currents M, and what an iteration has to report."""

    def sweeper(system: Triangle) -> Callable[[Complexes], Complexes]:
        if uses_tree(problem, len(mesh)):
            tree = fast.plan(system, problem.tolerance_db, workers)
            return partial(fast.solve, system, tree, workers=workers)
        return partial(dense.solve, system, workers=workers)

    system, excitation = forward_system(problem, mesh, frequency_hz)
    if problem.backscatter:
        from terrainprop.frequency.backscatter import iterate

        return iterate(problem, system, excitation, sweeper)
    return sweeper(system)(excitation), {}
