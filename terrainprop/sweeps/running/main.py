"""What the rules ask in the process that the user started: which jobs there are, and their size."""

import atexit
import contextlib
import functools
import secrets
import shutil
import time
from collections.abc import Iterable
from pathlib import Path

from terrainprop.runtime.files import write_text
from terrainprop.store.packs import RecordStore
from terrainprop.sweeps.code import drawing_code
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.needs import Needs
from terrainprop.sweeps.outputs import GATHERED, FigureSets
from terrainprop.sweeps.planning.config import Settings
from terrainprop.sweeps.planning.plan import as_json
from terrainprop.sweeps.planning.planner import Study, plan_studies
from terrainprop.sweeps.running.batches import EVALUATE, SOLVE, Batch, Machine, Schedule
from terrainprop.sweeps.running.compiling import needs_compiling
from terrainprop.sweeps.running.console import Console
from terrainprop.sweeps.running.manifests import is_intact
from terrainprop.sweeps.running.node import NodeRun, Wildcards
from terrainprop.sweeps.running.parts import part_of
from terrainprop.sweeps.running.recovery import recover_from_kill
from terrainprop.sweeps.running.snakemake_internals import Snakemake

_OUTPUTS = {SOLVE: "solved", EVALUATE: "evaluated"}


class MainRun(NodeRun):
    """A study is dealt into batches when Snakemake first asks for it, so only targets are solved.

    What is out of date is decided here, from content, and forced. Snakemake's own triggers would
    miss it under `--rerun-triggers mtime`, or when its records are gone.
    """

    def __init__(
        self, layout: Layout, settings: Settings, figure_sets: FigureSets, snakemake: Snakemake
    ) -> None:
        super().__init__(layout, [])
        self.token = f"{time.time_ns() // 10**6:012x}{secrets.token_hex(2)}"
        self._settings, self._snakemake = settings, snakemake
        self._planned = plan_studies(settings.studies, layout, figure_sets)
        self.studies = {name: study.outline for name, study in self._planned.items()}
        self._waits: dict[str, list[Batch]] = {}
        self._outlines: dict[str, Path] = {}
        self._console = Console(snakemake, layout, self.token)
        if not snakemake.is_dry_run:
            recover_from_kill(layout, snakemake.locks)
            for study in self._planned.values():
                if not study.is_saved:
                    study.plan.save(study.path)
            atexit.register(self._clean_up, layout.run(self.token).absolute())

    @property
    def notes(self) -> list[str]:
        axes = (axis for study in self._planned.values() for axis in study.plan.axes)
        notes = [note for axis in axes for note in axis.notes]
        for name, (_, outline) in self._written.items():
            same_file = any(outline.config == own.config for own in self.studies.values())
            if name not in self.studies and same_file and (self.layout.root / name).is_dir():
                notes.append(f"{self.layout.root / name} is from a study that is not in this run.")
        return notes

    def _open_store(self, folder: Path, *rules: str) -> RecordStore:
        """What the store holds; nothing, if the user has forced one of these rules."""
        forced = any(name.endswith(rules) for name in self._snakemake.forced_rules())
        store = RecordStore(folder, [] if forced else [""])
        for name in store.damaged:
            self._snakemake.logger.warning(f"{folder / name} is damaged: what it held is redone.")
        if self._snakemake.executes:
            store.repair()
        return store

    @functools.cached_property
    def _currents(self) -> RecordStore:
        return self._open_store(self.layout.currents, SOLVE)

    @functools.cached_property
    def _schedule(self) -> Schedule:
        snakemake, cases = self._snakemake, self._open_store(self.layout.cases, SOLVE, EVALUATE)
        apart = any(name.endswith(EVALUATE) for name in snakemake.overridden_rules())
        machine = Machine(
            snakemake.slots, snakemake.is_cluster, self._settings.batch_seconds, apart
        )
        self._console.schedule = Schedule(machine, cases, self._currents)
        return self._console.schedule

    def _write_parts(self, study: Study, batches: list[Batch]) -> None:
        for batch in batches:
            part = part_of(study, batch, self.token, self._currents.places, self._snakemake.retries)
            write_text(self.layout.part(self.token, batch.number), as_json(part._asdict()))

    def _batches(self, name: str) -> list[Batch]:
        if name not in self._waits:
            study, schedule = self._planned[name], self._schedule
            first, exclusive = len(schedule.batches), study.definition.options.exclusive
            self._waits[name] = schedule.add(study.plan, exclusive, study.needs_currents)
            if self._snakemake.executes:
                self._write_parts(study, schedule.batches[first:])
        return self._waits[name]

    def _batch(self, wildcards: Wildcards) -> Batch:
        return self._schedule.batches[int(wildcards.batch)]

    def _output(self, batch: Batch) -> Path:
        return self.layout.run(self.token) / f"{batch.number}.{_OUTPUTS[batch.rule]}"

    def batch_needs(self, wildcards: Wildcards) -> Needs:
        batch = self._batch(wildcards)
        return batch.needs._replace(threads=self._schedule.threads(batch))

    def batch_priority(self, wildcards: Wildcards) -> int:
        """Those that take every core go first, so that no core idles while they wait for it."""
        return 1 + 2 * self._batch(wildcards).exclusive

    def _to_compile(self, batch: Batch) -> list[Path]:
        stamps = {kernels: self.layout.compiled(kernels) for kernels in sorted(batch.kernels)}
        cluster = self._schedule.machine.is_cluster
        wanted = [path for name, path in stamps.items() if needs_compiling(name, path, cluster)]
        self._snakemake.force(wanted)
        self._console.compiles |= bool(wanted)
        return wanted

    def batch_inputs(self, wildcards: Wildcards) -> list[str]:
        batch = self._batch(wildcards)
        part = [self.layout.part(self.token, batch.number)] * self._snakemake.executes
        earlier = sorted(map(self._output, batch.after))
        return list(map(self._declared, [*self._to_compile(batch), *part, *earlier]))

    def batches_of(self, name: str) -> list[str]:
        return [self._declared(self._output(batch)) for batch in self._batches(name)]

    def _force(self, study: str, files: Iterable[str]) -> None:
        self._snakemake.force(self.layout.root / study / file for file in files)

    def _is_gathered(self, name: str) -> bool:
        if self._batches(name) or name not in self._written:
            return False
        written = self._written[name][1]
        return (
            written.digest == self.studies[name].digest
            and (self.layout.plans(name) / written.plan).exists()
            and is_intact(self.layout.gathered(name), self.layout.root / name)
        )

    def to_gather(self, name: str) -> list[str]:
        if name not in self.studies:
            return []
        if name not in self._outlines:
            is_gathered = self._is_gathered(name)
            self._console.expect(name, len(self._planned[name].plan.cases), not is_gathered)
            self._force(name, () if is_gathered else GATHERED)
            new = self.layout.outline(name, self.token)
            self._outlines[name] = self._written[name][0] if is_gathered else new
        return [self._declared(self._outlines[name])]

    def to_draw(self, name: str) -> list[str]:
        outline, folder = self.studies[name], self.layout.root / name
        if not is_intact(self.layout.drawn(name), folder, drawing_code(outline.figures)):
            self._force(name, outline.files)
        return self.to_gather(name)

    def _clean_up(self, folder: Path) -> None:
        """The parts, and Snakemake's records of the batches, are of no use to a later run."""
        self._console.close()
        if not self._snakemake.executes or self._snakemake.leaves_jobs_queued:
            return
        with contextlib.suppress(OSError):
            if self._waits:
                self._snakemake.forget_jobs(self.token)
        shutil.rmtree(folder, ignore_errors=True)
