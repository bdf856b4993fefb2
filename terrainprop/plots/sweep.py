"""A study's results, looked up by their swept values."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

import netCDF4
import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from terrainprop.errors import InputError
from terrainprop.graphics import save
from terrainprop.methods.table import method_names
from terrainprop.plots.study import Study
from terrainprop.results.solution import Solution
from terrainprop.store.packs import RecordStore
from terrainprop.sweeps.gathering.percentiles import Gathered
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.outputs import CALIBRATED, case_name
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.planning.values import Label


class Entry(NamedTuple):
    """One case of a study."""

    row: int
    labels: dict[str, Label]


class Sweep:
    def __init__(self, plan: Plan, layout: Layout) -> None:
        self.plan, self.name, self.folder = plan, plan.name, layout.root / plan.name
        self.axes: dict[str, list[Label]] = {axis.name: axis.labels for axis in plan.axes}
        if "method" in self.axes:
            self.axes["method"] = [name for name in method_names() if name in self.axes["method"]]
        self.study, self._layout = Study.of_plan(plan), layout

    def numbers(self, key: str) -> list[float]:
        return list(map(float, self.axes[key]))

    def names(self, key: str) -> list[str]:
        return list(map(str, self.axes[key]))

    def publish(self, figure: Figure, name: str) -> None:
        """Write a figure for the screen and for print."""
        save(figure, self.folder / f"{name}.png", self.folder / f"{name}.pdf")

    @cached_property
    def _cases(self) -> RecordStore:
        if self.plan.calibrations:
            return RecordStore(self.folder / CALIBRATED)
        return RecordStore(self._layout.cases, only=set(self.plan.cases))

    @contextmanager
    def gathered(self) -> Iterator[Gathered]:
        with netCDF4.Dataset(self.folder / "sweep.nc") as dataset:
            yield Gathered(self.plan, dataset)

    def _rows(self, fixed: Mapping[str, Label]) -> list[int]:
        wanted = np.full(len(self.plan.cases), fixed.keys() <= self.axes.keys())
        for axis, indices in zip(self.plan.axes, self.plan.positions.T, strict=True):
            if axis.name in fixed:
                wanted &= np.array([label == fixed[axis.name] for label in axis.labels])[indices]
        return np.flatnonzero(wanted).tolist()

    def entries(self, fixed: Mapping[str, Label] | None = None) -> list[Entry]:
        return [Entry(row, self.plan.labels(row)) for row in self._rows(fixed or {})]

    def _row(self, fixed: Mapping[str, Label]) -> int:
        if not (rows := self._rows(fixed)):
            raise InputError(
                f"study {self.name}: figures: one of them needs the case {dict(fixed)}. Add the "
                "case, or remove the figure set."
            )
        return rows[0]

    def result(self, row: int) -> xr.Dataset:
        name = case_name(row) if self.plan.calibrations else self.plan.cases[row]
        return self._cases.read(name).to_dataset()

    def case(self, fixed: Mapping[str, Label] | None = None) -> xr.Dataset:
        """The result of the first case with these values."""
        return self.result(self._row(fixed or {}))

    def solution(self, fixed: Mapping[str, Label]) -> Solution:
        name = self.plan.currents[self._row(fixed)]
        return Solution.from_record(RecordStore(self._layout.currents, only={name}).read(name))
