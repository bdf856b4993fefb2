"""What passes from the solve to the receivers, and from them to the result."""

import dataclasses
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from terrainprop.arrays import Floats
from terrainprop.hardware import processor
from terrainprop.store.records import Record, Variable
from terrainprop.terrain.mesh import Mesh

_PARTS = ("node_x_m", "node_z_m", "values")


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

    def to_record(self) -> Record:
        variables = {}
        for name, currents in self.currents.items():
            arrays = currents.mesh.node_x_m, currents.mesh.node_z_m, currents.values
            for part, values in zip(_PARTS, arrays, strict=True):
                variables[f"{name}_{part}"] = Variable((), values, {})
        reports = {name: currents.report for name, currents in self.currents.items()}
        about = {"seconds": self.seconds, "threads": self.threads, "hardware": self.hardware}
        return Record(variables, about | {"reports": reports})

    @classmethod
    def from_record(cls, record: Record) -> "Solution":
        currents, about = {}, record.attrs
        for name, report in about["reports"].items():
            x_m, z_m, values = (record.variables[f"{name}_{part}"].values for part in _PARTS)
            currents[name] = Currents(Mesh(x_m, z_m), values, report)
        return cls(currents, about["seconds"], about["threads"], about["hardware"])


@dataclass(frozen=True, eq=False)
class Outcome:
    """The field at each receiver on its retarded clock: complex, or real [receiver, time]."""

    field: NDArray[Any]
    window_s: float
    segments: int = 0
    report: dict[str, float] = dataclasses.field(default_factory=dict)
    relative_error: Floats | None = None
