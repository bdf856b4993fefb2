"""A batch's part of the plan: all that its job reads, on whatever node it runs."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from terrainprop.errors import InputError
from terrainprop.runtime.fingerprint import code_of
from terrainprop.sweeps.layout import pack_prefix

if TYPE_CHECKING:
    from terrainprop.store.packs import Place
    from terrainprop.sweeps.planning.planner import Study
    from terrainprop.sweeps.running.batches import Batch


class Item(NamedTuple):
    """Currents to solve, or a case to evaluate."""

    name: str
    position: list[int]
    profile: int
    seconds: float


class Part(NamedTuple):
    run: str
    number: int
    code: str
    methods: dict[str, str]  # the hash of each one's code
    needs: tuple[float, float, int]
    retries: int
    base: dict[str, Any]
    folder: str
    axes: list[dict[str, dict[str, Any]]]  # the settings, at the indices that occur here
    profiles: dict[str, tuple[list[float], list[float], list[str], list[str]]]
    files: dict[str, str]  # the signatures of the study's patterns, waveforms and measurements
    packs: list[str]  # how the names of the packs that hold its currents begin
    after: list[int]  # the batches that solve its currents
    tasks: list[tuple[Any, list[Any]]]  # each an Item for the currents, and those for their cases
    is_of_areas: bool  # whether the cases are sectors

    @classmethod
    def load(cls, path: Path) -> "Part":
        try:
            return cls(**json.loads(path.read_bytes()))
        except (OSError, ValueError, TypeError):
            raise InputError(f"{path} is missing or damaged. Run snakemake again.") from None


def part_of(
    study: "Study", batch: "Batch", run: str, stored: Mapping[str, "Place"], retries: int
) -> Part:
    """`stored` is where the currents of earlier runs are."""
    from terrainprop.scenario.files import portable_path

    plan = study.plan

    def item(row: int, names: list[str], seconds: float) -> Item:
        return Item(names[row], plan.positions[row].tolist(), int(plan.terrains[row]), seconds)

    tasks = [
        (
            item(task.row, plan.currents, plan.solving[task.row, 1] * task.solves),
            [item(row, plan.cases, plan.receiving[row, 1]) for row in task.rows],
        )
        for task in batch.tasks
    ]
    items = [each for currents, cases in tasks for each in (currents, *cases)]
    axes = [
        {str(at): axis.settings[at] for at in {each.position[number] for each in items}}
        for number, axis in enumerate(plan.axes)
    ]
    profiles = {number: plan.profiles[number] for number in {each.profile for each in items}}
    after = sorted(other.number for other in batch.after)
    packs = {stored[currents.name].pack for currents, _ in tasks if currents.name in stored}
    return Part(
        run,
        batch.number,
        code_of("receivers"),
        plan.methods,
        batch.needs,
        retries,
        study.base,
        portable_path(study.source.folder.absolute()),
        axes,
        {
            str(number): (p.distance_m.tolist(), p.height_m.tolist(), [*p.notes], [*p.warnings])
            for number, p in profiles.items()
        },
        plan.read_by_jobs,
        sorted(packs) + [pack_prefix(run, number) for number in after],
        after,
        tasks,
        bool(plan.areas),
    )
