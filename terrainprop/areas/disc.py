"""An area made ready to run: its radials, and the ground and the problem along each."""

import hashlib
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError
from terrainprop.methods.contract import Size
from terrainprop.methods.table import method_named
from terrainprop.problem import clutter, slips
from terrainprop.problem.antenna import antenna_of
from terrainprop.problem.building import build_problem
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.landscape import round_an_area
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.terrain import open_model
from terrainprop.readers.rasters.land_cover import LandCoverMap
from terrainprop.readers.rasters.radials import RadialTerrain
from terrainprop.readers.rasters.tiles import WGS84, along_geodesics
from terrainprop.runtime.memory import require_memory
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import LandCover
from terrainprop.terrain.profile import Profile

RADIALS_IN_A_SECTOR = 16
KEPT_PER_PIXEL = 4  # of the running means along a radial

_RECEIVER_SPACING_M = 12.0
_MOST_PER_PIXEL = 16
_STEPS_PER_PIXEL = 4  # of the ground, at most
_CLASSES_PER_PIXEL = 4  # of the land cover
_PRESET_PIXELS_APART = 1.5  # radials at the rim: scatter fills the shadows' sharp edges
_SPARE_PIXELS = 2  # by which the radials of a site off the centre run past the rim
_RECEIVER_S = 3e-5  # for all that the preset adds to a method's answer, on a 15 km map
_PIXEL_BYTES, _KEPT_BYTES = 250, 40


def distinct(texts: Iterable[str]) -> list[str]:
    """One of each kind: radials say the same things with other numbers."""
    return list({re.sub(r"[-\d.,]+", "", text): text for text in reversed([*texts])}.values())[::-1]


@dataclass(frozen=True, eq=False)
class Sector:
    """Neighbouring radials, with their ground read. Arrays are [radial, ...]."""

    disc: "Disc"
    bearing_deg: Floats
    profiles: list[Profile]
    classes: Integers | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    reach_m: float  # of its radials

    def _up_to_its_reach(self, distance_m: Floats) -> Floats:
        return distance_m[: np.searchsorted(distance_m, self.reach_m * (1 + 1e-9))]

    @property
    def receiver_distance_m(self) -> Floats:
        """Those of the disc's that it needs. It keeps its means at the same ones as any sector."""
        every, stride = self.disc.receiver_distance_m, self.disc.per_pixel // KEPT_PER_PIXEL
        count = len(self._up_to_its_reach(every))
        return every[: count - (count - len(every)) % stride]

    def __len__(self) -> int:
        return len(self.bearing_deg)

    @property
    def digest(self) -> str:
        """Of all that it has from rasters, which may be far too large to hash."""
        tilts = self.disc.antenna.tilt_rad(self.bearing_deg).round(12) + 0.0
        arrays = (
            self.bearing_deg,
            tilts,
            np.zeros(0) if self.classes is None else self.classes,
        )
        ground = "".join(profile.digest for profile in self.profiles).encode()
        return hashlib.sha256(ground + b"".join(array.tobytes() for array in arrays)).hexdigest()

    def untilted(self, index: int) -> Problem:
        disc, spec = self.disc, self.disc.scenario.clutter
        inputs = disc.inputs.with_terrain(self.profiles[index])
        if isinstance(spec, LandCover) and (classes := self.classes) is not None:
            along_m = disc.cover_distance_m[: classes.shape[1]]
            inputs.land_cover = lambda *_: clutter.Classes(along_m, classes[index])
        return build_problem(disc.solved, inputs)

    def radial(self, index: int) -> tuple[Problem, Receivers]:
        disc, problem = self.disc, self.untilted(index)
        if tilt := float(disc.antenna.tilt_rad(self.bearing_deg[index])):
            upright = problem.pattern
            problem = replace(problem, pattern=lambda elevation_rad: upright(elevation_rad - tilt))
        x = (
            self.receiver_distance_m
            if disc.method.fades
            else self._up_to_its_reach(disc.once_a_pixel_m)
        )
        return problem, Receivers(x, problem.profile.height_at(x) + disc.area.height_m)

    def size(self, more_bytes: float = 0.0) -> Size:
        """From its first radial. This refuses what the method cannot take."""
        (problem, receivers), method = self.radial(0), self.disc.method
        slips.refuse_wrong_units(problem, problem.terrain, self.reach_m)
        method.admit(problem)
        cost = method.cost(problem, receivers, 1)
        more_s = _RECEIVER_S * len(receivers) * bool(problem.scenario.terrain_scatter)
        seconds = len(self) * (cost.shared.seconds + cost.field.seconds + more_s)
        return Size(cost.shared.bytes + cost.field.bytes + cost.reserve_bytes + more_bytes, seconds)


class Disc:
    overshoots = False  # whether a radial may run off the tiles, beyond what is asked of it

    def __init__(self, scenario: Scenario, inputs: Inputs | None = None) -> None:
        assert scenario.area
        self.scenario, self.area, self.inputs = scenario, scenario.area, inputs or Inputs()
        name, choice = method_named(scenario.method).for_areas(scenario)
        self.method, self.solved = method_named(name), scenario.model_copy(update={"method": name})
        self.site, terrain, area = scenario.transmitter.site, scenario.terrain, self.area
        self.centre = area.middle or self.site
        self._toward_deg, _, self.offset_m = WGS84.inv(*self.site[::-1], *self.centre[::-1])
        self.reach_m = area.radius_m + self.offset_m
        across, wide = self.reach_m / area.pixel_m, 2 * area.radius_m / area.pixel_m
        enough = 4 * math.ceil(np.pi / 2 * across)
        apart = _PRESET_PIXELS_APART if scenario.preset == "real_world" else 1
        self.radials = area.radials or 4 * math.ceil(enough / 4 / apart)
        used = self.radials * self._half_angle_deg / 180
        self.bytes = wide**2 * _PIXEL_BYTES + used * across * KEPT_PER_PIXEL * _KEPT_BYTES
        require_memory(
            self.bytes,
            f"the area's {wide**2:,.0f} pixels and {self.radials:,} radials",
            "Raise `area.pixel_m`, or lower `area.radius_m` or `area.radials`.",
        )
        self.model = RadialTerrain(open_model(terrain), self.site, self.reach_m)
        step_m = terrain.step_m or max(self.model.resolution_m, area.pixel_m / _STEPS_PER_PIXEL)
        require_memory(8 * used * self.reach_m / step_m, "the radials", "Raise `terrain.step_m`.")
        self.ground_distance_m = self._evenly(step_m)
        self.antenna = antenna_of(scenario, self.inputs)
        # Enough receivers to average the fading. If there is none, one to a pixel is solved.
        groups = round(min(area.pixel_m / _RECEIVER_SPACING_M, _MOST_PER_PIXEL) / KEPT_PER_PIXEL)
        self.per_pixel = KEPT_PER_PIXEL * max(groups * self.method.fades, 1)
        self.receiver_distance_m = self._evenly(area.pixel_m / self.per_pixel)[1:]
        self.once_a_pixel_m = self._evenly(area.pixel_m)[1:]
        self._needed_m = self._reaches_m()
        self.numbers = np.flatnonzero(self._needed_m)  # of the radials that are solved
        self.notes = [
            *filter(None, [choice]),
            f"Cut {len(self.numbers):,} radials in steps of {self.ground_distance_m[1]:.3g} m.",
            *self.model.notes,
            *self.antenna.notes,
        ]
        if self.radials < enough / 1.5:
            apart = 2 * np.pi * across / self.radials
            self.notes.append(f"At the rim they are {apart:.2g} pixels apart, and interpolated.")

    def _evenly(self, step_m: float) -> Floats:
        return np.linspace(0, self.reach_m, math.ceil(self.reach_m / step_m - 1e-9) + 1)

    @property
    def _rim_m(self) -> float:
        return self.area.radius_m + _SPARE_PIXELS * self.area.pixel_m

    @property
    def _half_angle_deg(self) -> float:
        """That the area fills, as the site sees it."""
        is_outside = self.offset_m > self._rim_m
        return math.degrees(math.asin(self._rim_m / self.offset_m)) if is_outside else 180.0

    def _reaches_m(self) -> Floats:
        """How far each radial must run to serve the pixels beside it; 0 if there are none."""
        apart_deg = 360 / self.radials
        off_deg = np.abs((np.arange(self.radials) * apart_deg - self._toward_deg + 180) % 360 - 180)
        off_deg = (off_deg - apart_deg).clip(0)
        along_m, aside_m = (self.offset_m * f(np.radians(off_deg)) for f in (np.cos, np.sin))
        far_m = along_m + np.sqrt((self._rim_m**2 - aside_m**2).clip(0))
        far_m = far_m.clip(_SPARE_PIXELS * self.area.pixel_m, self.reach_m)
        return np.where(off_deg <= self._half_angle_deg, far_m, 0)

    @property
    def sectors(self) -> int:
        return math.ceil(len(self.numbers) / RADIALS_IN_A_SECTOR)

    @cached_property
    def _cover(self) -> LandCoverMap:
        assert isinstance(self.scenario.clutter, LandCover)
        return LandCoverMap(self.scenario.clutter.land_cover)

    @cached_property
    def cover_distance_m(self) -> Floats:
        probes = along_geodesics(
            self.site, np.arange(0.0, 360, 10)[:, None], self._evenly(self.reach_m / 20)
        )
        pixel_m = min(self._cover.pixel_m(*probes), self.area.radius_m)
        return self._evenly(max(pixel_m, self.area.pixel_m / 16) / _CLASSES_PER_PIXEL)

    @cached_property
    def problem(self) -> Problem:
        """That of the first radial, with the ground all round."""
        landscape = round_an_area(self.solved, self.inputs, self.antenna)
        return replace(self.sector(0).untilted(0), landscape=landscape)

    def sector(self, number: int) -> Sector:
        own = self.numbers[number * RADIALS_IN_A_SECTOR :][:RADIALS_IN_A_SECTOR]
        return self.cut(own.astype(float) * (360 / self.radials), float(self._needed_m[own].max()))

    def cut(self, bearing_deg: Floats, reach_m: float) -> Sector:
        def past_the_reach(distance_m: Floats) -> Floats:
            return distance_m[: np.searchsorted(distance_m, reach_m) + 1]

        ground_m = past_the_reach(self.ground_distance_m)
        profiles = self.model.along(bearing_deg, ground_m, self.overshoots)
        notes = [note for profile in profiles for note in profile.notes]
        warnings = [warning for profile in profiles for warning in profile.warnings]
        classes = None
        if isinstance(spec := self.scenario.clutter, LandCover):
            places = along_geodesics(
                self.site, bearing_deg[:, None], past_the_reach(self.cover_distance_m)
            )
            classes = self._cover.classes(*places, warnings)
            try:
                if clutter.gaps_in(classes, spec).any():
                    notes.append(f"Where {spec.land_cover.name} says nothing, the ground is open.")
            except InputError as error:
                raise InputError(f"{error} (At bearings from {bearing_deg[0]:.0f}°.)") from None
            classes = classes.astype(np.int16) if np.abs(classes).max() < 2**15 else classes
        return Sector(
            self,
            bearing_deg,
            profiles,
            classes,
            (*distinct(notes),),
            (*distinct(warnings),),
            reach_m,
        )
