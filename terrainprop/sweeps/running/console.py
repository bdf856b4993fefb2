"""Show the run's progress on the terminal, in place of Snakemake's block for each job."""

import logging
import sys
import threading
import time

from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.needs import duration
from terrainprop.sweeps.running.batches import EVALUATE, SOLVE, Schedule
from terrainprop.sweeps.running.progress import Progress, forecast
from terrainprop.sweeps.running.snakemake_internals import Event, Snakemake, event_of, reword

_OWN_RULES = (SOLVE, EVALUATE, "compile_kernels", "list_cases", "check_cases", "gather")
_BETWEEN_LINES_S = 10.0


class _StatusLine:
    """On a terminal it is rewritten in place. In a log there is a new one now and then."""

    def __init__(self) -> None:
        self._lock, self._width, self._shown_s = threading.RLock(), 0, 0.0

    def show(self, text: str, now_s: float) -> None:
        with self._lock:
            if sys.stderr.isatty():
                print(f"\r{text:{self._width}}", end="", file=sys.stderr, flush=True)
                self._width = len(text)
            elif now_s - self._shown_s >= _BETWEEN_LINES_S:
                print(text, file=sys.stderr, flush=True)
                self._shown_s = now_s

    def wipe(self, last: str = "") -> None:
        with self._lock:
            blank, self._width = f"\r{' ' * self._width}\r" * bool(self._width), 0
            print(blank + last, end="\n" * bool(last), file=sys.stderr, flush=True)


class Console(logging.Filter):
    """A filter on what Snakemake prints. Its log file keeps everything, and so does `--verbose`."""

    def __init__(self, snakemake: Snakemake, layout: Layout, run: str) -> None:
        super().__init__()
        self.schedule: Schedule | None = None
        self.compiles = False
        self._snakemake, self._layout, self._run = snakemake, layout, run
        self._cases: dict[str, int] = {}
        self._outdated: dict[str, int] = {}
        self._hidden: dict[int, str] = {}  # by job, the study that is ready when it ends
        self._hides_steps = self._announced = False
        self._status, self._ended = _StatusLine(), threading.Event()
        snakemake.filter_terminal(self)

    def expect(self, study: str, cases: int, outdated: bool) -> None:
        self._cases[study] = cases
        self._outdated |= {study: cases} if outdated else {}

    def _follow(self, progress: Progress) -> None:
        start, has_ended = time.monotonic(), False
        while not has_ended:
            has_ended, now_s = self._ended.wait(1.0), time.monotonic() - start
            progress.poll(now_s)
            if progress.cases_done >= (count := progress.cases):
                return self._status.wipe(f"{count:,} of {count:,} cases done in {duration(now_s)}")
            if not has_ended:
                self._status.show(progress.line(now_s), now_s)

    def close(self) -> None:
        self._ended.set()
        self._status.wipe()

    def _announce(self, record: logging.LogRecord, schedule: Schedule) -> None:
        """Add the forecast to Snakemake's table of jobs, and start following the run."""
        text = forecast(schedule, sum(self._cases.values()), self._outdated.values(), self.compiles)
        record.msg, record.args = f"{record.getMessage().rstrip()}\n\n{text}\n", ()
        is_dry, is_silent = self._snakemake.is_dry_run, self._snakemake.is_silent
        if is_dry and is_silent:  # Snakemake leaves out the table
            print(text, file=sys.stderr)
        progress = Progress(schedule, self._layout.run(self._run), self.compiles)
        if progress.cases and not (is_dry or is_silent or self._announced):
            threading.Thread(target=self._follow, args=(progress,), daemon=True).start()
        self._announced = True

    def _hides_start(self, event: Event) -> bool:
        drawn = [study for study in self._cases if event.rule.endswith(f"draw_{study}")]
        if drawn or event.rule.endswith(_OWN_RULES) or not event.has_output:
            self._hidden[event.job] = "".join(drawn[:1])
        return event.job in self._hidden

    def _hides_end(self, event: Event, record: logging.LogRecord) -> bool:
        self._hides_steps = event.job in self._hidden
        if study := self._hidden.get(event.job):
            reword(record, f"{self._layout.root / study}/ is ready.")
            return self._snakemake.is_silent
        return self._hides_steps

    def _hides(self, event: Event, record: logging.LogRecord) -> bool:
        if event.kind == "started":
            return self._hides_start(event)
        if event.kind == "finished":
            return self._hides_end(event, record)
        return event.kind == "scheduling" or (event.kind == "steps" and self._hides_steps)

    def filter(self, record: logging.LogRecord) -> bool:
        event = event_of(record)
        if event.kind == "table" and self.schedule:
            self._announce(record, self.schedule)
        if self._hides(event, record) and not self._snakemake.is_verbose:
            return False
        self._status.wipe()
        return True
