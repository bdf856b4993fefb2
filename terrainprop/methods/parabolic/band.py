"""The band of the angular spectrum that a march keeps: the window W of equation (2)."""

from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats

FLAT_EDGES = 4.5  # this many edge widths from its centre, a window is 0 or 1 to within 1e-10
LAST_SINE = 0.995  # the edge must end before waves become vertical

_EDGE_SHARE = 0.1  # the edge's width, as a share of the band
_FLAT = 2.7  # edge widths from the centre, where a window has fallen by 1e-4


class Precision(NamedTuple):
    """What decides how deep a shadow a march can follow."""

    oversampling: float  # of Nyquist's rate: the field has a kink at the ground
    widest_edge: float  # a wider one takes more plane waves, and a narrower one more padding
    spread: float  # the k·edge·ζ at which the edge's transform, exp(−(k·edge·ζ)²/4), is cut off
    # From the highest path to the ceiling, in √(λL): half to clear Fresnel zones, half to absorb.
    gap_zones: float
    # Screens Δx apart are a grating, which scatters from a sharp canopy into shadows. So its top is
    # graded over this many √(λΔx).
    fringe: float


# Tuned on the exact wedge with faces of 20°, where Nyquist's rate is 3.6 dB off, and on the smooth
# sphere and mountains, for shadows 150 dB deep.
DEEP = Precision(1.8, 0.02, 8.0, 6.0, 0.0)
# Tuned on radials of the White Mountains and of Zion, against DEEP, for shadows 80 dB deep.
SHALLOW = Precision(1.25, 0.03, 4.0, 2.7, 1.6)


class Window(NamedTuple):
    """W = ½ erfc((|σ| − centre)/edge), of the sine σ of the elevation; one for each step."""

    centre: Floats
    edge: Floats
    precision: Precision

    @classmethod
    def flat_to(cls, sine: Floats, precision: Precision = DEEP) -> "Window":
        room = (LAST_SINE - sine) / (_FLAT + FLAT_EDGES)
        edge = np.minimum(np.minimum(_EDGE_SHARE * sine, precision.widest_edge), room)
        return cls(sine + _FLAT * edge, edge, precision)

    @property
    def steepest_rad(self) -> Floats:
        return np.arcsin(self.centre + 2 * self.edge)

    def spacing_m(self, k: float) -> Floats:
        return np.pi / (k * self.precision.oversampling * (self.centre + 3 * self.edge))

    def spread_m(self, k: float) -> Floats:
        """How far the window smears the field in height."""
        return self.precision.spread / (k * self.edge)

    def reach_m(self, k: float, run_m: Floats, rise_m: Floats) -> Floats:
        """How far a wave can move toward sloping ground, or away from it, in one step."""
        return run_m * np.tan(self.steepest_rad) + np.abs(rise_m) + self.spread_m(k)
