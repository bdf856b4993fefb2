"""What the rules ask on a cluster's node, where every job reads the Snakefile again.

Nothing is planned there: a job looks up its own part of what `run` has written down.
"""

import functools
from pathlib import Path
from typing import Protocol

from terrainprop.sweeps.layout import RESULTS, Layout, Outline
from terrainprop.sweeps.needs import Needs
from terrainprop.sweeps.running.parts import Part


class Wildcards(Protocol):
    """Those of a batch's job."""

    run: str
    batch: str


class NodeRun:
    """The run as a cluster job sees it. Snakemake has already waited for the job's inputs."""

    token = "[0-9a-f]+"

    def __init__(self, layout: Layout, names: list[str]) -> None:
        self.layout, self._written = layout, layout.outlines()
        self.studies = {name: Outline(name, "", "", [], {}, (0, 0), "") for name in names}
        self.studies |= {name: outline for name, (_, outline) in self._written.items()}
        self._part = functools.cache(Part.load)

    def _declared(self, path: Path) -> str:
        """As the rules spell it: Snakemake itself adds a module's prefix."""
        return (RESULTS / path.relative_to(self.layout.root)).as_posix()

    def batch_needs(self, wildcards: Wildcards) -> Needs:
        return Needs(*self._part(self.layout.part(wildcards.run, wildcards.batch)).needs)

    def study_needs(self, name: str) -> Needs:
        return Needs(*self.studies[name].needs)

    def batch_priority(self, wildcards: Wildcards) -> int:
        return 1

    def batch_inputs(self, wildcards: Wildcards) -> list[str]:
        return []

    def batches_of(self, name: str) -> list[str]:
        return []

    def to_gather(self, name: str) -> list[str]:
        return [self._declared(self._written[name][0])] if name in self._written else []

    def to_draw(self, name: str) -> list[str]:
        return self.to_gather(name)
