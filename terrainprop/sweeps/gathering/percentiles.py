"""Medians over receivers and percentiles over draws, read from sweep.nc a block at a time."""

import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import netCDF4
import numpy as np

from terrainprop.arrays import Floats
from terrainprop.sweeps.gathering.blocks import Block, block_shape, blocks
from terrainprop.sweeps.gathering.tables import Labels, lines_of, write_lines
from terrainprop.sweeps.gathering.union import OWN_VALUES
from terrainprop.sweeps.planning.plan import Plan
from terrainprop.variables import GRID, summary_columns

PERCENTILES = (1, 5, 10, 25, 50, 75, 90, 95, 99)

_MOST_VALUES = 4_000_000  # in memory at once
_NOT_RANKED = ("free_space_loss_db", "error_db", "flag", "measurement_count")


def percentiles(values: Floats, levels: Sequence[float]) -> Floats:
    """Along the last axis, which becomes the levels. As `np.nanpercentile`, but quick on many short
    rows, and an infinite loss stays infinite."""
    ranked = np.sort(values, axis=-1)
    last = np.maximum((~np.isnan(ranked)).sum(axis=-1, keepdims=True) - 1, 0)
    place = last * np.array(levels) / 100
    low, high = (np.take_along_axis(ranked, f(place).astype(int), -1) for f in (np.floor, np.ceil))
    with np.errstate(invalid="ignore"):
        between = low + (high - low) * (place % 1)
    return np.where((low == high) | np.isinf(low), low, between)


class Gathered:
    def __init__(self, plan: Plan, dataset: netCDF4.Dataset) -> None:
        self._plan, self._dataset = plan, dataset
        dataset.set_auto_maskandscale(False)

    def __contains__(self, name: str) -> bool:
        return name in self._dataset.variables

    def by_case(self, name: str) -> Iterator[tuple[Block, Floats]]:
        """Each block of cases, with its values as [*position, value]."""
        variable, shape = self._dataset[name], self._plan.shape
        count = math.prod(variable.shape[len(shape) :])
        for where in blocks(shape, block_shape(shape, 8 * count)):
            values = np.asarray(variable[(*where, ...)])
            yield where, values.reshape(*values.shape[: len(shape)], count)

    def over_receivers(self, name: str, levels: Sequence[float]) -> Floats:
        """Percentiles of each case's values, as [*position, level]."""
        found = np.empty((*self._plan.shape, len(levels)))
        for where, values in self.by_case(name):
            found[where] = percentiles(values, levels)
        return found

    def over_draws(self, name: str, position: tuple[int, ...], levels: Sequence[float]) -> Floats:
        """Percentiles at a position along the other axes, as [distance, height, level]."""
        variable = self._dataset[name]
        own, count = variable.dimensions[len(position) + 1 :], self._plan.shape[-1]
        shape = [len(self._dataset.dimensions[dim]) if dim in own else 1 for dim in GRID]
        if not own:
            return percentiles(variable[(*position, ...)], levels).reshape(1, 1, -1)
        size = variable.shape[len(position) + 1]
        step = max(_MOST_VALUES * size // (count * math.prod(shape)), 1)
        pieces = (
            variable[(*position, slice(None), slice(at, at + step))] for at in range(0, size, step)
        )
        found = [percentiles(np.moveaxis(piece, 0, -1), levels) for piece in pieces]
        return np.concatenate(found).reshape(*shape, -1)

    def receivers(self, position: tuple[int, ...]) -> list[Floats]:
        """Distances and heights, as [distance, 1] and [1, height]; NaN where the draws differ."""
        found = []
        for number, axis in enumerate(GRID):
            if axis in self:
                values = self._dataset[axis][:]
            elif OWN_VALUES[axis] in self:
                low, high = self.over_draws(OWN_VALUES[axis], position, (0, 100)).reshape(-1, 2).T
                values = np.where(low == high, low, np.nan)
            else:  # it is a swept key
                at = [each.name for each in self._plan.axes].index(f"receivers.{axis}_m")
                values = np.array([self._plan.axes[at].labels[position[at]]])
            found.append(np.expand_dims(values, 1 - number))
        return found

    def write_percentiles(self, path: Path) -> None:
        """A row for each percentile at each receiver. The draws are the last axis."""
        names = summary_columns(self._dataset.variables.keys() - _NOT_RANKED)
        labels = Labels(self._plan.axes[:-1])

        def lines() -> Iterator[bytes]:
            for position in np.ndindex(self._plan.shape[:-1]):
                values = [self.over_draws(name, position, PERCENTILES) for name in names]
                places = [axis[..., None] for axis in self.receivers(position)]
                table = np.stack(np.broadcast_arrays(*places, PERCENTILES, *values), axis=-1)
                table = table.reshape(-1, table.shape[-1])
                yield from lines_of(labels.at(position), table[~np.isnan(table[:, 3:]).all(axis=1)])

        write_lines(path, [*labels.header, "distance_m", "height_m", "percentile", *names], lines())
