"""Where the workflow keeps its files. A study's name cannot start with _, so none can collide."""

import json
from pathlib import Path
from typing import NamedTuple

RESULTS = "results"
PROGRESS = ".progress"


class Outline(NamedTuple):
    """What the rules need to know of a study. It is written once all its cases are in the store."""

    name: str
    digest: str  # of all that the gathered files depend on
    plan: str  # the name of the plan's file
    figures: list[str]  # the modules that draw its figure sets
    files: dict[str, str]  # what is drawn, each with its caption
    needs: tuple[float, float]  # bytes and seconds, to gather or to draw
    config: str  # the file that defines it, if any

    @classmethod
    def load(cls, path: Path) -> "Outline":
        return cls(**json.loads(path.read_bytes()))


class Layout(NamedTuple):
    root: Path = Path(RESULTS)

    @property
    def cache(self) -> Path:
        return self.root / "_cache"

    @property
    def cases(self) -> Path:
        return self.cache / "cases"

    @property
    def currents(self) -> Path:
        return self.cache / "currents"

    def compiled(self, kernels: str) -> Path:
        return self.cache / "compiled" / f"{kernels}.done"

    def plans(self, study: str) -> Path:
        return self.cache / "studies" / study

    def outline(self, study: str, run: str) -> Path:
        return self.plans(study) / f"{run}.json"

    def drawn(self, study: str) -> Path:
        """The manifest of its figures."""
        return self.plans(study) / "drawn"

    def gathered(self, study: str) -> Path:
        """The manifest of its sweep.nc, its tables and its maps."""
        return self.plans(study) / "gathered"

    def run(self, run: str) -> Path:
        return self.cache / "runs" / run

    def part(self, run: str, batch: int | str) -> Path:
        return self.run(run) / f"{batch}.json"

    def progress(self, run: str, batch: int | str) -> Path:
        return self.run(run) / f"{batch}{PROGRESS}"

    def outlines(self) -> dict[str, tuple[Path, Outline]]:
        """The sound outline of each study that has one."""
        found = {}
        for path in sorted(self.cache.glob("studies/*/*.json")):
            try:
                found[path.parent.name] = path, Outline.load(path)
            except (OSError, ValueError, TypeError):
                continue
        return found


def pack_prefix(run: str, batch: int | str) -> str:
    """How the names of the packs that a batch writes begin."""
    return f"{run}-{batch}-"
