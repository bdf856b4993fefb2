"""What passes from the solve to the receivers, and from them to the result."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from terrainprop.arrays import Floats
from terrainprop.hardware import processor
from terrainprop.terrain.mesh import Mesh


@dataclass(frozen=True, eq=False)
class Currents:
    """The magnetic current on each segment, on its retarded clock t − R1/c.

    `values` is complex [segment] for a continuous wave, complex [frequency, segment] for a pulse
    by inverse transform, and real [segment, time] for marching. `report` holds what an iteration
    has to say about itself.
    """

    mesh: Mesh
    values: NDArray[Any]
    report: dict[str, float] = dataclasses.field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Solution:
    """The currents on each mesh that was solved, by the name of its stage. Rays have none."""

    currents: dict[str, Currents]
    seconds: float
    threads: int
    hardware: str = dataclasses.field(default_factory=processor)


@dataclass(frozen=True, eq=False)
class Outcome:
    """The field at each receiver on its retarded clock: complex, or real [receiver, time]."""

    field: NDArray[Any]
    window_s: float
    segments: int = 0
    report: dict[str, float] = dataclasses.field(default_factory=dict)
    relative_error: Floats | None = None
