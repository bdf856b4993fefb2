"""Deal the cases that the store lacks into batches, each of which is one job."""

import heapq
import math
from collections.abc import Container, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from terrainprop.methods.traits import traits_of
from terrainprop.sweeps.needs import Needs
from terrainprop.sweeps.planning.identity import method_of
from terrainprop.sweeps.planning.plan import Plan

SOLVE, EVALUATE = "solve_currents", "evaluate_receivers"

# A job starts in about a second here, and in several on a cluster, where it also waits in a queue.
_LOCAL_S = (2.0, 60.0)
_CLUSTER_S = (15.0, 600.0)
_MOST_CASES = 20_000  # in a batch, so that its part of the plan stays small


class Machine(NamedTuple):
    slots: int  # local cores, or jobs in the queue at once
    is_cluster: bool = False
    batch_seconds: float | None = None
    receivers_apart: bool = False  # whether receivers must have jobs of their own

    def length_s(self, total_s: float, slots: int) -> float:
        shortest, longest = _CLUSTER_S if self.is_cluster else _LOCAL_S
        return self.batch_seconds or min(max(total_s / slots, shortest), longest)


class Task(NamedTuple):
    """Cases that share their currents. `row` is any case of the plan that has those currents."""

    row: int
    rows: list[int]
    solves: bool
    needs: Needs


@dataclass(eq=False)
class Batch:
    number: int
    study: str
    rule: str
    tasks: list[Task]
    exclusive: bool
    kernels: set[str]  # the families that it needs compiled
    after: set["Batch"] = field(default_factory=set)  # those that solve its currents

    @cached_property
    def count(self) -> int:
        return sum(len(task.rows) for task in self.tasks)

    @cached_property
    def needs(self) -> Needs:
        sizes, seconds, threads = zip(*(task.needs for task in self.tasks), strict=True)
        return Needs(max(sizes), sum(seconds), max(threads) if len(self.tasks) == 1 else 1)


def _task(plan: Plan, row: int, rows: list[int], solves: bool) -> Task:
    parts = plan.receiving[rows].tolist() + [plan.solving[row].tolist()] * solves
    sizes, seconds, threads = zip(*parts, strict=True)
    return Task(row, rows, solves, Needs(max(sizes), sum(seconds), int(max(threads))))


def _in_pieces(plan: Plan, rows: list[int], length_s: float) -> list[Task]:
    """The receivers of one solve, in pieces that are small enough to deal out evenly."""
    each_s = plan.receiving[rows, 1].mean()
    size = int(min(max(length_s / 4 / each_s, 1), _MOST_CASES))
    pieces = (rows[start : start + size] for start in range(0, len(rows), size))
    return [_task(plan, piece[0], piece, False) for piece in pieces]


def _deal(tasks: list[Task], length_s: float, rounds_of: int) -> list[list[Task]]:
    """A long task goes alone. The rest go, longest first, each to the lightest batch, so that all
    get the same mix of cases and an error in the estimates delays none more than another."""
    tasks = sorted(tasks, key=lambda task: -task.needs.seconds)
    alone = [[task] for task in tasks if task.needs.seconds >= length_s]
    short = tasks[len(alone) :]
    count = math.ceil(sum(task.needs.seconds for task in short) / length_s - 1e-6)
    count = max(count, math.ceil(sum(len(task.rows) or 1 for task in short) / _MOST_CASES))
    if count > rounds_of:
        count += -count % rounds_of  # no core idles through the last round
    dealt: list[list[Task]] = [[] for _ in range(min(count, len(short)))]
    loads = [(0.0, number) for number in range(len(dealt))]
    for task in short:
        load, number = loads[0]
        dealt[number].append(task)
        heapq.heapreplace(loads, (load + task.needs.seconds, number))
    return alone + [sorted(batch, key=lambda task: task.row) for batch in dealt]


class Schedule:
    """The batches of one run. What two studies have in common is solved by the first to ask."""

    def __init__(self, machine: Machine, cases: Container[str], currents: Container[str]) -> None:
        self.machine, self._cases, self._currents = machine, cases, currents
        self.batches: list[Batch] = []
        self._makers: dict[str, Batch] = {}  # by the name of a result, or of currents

    def _wanted(self, plan: Plan, all_currents: bool) -> list[tuple[int, list[int]]]:
        """The cases that nothing will supply, grouped by their currents."""
        groups: dict[str, tuple[int, list[int]]] = {}
        seen = set()
        for row, (case, currents) in enumerate(zip(plan.cases, plan.currents, strict=True)):
            if not (case in self._cases or case in self._makers or case in seen):
                seen.add(case)
                together = f"{plan.link_groups[row]}" if plan.link_groups else currents or case
                groups.setdefault(together, (row, []))[1].append(row)
            elif all_currents and self._lacks(currents):
                groups.setdefault(currents, (row, []))
        return list(groups.values())

    def threads(self, batch: Batch) -> int:
        if self.machine.is_cluster:
            return batch.needs.threads
        return min(batch.needs.threads + batch.exclusive * self.machine.slots, self.machine.slots)

    def _lacks(self, currents: str) -> bool:
        return bool(currents) and currents not in self._currents and currents not in self._makers

    def _by_rule(
        self, plan: Plan, tasks: list[Task], length_s: float, apart: bool
    ) -> dict[str, list[Task]]:
        """Receivers follow their solve in its job, unless they must be `apart` from it, or would
        fill several jobs."""
        by_rule: dict[str, list[Task]] = {SOLVE: [], EVALUATE: []}
        for task in tasks:
            many = len(task.rows) > 1 and plan.receiving[task.rows, 1].sum() > 2 * length_s
            if task.solves and not (task.rows and (many or apart)):
                by_rule[SOLVE].append(task)
            else:
                by_rule[SOLVE] += [_task(plan, task.row, [], True)] * task.solves
                by_rule[EVALUATE] += _in_pieces(plan, task.rows, length_s)
        return by_rule

    def _makers_of(self, names: Iterable[str]) -> list[Batch]:
        makers = {self._makers[name] for name in names if name in self._makers}
        return sorted(makers, key=lambda batch: batch.number)

    def add(self, plan: Plan, exclusive: str, all_currents: bool = False) -> list[Batch]:
        """The batches that this study waits for. With `all_currents`, it needs those stored too."""
        machine, groups = self.machine, self._wanted(plan, all_currents)
        exclusive = "none" if machine.is_cluster else exclusive
        tasks = [_task(plan, row, rows, self._lacks(plan.currents[row])) for row, rows in groups]
        total_s = sum(task.needs.seconds for task in tasks)
        length_s = machine.length_s(total_s, machine.slots)
        apart = machine.receivers_apart or exclusive == "currents"
        for rule, own in self._by_rule(plan, tasks, length_s, apart).items():
            alone = exclusive == "all" or (exclusive == "currents" and rule == SOLVE)
            rounds_of = 1 if alone or machine.is_cluster or machine.batch_seconds else machine.slots
            for some in _deal(own, machine.length_s(total_s, 1) if alone else length_s, rounds_of):
                self._append(plan, rule, some, alone)
        return self._makers_of([*plan.cases, *(plan.currents if all_currents else ())])

    def _append(self, plan: Plan, rule: str, tasks: list[Task], exclusive: bool) -> None:
        methods = {method_of(plan.cases[task.row]) for task in tasks}
        kernels = {traits_of(name).kernels for name in methods} - {""}
        batch = Batch(len(self.batches), plan.name, rule, tasks, exclusive, kernels)
        self.batches.append(batch)
        for task in tasks:
            currents = plan.currents[task.row]
            if task.solves:
                self._makers[currents] = batch
            elif currents in self._makers:
                batch.after.add(self._makers[currents])
            self._makers.update(dict.fromkeys((plan.cases[row] for row in task.rows), batch))
