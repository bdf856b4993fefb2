"""Replace a run of segments by a few of them, as seen from every target far enough ahead.

The run's field is sampled at proxy points that fill the region in which such targets lie, and a
column-pivoted QR picks the segments whose fields span the rest (the interpolative decomposition of
Cheng et al., 2005). Every proxy is examined at every step, so no part of the region can be missed,
as it can be by cross approximation. The proxies' layout is ours, and its constants are checked as
`fast.skeleton_tolerance` is.
"""

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.methods.frequency import layout as at
from terrainprop.methods.frequency.kernel import couplings
from terrainprop.runtime import simd
from terrainprop.runtime.jit import helper, inline

# The targets' sorted distances, and a binary heap of the least and greatest height under each node.
Outline = tuple[Floats, Floats]

_OVERSAMPLING = 3.0  # proxies for each source, at the most
_BOXES = 12  # the fewest bounding boxes that describe the targets in a band of distances


@helper
def _angle_range(
    outline: Outline, centre: tuple[float, float], near: float, far: float
) -> tuple[float, float]:
    """Bounds on the elevation, from `centre`, of the targets between two distances."""
    xs, heap = outline
    first = int(np.searchsorted(xs, near))
    last = min(int(np.searchsorted(xs, far)), len(xs) - 1)
    first = min(first, last)
    level = 0
    while (last - first) >> (level + 1) >= _BOXES:
        level += 1
    low, high = np.inf, -np.inf
    for box in range(first >> level, (last >> level) + 1):
        node = (len(heap) >> (level + 1)) + box
        for x in (xs[max(box << level, first)], xs[min(((box + 1) << level) - 1, last)]):
            low = min(low, (heap[node, 0] - centre[1]) / (x - centre[0]))
            high = max(high, (heap[node, 1] - centre[1]) / (x - centre[0]))
    return np.arctan(low), np.arctan(high)


@inline
def _nodes_for(phase: float) -> int:
    """Chebyshev points enough for a wave whose phase varies by twice `phase`."""
    return int(phase + 3 * np.cbrt(phase))


@helper
def proxies(sources: Floats, count: int, outline: Outline, valid_from: float, k: float) -> Floats:
    """Points (x, z) that stand for every target at or beyond the distance `valid_from`."""
    x, z = sources[at.X, :count], sources[at.Z, :count]
    left, right = np.argmin(x), np.argmax(x)
    centre = (x[left] + x[right]) / 2, (z[left] + z[right]) / 2
    axis = np.arctan2(z[right] - z[left], x[right] - x[left])
    long = thick = 0.0
    for j in range(count):
        dx, dz = x[j] - centre[0], z[j] - centre[1]
        long = max(long, abs(dx * np.cos(axis) + dz * np.sin(axis)) + sources[at.HALF, j])
        thick = max(thick, abs(dz * np.cos(axis) - dx * np.sin(axis)))

    near, far = valid_from - centre[0], outline[0][-1] - centre[0]
    low, high = _angle_range(outline, centre, valid_from, centre[0] + 4 * near)
    aperture = long * np.sin(min(max(abs(low - axis), abs(high - axis)), np.pi / 2)) + thick
    rings = 9 + min(_nodes_for(k * aperture**2 / (4 * near)), count)
    spacing = (1 + np.cos(np.linspace(0, np.pi, rings))) / 2
    ranges = 1 / (1 / far + (1 / near - 1 / far) * spacing)  # the field is smooth in 1/R

    lows, highs, wanted = np.empty(rings), np.empty(rings), np.empty(rings)
    for ring in range(rings):
        inner, outer = ranges[max(ring - 1, 0)], ranges[min(ring + 1, rings - 1)]
        low, high = _angle_range(outline, centre, centre[0] + inner, centre[0] + outer)
        widest = min(max(abs(low - axis), abs(high - axis)), np.pi / 2)
        lows[ring], highs[ring] = low, high
        wanted[ring] = 3 + _nodes_for(k * (long * np.sin(widest) + thick) * (high - low) / 2)

    # The fields span at most `count` dimensions. Where the full grid has many more points than
    # that, the rings share its angles out between them, each keeping its two extremes.
    share = min(_OVERSAMPLING * count / wanted.sum(), 1.0)
    points = np.empty((int(share * wanted.sum()) + 3 * rings, 2))
    used = 0
    for ring in range(rings):
        inside = max(int(np.ceil(share * (wanted[ring] - 2))), 1)
        stagger = (0.5 + ring * 0.618_034) % 1  # the golden ratio
        for step in range(-1, inside + 1):
            turn = min(max((step + stagger) / inside, 0.0), 1.0)
            angle = lows[ring] + (highs[ring] - lows[ring]) * (1 + np.cos(np.pi * turn)) / 2
            points[used, 0] = centre[0] + ranges[ring]
            points[used, 1] = centre[1] + ranges[ring] * np.tan(angle)
            used += 1
    return points[:used]


@helper
def _sample(
    sources: Floats, count: int, points: Floats, reads: int, k: float, flags: int
) -> Floats:
    """The coupling of each source to each proxy, as [source, real or imaginary, proxy].

    `reads` counts the derivatives that targets take: none, along x, or along x and z.
    """
    columns = np.zeros((count, 2, -(-len(points) // simd.LANES) * simd.LANES))
    row = np.empty((2, count + simd.WIDE))
    for p in range(len(points)):
        x, z = points[p, 0], points[p, 1]
        tilt = 0.0 if reads < 2 else (1.0 if p % 2 else -1.0)
        target = (x, z, 0.0, 1.0 if reads else 0.0, tilt, 1.0, 0.0)
        couplings(sources, (0, count), target, k, flags, row)
        r2 = np.hypot(x - sources[at.X, 0], z - sources[at.Z, 0])
        weight = np.sqrt(r2 * (r2 + sources[at.R1, 0]))  # far proxies count as much as near ones
        for j in range(count):
            columns[j, 0, p], columns[j, 1, p] = weight * row[0, j], weight * row[1, j]
    return columns


@inline
def _project_out(columns: Floats, pivot: int, j: int, pivot_norm: float) -> tuple[complex, float]:
    """A step of modified Gram-Schmidt. Return the multiple taken out, and column j's new norm²."""
    size = columns.shape[2]
    q, a = 2 * size * pivot, 2 * size * j
    re_re = re_im = im_re = im_im = simd.spread(0.0)
    for p in range(0, size, simd.LANES):
        q_re, q_im = simd.load(columns, q + p), simd.load(columns, q + size + p)
        a_re, a_im = simd.load(columns, a + p), simd.load(columns, a + size + p)
        re_re += q_re * a_re
        im_im += q_im * a_im
        re_im += q_re * a_im
        im_re += q_im * a_re
    re, im = simd.total(re_re + im_im) / pivot_norm, simd.total(re_im - im_re) / pivot_norm
    norm = simd.spread(0.0)
    for p in range(0, size, simd.LANES):
        q_re, q_im = simd.load(columns, q + p), simd.load(columns, q + size + p)
        a_re = simd.load(columns, a + p) - q_re * re + q_im * im
        a_im = simd.load(columns, a + size + p) - q_im * re - q_re * im
        simd.store(columns, a + p, a_re)
        simd.store(columns, a + size + p, a_im)
        norm += a_re * a_re + a_im * a_im
    return complex(re, im), simd.total(norm)


@helper
def decompose(
    sources: Floats, count: int, points: Floats, wave: tuple[float, int, int], tolerance: float
) -> tuple[Integers, int, Complexes]:
    """Order the sources with the chosen ones first. Return the order, how many were chosen, and
    the matrix that adds the others' currents to theirs."""
    k, flags, reads = wave
    columns = _sample(sources, count, points, reads, k, flags)
    norms = np.zeros(count)
    for j in range(count):
        norm = simd.spread(0.0)
        for p in range(0, 2 * columns.shape[2], simd.LANES):
            value = simd.load(columns, 2 * columns.shape[2] * j + p)
            norm += value * value
        norms[j] = simd.total(norm)
    enough = tolerance**2 * norms.max()

    order = np.arange(count)
    factor = np.empty((count, count), np.complex128)
    rank = 0
    while rank < count:
        best = rank
        for j in range(rank, count):
            if norms[order[j]] > norms[order[best]]:
                best = j
        pivot = order[best]
        if norms[pivot] <= enough:
            break
        order[best], order[rank] = order[rank], pivot
        for j in order[rank + 1 :]:
            factor[rank, j], norms[j] = _project_out(columns, pivot, j, norms[pivot])
        rank += 1

    matrix = np.empty((rank, count - rank), np.complex128)
    for r in range(rank - 1, -1, -1):
        for j in range(count - rank):
            matrix[r, j] = factor[r, order[rank + j]]
        for later in range(r + 1, rank):
            multiple = factor[r, order[later]]
            for j in range(count - rank):
                matrix[r, j] -= multiple * matrix[later, j]
    return order, rank, matrix
