"""Choose a march's range steps, its band of angles and its ceiling."""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError
from terrainprop.methods.parabolic.band import Window
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.thinning import SHORTEST_STEP, spaced_out
from terrainprop.problem.model import Problem, Receivers
from terrainprop.terrain.profile import subdivide

# The limits of the band: 49°, 58° and 68°. A march has one, and its check the one before. The last
# costs three times as much, and is taken only for receivers that the others fail.
WIDEST_SINES = (0.75, 0.85, 0.93)
GROWTH = 1.6  # of the band's margin, and of the number of screens, from one level to the next
MANY_HEIGHTS = 12  # from this many receivers above each other, an FFT is quicker than sums
MOST_STEPS = 2_000_000
STEEPEST_GROUND_DEG = 55.0  # the usual band holds no wave that follows a steeper slope

_BANDS_PER_OCTAVE = 8  # few distinct bands, so that few FFTs are planned
# From the highest path to the ceiling, in √(λL): three to clear the Fresnel zones and three to
# absorb. Tuned on the smooth sphere and on mountains, for shadows 150 dB deep.
_GAP_ZONES = 6.0
_LOWERING = 0.85
# The band's margin at level 0 has four terms. They only set where refinement starts.
_SLOPE_SHARE = 0.4  # at level 1, 49° for slopes of 30°, where 40° is 1.8 dB off and 50° 0.13 dB
_FRESNEL_ANGLES = 3.0  # a ray needs the waves of its first Fresnel zones, each √(λ/x) wide
_CRITICAL_ANGLES = 1.5  # clutter refracts a grazing wave to its critical angle
_LEAST_MARGIN_RAD = 0.003
_SURFACE_WAVE_GONE = 30.0  # at this numerical distance p, Norton's attenuation 1/2p is −36 dB
_FEW_CORNERS, _HALVINGS = 20, 7


class Resolution(NamedTuple):
    """How finely a march is made."""

    level: int  # each widens the band's margin, and shortens the steps in a medium, by GROWTH
    limit: int  # of the band, in WIDEST_SINES
    lowerings: int  # of the ceiling

    @classmethod
    def first(cls, tolerance_db: float) -> "Resolution":
        level = 1 if tolerance_db < 1 else 0 if tolerance_db < 3 else -2
        return cls(level, 1, 1 - level)

    def coarser(self) -> "Resolution":
        """That of the march which checks this one."""
        return Resolution(self.level - 1, self.limit - 1, self.lowerings + 1)

    def finer(self, is_widest: bool) -> "Resolution":
        limit = len(WIDEST_SINES) - 1 if is_widest else self.limit
        return Resolution(self.level + 1, limit, max(self.lowerings - 1, 0))

    @property
    def widest_sine(self) -> float:
        return WIDEST_SINES[self.limit]

    @property
    def is_widest(self) -> bool:
        return self.limit == len(WIDEST_SINES) - 1

    @property
    def fineness(self) -> float:
        return float(GROWTH**self.level)


class Needs(NamedTuple):
    """The band must hold a ray of each angle, from the source up to its distance."""

    x_m: Floats
    angle_rad: Floats


class Grid(NamedTuple):
    """Arrays are over the ends of the steps, except `flat_sine`, which is over the steps."""

    k: float
    x_m: Floats
    ground_m: Floats
    column_m: Floats  # from the ground to the ceiling
    flat_sine: Floats  # the band is flat within ± this; it never widens
    gap_m: float  # from the highest path to the ceiling

    @property
    def steps(self) -> int:
        return len(self.flat_sine)

    def step_of(self, x_m: Floats) -> Integers:
        return np.searchsorted(self.x_m[1:-1], x_m)

    def band_at(self, x_m: Floats) -> Floats:
        return self.flat_sine[self.step_of(x_m)]

    @property
    def samples(self) -> Floats:
        """About how long each step's FFT is."""
        window = Window.flat_to(self.flat_sine)
        padding = 3 * window.reach_m(self.k, np.diff(self.x_m), np.diff(self.ground_m))
        return (self.column_m[1:] + padding) / window.spacing_m(self.k)


def _largest_onward(values: Floats) -> Floats:
    return np.maximum.accumulate(values[::-1])[::-1]


def _upper_hull(x: Floats, z: Floats) -> tuple[Floats, Floats]:
    order = np.lexsort((z, x))
    highest = order[np.append(np.diff(x[order]) > 0, True)]
    x, z = x[highest], z[highest]
    outer = (z == np.maximum.accumulate(z)) | (z == _largest_onward(z))
    hull: list[tuple[float, float]] = []
    for point in zip(x[outer].tolist(), z[outer].tolist(), strict=True):
        while len(hull) > 1:
            (x0, z0), (x1, z1) = hull[-2:]
            if (z1 - z0) * (point[0] - x0) > (point[1] - z0) * (x1 - x0):
                break
            hull.pop()
        hull.append(point)
    return np.array([x for x, _ in hull]), np.array([z for _, z in hull])


def _highest_path(
    problem: Problem, medium: Medium, x: Floats, receivers: Receivers
) -> tuple[Floats, Floats]:
    """The hull over the antennas, the ground, and whatever can send a wave back down."""
    ground = problem.profile.height_at(x)
    highest_m = max(problem.source_z_m, receivers.z_m.max(), ground.max())
    return _upper_hull(
        np.concatenate([[0], x, receivers.x_m]),
        np.concatenate([[problem.source_z_m], medium.top_m(x, ground, highest_m), receivers.z_m]),
    )


def _stretches(problem: Problem, medium: Medium, reach_m: float) -> tuple[Floats, Floats]:
    """The ends of the stretches in which nothing changes, and those among them that are there
    only so that the band may narrow: at a half, a quarter, … of a path with few corners."""
    corners = problem.profile.corners_only().distance_m
    changes = np.concatenate([corners, problem.ground.starts_m, medium.changes_m])
    optional = reach_m / 2.0 ** np.arange(1, 1 + _HALVINGS * (len(corners) < _FEW_CORNERS))
    optional = optional[np.abs(optional[:, None] - changes).min(axis=1) > 1e-6]
    x = np.append(changes, optional)
    x = np.unique(np.append(x[x < reach_m - 1e-6], reach_m))
    x = x[np.diff(x, append=np.inf) > 1e-6]
    return spaced_out(x, SHORTEST_STEP * problem.wavelength_m), optional


def _surface_wave_rad(problem: Problem, nearest_m: float) -> float:
    """The angle |δ| of each ground's surface wave, if any is left at the nearest receiver."""
    materials = filter(None, problem.ground.materials if problem.vertical else ())
    delta = np.array([abs(each.impedance(problem.frequency_hz, True)) for each in materials])
    numerical_distance = np.pi * delta**2 * nearest_m / problem.wavelength_m
    return float(delta[numerical_distance < _SURFACE_WAVE_GONE].sum())


def _margin_rad(
    problem: Problem, medium: Medium, x: Floats, slope_rad: Floats, nearest_m: float
) -> Floats:
    """For each stretch, how far the waves that matter spread round the rays and the slopes."""
    return (
        _SLOPE_SHARE * slope_rad
        + _FRESNEL_ANGLES * np.sqrt(problem.wavelength_m / np.maximum(x[:-1], nearest_m))
        + _CRITICAL_ANGLES * _largest_onward(medium.critical_rad((x[:-1] + x[1:]) / 2))
        + _LEAST_MARGIN_RAD
        + _surface_wave_rad(problem, nearest_m)
    )


def _steepest_rays(x: Floats, needs: Needs) -> Floats:
    """For each stretch, the steepest ray in it or after it."""
    rays = np.zeros(len(x) - 1)
    np.maximum.at(rays, np.searchsorted(x[1:-1], needs.x_m), needs.angle_rad)
    return _largest_onward(rays)


def _flat_sine(needed_rad: Floats, resolution: Resolution) -> Floats:
    sine = np.sin(np.minimum(needed_rad, np.pi / 2))
    sine = 2 ** (np.ceil(np.log2(sine) * _BANDS_PER_OCTAVE) / _BANDS_PER_OCTAVE)
    return np.minimum(sine, resolution.widest_sine)


def _steps_in(
    x: Floats, sine: Floats, gap_m: float, medium: Medium, resolution: Resolution
) -> Floats:
    """For each stretch. No wave may cross the absorber in one step, nor too much of a medium."""
    longest_m = np.minimum(
        gap_m / np.tan(Window.flat_to(sine).steepest_rad),
        medium.longest_step_m((x[:-1] + x[1:]) / 2) / resolution.fineness,
    )
    stable_m = 2 * SHORTEST_STEP * medium.wavelength_m * (sine > WIDEST_SINES[0])
    parts = np.ceil(np.diff(x) / np.maximum(longest_m, stable_m))
    if parts.sum() > MOST_STEPS:
        raise InputError(
            f"method: pe would take {parts.sum():,.0f} steps, and the limit is {MOST_STEPS:,}. "
            "Shorten `clutter` or the path, or lower the frequency."
        )
    return parts


class Planner:
    """What the grids of every resolution share, for one set of receivers."""

    def __init__(
        self, problem: Problem, medium: Medium, receivers: Receivers, needs: Needs
    ) -> None:
        self._problem, self._medium = problem, medium
        x, optional = _stretches(problem, medium, float(receivers.x_m.max()))
        self._x, self._is_required = x, (x[:-1, None] != optional).all(axis=1)
        self._hull = _highest_path(problem, medium, x, receivers)
        ground = problem.profile.height_at(x)
        slope = _largest_onward(np.abs(np.arctan2(np.diff(ground), np.diff(x))))
        self._lowest_m, self._steepest_rad = (
            ground.min(),
            np.maximum(_steepest_rays(x, needs), slope),
        )
        self._margin_rad = _margin_rad(problem, medium, x, slope, receivers.x_m.min())

    def _band(self, resolution: Resolution, gap_m: float) -> tuple[Floats, Floats]:
        """The stretches' ends, and the sine to which the band is flat in each."""
        needed_rad = self._steepest_rad + self._margin_rad * resolution.fineness
        needed_rad += self._medium.bending_rad(self._lowest_m, self._hull[1].max() + gap_m / 2)
        sine = _flat_sine(needed_rad, resolution)
        # A step's end costs steep waves some accuracy, so there is none that gains nothing.
        kept = self._is_required | np.append(True, sine[1:] != sine[:-1])
        return self._x[np.append(kept, True)], sine[kept]

    def grid(self, resolution: Resolution) -> Grid:
        wavelength_m = self._problem.wavelength_m
        gap_m = _GAP_ZONES * math.sqrt(wavelength_m * self._x[-1]) * _LOWERING**resolution.lowerings
        x, sine = self._band(resolution, gap_m)
        parts = _steps_in(x, sine, gap_m, self._medium, resolution)
        x, sine = subdivide(x, parts), np.repeat(sine, parts.astype(int))
        ground = self._problem.profile.height_at(x)
        column = np.interp(x, *self._hull) + gap_m - ground
        return Grid(2 * np.pi / wavelength_m, x, ground, column, sine, gap_m)
