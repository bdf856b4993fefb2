"""What receivers share, with what it took to solve it."""

from typing import NamedTuple

from terrainprop.methods.contract import Shared
from terrainprop.store.records import Record, Variable


class Solution(NamedTuple):
    shared: Shared
    seconds: float
    threads: int
    hardware: str

    def to_record(self) -> Record:
        variables = {name: Variable((), values, {}) for name, values in self.shared.arrays.items()}
        return Record(variables, {"details": dict(self.shared.details), "run": self[1:]})

    @classmethod
    def from_record(cls, record: Record) -> "Solution":
        arrays = {name: variable.values for name, variable in record.variables.items()}
        return cls(Shared(arrays, record.attrs["details"]), *record.attrs["run"])
