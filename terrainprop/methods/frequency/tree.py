"""Build the fast solver's tree: runs of 64, 128, 256, ... segments, each with its skeleton.

A run's skeleton is chosen from its two halves' skeletons, so building takes linear time. It
depends on the geometry alone, and serves any number of right-hand sides.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Complexes, Floats, Integers
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.frequency.skeleton import Outline, decompose, proxies
from terrainprop.runtime import simd
from terrainprop.runtime.jit import inline, kernel
from terrainprop.runtime.workers import Advance, Workers

LEAF = 64
_SEPARATION = 1.0  # a skeleton holds from this many run lengths ahead of its run
_NODES_PER_TASK = 128
_STEPS_PER_COUPLING = 20  # of the decomposition, in the time that one coupling takes
_LARGEST = 1024  # candidates; the decomposition's cost grows as the cube of their number


class Tree(NamedTuple):
    """Nodes are numbered level by level from the leaves; level l starts at node first[l].

    Node n owns members[member_at[n] : member_at[n + 1]], a list of segments, and the matrix at
    matrix_at[n]. Its candidates are its segments (a leaf) or its children's members; `order`,
    from order_at[n], lists them with the members first. A node with no members is not used.
    """

    first: Integers
    valid_from: Floats
    member_at: Integers
    members: Integers
    order_at: Integers
    order: Integers
    matrix_at: Integers
    matrices: Complexes


Nodes = tuple[Integers, Floats, Integers, Integers, Integers, Integers, Integers, Complexes]
_Piece = tuple[Integers, Integers, Complexes]  # members, orders and matrices, end to end
TREE = "Tuple((i8[::1], f8[::1], i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], c16[::1]))"


@inline
def copy_source(sources: Floats, j: int, into: Floats, column: int) -> None:
    for row in range(at.SOURCE_ROWS):
        into[row, column] = sources[row, j]


@kernel(
    "Tuple((i8[::1], i8[::1], c16[::1]))(f8[:, ::1], Tuple((f8[::1], f8[:, ::1])),"
    " Tuple((f8, i8, i8)), f8, i8[::1], i8[:, ::1], f8[::1], i8[::1])"
)
def _compress(
    sources: Floats,
    outline: Outline,
    wave: tuple[float, int, int],
    tolerance: float,
    candidates: Integers,
    spans: Integers,
    valid_from: Floats,
    ranks: Integers,
) -> _Piece:
    """Decompose some nodes of one level, and write their `ranks`."""
    sizes = spans[:, 1] - spans[:, 0]
    members, orders = np.empty(sizes.sum(), np.int64), np.empty(sizes.sum(), np.int64)
    matrices = np.empty((sizes * sizes).sum() // 4 + 1, np.complex128)
    local = np.zeros((at.SOURCE_ROWS, sizes.max() + simd.WIDE))
    used = ordered = filled = 0
    for node, count in enumerate(sizes):
        if count == 0:
            continue
        own = candidates[spans[node, 0] : spans[node, 1]]
        for column, j in enumerate(own):
            copy_source(sources, j, local, column)
        points = proxies(local, count, outline, valid_from[node], wave[0])
        ahead = len(outline[0]) - np.searchsorted(outline[0], valid_from[node])
        if len(points) * (1 + count / _STEPS_PER_COUPLING) > ahead:
            continue  # it would cost more than the targets gain from it
        order, rank, matrix = decompose(local, count, points, wave, tolerance)
        ranks[node] = rank
        for index in range(count):
            orders[ordered + index] = order[index]
        for index in range(rank):
            members[used + index] = own[order[index]]
        for index, value in enumerate(matrix.flat):
            matrices[filled + index] = value
        used, ordered, filled = used + rank, ordered + count, filled + matrix.size
    return members[:used].copy(), orders[:ordered].copy(), matrices[:filled].copy()


def _outline(targets: Floats) -> Outline:
    size = 1 << max(targets.shape[1] - 1, 1).bit_length()
    heap = np.empty((2 * size, 2))
    heap[size:] = targets[at.Z, -1]
    heap[size : size + targets.shape[1]] = targets[at.Z, :, None]
    while size > 1:
        children, size = heap[size : 2 * size], size // 2
        heap[size : 2 * size, 0] = np.minimum(children[::2, 0], children[1::2, 0])
        heap[size : 2 * size, 1] = np.maximum(children[::2, 1], children[1::2, 1])
    return targets[at.X], heap


def _in_pairs(level: Floats | Integers) -> Floats | Integers:
    return level[: len(level) // 2 * 2].reshape(-1, 2)


def _offsets(sizes: Integers) -> Integers:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def _in_pieces(
    compress: Callable[..., _Piece],
    nodes: tuple[Integers, Floats],
    workers: Workers,
    advance: Advance,
) -> tuple[Integers, list[_Piece]]:
    """The ranks and the decompositions of one level, from its nodes' spans and `valid_from`."""
    spans, valid_from = nodes
    ranks, pieces = np.zeros(len(spans), np.int64), {}

    def work(start: int, stop: int) -> None:
        pieces[start] = compress(spans[start:stop], valid_from[start:stop], ranks[start:stop])
        advance(stop - start)

    workers.split(work, len(spans), min(_NODES_PER_TASK, len(spans) // 8 + 1))
    return ranks, [pieces[start] for start in sorted(pieces)]


def _valid_from(sources: Floats, run: int, nodes: int, standoff_m: float) -> Floats:
    heads = np.arange(nodes) * run
    x, z, tails = sources[at.X], sources[at.Z], heads + run - 1
    length = np.hypot(x[tails] - x[heads], z[tails] - z[heads]) + 2 * sources[at.HALF, tails]
    return x[tails] + np.maximum(_SEPARATION * length, standoff_m)


def _joined(
    ranks: list[Integers], sizes: list[Integers], valid: list[Floats], pieces: list[_Piece]
) -> Tree:
    none = np.zeros(0, np.int64)
    rank, size = np.concatenate([none, *ranks]), np.concatenate([none, *sizes])
    empty = none, none, np.zeros(0, complex)
    members, order, matrices = map(np.concatenate, zip(empty, *pieces, strict=True))
    first, valid_from = _offsets(np.array([*map(len, ranks)])), np.concatenate([[], *valid])
    member_at, order_at, matrix_at = map(_offsets, (rank, size, rank * (size - rank)))
    return Tree(first, valid_from, member_at, members, order_at, order, matrix_at, matrices)


def build(
    wave: at.Wave, count: int, tolerance: float, workers: Workers, standoff_m: float = 0.0
) -> Tree:
    """The tree of the first `count` sources, for targets sorted by distance.

    No skeleton is used nearer than `standoff_m`, where high targets would see it at steep angles.
    """
    sources, targets, k, flags = wave
    reads = 2 if targets[at.BZ].any() else int(targets[at.BX].any())
    # Phases carry the round-off of the path's length; a skeleton must not try to fit that.
    tolerance = max(tolerance, 1e-16 * k * targets[at.R1].max())
    compress = partial(_compress, sources, _outline(targets), (k, flags, reads), tolerance)
    ranks, sizes, valid, pieces = list[Integers](), [], list[Floats](), []
    candidates, bounds = np.arange(count), np.arange(0, count + 1, LEAF)
    usable: Booleans = np.ones(count // LEAF, bool)
    with workers.bar("compressing", 2 * len(usable)) as advance:  # each level has half the nodes
        while usable.any():
            valid_from = _valid_from(sources, LEAF << len(ranks), len(usable), standoff_m)
            if valid:  # a node's region must lie inside its children's
                valid_from = np.maximum(valid_from, _in_pairs(valid[-1]).max(axis=1))
            usable &= (valid_from < targets[at.X, -1]) & (np.diff(bounds) <= _LARGEST)
            spans = np.stack([bounds[:-1], np.where(usable, bounds[1:], bounds[:-1])], axis=1)
            nodes = spans, valid_from
            rank, level = _in_pieces(partial(compress, candidates), nodes, workers, advance)
            pieces += level
            ranks.append(rank)
            sizes.append(np.where(rank > 0, np.diff(bounds), 0))
            valid.append(valid_from)
            candidates = np.concatenate([piece[0] for piece in level])
            bounds, usable = _offsets(rank)[::2], _in_pairs(rank).min(axis=1) > 0
    return _joined(ranks, sizes, valid, pieces)
