"""Threads for kernels that release the GIL, and the progress bar."""

import os
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

from tqdm import tqdm

Task = Callable[[], object]
Advance = Callable[[float], object]

BLOCKS_AT_ONCE = 3
_QUIET_S = 2.0  # no bar for a solve shorter than this


def available_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Workers:
    """The threads of one solve. Work is split the same way whatever their number."""

    def __init__(self, threads: int = 1, progress: bool = False) -> None:
        self.threads = threads
        self.progress = progress
        self.stage = ""  # what the bars are for, where the same work is done more than once
        self.untimed_s = 0.0  # spent in loading and compiling
        self._pool = ThreadPoolExecutor(threads - 1) if threads > 1 else None

    def run(self, tasks: Iterable[Task]) -> None:
        """Run the tasks, starting them in order, and return when all have ended."""
        waiting = list(tasks)[::-1]

        def drain() -> None:
            try:
                while True:
                    try:
                        task = waiting.pop()
                    except IndexError:
                        return
                    task()
            finally:
                waiting.clear()  # a failure or Ctrl-C stops the other threads too

        spare = min(self.threads, len(waiting)) - 1
        others = [self._pool.submit(drain) for _ in range(spare)] if self._pool else []
        try:
            drain()
        finally:
            for other in others:
                other.result()

    @contextmanager
    def untimed(self) -> Iterator[None]:
        start = time.perf_counter()
        yield
        self.untimed_s += time.perf_counter() - start

    @contextmanager
    def in_stage(self, name: str) -> Iterator[None]:
        self.stage = name
        try:
            yield
        finally:
            self.stage = ""

    def split(self, work: Callable[[int, int], object], count: int, size: int) -> None:
        """Call work(start, stop) over range(count), in pieces of `size`."""
        self.run(partial(work, at, min(at + size, count)) for at in range(0, count, size))

    def each(self, label: str, work: Callable[[int], object], count: int) -> None:
        """Call work(index) for range(count), under a progress bar."""
        with self.bar(label, count) as advance:

            def step(index: int) -> None:
                work(index)
                advance(1)

            self.run(partial(step, index) for index in range(count))

    @contextmanager
    def bar(self, label: str, total: float) -> Iterator[Advance]:
        if not self.progress:
            yield lambda _: None
            return
        with tqdm(
            desc=f"{self.stage}: {label}" if self.stage else label,
            total=total,
            delay=_QUIET_S,
            mininterval=0.2 if sys.stderr.isatty() else 5.0,
            bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
        ) as bar:
            yield bar.update

    def substitute(
        self,
        count: int,
        block: int,
        rows_per_task: int,
        far: Callable[[int, int, int], object],
        near: Callable[[int, int, int], object],
    ) -> None:
        """Solve a lower-triangular system by forward substitution, block by block.

        far(start, stop, known) adds the effect of the unknowns below `known` on rows start to
        stop; near(start, stop, known) adds the rest and solves those rows in order. While one
        thread is in `near`, the others run `far` two blocks ahead, so that no thread has to sleep:
        waking one can take longer than a block. BLOCKS_AT_ONCE blocks are open at a time.
        """
        tasks: list[_Step] = []
        ahead: deque[list[_Step]] = deque([[] for _ in range(BLOCKS_AT_ONCE - 1)])
        solved: list[_Step] = []
        lead = (BLOCKS_AT_ONCE - 1) * block
        with self.bar("currents", count**2) as advance:

            def finish(start: int, stop: int) -> None:
                near(start, stop, max(start - lead, 0))
                advance(stop**2 - start**2)

            for start in range(0, count, block):
                end = min(start + lead + block, count)
                rows = range(start + lead, end, rows_per_task) if start else ()
                parts = [partial(far, row, min(row + rows_per_task, end), start) for row in rows]
                ahead.append([_Step(part, solved) for part in parts])
                work = partial(finish, start, min(start + block, count))
                solved = [_Step(work, solved + ahead.popleft())]
                tasks += solved + ahead[-1]
            self.run(tasks)


class _Step:
    """A task that waits for earlier ones."""

    def __init__(self, work: Task, after: list["_Step"]) -> None:
        self._work, self._after, self._ended = work, after, threading.Event()

    def __call__(self) -> None:
        try:
            for step in self._after:
                step._ended.wait()
            self._work()
        finally:
            self._after = []
            self._ended.set()
