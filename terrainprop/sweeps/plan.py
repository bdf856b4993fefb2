"""Validate every case of every study, and list the jobs that they need."""

import itertools
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from terrainprop.case import prepare
from terrainprop.errors import InputError
from terrainprop.inputs import Inputs
from terrainprop.methods import METHODS
from terrainprop.plots import catalogue
from terrainprop.scenario import Scenario, parse_scenario
from terrainprop.scenario.loading import validate
from terrainprop.sweeps import identity, resources
from terrainprop.sweeps.config import Source, StudyOptions
from terrainprop.sweeps.values import Label, labelled, text_of, with_value

_MOST_CASES = 100_000


@dataclass(frozen=True)
class Job:
    """A solve, or an evaluation of receivers from the solve that `currents` names."""

    name: str
    scenario: str  # JSON
    contents: str  # the digest of its files
    needs: resources.Needs
    exclusive: bool
    kernels: str  # the subpackage that it needs compiled
    grouped: bool  # whether it may share a cluster job
    currents: str | None = None


@dataclass(frozen=True)
class Study:
    """`cases` maps a position along each of the `axes` to the job that gives its result."""

    name: str
    axes: dict[str, list[Label]]
    cases: dict[tuple[int, ...], Job]
    figures: list[str]

    @cached_property
    def manifest(self) -> str:
        """As JSON, for the jobs that gather and draw."""
        cases = [[index, job.name, job.currents] for index, job in self.cases.items()]
        return json.dumps({"name": self.name, "axes": self.axes, "cases": cases})

    @cached_property
    def results(self) -> list[str]:
        return sorted({job.name for job in self.cases.values()})

    @property
    def currents_drawn(self) -> list[str]:
        drawn = self.cases.values() if "currents" in self.figures else ()
        return sorted({job.currents for job in drawn if job.currents})

    @cached_property
    def needs(self) -> resources.Needs:
        """To gather it, or to draw it."""
        return resources.study_needs([job.needs for job in self.cases.values()])


def _excluded(options: StudyOptions, chosen: dict[str, Any]) -> bool:
    return any(
        all(text_of(chosen[key]) in _choices(wanted) for key, wanted in rule.items())
        for rule in options.exclude
    )


def _choices(wanted: Any) -> list[str]:
    return [text_of(wanted), *map(text_of, wanted if isinstance(wanted, list) else ())]


def _check(options: StudyOptions) -> None:
    count = math.prod(map(len, options.sweep.values()))
    if count > _MOST_CASES:
        raise InputError(f"sweep: it has {count:,} cases, and the limit is {_MOST_CASES:,}.")
    for rule in options.exclude:
        for key, wanted in rule.items():
            swept = set(map(text_of, options.sweep.get(key, ())))
            if not swept & set(_choices(wanted)):
                raise InputError(f"exclude: {key}: {text_of(wanted)} is not in the sweep.")


class Plan:
    def __init__(self, sources: dict[str, Source]) -> None:
        self.solves: dict[str, Job] = {}
        self.cases: dict[str, Job] = {}
        self.studies: dict[str, Study] = {}
        self._inputs = Inputs()
        self._contents = identity.Contents(self._inputs)
        self._counts: dict[str, list[float]] = {}
        failures = []
        for name, source in sorted(sources.items()):
            try:
                self.studies[name] = self._study(name, source)
            except InputError as error:
                failures += [f"study {name}: {line}" for line in str(error).splitlines()]
        if failures:
            raise InputError("\n".join(failures))

    def _study(self, name: str, source: Source) -> Study:
        own = {k: v for k, v in source.content.items() if k in StudyOptions.model_fields}
        base = {k: v for k, v in source.content.items() if k not in own}
        options = validate(StudyOptions, {k: v for k, v in own.items() if v is not None})
        _check(options)
        axes = {key: labelled(key, options.sweep[key]) for key in sorted(options.sweep)}
        cases = {}
        for index, chosen in _product(axes):
            if _excluded(options, chosen):
                continue
            try:
                content = base
                for key, value in chosen.items():
                    content = with_value(content, key, value)
                scenario = parse_scenario(content, source.folder)
                cases[index] = self._case(scenario, options.exclusive)
            except InputError as error:
                where = ", ".join(f"{k}: {text_of(v):.60}" for k, v in chosen.items())
                raise InputError(f"{error} (In the case {where}.)" if where else error) from None
        if not cases:
            raise InputError("exclude: it leaves no case. Remove an entry.")
        for figure_set in options.figures:
            catalogue.check(figure_set, set(axes), METHODS[scenario.method].pulse)
        labels = {key: list(values) for key, values in axes.items()}
        return Study(name, labels, cases, sorted(set(options.figures)))

    def _identify(self, scenario: Scenario, *salt: object) -> tuple[str, str, str]:
        text, contents = identity.as_json(scenario), self._contents.of(scenario)
        digest = identity.digest_of(f"{text}{contents}{salt}")
        return identity.readable_name(scenario, digest), text, contents

    def _case(self, scenario: Scenario, exclusive: str) -> Job:
        case, method = prepare(scenario, self._inputs), METHODS[scenario.method]
        kernels, currents, counts = method.module.partition(".")[0], None, []
        safe = not scenario.backscatter  # it may not converge, and a group fails as a whole
        if method.has_currents:
            alone = exclusive != "none"
            currents, text, contents = self._identify(identity.for_currents(scenario), alone)
            if currents not in self.solves:
                self._counts[currents] = resources.segment_counts(case.problem)
                needs = resources.solve_needs(case.problem, method, self._counts[currents])
                grouped = needs.short and safe
                self.solves[currents] = Job(
                    currents, text, contents, needs, alone, kernels, grouped
                )
            counts = self._counts[currents]
        alone = exclusive == "all"
        name, text, contents = self._identify(identity.for_receivers(scenario), alone, currents)
        if name not in self.cases:
            needs = resources.receive_needs(case.problem, method, counts, case.receivers)
            grouped = needs.short and safe
            self.cases[name] = Job(name, text, contents, needs, alone, kernels, grouped, currents)
        return self.cases[name]


def _product(axes: dict[str, dict[Label, Any]]) -> Iterator[tuple[tuple[int, ...], dict[str, Any]]]:
    for choice in itertools.product(*(enumerate(axis.values()) for axis in axes.values())):
        chosen = {key: value for key, (_, value) in zip(axes, choice, strict=True)}
        yield tuple(position for position, _ in choice), chosen
