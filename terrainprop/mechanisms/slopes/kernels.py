"""Rays over a grid of heights, from an antenna or a slope, with the diffraction loss to each point.

Positions are in cells, as (column, row). A ray has one equivalent edge for each point on it: where
the horizon rays of its two ends cross (Bullington's construction, ITU-R P.526, section 4.5.1).
"""

import math

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Floats
from terrainprop.runtime.jit import helper, inline, kernel

Singles = NDArray[np.float32]

PATTERN_STEPS = 4000  # of a table of gains, evenly from −1 to 1 in slope / (1 + |slope|)
SHELL_EDGE = 0.6  # a shell of distances fades out from this share of its radius

_ROWS = 7  # of a ray
_STEPS, _GROUND, _LEAVING, _ARRIVING, _PASSED, _HULL_AT, _HULL_Z = range(_ROWS)
_LOSS_STEPS = 1024


def _loss_table() -> Floats:
    """The share of the power that passes an edge, over u², against u = 1 / (1 + ν).

    J(ν) is equation 31 of P.526. The 10 dB more, for an edge that is no knife, are those of its
    Bullington model.
    """
    u = (np.arange(_LOSS_STEPS + 1) + 0.5) / _LOSS_STEPS
    shifted = 1 / u - 1.1
    edge_db = 6.9 + 20 * np.log10(np.hypot(shifted, 1) + shifted)
    return np.asarray(10 ** (-(edge_db + 10 * (1 - np.exp(-edge_db / 6))) / 10) / u**2)


_LOSS = _loss_table()


@inline
def _height_at(height: Singles, x: float, y: float) -> float:
    column, row = np.uint64(x), np.uint64(y)
    east, north, one = x - column, y - row, np.uint64(1)
    south = height[row, column] + east * (height[row, column + one] - height[row, column])
    above = height[row + one, column]
    above += east * (height[row + one, column + one] - above)
    return float(south + north * (above - south))


@inline
def _steps_within(start: float, step: float, size: int) -> float:
    return ((size - 1.001 if step > 0 else 0.0) - start) / step if abs(step) > 1e-9 else 1e9


@inline
def _new_ray(size: int, growth: float) -> Floats:
    """Its points lie one step apart, or this share of their distance if that is more."""
    ray = np.zeros((_ROWS, 3 * size))
    for i in range(1, 3 * size):
        ray[_STEPS, i] = min(ray[_STEPS, i - 1] + max(ray[_STEPS, i - 1] * growth, 1.0), 1e9)
    return ray


@helper
def _trace(
    height: Singles,
    start: tuple[float, float, float],
    step: tuple[float, float, float],
    most: float,
    lift_m: float,
    air: tuple[float, float],
    ray: Floats,
) -> int:
    """Fill `ray` from 1 to the count returned, for points `lift_m` above the ground. Its first row
    has how many steps away each point lies, and is given.

    `start` is a position and an altitude, `step` a move and its length in metres, and `air` the
    wavelength and the earth's curvature. Slopes are against the horizontal at the start.
    """
    (x, y, z), (dx, dy, step_m), (wavelength_m, curvature) = start, step, air
    size = len(height)
    most = min(most, _steps_within(x, dx, size), _steps_within(y, dy, size))
    drop_m = 0.5 * curvature * step_m * step_m
    count = int(np.searchsorted(ray[_STEPS], most, side="right")) - 1
    for i in range(1, count + 1):
        away = ray[_STEPS, i]
        ray[_GROUND, i] = _height_at(height, x + away * dx, y + away * dy) - z - drop_m * away**2
    at, hull, top, horizon = ray[_HULL_AT], ray[_HULL_Z], 0, -np.inf
    at[0] = hull[0] = 0.0
    for i in range(1, count + 1):
        ground, run_m = ray[_GROUND, i], ray[_STEPS, i] * step_m
        if np.isnan(ground):
            ray[_PASSED, i] = ray[_LEAVING, i] = ray[_ARRIVING, i] = 0.0
            continue
        point, per_m = ground + lift_m, 1 / run_m
        direct = point * per_m
        if direct >= horizon:
            ray[_PASSED, i], ray[_LEAVING, i], ray[_ARRIVING, i] = 1.0, direct, direct
        else:
            j = top
            while j and (point - hull[j - 1]) * (run_m - at[j]) <= (point - hull[j]) * (
                run_m - at[j - 1]
            ):
                j -= 1
            arriving = (point - hull[j]) / (run_m - at[j])
            squared = (horizon - direct) * (direct - arriving) * run_m * (2 / wavelength_m)
            u = 1 / (1 + math.sqrt(max(squared, 0.0)))
            ray[_PASSED, i] = _LOSS[np.uint64(u * _LOSS_STEPS)] * u * u
            ray[_LEAVING, i], ray[_ARRIVING, i] = horizon, arriving
        while top and (ground - hull[top - 1]) * (run_m - at[top]) <= (ground - hull[top]) * (
            run_m - at[top - 1]
        ):
            top -= 1
        top += 1
        at[top], hull[top], horizon = run_m, ground, max(horizon, ground * per_m)
    return count


@inline
def _facing(rise: float, arriving: float) -> float:
    """cos θ times the slope's area over its plan, for ground that has this rise along the ray."""
    return max(rise - arriving, 0.0) / math.sqrt(1 + arriving * arriving)


_GRID = "f4[:, ::1], f4[:, :, ::1], f8"
_AIR, _POINT = "UniTuple(f8, 2)", "UniTuple(f8, 3)"


@kernel(f"void({_GRID}, {_POINT}, {_AIR}, f8[:, :, ::1])")
def illuminate(
    height: Singles,
    gradient: Singles,
    cell_m: float,
    start: tuple[float, float, float],
    air: tuple[float, float],
    sums: Floats,
) -> None:
    """Add to each cell, for each point of a ray in it: 1, the power that reaches the point times
    `_facing`, and that times the slope at which its ray leaves. The rays miss no cell."""
    size, (x, y, _), spacing = len(height), start, 0.7
    reach = math.hypot(max(x, size - x), max(y, size - y)) / spacing
    rays, ray = int(2 * np.pi * reach), _new_ray(size, 0.0)
    for n in range(rays):
        east, north = math.sin(2 * np.pi * n / rays), math.cos(2 * np.pi * n / rays)
        step = east * spacing, north * spacing, cell_m * spacing
        for i in range(1, _trace(height, start, step, reach, 0.0, air, ray) + 1):
            row, column = np.uint64(y + i * step[1] + 0.5), np.uint64(x + i * step[0] + 0.5)
            rise = gradient[row, column, 0] * east + gradient[row, column, 1] * north
            power = ray[_PASSED, i] * _facing(rise - air[1] * i * step[2], ray[_ARRIVING, i])
            sums[row, column, 0] += 1
            sums[row, column, 1] += power
            sums[row, column, 2] += power * ray[_LEAVING, i]


@kernel(f"{_POINT}({_GRID}, {_POINT}, {_AIR}, f8, f8[::1], f8[::1], f8[:, :, ::1])")
def gather(
    height: Singles,
    cells: Singles,
    cell_m: float,
    start: tuple[float, float, float],
    air: tuple[float, float],
    core_m: float,
    by_ray: Floats,
    by_slope: Floats,
    by_cell: Floats,
) -> tuple[float, float, float]:
    """The integral of lit · cos θ / r² over the ground round a receiver, in polar coordinates, and
    its first two moments of path length.

    `cells` has the two gradients, what is lit, and the range from the transmitter. The receiver's
    power gains are `by_ray`, clockwise from north, and `by_slope`. Unless `by_cell` is empty, it
    gets what each cell adds to the first two sums.
    """
    size, (x, y, _), rays = len(height), start, len(by_ray)
    ray, total, first, second = _new_ray(size, 2 * np.pi / rays), 0.0, 0.0, 0.0
    for n in range(rays):
        east, north = math.sin(2 * np.pi * n / rays), math.cos(2 * np.pi * n / rays)
        area_m2 = by_ray[n] * cell_m * cell_m * 2 * np.pi / rays  # for a step at one step
        for i in range(1, _trace(height, start, (east, north, cell_m), 1e8, 0.0, air, ray) + 1):
            away = ray[_STEPS, i]
            row, column = np.uint64(y + away * north + 0.5), np.uint64(x + away * east + 0.5)
            lit, run_m, arriving = cells[row, column, 2], away * cell_m, ray[_ARRIVING, i]
            rise = cells[row, column, 0] * east + cells[row, column, 1] * north - air[1] * run_m
            if lit == 0 or rise <= arriving or ray[_PASSED, i] == 0:
                continue
            leaving, squared = ray[_LEAVING, i], run_m**2 + ray[_GROUND, i] ** 2
            index = (leaving / (1 + abs(leaving)) + 1) * (PATTERN_STEPS / 2) + 0.5
            power = lit * ray[_PASSED, i] * by_slope[np.uint64(index)] * _facing(rise, arriving)
            power *= area_m2 * away * (ray[_STEPS, i + 1] - ray[_STEPS, i - 1]) / 2
            power /= squared + core_m**2
            length_m = cells[row, column, 3] + math.sqrt(squared)
            total += power
            first += power * length_m
            second += power * length_m**2
            if len(by_cell):
                by_cell[row, column, 0] += power
                by_cell[row, column, 1] += power * length_m
    return total, first, second


@inline
def _within(share: float) -> float:
    return min(max((1 - share) * (1 / (1 - SHELL_EDGE)), 0.0), 1.0)


@kernel(f"void({_GRID}, f8[:, ::1], {_AIR}, {_POINT}, f8[:, :, ::1])")
def spread(
    height: Singles,
    cells: Singles,
    cell_m: float,
    sources: Floats,
    air: tuple[float, float],
    area: tuple[float, float, float],
    sums: Floats,
) -> None:
    """Add what secondary sources send to a receiver over each cell, as the sums of `gather`.

    A source is a column, a row, its weight, and the inner and outer radius of the shell that it
    serves. `area` is the radius in cells of the disc of receivers round the grid's middle, their
    height, and the core. A ray runs to each cell on the edge of a square, and serves the cells
    that no other ray passes more closely.
    """
    size, (radius, lift_m, core_m) = len(height), area
    ray, middle = _new_ray(size, 0.0), size // 2
    for x, y, weight, inner, outer in sources:
        row, column = int(y), int(x)
        start, first_m = (x, y, np.float64(height[row, column])), cells[row, column, 3]
        half = int(min(outer, max(abs(x - middle), abs(y - middle)) + radius)) + 1
        for n in range(8 * half):
            side, end = n // (2 * half), n % (2 * half) - half
            aside, sign = end / half, 1 - 2 * (side // 2)
            dx, dy = (-sign * aside, 1.0 * sign) if side % 2 else (1.0 * sign, sign * aside)
            length = math.sqrt(1 + aside * aside)
            ahead = ((middle - x) * dx + (middle - y) * dy) / length
            chord = radius**2 - (middle - x) ** 2 - (middle - y) ** 2 + ahead**2
            if chord <= 0:
                continue
            near = max(ahead - math.sqrt(chord), inner * SHELL_EDGE) / length
            far = min(ahead + math.sqrt(chord), outer) / length
            if far < near:
                continue
            count = _trace(height, start, (dx, dy, length * cell_m), far, lift_m, air, ray)
            rise = (cells[row, column, 0] * dx + cells[row, column, 1] * dy) / length
            for i in range(max(int(near), 1), count + 1):
                offset = math.floor(i * aside + 0.5)
                if not i * (end - 0.5) <= offset * half < i * (end + 0.5):
                    continue
                run = i * length
                share = _within(run / outer) - (_within(run / inner) if inner else 0.0)
                squared = (run * cell_m) ** 2 + (ray[_GROUND, i] + lift_m) ** 2
                if not squared > 0:  # there is no ground
                    continue
                power = weight * share * ray[_PASSED, i] * _facing(-rise, -ray[_LEAVING, i])
                power /= squared + core_m**2
                length_m = first_m + math.sqrt(squared)
                down, across = (i, -offset) if side % 2 else (offset, i)
                cell = sums[row + sign * down, column + sign * across]
                cell[0] += power
                cell[1] += power * length_m
                cell[2] += power * length_m**2
