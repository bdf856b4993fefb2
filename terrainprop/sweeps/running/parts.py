"""A batch's part of the plan: all that its job reads, on whatever node it runs."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, Self

from terrainprop.errors import InputError
from terrainprop.sweeps.layout import pack_prefix

if TYPE_CHECKING:
    from terrainprop.store.packs import Place
    from terrainprop.sweeps.planning.plan import Plan
    from terrainprop.sweeps.planning.planner import Study
    from terrainprop.sweeps.running.batches import Batch, Task


class Item(NamedTuple):
    """Currents to solve, or a case to evaluate."""

    name: str
    position: list[int]
    profile: int
    seconds: float


class Part(NamedTuple):
    run: str
    number: int
    methods: dict[str, str]  # the hash of the code that reads and solves each one's cases
    needs: tuple[float, float, int]
    retries: int
    base: dict[str, object]
    folder: str
    axes: list[dict[str, dict[str, object]]]  # the settings, at the indices that occur here
    profiles: dict[str, list[object]]  # the fields of each
    files: dict[str, str]  # the signatures of the files that the study's jobs read
    packs: list[str]  # how the names of the packs that hold its currents begin
    after: list[int]  # the batches that solve its currents
    tasks: list[tuple[Item, list[Item]]]  # currents, and their cases
    kind: (
        str  # of the study: its cases are `routes`, the sectors of `areas` or `drives`, or `links`
    )

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        part = cls(**json.loads(text))
        tasks = [(Item(*own), [Item(*case) for case in cases]) for own, cases in part.tasks]
        return part._replace(tasks=tasks)

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            return cls.from_json(path.read_bytes())
        except (OSError, ValueError, TypeError):
            raise InputError(f"{path} is missing or damaged. Run snakemake again.") from None


def _items(plan: "Plan", task: "Task") -> tuple[Item, list[Item]]:
    def item(row: int, names: list[str], seconds: float) -> Item:
        return Item(names[row], plan.positions[row].tolist(), int(plan.terrains[row]), seconds)

    currents = item(task.row, plan.currents, plan.solving[task.row, 1] * task.solves)
    return currents, [item(row, plan.cases, plan.receiving[row, 1]) for row in task.rows]


def part_of(
    study: "Study", batch: "Batch", run: str, stored: Mapping[str, "Place"], retries: int
) -> Part:
    """`stored` is where the currents of earlier runs are."""
    from terrainprop.scenario.files import portable_path  # a job's first process needs no Pydantic
    from terrainprop.sweeps.planning.plan import fields_of

    plan = study.plan
    tasks = [_items(plan, task) for task in batch.tasks]
    items = [each for currents, cases in tasks for each in (currents, *cases)]
    after = sorted(other.number for other in batch.after)
    packs = {stored[currents.name].pack for currents, _ in tasks if currents.name in stored}
    return Part(
        run=run,
        number=batch.number,
        methods=plan.methods,
        needs=batch.needs,
        retries=retries,
        base=study.definition.base,
        folder=portable_path(study.definition.source.folder.absolute()),
        axes=[
            {str(at): axis.settings[at] for at in {each.position[number] for each in items}}
            for number, axis in enumerate(plan.axes)
        ],
        profiles={str(n): fields_of(plan.profiles[n]) for n in {each.profile for each in items}},
        files=plan.read_by_jobs,
        packs=sorted(packs) + [pack_prefix(run, number) for number in after],
        after=after,
        tasks=tasks,
        kind=plan.kind,
    )
