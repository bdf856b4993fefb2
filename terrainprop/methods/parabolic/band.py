"""The band of the angular spectrum that a march keeps: the window W of equation (2)."""

from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Floats

FLAT_EDGES = 4.5  # this many edge widths from its centre, a window is 0 or 1 to within 1e-10
LAST_SINE = 0.995  # the edge must end before waves become vertical

# Tuned on the exact wedge with faces of 20°, where Nyquist's rate is 3.6 dB off.
_OVERSAMPLING = 1.8
# The edge's width, as a share of the band and at most. A wider edge takes more plane waves, and a
# narrower one more padding; the result depends on neither.
_EDGE_SHARE, _WIDEST_EDGE = 0.1, 0.02
_FLAT = 2.7  # edge widths from the centre, where a window has fallen by 1e-4
_REACH = 8.0  # the edge's transform is exp(−(k·edge·ζ)²/4), which is 1e-7 at this k·edge·ζ


class Window(NamedTuple):
    """W = ½ erfc((|σ| − centre)/edge), of the sine σ of the elevation; one for each step."""

    centre: Floats
    edge: Floats

    @classmethod
    def flat_to(cls, sine: Floats) -> "Window":
        room = (LAST_SINE - sine) / (_FLAT + FLAT_EDGES)
        edge = np.minimum(np.minimum(_EDGE_SHARE * sine, _WIDEST_EDGE), room)
        return cls(sine + _FLAT * edge, edge)

    @property
    def steepest_rad(self) -> Floats:
        return np.arcsin(self.centre + 2 * self.edge)

    def spacing_m(self, k: float) -> Floats:
        """The field has a kink at the ground, so it needs more than Nyquist's two samples."""
        return np.pi / (k * _OVERSAMPLING * (self.centre + 3 * self.edge))

    def reach_m(self, k: float, run_m: Floats, rise_m: Floats) -> Floats:
        """How far a wave can move toward sloping ground, or away from it, in one step."""
        return run_m * np.tan(self.steepest_rad) + np.abs(rise_m) + _REACH / (k * self.edge)
