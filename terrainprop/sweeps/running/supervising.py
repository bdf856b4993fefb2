"""The job of a batch. It solves in a child process, so that even a crash costs only one case.

The job itself succeeds when cases fail, since Snakemake would otherwise hold back all that comes
after it. Its output lists the failures, and the studies that have those cases fail in its place.
"""

import json
import signal
import sys
from collections.abc import Iterable
from pathlib import Path
from subprocess import PIPE, Popen

from terrainprop.errors import InputError
from terrainprop.runtime.files import write_text
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.running.parts import Part

_INTERRUPTED = (130, -signal.SIGINT, -signal.SIGTERM)


def failures_in(outputs: Iterable[Path]) -> dict[str, str]:
    """A message for each name that failed in these batches."""
    found: dict[str, str] = {}
    for path in outputs:
        found |= json.loads(path.read_bytes())
    return found


def _run_worker(order: dict[str, object], failed: dict[str, str]) -> tuple[int, str]:
    """Add to `failed`. Return the exit status, and the name that was being worked on."""
    command, current = [sys.executable, "-P", "-m", "terrainprop.sweeps.running.worker"], ""
    with Popen(command, stdin=PIPE, stdout=PIPE, stderr=sys.stderr, text=True) as child:
        assert child.stdin
        assert child.stdout
        with child.stdin:
            json.dump(order | {"failed": failed}, child.stdin)
        for line in child.stdout:
            current, message = json.loads(line)
            if message is not None and not current:
                raise InputError(message)
            if message is not None:
                failed[current] = message
                print(f"{current}: {message}", file=sys.stderr)
    return child.returncode, current


def _run_to_the_end(order: dict[str, object], failed: dict[str, str]) -> None:
    """Start the worker again after each crash. A name fails once it has crashed twice."""
    suspects = set()
    while (ending := _run_worker(order, failed))[0]:
        status, name = ending
        if status in _INTERRUPTED:
            raise KeyboardInterrupt
        if name in suspects:
            cause = f"signal {-status}" if status < 0 else f"status {status}"
            message = f"the solver's process ended with {cause}. It may have run out of memory."
            if not name:
                raise InputError(message)
            failed[name] = message
        suspects.add(name)


def run_batch(layout: Layout, path: Path, threads: int, attempt: int, output: Path) -> None:
    part = Part.load(path)
    inherited = failures_in(path.with_name(f"{number}.solved") for number in part.after)
    failed = dict(inherited)
    _run_to_the_end({"part": str(path), "root": str(layout.root), "threads": threads}, failed)
    own = {name: message for name, message in failed.items() if name not in inherited}
    if attempt <= part.retries and not set(own.values()) <= set(inherited.values()):
        raise InputError(
            f"some cases failed, and are tried again with more memory: {next(iter(own.values()))}"
        )
    write_text(output, json.dumps(own))
