"""Solve the cases of one batch, and put them in the store every few seconds.

It runs as a child of the job (see `supervising`), to which it reports in lines of JSON: a name when
work on it starts, and a name with a message when that work fails.
"""

import functools
import json
import signal
import sys
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from terrainprop.errors import ConvergenceError, InputError
from terrainprop.problem.building import Case, prepare
from terrainprop.problem.inputs import Inputs
from terrainprop.results.solution import Solution
from terrainprop.runtime.startup import start_lean
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.files import named_files, portable_path
from terrainprop.simulation import receive, solve
from terrainprop.store.packs import DamagedError, RecordStore
from terrainprop.store.records import Record
from terrainprop.sweeps.code import job_code
from terrainprop.sweeps.layout import Layout, pack_prefix
from terrainprop.sweeps.planning.identity import essential, files_read
from terrainprop.sweeps.planning.plan import profile_from
from terrainprop.sweeps.planning.scenarios import Scenarios
from terrainprop.sweeps.planning.signatures import InputFiles
from terrainprop.sweeps.running.parts import Item, Part
from terrainprop.sweeps.running.progress import Done

if TYPE_CHECKING:
    from terrainprop.areas.disc import Disc, Sector
    from terrainprop.networks.network import Network
    from terrainprop.networks.solving import Group

_SAVE_EVERY_S = 3.0
_MOST_UNSAVED_BYTES = 64e6

Report = Callable[[str, str | None], object]


class _Saver:
    """Holds finished work until there is enough for a pack, and writes down the progress."""

    def __init__(self, part: Part, layout: Layout) -> None:
        self._prefix = pack_prefix(part.run, part.number)
        self._progress, self._done = layout.progress(part.run, part.number), Done()
        # An earlier attempt at this batch may have finished some of it.
        self.cases = RecordStore(layout.cases, [self._prefix])
        self.currents = RecordStore(layout.currents, [self._prefix, *part.packs])
        self._unsaved: dict[RecordStore, dict[str, Record]] = {self.currents: {}, self.cases: {}}
        self._bytes, self._saved_at = 0, -_SAVE_EVERY_S

    def keep(self, store: RecordStore, name: str, record: Record) -> None:
        self._unsaved[store][name] = record
        self._bytes += record.nbytes

    @contextmanager
    def counting(self, seconds: float, cases: int = 0, currents: int = 0) -> Iterator[None]:
        """Save first, if finished work would otherwise wait too long for this to end."""
        waited_s = time.monotonic() - self._saved_at
        if waited_s + seconds > _SAVE_EVERY_S or self._bytes > _MOST_UNSAVED_BYTES:
            self.save(seconds)
        yield
        done = self._done
        self._done = Done(done.cases + cases, done.currents + currents, done.seconds + seconds)

    def save(self, next_seconds: float = 0.0) -> None:
        for store, records in self._unsaved.items():
            if records:
                store.add(self._prefix, records)
                records.clear()
        self._done._replace(next_seconds=next_seconds).save(self._progress)
        self._bytes, self._saved_at = 0, time.monotonic()


class _Reader:
    """Prepares the cases of a batch, from the files that they were named by and from no others."""

    def __init__(self, part: Part) -> None:
        self._part, self._inputs, self._files = part, Inputs(), InputFiles(part.files)
        axes = [{int(at): settings for at, settings in axis.items()} for axis in part.axes]
        own_axes = axes if part.kind == "routes" else axes[:-1]
        self._scenarios = Scenarios(part.base, Path(part.folder), own_axes)
        self._profiles = {int(n): profile_from(fields) for n, fields in part.profiles.items()}
        self._sectors = functools.lru_cache(maxsize=2)(self._read_sectors)
        self.network = functools.lru_cache(maxsize=2)(self._read_network)

    def unchanged(self, scenario: Scenario) -> AbstractContextManager[None]:
        """A route's terrain counts only if it is read while the case is solved."""
        if not self._part.files:
            return nullcontext()
        terrain = (p for p in named_files(scenario.terrain) if portable_path(p) in self._part.files)
        return self._files.unchanged({*files_read(scenario), *terrain})

    def case(self, item: Item) -> Case:
        """The profile is the planner's, since another processor may cut it a little differently."""
        with self.unchanged(scenario := essential(self._scenarios.at(item.position))):
            return prepare(scenario, self._inputs.with_terrain(self._profiles[item.profile]))

    def _read_network(self, position: tuple[int, ...]) -> "Network":
        from terrainprop.networks.network import Network  # GDAL is slow to load

        with self.unchanged(scenario := essential(self._scenarios.at(position))):
            return Network(scenario, self._inputs)

    def _read_sectors(self, position: tuple[int, ...]) -> list[tuple["Disc", int]]:
        from terrainprop.networks.coverage import Coverage  # GDAL is slow to load
        from terrainprop.surveys.drive import Drive

        with self.unchanged(scenario := essential(self._scenarios.at(position))):
            if scenario.is_drive_test:
                drive = Drive(scenario, self._inputs)
                return [(drive, number) for number in range(drive.sectors)]
            return Coverage(scenario, self._inputs).sectors

    def sector(self, item: Item) -> "Sector":
        disc, number = self._sectors(tuple(item.position[:-1]))[item.position[-1]]
        with self.unchanged(disc.scenario):
            return disc.sector(number)


class _Batch:
    def __init__(
        self, part: Part, layout: Layout, threads: int, failed: dict[str, str], report: Report
    ) -> None:
        self._failed, self._report, self._workers = failed, report, Workers(threads)
        self._reader, self.saver = _Reader(part), _Saver(part, layout)
        self._group: dict[object, Group] = {}  # the one in use

    def _fail(self, name: str, message: str) -> None:
        self._failed[name] = message
        self._report(name, message)

    @contextmanager
    def _attempt(self, name: str) -> Iterator[None]:
        self._report(name, None)
        try:
            yield
        except (InputError, ConvergenceError) as error:
            self._fail(name, str(error))
        except MemoryError:
            self._fail(name, "it ran out of memory.")
        except Exception as error:
            traceback.print_exc()
            self._fail(name, f"{type(error).__name__}: {error}")
        self._report("", None)

    def _is_left(self, item: Item) -> bool:
        return item.name not in self.saver.cases and item.name not in self._failed

    def _store(self, cases: list[Item], evaluate: Callable[[Item], Record]) -> None:
        for item in cases:
            with self.saver.counting(item.seconds, cases=1):
                if self._is_left(item):
                    with self._attempt(item.name):
                        self.saver.keep(self.saver.cases, item.name, evaluate(item))

    def _solution(self, name: str, case: Case) -> Solution:
        with suppress(DamagedError):
            return Solution.from_record(self.saver.currents.read(name))
        with self._reader.unchanged(case.scenario):
            solution = solve(case, self._workers, for_others=True)
        if name:
            self.saver.keep(self.saver.currents, name, solution.to_record())
        return solution

    def run_route(self, currents: Item, cases: list[Item]) -> None:
        """A case of a method that shares nothing comes alone, and its currents have no name."""
        first = next(filter(self._is_left, cases), currents)
        name = currents.name or first.name
        with self.saver.counting(currents.seconds, currents=int(currents.seconds > 0)):
            if (first is not currents or not cases) and name not in self._failed:
                with self._attempt(name):
                    prepared = self._reader.case(first)
                    solution = self._solution(currents.name, prepared)

        def evaluate(item: Item) -> Record:
            if currents.name in self._failed:
                raise InputError(self._failed[currents.name])
            case = prepared if item is first else self._reader.case(item)
            with self._reader.unchanged(case.scenario):
                return receive(case, solution, self._workers)

        self._store(cases, evaluate)

    def run_sectors(self, _: Item, cases: list[Item]) -> None:
        from terrainprop.areas.radials import solve_sectors

        def evaluate(item: Item) -> Record:
            sector = self._reader.sector(item)
            with self._reader.unchanged(sector.disc.scenario):
                return solve_sectors([sector], self._workers)[0]

        self._store(cases, evaluate)

    def run_links(self, _: Item, cases: list[Item]) -> None:
        from terrainprop.networks.solving import Group, group_of
        from terrainprop.readers.rasters.files import kept_open

        def evaluate(item: Item) -> Record:
            network = self._reader.network(tuple(item.position[:-1]))
            pair = network.pairs[item.position[-1]]
            with self._reader.unchanged(network.scenario):
                if (key := (network, group_of(network, pair))) not in self._group:
                    self._group = {key: Group(network, pair)}
                return self._group[key].solve([pair], self._workers)[0].to_record()

        with kept_open():
            self._store(cases, evaluate)


def work(part: Part, layout: Layout, threads: int, failed: dict[str, str], report: Report) -> None:
    """`failed` has a message for each name that is not to be tried."""
    if part.methods != {name: job_code(name) for name in part.methods}:
        raise InputError("terrainprop has changed since this run began. Run it again.")
    batch = _Batch(part, layout, threads, failed, report)
    run = {"routes": batch.run_route, "links": batch.run_links}.get(part.kind, batch.run_sectors)
    try:
        for currents, cases in part.tasks:
            run(currents, cases)
    finally:
        batch.saver.save()


def _main() -> int:
    start_lean()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # save, as on Ctrl-C
    order = json.load(sys.stdin)
    channel, sys.stdout = sys.stdout, sys.stderr

    def report(name: str, message: str | None) -> None:
        print(json.dumps([name, message]), file=channel, flush=True)

    try:
        part = Part.load(Path(order["part"]))
        work(part, Layout(Path(order["root"])), order["threads"], order["failed"], report)
    except (KeyboardInterrupt, BrokenPipeError):
        return 130
    except (InputError, OSError) as error:
        report("", str(error))
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(_main())
