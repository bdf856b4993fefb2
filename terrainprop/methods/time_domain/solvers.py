"""Choose the thesis's discrete system or the corrected one. Importing this compiles both."""

from functools import partial

from terrainprop.methods.integral.problem import Solver
from terrainprop.methods.time_domain.corrected import direct, fft, receivers
from terrainprop.methods.time_domain.thesis import direct as thesis_direct
from terrainprop.methods.time_domain.thesis import fft as thesis_fft
from terrainprop.methods.time_domain.thesis.receivers import receive


def solver(corrected: bool, by_fft: bool) -> Solver:
    if corrected:
        return Solver(fft.solve if by_fft else direct.solve, receivers.receive)
    if by_fft:
        return Solver(thesis_fft.solve, partial(receive, thesis_fft.summing))
    return Solver(thesis_direct.solve, partial(receive, thesis_direct.summing))
