"""Turn a problem end for end, so that the forward kernels carry waves backward."""

from terrainprop.arrays import Floats
from terrainprop.methods.frequency import layout as at
from terrainprop.runtime.alignment import aligned_zeros


def mirrored_sources(sources: Floats, count: int) -> Floats:
    result = aligned_zeros(sources.shape)
    result[:, :count] = sources[:, count - 1 :: -1]
    result[[at.X, at.LZ, at.COS1]] *= -1
    return result


def mirrored_targets(targets: Floats) -> Floats:
    result = targets[:, ::-1].copy()
    result[[at.X, at.BX]] *= -1
    return result
