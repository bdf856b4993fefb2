"""Forest and buildings, as slabs on the ground. docs/medium.md gives the source of each figure."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import LIGHT_SPEED
from terrainprop.terrain.ground import Material

SLAB_PERMITTIVITY = 1.004  # in use for a fir forest at 1.6 GHz; assumed for the rest

_DB_PER_NEPER = 20 / math.log(10)
# ITU-R P.833, Table 1: mixed forest.
_FOREST_HZ = (105.9e6, 466.475e6, 949e6, 1852.2e6, 2117.5e6)
_FOREST_DB_PER_M = (0.04, 0.12, 0.17, 0.30, 0.34)
_STREET_M = 27.0
_HANDSET_M = 1.5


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
    rate = np.exp(np.interp(np.log(frequency_hz), np.log(_FOREST_HZ), np.log(_FOREST_DB_PER_M)))
    return _loss_factor(float(rate), frequency_hz, SLAB_PERMITTIVITY)


def _of_buildings(frequency_hz: float, height_m: float) -> float:
    """ε″ of a slab in which a grazing wave fades, from the roofs down to the street, by the
    terminal's clutter loss of ITU-R P.2108, section 3.1."""
    depth_m = max(height_m - _HANDSET_M, _HANDSET_M)
    angle_deg = math.degrees(math.atan(depth_m / _STREET_M))
    nu = 0.342 * math.sqrt(frequency_hz / 1e9 * depth_m * angle_deg)
    loss_db = 6.9 + 20 * math.log10(math.hypot(nu - 0.1, 1) + nu - 0.1) - 6.03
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
    return Kind(height_m, "ITU-R P.2108", (30e6, 3e9), _of_buildings)


KINDS = {
    "forest": Kind(15.0, "ITU-R P.833", (_FOREST_HZ[0], _FOREST_HZ[-1]), _of_forest),
    "suburban": _built_up(10.0),
    "urban": _built_up(15.0),
    "buildings": _built_up(15.0),
    "dense_urban": _built_up(20.0),
}
