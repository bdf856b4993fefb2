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
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from terrainprop.errors import ConvergenceError, InputError
from terrainprop.methods.sources import code_of_method
from terrainprop.problem.building import Case, prepare
from terrainprop.problem.inputs import Inputs
from terrainprop.results.solution import Solution
from terrainprop.runtime.fingerprint import code_of
from terrainprop.runtime.startup import start_lean
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.files import portable_path
from terrainprop.simulation import receive, solve
from terrainprop.store.packs import DamagedError, RecordStore
from terrainprop.store.records import Record
from terrainprop.sweeps.layout import Layout, pack_prefix
from terrainprop.sweeps.planning.identity import essential, files_read
from terrainprop.sweeps.planning.scenarios import Scenarios
from terrainprop.sweeps.planning.watching import signature
from terrainprop.sweeps.running.parts import Item, Part
from terrainprop.terrain.profile import Profile

if TYPE_CHECKING:
    from terrainprop.areas.disc import Disc

_SAVE_EVERY_S = 3.0
_MOST_UNSAVED_BYTES = 64e6

Report = Callable[[str, str | None], object]


class _Saver:
    """Holds finished work until there is enough for a pack, and writes down the progress."""

    def __init__(self, part: Part, layout: Layout) -> None:
        self._prefix = pack_prefix(part.run, part.number)
        self._progress = layout.progress(part.run, part.number)
        # An earlier attempt at this batch may have finished some of it.
        self.cases = RecordStore(layout.cases, [self._prefix])
        self.currents = RecordStore(layout.currents, [self._prefix, *part.packs])
        self._unsaved: dict[RecordStore, dict[str, Record]] = {self.currents: {}, self.cases: {}}
        self._bytes, self._saved_at = 0, time.monotonic()
        self.count, self.seconds = 0, 0.0

    def keep(self, store: RecordStore, name: str, record: Record) -> None:
        self._unsaved[store][name] = record
        self._bytes += record.nbytes

    def save_if_due(self) -> None:
        if time.monotonic() - self._saved_at > _SAVE_EVERY_S or self._bytes > _MOST_UNSAVED_BYTES:
            self.save()

    def save(self) -> None:
        for store, records in self._unsaved.items():
            if records:
                store.add(self._prefix, records)
                records.clear()
        with suppress(OSError):
            self._progress.write_text(json.dumps([self.count, self.seconds]))
        self._bytes, self._saved_at = 0, time.monotonic()


class _Batch:
    def __init__(
        self, part: Part, layout: Layout, threads: int, failed: dict[str, str], report: Report
    ) -> None:
        self._part, self._failed, self._report = part, failed, report
        self._workers, self._inputs = Workers(threads), Inputs()
        axes = [{int(at): settings for at, settings in axis.items()} for axis in part.axes]
        self._scenarios = Scenarios(
            part.base, Path(part.folder), axes[:-1] if part.is_of_areas else axes
        )
        self._profiles = {
            int(number): Profile(np.array(x), np.array(z), tuple(notes), tuple(warnings))
            for number, (x, z, notes, warnings) in part.profiles.items()
        }
        self._signature = functools.cache(signature)
        self._disc = functools.lru_cache(maxsize=2)(self._read_disc)
        self.saver = _Saver(part, layout)

    def _read_disc(self, position: tuple[int, ...]) -> "Disc":
        from terrainprop.areas.disc import Disc  # GDAL is slow to load

        return Disc(essential(self._scenarios.at(position)), self._inputs)

    def _sector(self, item: Item) -> Record:
        from terrainprop.areas.radials import solve_sectors

        sector = self._disc(tuple(item.position[:-1])).sector(item.position[-1])
        self._require_unchanged(sector.disc.scenario)
        return solve_sectors([sector], self._workers)[0]

    def _case(self, item: Item) -> Case:
        """The profile is the planner's, since another processor may cut it a little differently."""
        scenario = essential(self._scenarios.at(item.position))
        case = prepare(scenario, self._inputs.with_terrain(self._profiles[item.profile]))
        self._require_unchanged(scenario)
        return case

    def _require_unchanged(self, scenario: Scenario) -> None:
        for path in files_read(scenario):
            if self._signature(path) != self._part.files.get(portable_path(path)):
                raise InputError(f"{path} changed during the run. Run it again.")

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

    def _solution(self, name: str, case: Case) -> Solution:
        with suppress(DamagedError):
            return Solution.from_record(self.saver.currents.read(name))
        solution = solve(case, self._workers, for_others=True)
        if name:
            self.saver.keep(self.saver.currents, name, solution.to_record())
        return solution

    def run(self, currents: Item, cases: list[Item]) -> None:
        saver = self.saver
        left = [c.name for c in cases if c.name not in saver.cases and c.name not in self._failed]
        first = next((case for case in cases if case.name in left[:1]), currents)
        if (left or not cases) and not self._part.is_of_areas and currents.name not in self._failed:
            with self._attempt(currents.name or first.name):
                prepared = self._case(first)
                solution = self._solution(currents.name, prepared)
        saver.seconds += currents.seconds
        for item in cases:
            saver.save_if_due()
            if item.name in saver.cases or item.name in self._failed:
                pass
            elif currents.name in self._failed:
                self._fail(item.name, self._failed[currents.name])
            else:
                with self._attempt(item.name):
                    if self._part.is_of_areas:
                        record = self._sector(item)
                    else:
                        case = prepared if item is first else self._case(item)
                        record = receive(case, solution, self._workers)
                    saver.keep(saver.cases, item.name, record)
            saver.count, saver.seconds = saver.count + 1, saver.seconds + item.seconds
        saver.save_if_due()


def work(part: Part, layout: Layout, threads: int, failed: dict[str, str], report: Report) -> None:
    """`failed` has a message for each name that is not to be tried."""
    methods = {name: code_of_method(name) for name in part.methods}
    if (part.code, part.methods) != (code_of("receivers"), methods):
        raise InputError("terrainprop has changed since this run began. Run it again.")
    batch = _Batch(part, layout, threads, failed, report)
    try:
        for currents, cases in part.tasks:
            batch.run(Item(*currents), [Item(*case) for case in cases])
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
