"""Build the fast solver's tree: runs of 64, 128, 256, ... segments, each with its skeleton.

A run's skeleton is chosen from its two halves' skeletons, so building takes linear time. It
depends on the geometry alone, and serves any number of right-hand sides.
"""

from typing import Any, NamedTuple

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.frequency.skeleton import decompose, proxies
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


TREE = "Tuple((i8[::1], f8[::1], i8[::1], i8[::1], i8[::1], i8[::1], i8[::1], c16[::1]))"


@inline
def copy_source(sources: Floats, j: int, into: Floats, column: int) -> None:
    for row in range(at.SOURCE_ROWS):
        into[row, column] = sources[row, j]


@kernel(
    "Tuple((i8[::1], i8[::1], c16[::1]))(f8[:, ::1], i8[::1], i8[:, ::1], f8[::1],"
    " Tuple((f8[::1], f8[:, ::1])), Tuple((f8, i8, i8)), f8, i8[::1])"
)
def _compress(
    sources: Floats,
    candidates: Integers,
    spans: Integers,
    valid_from: Floats,
    outline: Any,
    wave: Any,
    tolerance: float,
    ranks: Integers,
) -> tuple[Integers, Integers, Complexes]:
    """Decompose some nodes of one level. Return their members, orders and matrices, end to end."""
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


def _outline(targets: Floats) -> tuple[Floats, Floats]:
    """The targets' distances, and a binary heap of their least and greatest heights."""
    size = 1 << max(targets.shape[1] - 1, 1).bit_length()
    heap = np.empty((2 * size, 2))
    heap[size:] = targets[at.Z, -1]
    heap[size : size + targets.shape[1]] = targets[at.Z, :, None]
    while size > 1:
        children, size = heap[size : 2 * size], size // 2
        heap[size : 2 * size, 0] = np.minimum(children[::2, 0], children[1::2, 0])
        heap[size : 2 * size, 1] = np.maximum(children[::2, 1], children[1::2, 1])
    return targets[at.X], heap


def _offsets(sizes: Integers) -> Integers:
    return np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64)


def build(
    sources: Floats,
    count: int,
    targets: Floats,
    wave: tuple[float, int],
    tolerance: float,
    workers: Workers,
    standoff_m: float = 0.0,
) -> Tree:
    """The tree of the first `count` sources, for `targets` sorted by distance.

    No skeleton is used nearer than `standoff_m`, where high targets would see it at steep angles.
    """
    outline = _outline(targets)
    reads = 2 if targets[at.BZ].any() else int(targets[at.BX].any())
    # Phases carry the round-off of the path's length; a skeleton must not try to fit that.
    tolerance = max(tolerance, 1e-16 * wave[0] * targets[at.R1].max())
    x, z = sources[at.X], sources[at.Z]

    ranks, sizes, valid = [], [], list[Floats]()
    pieces: list[tuple[Integers, Integers, Complexes]] = []
    candidates = np.arange(count)
    bounds = np.arange(0, count + 1, LEAF)
    usable: Any = np.ones(count // LEAF, bool)
    run = LEAF
    with workers.bar("compressing", 2 * len(usable)) as advance:  # each level has half the nodes
        while usable.any():
            heads = np.arange(len(usable)) * run
            tails = heads + run - 1
            length = (
                np.hypot(x[tails] - x[heads], z[tails] - z[heads]) + 2 * sources[at.HALF, tails]
            )
            valid_from = x[tails] + np.maximum(_SEPARATION * length, standoff_m)
            if valid:  # a node's region must lie inside its children's
                valid_from = np.maximum(
                    valid_from, valid[-1][: 2 * len(heads)].reshape(-1, 2).max(1)
                )
            usable &= (valid_from < outline[0][-1]) & (np.diff(bounds) <= _LARGEST)
            spans = np.stack([bounds[:-1], np.where(usable, bounds[1:], bounds[:-1])], axis=1)
            rank = np.zeros(len(usable), np.int64)
            level = _compress_level(
                (sources, candidates, spans, valid_from, outline, (*wave, reads), tolerance, rank),
                workers,
                advance,
            )
            pieces += level
            ranks.append(rank)
            sizes.append(np.where(rank > 0, np.diff(bounds), 0))
            valid.append(valid_from)

            candidates = np.concatenate([piece[0] for piece in level])
            pairs = len(rank) // 2
            bounds = _offsets(rank)[: 2 * pairs + 1 : 2]
            usable = (rank[: 2 * pairs].reshape(-1, 2) > 0).all(axis=1)
            run *= 2

    def joined(arrays: list[Any], dtype: type) -> Any:
        return np.concatenate([np.zeros(0, dtype), *arrays])

    rank, size = joined(ranks, np.int64), joined(sizes, np.int64)
    return Tree(
        _offsets(np.array([len(level) for level in ranks])),
        joined(valid, float),
        _offsets(rank),
        joined([piece[0] for piece in pieces], np.int64),
        _offsets(size),
        joined([piece[1] for piece in pieces], np.int64),
        _offsets(rank * (size - rank)),
        joined([piece[2] for piece in pieces], complex),
    )


def _compress_level(
    arguments: tuple[Any, ...], workers: Workers, advance: Advance
) -> list[tuple[Integers, Integers, Complexes]]:
    sources, candidates, spans, valid_from, outline, wave, tolerance, ranks = arguments
    pieces = {}

    def work(start: int, stop: int) -> None:
        part = slice(start, stop)
        pieces[start] = _compress(
            sources,
            candidates,
            spans[part],
            valid_from[part],
            outline,
            wave,
            tolerance,
            ranks[part],
        )
        advance(stop - start)

    workers.split(work, len(spans), min(_NODES_PER_TASK, len(spans) // 8 + 1))
    return [pieces[start] for start in sorted(pieces)]
