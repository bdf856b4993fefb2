"""Let a study be gathered, or say which of its cases failed."""

import json
import sys
from collections.abc import Iterable
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.runtime.files import write_text
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.running.supervising import failures_in

_MOST_SHOWN = 10


def check_cases(
    layout: Layout, outline: Outline, batches: Iterable[Path], output: Path, log: str
) -> None:
    if failures := failures_in(batches):
        from terrainprop.sweeps.planning.plan import Plan

        plan = Plan.load(layout.plans(outline.name) / outline.plan)
        lines = [
            f"the case {plan.describe(row) or outline.name} failed: {failures[name]}"
            for row, name in enumerate(plan.cases)
            if name in failures
        ]
        if lines:
            print(*lines[_MOST_SHOWN:], sep="\n", file=sys.stderr)
            more = [f"The rest are in {log}."] * (len(lines) > _MOST_SHOWN)
            heading = (
                f"study {outline.name}: {len(lines):,} of {len(plan.cases):,} cases failed, and "
                "the others are kept. Mend or exclude these, and run it again."
            )
            raise InputError("\n".join([heading, *lines[:_MOST_SHOWN], *more]))
    write_text(output, json.dumps(outline._asdict()))
