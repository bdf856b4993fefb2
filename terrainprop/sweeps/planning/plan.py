"""A study's plan: every case with its name and cost, and the profiles as they were read."""

import json
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from terrainprop.arrays import Floats, Integers
from terrainprop.errors import InputError
from terrainprop.runtime.files import written_aside
from terrainprop.sweeps.outputs import case_name
from terrainprop.sweeps.planning.axes import Axis
from terrainprop.sweeps.planning.values import Label
from terrainprop.terrain.profile import Profile

_ARRAYS = ("positions", "terrains", "solving", "receiving")
_NAMES = ("cases", "currents")
_DETAILS = (
    "name",
    "digest",
    "ragged",
    "files",
    "read_by_jobs",
    "methods",
    "config",
    "areas",
    "link_groups",
    "of_drives",
    "calibrations",
    "pooled",
)


@dataclass(frozen=True, eq=False)
class Plan:
    """Each list and array but `axes` and `profiles` has a row for each case, in C order."""

    name: str
    digest: str  # of all that the gathered files depend on
    axes: list[Axis]
    positions: Integers  # [case, axis]
    cases: list[str]  # the name of its result in the store
    currents: list[str]  # the name of its currents; empty if its method shares nothing
    terrains: Integers  # its index in `profiles`
    solving: Floats  # [case, (bytes, seconds, threads)]
    receiving: Floats
    profiles: list[Profile]
    files: dict[str, str]  # the signature of each file that was read
    read_by_jobs: dict[str, str]  # the same, for those that the jobs read too
    methods: dict[str, str]  # the hash of the code that reads and solves each one's cases
    config: str  # the file that defines the study, if any
    ragged: bool = False  # whether a case may keep receivers or times of its own in sweep.nc
    # In a study of areas a row is a sector, along a last axis, and this has each whole scenario.
    areas: list[str] = field(default_factory=list)
    # The same holds for a study of links, in which a row is a link. Those with one number here
    # share a site's grid of slopes, and so are best solved together.
    link_groups: list[int] = field(default_factory=list)
    of_drives: bool = False  # whether those sectors are of drive tests
    # In a study of routes that applies any, the terms of each case's calibration, as JSON.
    calibrations: list[str] = field(default_factory=list)
    pooled: list[str] = field(default_factory=list)  # the axes that one calibration is fitted over

    @property
    def kind(self) -> str:
        if self.of_drives:
            return "drives"
        return "links" if self.link_groups else "areas" if self.areas else "routes"

    def whole(self) -> "Plan":
        """For a study of areas or of links: a row for each case, named as its file is."""
        first = np.flatnonzero(self.positions[:, -1] == 0)
        names = [*map(case_name, range(len(first)))]
        return replace(self, axes=self.axes[:-1], positions=self.positions[first, :-1], cases=names)

    @cached_property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.labels) for axis in self.axes)

    @cached_property
    def rows(self) -> Integers:
        """The row of the case at each position; −1 where it is excluded."""
        rows = np.full(self.shape, -1)
        rows[tuple(self.positions.T)] = np.arange(len(self.cases)).squeeze()
        return rows

    def groups(self, along: list[int]) -> list[list[int]]:
        """The rows of the cases that differ only along these axes."""
        groups = defaultdict(list)
        for row, others in enumerate(np.delete(self.positions, along, axis=1).tolist()):
            groups[tuple(others)].append(row)
        return list(groups.values())

    def labels(self, row: int) -> dict[str, Label]:
        return {a.name: a.labels[at] for a, at in zip(self.axes, self.positions[row], strict=True)}

    def describe(self, row: int) -> str:
        return describe(self.axes, self.positions[row])

    def save(self, path: Path) -> None:
        details = {name: getattr(self, name) for name in _DETAILS}
        details |= {"axes": self.axes, "notes": [fields_of(p)[2:] for p in self.profiles]}
        texts = {name: "\n".join(getattr(self, name)) for name in _NAMES}
        texts["details"] = as_json(details)
        arrays = {name: getattr(self, name) for name in _ARRAYS}
        arrays |= {name: np.frombuffer(text.encode(), np.uint8) for name, text in texts.items()}
        arrays["ends"] = np.cumsum([len(profile.distance_m) for profile in self.profiles])
        arrays["points"] = np.hstack([[p.distance_m, p.height_m] for p in self.profiles])
        with written_aside(path) as aside, aside.open("wb") as stream:
            np.savez(stream, **arrays)

    @classmethod
    def load(cls, path: Path) -> "Plan":
        try:
            with path.open("rb") as stream, np.load(stream) as stored:
                details = json.loads(stored["details"].tobytes())
                rows = {name: stored[name] for name in _ARRAYS}
                rows |= {name: stored[name].tobytes().decode().split("\n") for name in _NAMES}
                points = np.split(stored["points"], stored["ends"][:-1], axis=1)
        except (OSError, EOFError, ValueError, KeyError, RuntimeError, zipfile.BadZipFile):
            raise InputError(f"{path} is missing or damaged. Run snakemake again.") from None
        pairs = zip(points, details.pop("notes"), strict=True)
        profiles = [profile_from([*arrays, *rest]) for arrays, rest in pairs]
        axes = [Axis(*axis) for axis in details.pop("axes")]
        return cls(axes=axes, profiles=profiles, **details, **rows)


def fields_of(profile: Profile) -> list[object]:
    return [getattr(profile, each.name) for each in fields(profile)]


def _as_tuples(value: object) -> object:
    return tuple(map(_as_tuples, value)) if isinstance(value, list) else value


def profile_from(values: Sequence[object]) -> Profile:
    """From its fields, once they have been through JSON."""
    distance_m, height_m, *rest = values
    others = {each.name: _as_tuples(v) for each, v in zip(fields(Profile)[2:], rest, strict=False)}
    return Profile(np.array(distance_m), np.array(height_m), **others)  # type: ignore[arg-type]


def describe(axes: list[Axis], position: Iterable[int]) -> str:
    return ", ".join(axis.describe(at) for axis, at in zip(axes, position, strict=True))


def as_json(content: object) -> str:
    """A config that a Snakefile built may hold paths and arrays."""
    return json.dumps(content, default=lambda v: v.tolist() if hasattr(v, "tolist") else str(v))
