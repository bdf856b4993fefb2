"""The fast solver: each target sums about log N skeletons in place of N segments.

Ours: docs/methods/numerics.md, "The fast solver".
"""

from functools import partial

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.frequency.kernel import radiate, substitute, target_of
from terrainprop.methods.frequency.system import TriangularSystem
from terrainprop.methods.frequency.tree import LEAF, TREE, Nodes, Tree, build, copy_source
from terrainprop.runtime import simd
from terrainprop.runtime.jit import helper, kernel
from terrainprop.runtime.workers import Workers

_PANEL = 256
_LEAVES_PER_STEP = 256
_GROUP = 64  # receivers that share a list of skeletons


def skeleton_tolerance(tolerance_db: float) -> float:
    """The relative error of a skeleton that keeps a field of −90 dB within `tolerance_db`.
    Tuned against the dense solver, on eight real routes and on seeded slopes to 0.25."""
    return 3e-8 * min(tolerance_db, 1.0)


@helper
def _upward_pass(tree: Nodes, sources: Floats, strengths: Complexes, leaf: int) -> None:
    """Pass a finished leaf's currents to its skeleton, and on to each ancestor that it ends."""
    first, _, member_at, _, order_at, order, matrix_at, matrices = tree
    index = leaf
    for level in range(len(first) - 1):
        node = first[level] + index
        if node >= first[level + 1]:
            return
        rank, count = member_at[node + 1] - member_at[node], order_at[node + 1] - order_at[node]
        currents = np.empty(count, np.complex128)
        for c in range(count):
            own = order[order_at[node] + c]
            if level == 0:
                j = leaf * LEAF + own
                currents[c] = complex(sources[at.M_RE, j], sources[at.M_IM, j])
            else:
                currents[c] = strengths[member_at[first[level - 1] + 2 * index] + own]
        entry = matrix_at[node]
        for r in range(rank):
            total = currents[r]
            for c in range(rank, count):
                total += matrices[entry] * currents[c]
                entry += 1
            strengths[member_at[node] + r] = total
        if index % 2 == 0:
            return
        index //= 2


@helper
def _largest_node(tree: Nodes, leaf: int, leaves: int, nearest_m: float) -> tuple[int, int]:
    """The largest usable node that starts at `leaf` (−1 if none), and how many leaves it spans."""
    first, valid_from, member_at = tree[:3]
    best, span = -1, 1
    for level in range(len(first) - 1):
        node = first[level] + (leaf >> level)
        if leaf % (1 << level) or leaf + (1 << level) > leaves:
            break
        if member_at[node + 1] == member_at[node] or valid_from[node] > nearest_m:
            break
        best, span = node, 1 << level
    return best, span


@helper
def _subtract_leaves(
    tree: Nodes,
    strengths: Complexes,
    leaves: int,
    wave: at.Wave,
    rows: tuple[int, int],
    values: Complexes,
) -> None:
    """Take the field of the first `leaves` leaves out of values[rows[0] : rows[1]]."""
    sources, targets, k, flags = wave
    member_at, members = tree[2:4]
    panel = np.zeros((at.SOURCE_ROWS, _PANEL + simd.WIDE))
    used = leaf = 0
    while leaf < leaves:
        node, span = _largest_node(tree, leaf, leaves, targets[at.X, rows[0]])
        count = LEAF if node < 0 else member_at[node + 1] - member_at[node]
        for c in range(count):
            if node < 0:
                copy_source(sources, leaf * LEAF + c, panel, used)
            else:
                copy_source(sources, members[member_at[node] + c], panel, used)
                strength = strengths[member_at[node] + c]
                panel[at.M_RE, used], panel[at.M_IM, used] = strength.real, strength.imag
            used += 1
            if used == _PANEL or (c == count - 1 and leaf + span == leaves):
                for i in range(rows[0], rows[1]):
                    values[i] -= radiate(panel, 0, used, target_of(targets, i), k, flags)
                used = 0
        leaf += span


@kernel(f"void({at.SYSTEM}, {TREE}, c16[::1], c16[::1], i8, i8)")
def _solve_leaves(
    system: at.System, tree: Nodes, strengths: Complexes, values: Complexes, first: int, last: int
) -> None:
    sources, targets, _, _, k, flags = system
    for leaf in range(first, last):
        rows = leaf * LEAF, min((leaf + 1) * LEAF, len(values))
        _subtract_leaves(tree, strengths, leaf, (sources, targets, k, flags), rows, values)
        substitute(system, values, rows[0], rows[0], rows[1])
        _upward_pass(tree, sources, strengths, leaf)


@kernel(f"c16[::1]({TREE}, f8[:, ::1], i8)")
def _strengths(tree: Nodes, sources: Floats, leaves: int) -> Complexes:
    strengths = np.zeros(len(tree[3]), np.complex128)
    for leaf in range(leaves):
        _upward_pass(tree, sources, strengths, leaf)
    return strengths


@kernel(f"void({TREE}, c16[::1], {at.WAVE}, i8[::1], c16[::1], i8, i8)")
def _scatter(
    tree: Nodes,
    strengths: Complexes,
    wave: at.Wave,
    counts: Integers,
    values: Complexes,
    start: int,
    stop: int,
) -> None:
    sources, targets, k, flags = wave
    while start < stop:
        end = start + 1
        while end < min(stop, start + _GROUP) and abs(counts[end] - counts[start]) < LEAF:
            end += 1
        leaves = counts[start:end].min() // LEAF
        _subtract_leaves(tree, strengths, leaves, wave, (start, end), values)
        for i in range(start, end):
            values[i] -= radiate(sources, leaves * LEAF, counts[i], target_of(targets, i), k, flags)
        start = end


def plan(system: TriangularSystem, tolerance_db: float, workers: Workers) -> Tree:
    tolerance = skeleton_tolerance(tolerance_db)
    if system.targets[at.BZ].any():  # the EFIE does not cancel its own errors as the MFIE does
        tolerance /= 5
    return build(system.wave, len(system.diagonal), tolerance, workers)


def solve(
    system: TriangularSystem, tree: Tree, excitation: Complexes, workers: Workers
) -> Complexes:
    values = excitation.copy()
    strengths = np.zeros(len(tree.members), complex)
    leaves = -(-len(values) // LEAF)
    with workers.bar("currents", leaves) as advance:
        for first in range(0, leaves, _LEAVES_PER_STEP):
            last = min(first + _LEAVES_PER_STEP, leaves)
            _solve_leaves(tuple(system), tuple(tree), strengths, values, first, last)
            advance(last - first)
    return values


def scatter(
    wave: at.Wave, counts: Integers, standoff_m: float, tolerance_db: float, workers: Workers
) -> Complexes:
    """As `dense.scatter`, for targets sorted by distance."""
    count, tolerance = int(counts.max()), skeleton_tolerance(tolerance_db)
    tree = tuple(build(wave, count, tolerance, workers, standoff_m))
    strengths = _strengths(tree, wave[0], count // LEAF)
    values = np.zeros(len(counts), complex)
    workers.split(
        partial(_scatter, tree, strengths, wave, counts, values), len(counts), 32 * _GROUP
    )
    return values
