"""Forest and buildings, as slabs on the ground. docs/medium.md gives the source of each figure."""

import math
from collections.abc import Callable
from typing import NamedTuple

from terrainprop.arrays import LIGHT_SPEED
from terrainprop.terrain import terminals
from terrainprop.terrain.ground import Material

SLAB_PERMITTIVITY = 1.004  # in use for a fir forest at 1.6 GHz; assumed for the rest

_DB_PER_NEPER = 20 / math.log(10)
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
