"""Forest and buildings, as slabs on the ground. docs/medium.md gives the source of each figure."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import LIGHT_SPEED, Floats, Integers
from terrainprop.terrain import terminals
from terrainprop.terrain.ground import Material
from terrainprop.terrain.paths import horizons
from terrainprop.terrain.profile import Profile

SLAB_PERMITTIVITY = 1.004  # in use for a fir forest at 1.6 GHz; assumed for the rest

_DB_PER_NEPER = 20 / math.log(10)
_HANDSET_M = 1.5
_RAMP_M = 60.0  # over which the ground is lowered at a stand's edge, between far-spaced points
_SLOPE_M = 100.0  # the ground beside an antenna has its mean slope over this length


class Stand(NamedTuple):
    """A slab, with its constants at one frequency. `kind` is empty if the user gave them."""

    from_m: float
    to_m: float
    height_m: float
    permittivity: float
    conductivity_s_per_m: float
    kind: str = ""


def _of_forest(frequency_hz: float, height_m: float) -> float:
    """ε″ of a slab in which a plane wave fades at the rate of ITU-R P.833."""
    rate = terminals.woodland_db_per_m(frequency_hz)
    return _loss_factor(float(rate), frequency_hz, SLAB_PERMITTIVITY)


def _of_buildings(frequency_hz: float, height_m: float) -> float:
    """ε″ of a slab in which a grazing wave fades, from the roofs down to the street, by the
    terminal's clutter loss of ITU-R P.2108, section 3.1."""
    depth_m = max(height_m - _HANDSET_M, _HANDSET_M)
    loss_db = float(terminals.height_gain_loss_db(frequency_hz, 0, depth_m))
    return _loss_factor(loss_db / depth_m, frequency_hz, SLAB_PERMITTIVITY - 1)


def _loss_factor(db_per_m: float, frequency_hz: float, real: float) -> float:
    """The ε″ for which a wavenumber of k √(real − jε″) attenuates at this rate."""
    fading = db_per_m / _DB_PER_NEPER * LIGHT_SPEED / (2 * math.pi * frequency_hz)
    return 2 * fading * math.sqrt(real + fading**2)


class Kind(NamedTuple):
    height_m: float  # the representative height of ITU-R P.2108, Table 3
    source: str
    range_hz: tuple[float, float]
    loss_factor: Callable[[float, float], float]

    def conductivity_s_per_m(self, frequency_hz: float, height_m: float) -> float:
        """Outside the source's range, the loss in a wavelength stays as it is at the nearer end."""
        within = min(max(frequency_hz, self.range_hz[0]), self.range_hz[1])
        per_siemens = -Material(1.0, 1.0).complex_permittivity(frequency_hz).imag
        return self.loss_factor(within, height_m) / per_siemens


def _built_up(height_m: float) -> Kind:
    return Kind(height_m, "ITU-R P.2108", terminals.BUILDINGS_RANGE_HZ, _of_buildings)


KINDS = {
    "forest": Kind(15.0, "ITU-R P.833", terminals.WOODLAND_RANGE_HZ, _of_forest),
    "suburban": _built_up(10.0),
    "urban": _built_up(15.0),
    "buildings": _built_up(15.0),
    "dense_urban": _built_up(20.0),
}


COVERS = ("open", *KINDS, "other")  # what a receiver may stand in. Results hold their indices.


def cover_code(kind: str | None) -> int:
    """Water is open, and a slab with the user's own constants is `other`."""
    return COVERS.index(kind) if kind in COVERS else 0 if kind else len(COVERS) - 1


def cover_at(stands: tuple[Stand, ...], distance_m: Floats) -> Integers:
    return np.array([*(cover_code(each.kind) for each in stands), 0])[_stand_at(stands, distance_m)]


def _stand_at(stands: tuple[Stand, ...], distance_m: Floats) -> Integers:
    """The index of the stand at each distance, or -1 in the open."""
    start_m, end_m = np.array([stand[:2] for stand in stands]).reshape(-1, 2).T
    at = np.searchsorted(start_m, distance_m, side="right") - 1
    return np.where(distance_m <= np.append(end_m, np.inf)[at], at, -1)


def height_at(stands: tuple[Stand, ...], distance_m: Floats) -> Floats:
    """Of the clutter above the ground; 0 in the open."""
    return np.array([*(stand.height_m for stand in stands), 0.0])[_stand_at(stands, distance_m)]


def integral_to(stands: tuple[Stand, ...], values: list[float], distance_m: Floats) -> Floats:
    """From 0 to each distance, of what has one value in each stand and is 0 in the open."""
    edges_m = np.array([0.0, *(edge for stand in stands for edge in stand[:2])])
    between = np.array([(0.0, value) for value in values]).ravel()
    return np.interp(distance_m, edges_m, np.append(0, np.cumsum(between * np.diff(edges_m))))


def under_surface(surface: Profile, stands: tuple[Stand, ...]) -> Profile:
    """The ground under a surface that includes the stands. A raster blurs their edges over a
    pixel, so their heights are blurred alike before they are taken off."""
    x_m, heights_m = surface.distance_m, [stand.height_m for stand in stands]
    if half_m := surface.pixel_m / 2:
        ends_m = np.clip([x_m - half_m, x_m + half_m], 0, surface.length_m)
        (before, after), span_m = integral_to(stands, heights_m, ends_m), ends_m[1] - ends_m[0]
        return replace(surface, height_m=surface.height_m - (after - before) / span_m)
    edges_m = np.array([edge for stand in stands for edge in stand[:2]])
    added_m = np.append(edges_m - _RAMP_M / 2, edges_m + _RAMP_M / 2)
    gap_m = np.diff(x_m, prepend=0, append=x_m[-1])[np.searchsorted(x_m, added_m)]
    x_m = np.union1d(x_m, added_m[gap_m > 2 * _RAMP_M])
    ground_m = surface.height_at(x_m) - height_at(stands, x_m)
    return replace(surface, distance_m=x_m, height_m=ground_m)


class Terminal(NamedTuple):
    """One end of each path. The loss is against an antenna at the top of the clutter. It is 0 from
    there up, and infinite inside a slab of no `kind`, for which no Recommendation sets a limit."""

    clutter_m: Floats  # the height of the clutter round it, above the ground
    loss_db: Floats


def terminal_losses(
    stands: tuple[Stand, ...],
    frequency_hz: float,
    profile: Profile,
    source_z_m: float,
    x_m: Floats,
    z_m: Floats,
) -> tuple[Terminal, Terminal]:
    """The transmitter's and the receiver's, for each receiver: by ITU-R P.833 in a forest, and by
    P.2108 among buildings."""
    ends_m = np.array([0 * x_m, x_m])
    antenna_m = np.array([0 * z_m + source_z_m, z_m]) - profile.height_at(ends_m)
    clutter_m = height_at(stands, ends_m)
    kind = np.array([*(stand.kind for stand in stands), ""])[_stand_at(stands, ends_m)]
    below_m = np.maximum(clutter_m - antenna_m, 0)
    loss_db = terminals.height_gain_loss_db(frequency_hz, antenna_m, clutter_m)
    loss_db[(kind == "") & (below_m > 0)] = np.inf
    in_forest = (kind == "forest") & (below_m > 0)
    if (some := in_forest.any(axis=0)).any():
        under_m = (below_m * in_forest)[:, some]
        reach_m = _reach_under_canopy(profile, source_z_m, x_m[some], z_m[some], under_m)
        forests = [float(stand.kind == "forest") for stand in stands]
        depth_m = np.abs(
            integral_to(stands, forests, ends_m[:, some] + np.array([[1], [-1]]) * reach_m)
            - integral_to(stands, forests, ends_m[:, some])
        )
        loss_db[in_forest] = terminals.woodland_loss_db(frequency_hz, depth_m[in_forest[:, some]])
    return Terminal(clutter_m[0], loss_db[0]), Terminal(clutter_m[1], loss_db[1])


def _reach_under_canopy(
    profile: Profile, source_z_m: float, x_m: Floats, z_m: Floats, under_m: Floats
) -> Floats:
    """How far the shortest path runs from each end before it has risen to the canopy, as
    [end, receiver]. Where the two reaches would overlap, they share the path."""
    rays, run_m = horizons(profile, source_z_m, x_m, z_m), np.minimum(x_m, _SLOPE_M)
    climb = np.array(
        [
            rays.leaving - (profile.height_at(run_m) - profile.height_m[0]) / run_m,
            (profile.height_at(x_m) - profile.height_at(x_m - run_m)) / run_m - rays.arriving,
        ]
    )
    reach_m = np.minimum(under_m / np.maximum(climb, 1e-9), x_m)
    return np.asarray(reach_m / np.maximum(reach_m.sum(axis=0) / x_m, 1))
