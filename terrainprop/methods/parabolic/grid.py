"""Choose a march's range steps, its band of angles and its ceiling."""

import math
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError
from terrainprop.methods.parabolic.band import DEEP, SHALLOW, Precision, Window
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
_LOWERING = 0.85
# The band's margin at level 0 has four terms. They only set where refinement starts.
_SLOPE_SHARE = 0.4  # at level 1, 49° for slopes of 30°, where 40° is 1.8 dB off and 50° 0.13 dB
_FRESNEL_ANGLES = 3.0  # a ray needs the waves of its first Fresnel zones, each √(λ/x) wide
_CRITICAL_ANGLES = 1.5  # clutter refracts a grazing wave to its critical angle
_LEAST_MARGIN_RAD = 0.003
# A band that follows the ground holds a slope from so many wavelengths before it, and the Fresnel
# zones of a corner so far away. Tuned on radials of the White Mountains, at 144 and 868 MHz.
_NEAR_WAVELENGTHS, _CORNER_M = 10.0, 300.0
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
    """The band must hold a ray of each angle, from the source up to its distance. If they are
    local, it must hold each only from the distance before, and so may widen again."""

    x_m: Floats
    angle_rad: Floats
    is_local: bool = False


class Grid(NamedTuple):
    """Arrays are over the ends of the steps, except `flat_sine`, which is over the steps."""

    k: float
    x_m: Floats
    ground_m: Floats
    column_m: Floats  # from the ground to the ceiling
    flat_sine: Floats  # the band is flat within ± this
    gap_m: float  # from the highest path to the ceiling
    precision: Precision = DEEP

    @property
    def window(self) -> Window:
        return Window.flat_to(self.flat_sine, self.precision)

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
        window = self.window
        padding = 3 * window.reach_m(self.k, np.diff(self.x_m), np.diff(self.ground_m))
        return (self.column_m[1:] + padding) / window.spacing_m(self.k)


def _largest_onward(values: Floats) -> Floats:
    return np.maximum.accumulate(values[::-1])[::-1]


def _upper_hull(x: Floats, z: Floats) -> tuple[Floats, Floats]:
    """By quickhull: each round adds the point that lies furthest above each side."""
    order = np.lexsort((z, x))
    highest = order[np.append(np.diff(x[order]) > 0, True)]
    x, z, is_corner = x[highest], z[highest], np.zeros(len(highest), bool)
    is_corner[[0, -1]] = True
    while not is_corner.all():
        above = z - np.interp(x, x[is_corner], z[is_corner])
        furthest = np.maximum.reduceat(above, np.flatnonzero(is_corner))[np.cumsum(is_corner) - 1]
        kept = is_corner | (above > 0)
        x, z, is_corner = x[kept], z[kept], (is_corner | (above == furthest))[kept]
    return x, z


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


def _surface_wave_rad(problem: Problem, x_m: Floats) -> Floats:
    """The angle |δ| of each ground's surface wave, if any is left at each distance."""
    materials = filter(None, problem.ground.materials if problem.vertical else ())
    delta = np.array([abs(each.impedance(problem.frequency_hz, True)) for each in materials])
    numerical_distance = np.pi * delta**2 * x_m[:, None] / problem.wavelength_m
    return (numerical_distance < _SURFACE_WAVE_GONE) @ delta


def _margin_rad(problem: Problem, x: Floats, nearest_m: float, is_local: bool) -> Floats:
    """For each stretch, how far the waves that matter spread round the rays, on level ground."""
    from_m = np.maximum(x[:-1], nearest_m)
    edge_m = np.minimum(from_m, _CORNER_M if is_local else np.inf)
    return (
        _FRESNEL_ANGLES * np.sqrt(problem.wavelength_m / edge_m)
        + _LEAST_MARGIN_RAD
        + _surface_wave_rad(problem, from_m if is_local else from_m[:1])
    )


def _steepest_rays(x: Floats, needs: Needs) -> Floats:
    """For each stretch, the steepest ray that ends in it; or, of local needs, that crosses it."""
    if needs.is_local:
        return needs.angle_rad[np.searchsorted(needs.x_m[:-1], (x[:-1] + x[1:]) / 2)]
    rays = np.zeros(len(x) - 1)
    np.maximum.at(rays, np.searchsorted(x[1:-1], needs.x_m), needs.angle_rad)
    return rays


def _largest_within(x: Floats, values: Floats, reach_m: float) -> Floats:
    """For each stretch, of those that come this near to it. `values` has them on its last axis."""
    first = np.searchsorted(x[1:], x[:-1] - reach_m)
    stop = np.searchsorted(x[:-1], x[1:] + reach_m, side="right")
    padded = np.concatenate([values, values[..., -1:]], axis=-1)
    return np.maximum.reduceat(padded, np.column_stack([first, stop]).ravel(), axis=-1)[..., ::2]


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
        self._lowest_m, self._is_local = ground.min(), needs.is_local
        self._angles_rad = np.array(
            [
                _steepest_rays(x, needs),
                np.abs(np.arctan2(np.diff(ground), np.diff(x))),
                medium.critical_rad((x[:-1] + x[1:]) / 2),
            ]
        )
        self._margin_rad = _margin_rad(problem, x, receivers.x_m.min(), needs.is_local)

    def _needed_rad(self, resolution: Resolution) -> Floats:
        """For each stretch: the steepest ray or slope that it must hold, and the margin."""
        if self._is_local:
            reach_m = _NEAR_WAVELENGTHS * self._problem.wavelength_m * resolution.fineness
            ray, slope, critical = _largest_within(self._x, self._angles_rad, reach_m)
        else:
            ray, slope, critical = map(_largest_onward, self._angles_rad)
        margin_rad = self._margin_rad + _SLOPE_SHARE * slope + _CRITICAL_ANGLES * critical
        return np.asarray(np.maximum(ray, slope) + margin_rad * resolution.fineness)

    def _band(self, resolution: Resolution, gap_m: float) -> tuple[Floats, Floats]:
        """The stretches' ends, and the sine to which the band is flat in each."""
        needed_rad = self._needed_rad(resolution)
        needed_rad += self._medium.bending_rad(self._lowest_m, self._hull[1].max() + gap_m / 2)
        sine = _flat_sine(needed_rad, resolution)
        # A step's end costs steep waves some accuracy, so there is none that gains nothing.
        kept = self._is_required | np.append(True, sine[1:] != sine[:-1])
        return self._x[np.append(kept, True)], sine[kept]

    def grid(self, resolution: Resolution) -> Grid:
        wavelength_m = self._problem.wavelength_m
        precision = SHALLOW if self._is_local else DEEP
        gap_m = precision.gap_zones * math.sqrt(wavelength_m * self._x[-1])
        gap_m *= _LOWERING**resolution.lowerings
        x, sine = self._band(resolution, gap_m)
        parts = _steps_in(x, sine, gap_m, self._medium, resolution)
        x, sine = subdivide(x, parts), np.repeat(sine, parts.astype(int))
        ground = self._problem.profile.height_at(x)
        column = np.interp(x, *self._hull) + gap_m - ground
        return Grid(2 * np.pi / wavelength_m, x, ground, column, sine, gap_m, precision)
