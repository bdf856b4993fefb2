"""A study as its figures see it: the swept keys, and which of their combinations are cases."""

import json
from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from terrainprop.arrays import Booleans
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.sweeps.planning.values import CASE, DRAW, Label, columns_of


class Study(NamedTuple):
    name: str
    axes: dict[str, list[Label]]
    present: Booleans
    """[*position]: false where a case is excluded."""
    drawn: dict[str, list[Label]]
    """Each drawn key's value in each draw."""

    @classmethod
    def of_plan(cls, plan: Plan) -> Self:
        drawn = [columns_of(axis.name, axis.settings) for axis in plan.axes if axis.name == DRAW]
        axes = {axis.name: axis.labels for axis in plan.axes}
        return cls(plan.name, axes, np.asarray(plan.rows >= 0), drawn[0] if drawn else {})

    @classmethod
    def of_dataset(cls, sweep: xr.Dataset) -> Self:
        """From sweep.nc, or a selection from it."""
        keys = [key for key in json.loads(sweep.attrs["swept_keys"]) if key in sweep.dims]
        present = sweep["solve_seconds"].notnull().transpose(*keys).values
        columns = (name for name, each in sweep.coords.items() if each.dims == (DRAW,))
        drawn = {str(name): sweep[name].values.tolist() for name in columns if name != DRAW}
        axes = {key: sweep[key].values.tolist() for key in keys}
        if CASE in axes and "covered_area_km2" in sweep and "transmitter.name" in sweep.coords:
            names = np.atleast_1d(sweep["transmitter.name"].values).tolist()
            axes[CASE] = names if len(set(names)) == len(axes[CASE]) else axes[CASE]
        return cls(sweep.attrs["study"], axes, present, drawn)

    @property
    def cases(self) -> int:
        return int(self.present.sum())
