"""The fast solver: each target hears about log N skeletons in place of N segments."""

from functools import partial
from typing import Any

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.frequency.kernel import SYSTEM, WAVE, radiate, substitute, target_of
from terrainprop.methods.frequency.system import Triangle
from terrainprop.methods.frequency.tree import LEAF, TREE, Tree, build, copy_source
from terrainprop.runtime import simd
from terrainprop.runtime.jit import helper, kernel
from terrainprop.runtime.workers import Workers

_PANEL = 256
_LEAVES_PER_STEP = 256
_GROUP = 64  # receivers that share a list of skeletons


def skeleton_tolerance(tolerance_db: float) -> float:
    """The relative error of a skeleton that keeps a field of −90 dB within `tolerance_db`."""
    return 3e-8 * min(tolerance_db, 1.0)


@helper
def _lift(tree: Any, sources: Floats, strengths: Complexes, leaf: int) -> None:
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
def _largest_node(tree: Any, leaf: int, leaves: int, nearest_m: float) -> tuple[int, int]:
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
    tree: Any,
    strengths: Complexes,
    leaves: int,
    wave: tuple[Floats, Floats, float, int],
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


@kernel(f"void({SYSTEM}, {TREE}, c16[::1], c16[::1], i8, i8)")
def _march(
    system: Any, tree: Any, strengths: Complexes, values: Complexes, first: int, last: int
) -> None:
    sources, targets, _, _, k, flags = system
    for leaf in range(first, last):
        rows = leaf * LEAF, min((leaf + 1) * LEAF, len(values))
        _subtract_leaves(tree, strengths, leaf, (sources, targets, k, flags), rows, values)
        substitute(system, values, rows[0], rows[0], rows[1])
        _lift(tree, sources, strengths, leaf)


@kernel(f"c16[::1]({TREE}, f8[:, ::1], i8)")
def _lift_all(tree: Any, sources: Floats, leaves: int) -> Complexes:
    strengths = np.zeros(len(tree[3]), np.complex128)
    for leaf in range(leaves):
        _lift(tree, sources, strengths, leaf)
    return strengths


@kernel(f"void({TREE}, c16[::1], {WAVE}, i8[::1], c16[::1], i8, i8)")
def _scatter(
    tree: Any,
    strengths: Complexes,
    wave: Any,
    heard: Integers,
    values: Complexes,
    start: int,
    stop: int,
) -> None:
    sources, targets, k, flags = wave
    while start < stop:
        end = start + 1
        while end < min(stop, start + _GROUP) and abs(heard[end] - heard[start]) < LEAF:
            end += 1
        leaves = heard[start:end].min() // LEAF
        _subtract_leaves(tree, strengths, leaves, wave, (start, end), values)
        for i in range(start, end):
            values[i] -= radiate(sources, leaves * LEAF, heard[i], target_of(targets, i), k, flags)
        start = end


def plan(system: Triangle, tolerance_db: float, workers: Workers) -> Tree:
    count, wave = len(system.diagonal), (system.k, system.flags)
    tolerance = skeleton_tolerance(tolerance_db)
    if system.targets[at.BZ].any():  # the EFIE does not cancel its own errors as the MFIE does
        tolerance /= 5
    return build(system.sources, count, system.targets, wave, tolerance, workers)


def solve(system: Triangle, tree: Tree, excitation: Complexes, workers: Workers) -> Complexes:
    values = excitation.copy()
    strengths = np.zeros(len(tree.members), complex)
    leaves = -(-len(values) // LEAF)
    with workers.bar("currents", leaves) as advance:
        for first in range(0, leaves, _LEAVES_PER_STEP):
            last = min(first + _LEAVES_PER_STEP, leaves)
            _march(tuple(system), tuple(tree), strengths, values, first, last)
            advance(last - first)
    return values


def scatter(
    wave: tuple[Floats, Floats, float, int],
    heard: Integers,
    standoff_m: float,
    tolerance_db: float,
    workers: Workers,
) -> Complexes:
    """As `dense.scatter`, for wave = (sources, targets sorted by distance, k, flags)."""
    sources, targets, k, flags = wave
    count, tolerance = int(heard.max()), skeleton_tolerance(tolerance_db)
    tree = tuple(build(sources, count, targets, (k, flags), tolerance, workers, standoff_m))
    strengths = _lift_all(tree, sources, count // LEAF)
    values = np.zeros(len(heard), complex)
    workers.split(partial(_scatter, tree, strengths, wave, heard, values), len(heard), 32 * _GROUP)
    return values
