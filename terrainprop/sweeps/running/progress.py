"""Say how many cases are done and how long the rest will take, in place of a block for each job."""

import contextlib
import json
import logging
import os
import sys
import threading
import time
from typing import Any

from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.running.batches import EVALUATE, SOLVE, Schedule

_OWN_RULES = (SOLVE, EVALUATE, "compile_kernels", "list_cases", "check_cases", "gather")
_BETWEEN_LINES_S = 10.0  # in a log; a terminal's one line is rewritten every second
_START_S, _COMPILING_S = 1.0, 20.0
_FINISHING_S, _FINISHING_CASE_S = 4.0, 1.5e-3  # to gather and draw a study


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(round(seconds), 1)} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def _counted(count: int, noun: str, plural: str = "s") -> str:
    return f"{count:,} {noun}{plural * (count != 1)}"


class Console(logging.Filter):
    """A filter on what Snakemake prints. Its log file keeps everything, and so does `--verbose`."""

    def __init__(self, logger: logging.Logger, settings: Any, layout: Layout, run: str) -> None:
        super().__init__()
        self.schedule: Schedule | None = None
        self.compiles = False
        self._logger, self._settings, self._layout, self._run = logger, settings, layout, run
        self._cases: dict[str, int] = {}
        self._outdated: set[str] = set()
        self._hidden: dict[int, str] = {}  # by job, what to say when it ends
        self._hides_steps = self._announced = False
        self._done: dict[int, tuple[int, float]] = {}
        self._ended, self._lock, self._width = threading.Event(), threading.RLock(), 0
        quiet = {choice.name for choice in settings.quiet or ()}
        self._silent = bool(quiet & {"ALL", "PROGRESS"})
        for handler in logger.handlers:
            if handler.name == "DefaultStreamHandler":
                handler.filters.insert(0, self)

    def expect(self, study: str, cases: int, outdated: bool) -> None:
        self._cases[study] = cases
        self._outdated |= {study} if outdated else set()

    def tell(self, message: str) -> None:
        self._logger.warning(message)

    def _solving_s(self, schedule: Schedule) -> float:
        """The wall time that the batches should take."""
        busy = [_START_S * schedule.threads(b) + b.needs.seconds for b in schedule.batches]
        walls = [
            total / schedule.threads(b) for total, b in zip(busy, schedule.batches, strict=True)
        ]
        shared = sum(walls if schedule.machine.is_cluster else busy) / schedule.machine.slots
        return max([shared, *walls])

    def _forecast(self, schedule: Schedule) -> str:
        machine, total = schedule.machine, sum(self._cases.values())
        count = sum(batch.count for batch in schedule.batches)
        finishing = [_FINISHING_S + _FINISHING_CASE_S * self._cases[s] for s in self._outdated]
        seconds = self._solving_s(schedule) + _COMPILING_S * self.compiles
        seconds += max([sum(finishing) / machine.slots, *finishing, _FINISHING_S])
        slots = min(machine.slots, max(len(schedule.batches), 1))
        where = f"{_counted(slots, 'job')} at once, without time in the queue"
        where = f"with {where}" if machine.is_cluster else f"on {_counted(machine.slots, 'core')}"
        batches = f", in {_counted(len(schedule.batches), 'batch', 'es')}" * bool(count)
        return (
            f"{_counted(count, 'case')} to solve, of {total:,}{batches}. "
            f"The run should take about {duration(seconds)} {where}."
        )

    def _poll(self, schedule: Schedule) -> tuple[int, float]:
        """The cases that are done, and the seconds that they were estimated to take."""
        names = []
        with contextlib.suppress(OSError):
            names = os.listdir(self._layout.run(self._run))  # noqa: PTH208
        for number in (int(n.partition(".")[0]) for n in names if n.endswith(".progress")):
            count = schedule.batches[number].count
            if not count or self._done.get(number, (0, 0))[0] < count:
                with contextlib.suppress(OSError, ValueError):  # it may be half written
                    path = self._layout.progress(self._run, number)
                    self._done[number] = json.loads(path.read_bytes())
        return sum(n for n, _ in self._done.values()), sum(s for _, s in self._done.values())

    def _follow(self, schedule: Schedule) -> None:
        total = sum(batch.count for batch in schedule.batches)
        work_s, expected_s = (
            sum(b.needs.seconds for b in schedule.batches),
            self._solving_s(schedule),
        )
        start = said = time.monotonic()
        delay_s, before = _COMPILING_S * self.compiles, 0.0
        finish = start + delay_s + expected_s
        while not self._ended.wait(1.0):
            (count, done_s), now = self._poll(schedule), time.monotonic()
            if count >= total:
                break
            if done_s > before:  # the estimate gives way to the measured pace as work gets done
                share, before = done_s / work_s, done_s
                pace = (max(now - start - delay_s, 0) + 0.02 * expected_s) / (share + 0.02)
                finish = now + pace * (1 - share)
            left = f"about {duration(finish - now)} left" if finish > now else "past the estimate"
            line = f"{count:,} of {total:,} cases done ({count / total:.0%}), {left}"
            with self._lock:
                if sys.stderr.isatty():
                    print(f"\r{line:{self._width}}", end="", file=sys.stderr, flush=True)
                    self._width = len(line)
                elif now - said >= _BETWEEN_LINES_S:
                    print(line, file=sys.stderr, flush=True)
                    said = now
        with self._lock:
            self._wipe()
            if (count := self._poll(schedule)[0]) >= total:
                taken = duration(time.monotonic() - start)
                print(f"{count:,} of {total:,} cases done in {taken}", file=sys.stderr, flush=True)

    def _wipe(self) -> None:
        with self._lock:
            if self._width:
                print("\r", " " * self._width, end="\r", sep="", file=sys.stderr, flush=True)
                self._width = 0

    def close(self) -> None:
        self._ended.set()
        self._wipe()

    def _announce(self, record: logging.LogRecord) -> None:
        """Add the forecast to Snakemake's table of jobs, and start following the run."""
        schedule = self.schedule
        if schedule is None:
            return
        record.msg = f"{record.getMessage().rstrip()}\n\n{self._forecast(schedule)}\n"
        record.args = ()
        if self._settings.dryrun and self._silent:  # Snakemake leaves out the table
            print(self._forecast(schedule), file=sys.stderr)
        follows = not (self._settings.dryrun or self._silent or self._announced)
        if follows and any(batch.count for batch in schedule.batches):
            threading.Thread(target=self._follow, args=(schedule,), daemon=True).start()
        self._announced = True

    def _hides(self, record: Any, event: str) -> bool:
        if event == "job_info":
            drawn = [study for study in self._cases if record.rule_name.endswith(f"draw_{study}")]
            if drawn or record.rule_name.endswith(_OWN_RULES):
                self._hidden[record.jobid] = "".join(drawn[:1])
            elif not record.output:  # a target
                self._hidden[record.jobid] = ""
            return record.jobid in self._hidden
        if event == "job_finished":
            self._hides_steps = record.job_id in self._hidden
            if study := self._hidden.get(record.job_id):
                record.msg, record.args = f"{self._layout.root / study}/ is ready.", ()
                record.event = None
                return self._silent
            return self._hides_steps
        if event == "progress":
            return self._hides_steps
        return event == "job_started" or record.msg == "Select jobs to execute..."

    def filter(self, record: logging.LogRecord) -> bool:
        event = str(getattr(record, "event", "")).lower().rpartition(".")[2]
        if event == "run_info":
            self._announce(record)
        if self._hides(record, event) and not self._settings.verbose:
            return False
        self._wipe()
        return True
