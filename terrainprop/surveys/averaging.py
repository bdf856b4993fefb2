"""From the readings of a log to local means."""

from dataclasses import dataclass, fields
from typing import Self

import numpy as np

from terrainprop.arrays import Booleans, Complexes, Floats, Integers
from terrainprop.mechanisms.levels import as_power
from terrainprop.readers.measurements.drives import DriveLog

# A standstill: so many readings in a row, within the scatter of a fix, that drift less than this.
_FEWEST_AT_REST, _SCATTER_M, _DRIFT_M = 6, 20.0, 6.0


@dataclass(frozen=True, eq=False)
class LocalMeans:
    """In the order in which the drive first reached each."""

    place_m: Complexes  # east + j north of the site
    path_loss_db: Floats
    bound_share: Floats  # of the power, that readings at the floor stand for
    readings: Floats
    line: Integers  # of the first
    along_m: Floats

    @property
    def is_bound(self) -> Booleans:
        return self.bound_share >= 0.5

    def taken(self, where: Booleans) -> Self:
        return type(self)(*(getattr(self, each.name)[where] for each in fields(self)))

    def merged(self, keys: Integers | Complexes) -> Self:
        """Those with the same key become one, with their mean power."""
        _, first, group = np.unique(keys, return_index=True, return_inverse=True)
        group, first = np.argsort(np.argsort(first))[group], np.sort(first)
        count, power = np.bincount(group), as_power(self.path_loss_db)
        total = np.bincount(group, power)
        east_m, north_m = (
            np.bincount(group, v) / count for v in (self.place_m.real, self.place_m.imag)
        )
        return type(self)(
            east_m + 1j * north_m,
            np.where(count > 1, -10 * np.log10(total / count), self.path_loss_db[first]),
            np.bincount(group, power * self.bound_share) / total,
            np.bincount(group, self.readings).astype(float),
            self.line[first],
            self.along_m[first],
        )


def _standstills(place_m: Complexes) -> Integers:
    """For each reading, the index of the first of its standstill; or else its own."""
    starts, total = [0], 0j
    for at, place in enumerate(place_m.tolist()):
        if at and abs(place - total / (at - starts[-1])) > _SCATTER_M:
            starts.append(at)
            total = 0j
        total += place
    first, count = np.array(starts), np.diff([*starts, len(place_m)])
    half, sums = count // 2, np.append(0, place_m.cumsum())
    early, late = sums[first + half] - sums[first], sums[first + count] - sums[first + count - half]
    is_at_rest = (count >= _FEWEST_AT_REST) & (np.abs(early - late) < _DRIFT_M * half)
    return np.where(is_at_rest.repeat(count), first.repeat(count), np.arange(len(place_m)))


def local_means(log: DriveLog, average_m: float) -> tuple[LocalMeans, str]:
    """A standstill counts as one reading. The readings in each square of this size are then
    averaged in power. Also a note that says so."""
    count = len(log.place_m)
    read = LocalMeans(
        log.place_m,
        log.path_loss_db,
        log.is_bound.astype(float),
        np.ones(count),
        log.line,
        np.zeros(count),
    )
    moving = read.merged(_standstills(log.place_m))
    moving.along_m[1:] = np.abs(np.diff(moving.place_m)).cumsum()
    means = moving.merged((moving.place_m / average_m).round())
    stops = (moving.readings > 1).sum()
    note = (
        f"Averaged {count:,} readings in power over squares of {average_m:g} m "
        f"(`measurements.average_m`), which leaves {len(means.place_m):,} measurements."
    )
    return means, note + f" Each of {stops:,} standstill(s) counts as one reading." * bool(stops)
