"""The records and the buffers that Python hands to the compiled march."""

from collections.abc import Sequence
from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Complexes, Floats
from terrainprop.runtime.alignment import aligned_zeros, row_length
from terrainprop.runtime.transforms import executor

Records = NDArray[np.void]


def record_of(fields: type) -> np.dtype[np.void]:
    """The record that has a class's annotations as its fields."""
    return np.dtype(list(fields.__annotations__.items()), align=True)


class Step:
    """The fields of a range step's record."""

    k: float
    gap_m: float  # the absorber's depth
    run_m: float
    rise_m: float
    slope: float
    ground_m: float  # at the start of the step, as is the next
    column_m: float
    centre: float  # of the band's window
    image_centre: float  # of that for the waves that fall on the ground
    edge: float  # of both
    sine_step: float  # between plane waves
    dz: float
    climb_m: float  # of the steepest wave, against the ground
    reflected_m: float  # how high up the field can reach the ground from
    clutter_m: float
    fringe_m: float  # the depth over which its top is graded; 0 if it is sharp
    duct_m: float  # of an evaporation duct; negative if there is none
    first_level: int  # of its table of M; negative if there is none
    samples: int  # of the column
    reflected: int  # samples that are reflected whole
    taper: int  # those under the taper
    tapered: int  # and both together
    half: int  # of the number of plane waves
    length: int  # of the FFT to the spectrum
    back: int  # of that to the next column
    image: int  # of that for the image
    heights: int  # of that for receivers above each other
    plan: int
    back_plan: int
    image_plan: int
    heights_plan: int
    receivers: int  # how many lie before its end
    admittance: complex  # 1/δ
    excess: complex  # the clutter's n − 1


Steps = Sequence[Step]
STEP = record_of(Step)


class Workspace(NamedTuple):
    """From one step to the next it keeps `waves` and `surface`. The first four are complex, as
    [(real, imaginary), n]."""

    column: Floats
    waves: Floats  # at the sines (n − half)·sine_step
    spare: Floats
    table: Floats  # of the non-uniform FFT
    source: Floats  # an FFT's two buffers
    target: Floats
    m_units: Floats  # at each height of the column
    held: Floats  # the evaporation duct, the spacing and the count that `m_units` are for
    air: Floats  # [(altitude, M), level], of each table in turn
    moments: Complexes  # (j/k ∂/∂ζ)ⁿ u at the ground, for n up to 3
    surface: Complexes  # the surface wave's amplitude, sine and cosine
    fft: int

    @classmethod
    def for_steps(cls, steps: Records, air: Floats, most_heights: int = 1) -> "Workspace":
        short = row_length(max(steps["length"].max(), steps["back"].max(), most_heights) + 32)
        long = row_length(max(short, steps["image"].max(), steps["heights"].max()) + 32)
        column, waves, spare = aligned_zeros((3, 2, short))
        source, target = aligned_zeros((2, 2 * long))
        return cls(
            column,
            waves,
            spare,
            aligned_zeros((2, long)),
            source,
            target,
            aligned_zeros((short,)),
            np.zeros(3),
            air,
            np.zeros(4, complex),
            np.zeros(3, complex),
            executor(),
        )


class Probes(NamedTuple):
    """The receivers, in order of distance, and what they read."""

    run_m: Floats  # from the start of each one's step
    rise_m: Floats  # from the ground there
    dip_rad: Floats  # of its own horizontal
    spreading: Floats  # [receiver, power]: each wave's weight, as a quadratic in its sine
    pattern: Floats  # at sines from −1 to 1; empty if there is none
    reads_ez: bool  # which is cos θ times H_y


# The same, for the kernels' signatures.
_MATRIX, _REALS, COMPLEXES = numba.f8[:, ::1], numba.f8[::1], numba.c16[::1]
STEPS = numba.from_dtype(STEP)[::1]
WORKSPACE = numba.types.NamedTuple(
    (*[_MATRIX] * 4, *[_REALS] * 4, _MATRIX, COMPLEXES, COMPLEXES, numba.intp), Workspace
)
PROBES = numba.types.NamedTuple((*[_REALS] * 3, _MATRIX, _REALS, numba.b1), Probes)
