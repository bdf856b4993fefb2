"""The variables and the axes that a study's cases have between them.

An axis that differs between cases, such as time at several sampling rates, becomes the union of
their values, with NaN where a case has none. Nothing is interpolated. In a ragged study, an axis
whose union would be mostly empty only counts, and a variable holds each case's own values.
"""

import math
from collections import Counter

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.store.records import Record
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.variables import DECLARED, described

OWN_VALUES = {
    "distance": "distance_m",
    "height": "height_m",
    "time": "time_s",
    "delay": "delay_s",
    "frequency": "transfer_frequency_hz",
}
_RECEIVER_KEYS = {"receivers.distance_m": "distance", "receivers.height_m": "height"}
_SLACK = 1.25  # how much longer than the longest case's axis a ragged study's union may be


class Union:
    def __init__(self, plan: Plan) -> None:
        self.variables: dict[str, tuple[tuple[str, ...], dict[str, str]]] = {}
        self.axes: dict[str, Floats] = {}
        self.counted: set[str] = set()  # the axes that each case keeps for itself
        self.filled: Counter[str] = Counter()  # how many values the cases give to each variable
        self._longest: dict[str, int] = {}
        self._ragged = plan.ragged
        # A sweep over single heights or distances is that axis itself.
        self.swept = {
            _RECEIVER_KEYS[axis.name]
            for axis in plan.axes
            if axis.name in _RECEIVER_KEYS and isinstance(axis.labels[0], float)
        }

    def include(self, case: Record) -> None:
        for name, (dims, values, attrs) in case.variables.items():
            if name in self.swept or values.dtype.kind in "UO":  # text stays in the store
                continue
            if name not in self.variables:
                self.variables[name] = tuple(d for d in dims if d not in self.swept), attrs
            self.filled[name] += values.size
            for dim, size in zip(dims, values.shape, strict=True):
                if size > self._longest.get(dim, -1) and dim not in self.swept:
                    self._longest[dim] = size
            if dims == (name,) and name not in self.counted:
                self._extend(name, values)
        for name in DECLARED.keys() & case.attrs.keys() - self.variables.keys():
            if not isinstance(case.attrs[name], str):
                self.variables[name] = (), described(name, (), 0).attrs

    def _extend(self, name: str, values: Floats) -> None:
        known = self.axes.get(name, np.empty(0))
        if not np.array_equal(known[: len(values)], values):
            self.axes[name] = np.union1d(known, values)
            if self._ragged and len(self.axes[name]) > _SLACK * self._longest[name]:
                self.counted.add(name)
                del self.axes[name]

    @property
    def sizes(self) -> dict[str, int]:
        return self._longest | {name: len(values) for name, values in self.axes.items()}

    def shapes(self) -> dict[str, tuple[int, ...]]:
        """Of what one case gives to each variable that is not a common axis."""
        sizes, names = self.sizes, sorted(self.variables.keys() - self.axes.keys())
        return {name: tuple(sizes[dim] for dim in self.variables[name][0]) for name in names}

    @property
    def case_bytes(self) -> int:
        return 8 * sum(map(math.prod, self.shapes().values()))

    def place(self, case: Record, into: dict[str, Floats], at: tuple[int, ...]) -> None:
        """Spread a case's variables along the common axes, at one position of a block."""
        spread = {}
        for name in self.axes.keys() & case.variables.keys():
            own = case.variables[name].values
            if not np.array_equal(self.axes[name][: len(own)], own):
                spread[name] = np.searchsorted(self.axes[name], own)
        for name in into.keys() & case.attrs.keys():
            into[name][at] = case.attrs[name]
        for name in into.keys() & case.variables.keys():
            dims, values, _ = case.variables[name]
            sizes = {d: n for d, n in zip(dims, values.shape, strict=True) if d not in self.swept}
            index: tuple[slice | Integers, ...] = tuple(map(slice, sizes.values()))
            if spread.keys() & sizes.keys():
                index = np.ix_(*(spread.get(dim, np.arange(n)) for dim, n in sizes.items()))
            into[name][(*at, *index)] = values.reshape(tuple(sizes.values()))
