"""What the rules ask in the process that the user started: which jobs there are, and their size."""

import atexit
import contextlib
import functools
import logging
import secrets
import shutil
import time
from pathlib import Path
from typing import Any

from terrainprop.runtime.files import write_text
from terrainprop.runtime.fingerprint import code_of
from terrainprop.store.packs import RecordStore
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.needs import Needs
from terrainprop.sweeps.outputs import GATHERED, FigureSets
from terrainprop.sweeps.planning.config import Settings
from terrainprop.sweeps.planning.plan import as_json
from terrainprop.sweeps.planning.planner import plan_studies
from terrainprop.sweeps.running.batches import EVALUATE, SOLVE, Batch, Machine, Schedule
from terrainprop.sweeps.running.compiling import needs_compiling
from terrainprop.sweeps.running.node import NodeRun
from terrainprop.sweeps.running.parts import part_of
from terrainprop.sweeps.running.progress import Console
from terrainprop.sweeps.running.upkeep import recover_from_kill

_OUTPUTS = {SOLVE: "solved", EVALUATE: "evaluated"}


class MainRun(NodeRun):
    """A study is dealt into batches when Snakemake first asks for it, so only targets are solved.

    What is out of date is decided here, from content, and forced. Snakemake's own triggers would
    miss it under `--rerun-triggers mtime`, or when its records are gone.
    """

    def __init__(
        self,
        layout: Layout,
        settings: Settings,
        figure_sets: FigureSets,
        workflow: Any,
        logger: logging.Logger,
    ) -> None:
        super().__init__(layout, [])
        self.token = f"{time.time_ns() // 10**6:012x}{secrets.token_hex(2)}"
        self._settings, self._workflow = settings, workflow
        self._planned = plan_studies(settings.studies, layout, figure_sets)
        self.studies = {name: study.outline for name, study in self._planned.items()}
        self._waits: dict[str, list[Batch]] = {}
        self._console = Console(logger, workflow.output_settings, layout, self.token)
        if not workflow.output_settings.dryrun:
            recover_from_kill(layout)
            for study in self._planned.values():
                if not study.is_saved:
                    study.plan.save(study.path)
            atexit.register(self._tidy, layout.run(self.token).absolute())

    @property
    def notes(self) -> list[str]:
        axes = (axis for study in self._planned.values() for axis in study.plan.axes)
        notes = [note for axis in axes for note in axis.notes]
        for name, (_, outline) in self._written.items():
            same_file = any(outline.config == own.config for own in self.studies.values())
            if name not in self.studies and same_file and (self.layout.root / name).is_dir():
                notes.append(f"{self.layout.root / name} is from a study that is not in this run.")
        return notes

    @property
    def _executes(self) -> bool:
        return self._workflow.executor_plugin is not None and not self._workflow.dryrun

    def _force(self, *paths: Path) -> None:
        self._workflow.dag.forcefiles.update(path.as_posix() for path in paths)

    def _machine(self) -> Machine:
        workflow, given = self._workflow, self._workflow.resource_settings
        cluster = workflow.non_local_exec
        if workflow.dryrun:  # its executor stands in for the cluster's, which asks for threads
            cluster = bool(given.nodes and workflow.execution_settings.use_threads)
        overridden = {*given.overwrite_resources, *given.overwrite_threads}
        return Machine(
            (given.nodes if cluster else given.cores) or 1,
            cluster,
            self._settings.batch_seconds,
            any(name.endswith(EVALUATE) for name in overridden),
        )

    def _store(self, folder: Path, *rules: str) -> RecordStore:
        """What the store holds; nothing, if the user has forced one of these rules."""
        forced = any(rule.name.endswith(rules) for rule in self._workflow.dag.forcerules)
        return RecordStore(folder, [] if forced else [""])

    @functools.cached_property
    def _currents(self) -> RecordStore:
        return self._store(self.layout.currents, SOLVE)

    @functools.cached_property
    def _schedule(self) -> Schedule:
        cases = self._store(self.layout.cases, SOLVE, EVALUATE)
        for store in (cases, self._currents):
            for name in store.damaged:
                self._console.tell(f"{store.folder / name} is damaged: what it held is redone.")
            if self._executes:
                store.repair()
        self._console.schedule = Schedule(self._machine(), cases, self._currents)
        return self._console.schedule

    def _batches(self, name: str) -> list[Batch]:
        if name not in self._waits:
            study, schedule = self._planned[name], self._schedule
            first = len(schedule.batches)
            waits = schedule.add(study.plan, study.options.exclusive, study.needs_currents)
            self._waits[name] = waits
            for batch in schedule.batches[first:] if self._executes else ():
                retries = self._workflow.execution_settings.retries
                part = part_of(study, batch, self.token, self._currents.places, retries)
                write_text(self.layout.part(self.token, batch.number), as_json(part._asdict()))
        return self._waits[name]

    def _output(self, batch: Batch) -> Path:
        return self.layout.run(self.token) / f"{batch.number}.{_OUTPUTS[batch.rule]}"

    def batch_needs(self, wildcards: Any) -> Needs:
        schedule = self._schedule
        batch = schedule.batches[int(wildcards.batch)]
        return batch.needs._replace(threads=schedule.threads(batch))

    def batch_priority(self, wildcards: Any) -> int:
        """Those that take every core go first, so that no core idles while they wait for it."""
        return 1 + 2 * self._schedule.batches[int(wildcards.batch)].exclusive

    def batch_inputs(self, wildcards: Any) -> list[str]:
        batch = self._schedule.batches[int(wildcards.batch)]
        stamps = {kernels: self.layout.compiled(kernels) for kernels in sorted(batch.kernels)}
        cluster = self._schedule.machine.is_cluster
        wanted = [path for name, path in stamps.items() if needs_compiling(name, path, cluster)]
        self._force(*wanted)
        self._console.compiles |= bool(wanted)
        part = [self.layout.part(self.token, batch.number)] * self._executes
        return list(map(self._declared, [*wanted, *part, *sorted(map(self._output, batch.after))]))

    def batches_of(self, name: str) -> list[str]:
        return [self._declared(self._output(batch)) for batch in self._batches(name)]

    def to_gather(self, name: str) -> list[str]:
        if name not in self.studies:
            return []
        path, written = self._written.get(name, (None, None))
        digest, plans = self.studies[name].digest, self.layout.plans(name)
        waits = self._batches(name)
        if waits or not written or written.digest != digest or not (plans / written.plan).exists():
            path = self.layout.outline(name, self.token)
            self._force(*(self.layout.root / name / file for file in GATHERED))
        assert path is not None
        self._console.expect(name, len(self._planned[name].plan.cases), path.stem == self.token)
        return [self._declared(path)]

    def to_draw(self, name: str) -> list[str]:
        stamp = self.layout.drawn(name)
        if not stamp.exists() or stamp.read_bytes() != code_of("plots").encode():
            self._force(*(self.layout.root / name / file for file in self.studies[name].files))
        return self.to_gather(name)

    def _tidy(self, folder: Path) -> None:
        """The parts, and Snakemake's records of the batches, are of no use to a later run."""
        self._console.close()
        if not self._executes or self._workflow.remote_execution_settings.immediate_submit:
            return
        with contextlib.suppress(OSError):
            for job in self._workflow.dag.jobs if self._waits else ():
                if any(self.token in path for path in job.output):
                    self._workflow.persistence.cleanup(job)
        shutil.rmtree(folder, ignore_errors=True)
