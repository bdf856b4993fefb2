"""What ITM takes from a profile: two horizons, two effective heights and one roughness."""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.terrain.profile import Profile

Pair = tuple[float, float]  # the transmitter's and the receiver's

_LONGEST_STEP_M = 100.0
_FEWEST_STEPS, _MOST_STEPS, _SKETCH_STEPS = 10, 20_000, 200
_ROUNDING_RAD = 1e-9


class Path(NamedTuple):
    length: float
    radius: float  # of the effective earth
    masts: Pair  # h_g, above the ground
    heights: Pair  # h_e, above the reflecting plane
    reaches: Pair  # d_L, to the horizons
    angles: Pair  # θ_e, of the horizons
    irregularity: float  # Δh

    @property
    def smooth_reaches(self) -> Pair:
        """d_Ls, to the horizons of a smooth earth."""
        first, second = (math.sqrt(2 * height * self.radius) for height in self.heights)
        return first, second


def step_of(terrain: Profile) -> float:
    """The profile's own step if that is regular: the model depends on it."""
    steps = np.diff(terrain.distance_m)
    step = float(np.median(steps))
    if len(steps) >= _FEWEST_STEPS and steps.max() <= 2 * step:
        return step
    return min(step / 2, _LONGEST_STEP_M, terrain.length_m / _SKETCH_STEPS)


def at_equal_steps(terrain: Profile, length: float, step: float) -> Floats:
    count = min(max(round(length / step), 2), _MOST_STEPS)
    return terrain.height_at(np.arange(count + 1) * (length / count))


def mean_altitude(ground: Floats) -> float:
    """Without a tenth of the path at each end."""
    tenth = (len(ground) - 1) // 10
    return float(ground[tenth : len(ground) - tenth].mean())


def irregularity_over(length: float) -> float:
    """The share of Δh that a path of this length shows."""
    return 1 - 0.8 * math.exp(-length / 50e3)


def _fitted_line(ground: Floats, start: float, end: float) -> Pair:
    """The least-squares line from step `start` to step `end`: its heights at the path's ends."""
    count = len(ground) - 1
    first, last = int(max(start, 0)), count - int(max(count - end, 0))
    if last <= first:
        first, last = max(first - 1, 0), min(last + 1, count)
    span, middle, z = last - first, (first + last) / 2, ground[first : last + 1]
    mean = (z.sum() - (z[0] + z[-1]) / 2) / span
    moment = z @ np.arange(first - middle, last - middle + 0.5) - (z[-1] - z[0]) * span / 4
    slope = 12 * moment / (span * (span**2 + 2))
    return float(mean - slope * middle), float(mean + slope * (count - middle))


def _irregularity(ground: Floats, start: float, end: float, step: float) -> float:
    """Δh: the interdecile range about a straight line, from step `start` to step `end`."""
    if end - start < 2:
        return 0.0
    decile = min(max(int(0.1 * (end - start + 8)), 4), 25)
    share = np.arange(10 * decile - 5) / (10 * decile - 6)
    heights = np.interp(start + (end - start) * share, np.arange(len(ground)), ground)
    near, far = _fitted_line(heights, 0, len(heights) - 1)
    ordered = np.sort(heights - (far - near) * share)
    return float(ordered[-decile] - ordered[decile - 1]) / irregularity_over((end - start) * step)


def _horizon(distance: Floats, rise: Floats, radius: float, direct: Pair) -> Pair:
    """The angle and the distance of the highest of these points, or else those of `direct`."""
    angles = rise / distance - distance / (2 * radius)
    if len(angles) and angles[highest := angles.argmax()] > direct[0]:
        return float(angles[highest]), float(distance[highest])
    return direct


def _horizons(
    terrain: Profile, ground: Floats, length: float, masts: Pair, radius: float
) -> tuple[Pair, Pair]:
    """The angles and the reaches. Equal steps may miss a narrow obstacle, so the profile's own
    points are tried too."""
    count = len(ground) - 1
    # Sums of steps, as NTIA forms them: the fits start at whole steps, so rounding shows.
    steps = np.full(count, length / count)
    spans = np.cumsum(steps[1:]), np.subtract.accumulate(np.append(length, steps[1:]))[1:]
    own = slice(1, np.searchsorted(terrain.distance_m, length * (1 - 1e-12)))
    own_spans = terrain.distance_m[own], length - terrain.distance_m[own]
    antennas, found = (ground[0] + masts[0], ground[-1] + masts[1]), []
    for end, antenna in enumerate(antennas):
        direct = float((antennas[1 - end] - antenna) / length - length / (2 * radius)), length
        stepped = _horizon(spans[end], ground[1:-1] - antenna, radius, direct)
        exact = _horizon(own_spans[end], terrain.height_m[own] - antenna, radius, direct)
        found.append(exact if exact[0] > stepped[0] + _ROUNDING_RAD else stepped)
    return (found[0][0], found[1][0]), (found[0][1], found[1][1])


def _in_sight(path: Path) -> Path:
    """Where the antennas see each other, the horizons are those of a typical path."""
    irregularity = path.irregularity

    def typical(path: Path) -> Path:
        reaches, angles = [], []
        for height, smooth in zip(path.heights, path.smooth_reaches, strict=True):
            reaches.append(smooth * math.exp(-0.07 * math.sqrt(irregularity / max(height, 5))))
            angles.append((0.65 * irregularity * (smooth / reaches[-1] - 1) - 2 * height) / smooth)
        return path._replace(reaches=(reaches[0], reaches[1]), angles=(angles[0], angles[1]))

    raised = max(path.length / sum(typical(path).reaches), 1) ** 2
    return typical(path._replace(heights=(path.heights[0] * raised, path.heights[1] * raised)))


def path_over(terrain: Profile, ground: Floats, length: float, masts: Pair, radius: float) -> Path:
    """`ground` has the terrain's heights at equal steps, from 0 to `length`."""
    step = length / (len(ground) - 1)
    angles, reaches = _horizons(terrain, ground, length, masts, radius)
    start = min(15 * masts[0], 0.1 * reaches[0]) / step
    end = (length - min(15 * masts[1], 0.1 * reaches[1])) / step
    if is_in_sight := sum(reaches) > 1.5 * length:
        near, far = _fitted_line(ground, start, end)
    else:
        near = _fitted_line(ground, start, 0.9 * reaches[0] / step)[0]
        far = _fitted_line(ground, (length - 0.9 * reaches[1]) / step, end)[1]
    heights = masts[0] + max(float(ground[0]) - near, 0), masts[1] + max(float(ground[-1]) - far, 0)
    irregularity = _irregularity(ground, start, end, step)
    path = Path(length, radius, masts, heights, reaches, angles, irregularity)
    return _in_sight(path) if is_in_sight else path
