"""How long a run should take, and how far its jobs have come."""

import contextlib
import json
import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from terrainprop.sweeps.layout import PROGRESS
from terrainprop.sweeps.needs import duration

if TYPE_CHECKING:
    from terrainprop.sweeps.running.batches import Schedule

_START_S, _COMPILING_S = 1.0, 20.0
_FINISHING_S, _FINISHING_CASE_S = 4.0, 1.5e-3  # to gather and draw a study
_PRIOR = 0.02  # the share of the work that the estimate counts for, beside the measured pace


class Done(NamedTuple):
    """What a job has stored. The seconds are estimates."""

    cases: int = 0
    currents: int = 0
    seconds: float = 0.0
    next_seconds: float = 0.0  # of what it is solving now

    def save(self, path: Path) -> None:
        with contextlib.suppress(OSError):
            path.write_text(json.dumps(self))


def _counted(count: int, noun: str, plural: str = "s") -> str:
    return f"{count:,} {noun}{plural * (count != 1)}"


def _solving_s(schedule: "Schedule") -> float:
    """The wall time that the batches should take."""
    busy = [_START_S * schedule.threads(batch) + batch.needs.seconds for batch in schedule.batches]
    walls = [s / schedule.threads(batch) for s, batch in zip(busy, schedule.batches, strict=True)]
    shared = sum(walls if schedule.machine.is_cluster else busy) / schedule.machine.slots
    return max([shared, *walls])


def forecast(schedule: "Schedule", cases: int, outdated: Iterable[int], compiles: bool) -> str:
    """`outdated` has the number of cases of each study that will be gathered."""
    machine, count = schedule.machine, sum(batch.count for batch in schedule.batches)
    finishing = [_FINISHING_S + _FINISHING_CASE_S * each for each in outdated]
    seconds = _solving_s(schedule) + _COMPILING_S * compiles
    seconds += max([sum(finishing) / machine.slots, *finishing, _FINISHING_S])
    where = f"on {_counted(machine.slots, 'core')}"
    if machine.is_cluster:
        jobs = _counted(min(machine.slots, max(len(schedule.batches), 1)), "job")
        where = f"with {jobs} at once, without time in the queue"
    batches = f", in {_counted(len(schedule.batches), 'batch', 'es')}" * bool(count)
    return (
        f"{_counted(count, 'case')} to solve, of {cases:,}{batches}. "
        f"The run should take about {duration(seconds)} {where}."
    )


class Progress:
    """Follows the files that the jobs write in `folder`. Times count from the run's start."""

    def __init__(self, schedule: "Schedule", folder: Path, compiles: bool) -> None:
        self._folder, self._batches, self._compiles = folder, schedule.batches, compiles
        self.cases = sum(batch.count for batch in self._batches)
        self._currents = sum(task.solves for batch in self._batches for task in batch.tasks)
        self._work_s = sum(batch.needs.seconds for batch in self._batches)
        self._expected_s = _solving_s(schedule)
        self._done: dict[int, tuple[Done, float]] = {}  # by batch, with when it was first seen
        self._began_s = self._finish_s = 0.0  # of the solving

    @property
    def cases_done(self) -> int:
        return sum(done.cases for done, _ in self._done.values())

    def _read(self, number: int, now_s: float) -> bool:
        """Return whether the batch has moved on."""
        known = self._done[number][0] if number in self._done else None
        if known and 0 < self._batches[number].count <= known.cases:
            return False
        with contextlib.suppress(OSError, ValueError):  # it may be half written
            done = Done(*json.loads((self._folder / f"{number}{PROGRESS}").read_bytes()))
            if done != known:
                self._done[number] = done, now_s
                return True
        return False

    def poll(self, now_s: float) -> None:
        """The estimate of the finish gives way to the measured pace as work gets done."""
        names = []
        with contextlib.suppress(OSError):
            names = os.listdir(self._folder)  # noqa: PTH208 (far quicker)
        self._began_s = self._began_s if self._done else now_s
        numbers = (int(name.removesuffix(PROGRESS)) for name in names if name.endswith(PROGRESS))
        if sum(self._read(number, now_s) for number in numbers):
            share = self._share(now_s)
            whole_s = (now_s - self._began_s + _PRIOR * self._expected_s) / (share + _PRIOR)
            self._finish_s = now_s + whole_s * (1 - share)

    def _share(self, now_s: float) -> float:
        """Of the work. A solve that is under way nears its end, however late it is."""
        seconds = 0.0
        for done, since_s in self._done.values():
            begun = -math.expm1((since_s - now_s) / done.next_seconds) if done.next_seconds else 0
            seconds += done.seconds + begun * done.next_seconds
        return min(seconds / self._work_s, 1.0)

    def line(self, now_s: float) -> str:
        parts = [f"{self.cases_done:,} of {self.cases:,} cases done"]
        if not self._done:
            doing = "compiling the kernels" if self._compiles else "waiting for the first job"
            return f"{parts[0]}, {doing} ({now_s:.0f} s)"
        solved = sum(done.currents for done, _ in self._done.values())
        parts += [f"{solved:,} of {self._currents:,} currents"] * (solved < self._currents)
        left_s = self._finish_s - now_s
        left = f"about {duration(left_s)} left" if left_s > 0 else "past the estimate"
        return f"{', '.join(parts)}: {math.floor(1000 * self._share(now_s)) / 10}%, {left}"
