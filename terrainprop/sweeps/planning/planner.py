"""Plan every study of a config. An unchanged study takes its plan from disk."""

import contextlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.methods.table import is_method
from terrainprop.runtime.fingerprint import digest_of
from terrainprop.scenario.files import portable_path
from terrainprop.scenario.loading import validate
from terrainprop.sweeps.code import job_code, planning_code
from terrainprop.sweeps.layout import Layout, Outline
from terrainprop.sweeps.outputs import (
    BEST_SERVER,
    CALIBRATIONS,
    DIFFERENCE,
    SCORES,
    FigureSets,
    files_of,
)
from terrainprop.sweeps.planning.axes import axes_of, method_axes, site_axes
from terrainprop.sweeps.planning.builders import Caches
from terrainprop.sweeps.planning.building import Definition, build_plan
from terrainprop.sweeps.planning.config import Source
from terrainprop.sweeps.planning.costs import study_needs
from terrainprop.sweeps.planning.options import StudyOptions
from terrainprop.sweeps.planning.plan import Plan, as_json
from terrainprop.sweeps.planning.values import DRAW


def _combined_maps(plan: Plan) -> list[str]:
    """The kinds of map that a study makes from several of its cases."""
    if plan.kind != "areas":
        return []
    whole = plan.whole()
    has_pairs = any(len(rows) > 1 for rows in whole.groups(method_axes(whole.axes)))
    return [BEST_SERVER] * bool(site_axes(whole.axes)) + [DIFFERENCE] * has_pairs


@dataclass(frozen=True, eq=False)
class Study:
    definition: Definition
    plan: Plan
    path: Path  # of the plan
    is_saved: bool

    @property
    def needs_currents(self) -> bool:
        return any(each.needs_currents for each in self.definition.figures.values())

    def _drawn_files(self) -> dict[str, str]:
        draws, sets = self.definition.options.draws, self.definition.figures.values()
        varying = {axis.name for axis in self.definition.axes if len(axis.labels) > 1}
        keys = len(varying - {DRAW}) + (len(draws.keys) if draws and DRAW in varying else 0)
        has_percentiles = DRAW in varying and not self.plan.areas
        return files_of(sets, keys, has_percentiles, _combined_maps(self.plan), self.plan.of_drives)

    @cached_property
    def outline(self) -> Outline:
        plan, figures = self.plan, [each.module for each in self.definition.figures.values()]
        files, needs = self._drawn_files(), study_needs(plan.receiving)[:2]
        digest = digest_of(f"{plan.digest}{plan.pooled}{figures}{files}")
        return Outline(plan.name, digest, self.path.name, figures, files, needs, plan.config)


def _define(name: str, source: Source, figure_sets: FigureSets) -> Definition:
    own = {k: v for k, v in source.content.items() if k in StudyOptions.model_fields}
    base = {k: v for k, v in source.content.items() if k not in own}
    options = validate(StudyOptions, {k: v for k, v in own.items() if v is not None})
    for unknown in set(options.figures) - figure_sets.keys():
        raise InputError(f"figures: {unknown!r} is not one of {', '.join(figure_sets)}.")
    figures = {each: figure_sets[each] for each in sorted(options.figures)}
    figures |= {"scores": SCORES} if options.measured_links is not None else {}
    figures |= {"calibrations": CALIBRATIONS} if options.calibrate else {}
    return Definition(name, source, base, options, axes_of(options, source.folder), figures)


def _key(study: Definition) -> str:
    """Of all that a plan depends on, beside its files and the methods of other packages."""
    options, folder = study.options, portable_path(study.source.folder.absolute())
    written: list[object] = [study.base, folder, study.source.config, study.axes]
    written += [options.exclude, options.exclusive, options.calibrate, options.figures]
    return digest_of(as_json(written) + planning_code())


def _still_holds(plan: Plan, caches: Caches) -> bool:
    files = (caches.files.signature(Path(file)) == was for file, was in plan.files.items())
    code = (is_method(name) and job_code(name) == was for name, was in plan.methods.items())
    return all(files) and all(code)


def _planned(study: Definition, layout: Layout, caches: Caches) -> Study:
    folder, key = layout.plans(study.name), _key(study)
    for path in folder.glob(f"{key}-*.npz"):
        with contextlib.suppress(InputError):
            if _still_holds(plan := Plan.load(path), caches):
                return Study(study, plan, path, is_saved=True)
    plan = build_plan(study, caches)
    return Study(study, plan, folder / f"{key}-{plan.digest}.npz", is_saved=False)


def plan_studies(
    sources: dict[str, Source], layout: Layout, figure_sets: FigureSets
) -> dict[str, Study]:
    """This writes nothing. It raises one error, for all the studies that have one."""
    caches, studies, failures = Caches(), {}, []
    for name, source in sorted(sources.items()):
        try:
            studies[name] = _planned(_define(name, source, figure_sets), layout, caches)
        except InputError as error:
            failures += [f"study {name}: {line}" for line in str(error).splitlines()]
    if failures:
        raise InputError("\n".join(failures))
    return studies
