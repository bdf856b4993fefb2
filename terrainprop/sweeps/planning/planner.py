"""Validate every case of every study, and name it. An unchanged study takes its plan from disk."""

import contextlib
import functools
import itertools
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from terrainprop.errors import InputError
from terrainprop.methods.sources import code_of_method
from terrainprop.methods.table import is_method, method_named
from terrainprop.problem.building import prepare
from terrainprop.problem.inputs import Inputs
from terrainprop.runtime.fingerprint import code_of
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import follows_profile
from terrainprop.scenario.files import portable_path
from terrainprop.scenario.loading import validate
from terrainprop.scenario.terrain import Terrain
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.needs import Needs
from terrainprop.sweeps.outputs import (
    BEST_SERVER,
    DIFFERENCE,
    FigureSet,
    FigureSets,
    files_of,
    require_suits,
)
from terrainprop.sweeps.planning import costs, identity
from terrainprop.sweeps.planning.axes import Axis, axes_of, excluded_by, site_axes
from terrainprop.sweeps.planning.config import Source
from terrainprop.sweeps.planning.options import StudyOptions
from terrainprop.sweeps.planning.plan import Plan, as_json, describe
from terrainprop.sweeps.planning.scenarios import Scenarios
from terrainprop.sweeps.planning.values import CASE, DRAW, columns_of
from terrainprop.sweeps.planning.watching import signature
from terrainprop.terrain.profile import Profile


@dataclass(frozen=True, eq=False)
class Study:
    base: dict[str, Any]  # the scenario's keys, before any is swept
    source: Source
    options: StudyOptions
    figure_sets: list[FigureSet]
    plan: Plan
    path: Path  # of the plan
    is_saved: bool

    @property
    def needs_currents(self) -> bool:
        return any(each.needs_currents for each in self.figure_sets)

    @cached_property
    def outline(self) -> Outline:
        plan, figures = self.plan, [each.module for each in self.figure_sets]
        axes = plan.axes[:-1] if plan.areas else plan.axes
        varying = [a.name for a in axes if len(a.labels) > 1]
        drawn = len(self.options.draws.keys) if self.options.draws and DRAW in varying else 0
        maps = [BEST_SERVER] * bool(site_axes(axes)) + [DIFFERENCE] * _compares_methods(plan)
        keys, has_draws = len({*varying} - {DRAW}) + drawn, DRAW in varying and not plan.areas
        files = files_of(self.figure_sets, keys, has_draws, maps if plan.areas else ())
        needs = costs.study_needs(plan.receiving)
        digest = identity.digest_of(f"{plan.digest}{figures}")
        return Outline(plan.name, digest, self.path.name, figures, files, needs[:2], plan.config)


def _compares_methods(plan: Plan) -> bool:
    """Whether any two cases differ in their method alone."""
    along = [number for number, axis in enumerate(plan.axes) if axis.name == "method"]
    return bool(along and ((plan.rows >= 0).sum(axis=along[0]) > 1).any())


def _positions(axes: list[Axis], options: StudyOptions) -> Any:
    kept = np.ones([len(axis.labels) for axis in axes], bool)
    for rule in options.exclude:
        matches = excluded_by(rule, axes)
        picks = (sorted(matches.get(n, range(size))) for n, size in enumerate(kept.shape))
        kept[np.ix_(*(np.array(pick, int) for pick in picks))] = False
    if not kept.any():
        raise InputError("exclude: it leaves no case. Remove an entry.")
    return np.argwhere(kept)


class _Planner:
    """Reads each file once, however many studies name it."""

    def __init__(self, figure_sets: FigureSets) -> None:
        self._figure_sets = figure_sets
        self._inputs, self._costs = Inputs(), costs.Costs()
        self._namer = identity.Namer(self._inputs)
        self._signature = functools.cache(signature)

    def _still_holds(self, plan: Plan) -> bool:
        files = (self._signature(Path(file)) == was for file, was in plan.files.items())
        code = (is_method(n) and code_of_method(n) == was for n, was in plan.methods.items())
        return all(files) and all(code)

    def study(self, name: str, source: Source, layout: Layout) -> Study:
        own = {k: v for k, v in source.content.items() if k in StudyOptions.model_fields}
        base = {k: v for k, v in source.content.items() if k not in own}
        options = validate(StudyOptions, {k: v for k, v in own.items() if v is not None})
        for unknown in set(options.figures) - self._figure_sets.keys():
            raise InputError(f"figures: {unknown!r} is not one of {', '.join(self._figure_sets)}.")
        figure_sets = [self._figure_sets[each] for each in sorted(set(options.figures))]
        axes = axes_of(options, source.folder)
        folder = portable_path(source.folder.absolute())
        written = [
            base,
            folder,
            source.config,
            axes,
            options.exclude,
            options.exclusive,
            options.figures,
        ]
        key = identity.digest_of(as_json(written) + code_of("gathering"))
        for path in layout.plans(name).glob(f"{key}-*.npz"):
            with contextlib.suppress(InputError):
                plan = Plan.load(path)
                if self._still_holds(plan):
                    return Study(base, source, options, figure_sets, plan, path, True)
        plan = self._plan(name, base, source, axes, options)
        path = layout.plans(name) / f"{key}-{plan.digest}.npz"
        return Study(base, source, options, figure_sets, plan, path, False)

    def _sectors(self, scenario: Scenario, exclusive: str, codes: dict[str, str]) -> list[Any]:
        """A row of the plan for each sector of an area."""
        from terrainprop.areas.disc import Disc  # GDAL is slow to load

        disc = Disc(scenario, self._inputs)
        codes[disc.solved.method] = code_of_method(disc.solved.method)
        sectors = map(disc.sector, range(disc.sectors))
        return [
            (
                self._namer.of_sector(each, exclusive),
                "",
                0,
                Needs(0, 0),
                Needs(*each.size(disc.bytes)),
            )
            for each in sectors
        ]

    def _plan(
        self,
        name: str,
        base: dict[str, Any],
        source: Source,
        axes: list[Axis],
        options: StudyOptions,
    ) -> Plan:
        positions = _positions(axes, options)
        scenarios = Scenarios(
            base, source.folder, [dict(enumerate(axis.settings)) for axis in axes]
        )
        numbers: dict[Terrain, int] = {}
        files, codes, rows, others = {}, dict[str, str](), list[Any](), set[Path]()
        places, areas = list[list[int]](), list[str]()
        ragged = any(axis.name in (CASE, DRAW) for axis in axes)
        for position in positions.tolist():
            try:
                scenario = scenarios.at(position)
                while scenarios.named:  # before they are read, so that no change goes unseen
                    path = scenarios.named.pop()
                    files[portable_path(path.absolute())] = self._signature(path)
                method = method_named(scenario.method)
                if rows and bool(areas) != bool(scenario.area):
                    raise InputError("a study is of routes or of areas, not both. Split it.")
                if scenario.area:
                    own, codes[scenario.method] = (
                        self._sectors(scenario, options.exclusive, codes),
                        code_of_method(scenario.method),
                    )
                    places += [[*position, number] for number in range(len(own))]
                    areas.append(identity.as_text(scenario))
                else:
                    case = prepare(scenario, self._inputs)
                    method.admit(case.problem)
                    needs, codes[scenario.method] = (
                        self._costs.of(case),
                        code_of_method(scenario.method),
                    )
                    names = self._namer.of(scenario, options.exclusive)
                    own = [(*names, numbers.setdefault(scenario.terrain, len(numbers)), *needs)]
                    ragged |= follows_profile(scenario.grid.distance_m)
            except InputError as error:
                where = describe(axes, position)
                raise InputError(f"{error} (In the case {where}.)" if where else error) from None
            others.update(identity.files_read(scenario))
            rows += own
        is_pulse = scenario.pulse is not None
        if areas and options.figures:
            raise InputError(
                "figures: these are of routes, and this is a study of areas. Remove it."
            )
        for each in options.figures:
            require_suits(each, self._figure_sets[each], {axis.name for axis in axes}, is_pulse)

        cases, currents, terrains, solving, receiving = map(list, zip(*rows, strict=True))
        labels = [(axis.name, axis.labels, columns_of(axis.name, axis.settings)) for axis in axes]
        gathered = itertools.chain([as_json(labels), str(ragged), code_of("gathering")], cases)
        profiles = [self._inputs.terrain(spec) for spec in numbers]
        read_by_jobs = {portable_path(path): self._signature(path) for path in sorted(others)}
        if areas:
            count = max(place[-1] for place in places) + 1
            axes, positions = (
                [*axes, Axis("sector", [*range(count)], [{}] * count)],
                np.array(places),
            )
            gathered = itertools.chain(gathered, areas, read_by_jobs.values())
            files |= {portable_path(path.absolute()): self._signature(path) for path in others}
            profiles = [Profile(np.arange(2.0), np.zeros(2))]  # a job cuts its own radials
        return Plan(
            name,
            identity.digest_of("".join(gathered) + positions.tobytes().hex()),
            axes,
            positions,
            cases,
            currents,
            np.array(terrains),
            np.array(solving, float),
            np.array(receiving, float),
            profiles,
            files,
            read_by_jobs,
            codes,
            source.config,
            ragged and not areas,
            areas,
        )


def plan_studies(
    sources: dict[str, Source], layout: Layout, figure_sets: FigureSets
) -> dict[str, Study]:
    """This writes nothing. It raises one error, for all the studies that have one."""
    planner, studies, failures = _Planner(figure_sets), {}, []
    for name, source in sorted(sources.items()):
        try:
            studies[name] = planner.study(name, source, layout)
        except InputError as error:
            failures += [f"study {name}: {line}" for line in str(error).splitlines()]
    if failures:
        raise InputError("\n".join(failures))
    return studies
