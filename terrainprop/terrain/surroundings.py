"""The ground round a place, as a regular grid."""

import hashlib
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Floats


@dataclass(frozen=True, eq=False)
class Surroundings:
    """Heights above sea level as [north, east], in the azimuthal equidistant projection about the
    middle cell. They are NaN where the elevation model has none. The earth is not curved."""

    height_m: NDArray[np.float32]
    cell_m: float
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def axis_m(self) -> Floats:
        """The cells' centres, both eastward and northward."""
        return self.cell_m * (np.arange(len(self.height_m), dtype=float) - len(self.height_m) // 2)

    @property
    def digest(self) -> str:
        """Of what was read: the tiles themselves may be far too large to hash."""
        return hashlib.sha256(self.height_m.tobytes() + repr(self.cell_m).encode()).hexdigest()
