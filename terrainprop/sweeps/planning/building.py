"""Validate, name and cost every case of a study."""

import itertools
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

from terrainprop.errors import InputError
from terrainprop.methods.table import method_named
from terrainprop.problem.building import prepare
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import ReceiverGrid
from terrainprop.sweeps.outputs import FigureSets, require_suits
from terrainprop.sweeps.planning.axes import Axis, kept_positions, method_axes
from terrainprop.sweeps.planning.builders import Areas, Caches, Drives, Links, Routes
from terrainprop.sweeps.planning.config import Source
from terrainprop.sweeps.planning.options import StudyOptions
from terrainprop.sweeps.planning.plan import Plan, describe
from terrainprop.sweeps.planning.scenarios import Scenarios
from terrainprop.sweeps.planning.values import CASE


@contextmanager
def _in_the_case(axes: list[Axis], position: list[int]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        where = describe(axes, position)
        raise InputError(f"{error} (In the case {where}.)" if where else error) from None


def _require_figures_suit(figures: FigureSets, axes: list[Axis], scenario: Scenario) -> None:
    kind = "areas" if scenario.area else "links" if scenario.points else "drive tests"
    if figures.keys() - {"calibrations"} and not isinstance(scenario.receivers, ReceiverGrid):
        raise InputError(f"figures: these are of routes, and this is a study of {kind}. Remove it.")
    for name, wanted in figures.items():
        require_suits(name, wanted, {axis.name for axis in axes}, scenario.pulse is not None)


def _require_same_kind(scenario: Scenario, first: Scenario) -> None:
    if bool(scenario.points) != bool(first.points):
        raise InputError("a study is of links, or of routes or areas, not both. Split it.")
    if scenario.is_drive_test != first.is_drive_test:
        raise InputError("a study of drive tests has no other kind of case. Split it.")
    if bool(scenario.area) != bool(first.area):
        raise InputError("a study is of routes or of areas, not both. Split it.")


def _pooled(calibrate: bool | list[str], axes: list[Axis]) -> list[str]:
    keys, swept = [] if isinstance(calibrate, bool) else calibrate, [axis.name for axis in axes]
    for key in (key for key in keys if key not in swept or key == "method"):
        raise InputError(
            f"calibrate: one calibration cannot be fitted over {key!r}. List keys that the study "
            f"sweeps, other than the method, or `{CASE}` for its table; or give true."
        )
    return keys


def _require_calibratable(scenario: Scenario) -> None:
    if not scenario.measurements:
        raise InputError("calibrate: it needs `measurements` to fit to. Add them, or remove it.")
    if scenario.calibration:
        raise InputError("calibrate: it fits a prediction that has no `calibration`. Remove one.")


class Definition(NamedTuple):
    """A study as its config gives it."""

    name: str
    source: Source
    base: dict[str, object]  # the scenario's keys, before any is swept
    options: StudyOptions
    axes: list[Axis]
    figures: FigureSets


def _within_reach(
    positions: list[list[int]], axes: list[Axis], scenarios: Scenarios, caches: Caches
) -> list[list[int]]:
    """Without the measured links that a method refuses, as for their band or their land cover. A
    link that every method refuses even without its cover stays, and so is an error."""

    def is_taken(position: list[int]) -> bool:
        try:
            scenario = scenarios.at(position)
            method_named(scenario.method).admit(prepare(scenario, caches.inputs).problem)
        except InputError:
            return False
        return True

    taken, along = list(map(is_taken, positions)), method_axes(axes)
    link = [each._replace(has_cover=False) for each in axes[-1].measured]
    links = {link[position[-1]] for position in itertools.compress(positions, taken)}
    methods = {position[at] for position in itertools.compress(positions, taken) for at in along}
    return [
        position
        for position, is_kept in zip(positions, taken, strict=True)
        if is_kept
        or link[position[-1]] not in links
        or any(position[at] not in methods for at in along)
    ]


def build_plan(study: Definition, caches: Caches) -> Plan:
    axes, positions = study.axes, kept_positions(study.axes, study.options.exclude).tolist()
    settings = [dict(enumerate(axis.settings)) for axis in axes]
    scenarios = Scenarios(study.base, study.source.folder, settings)
    if study.options.measured_links is not None:
        positions = _within_reach(positions, axes, scenarios, caches)
    with _in_the_case(axes, positions[0]):
        first = scenarios.at(positions[0])
    pooled = _pooled(study.options.calibrate, axes)
    if study.options.calibrate:
        _require_calibratable(first)
    _require_figures_suit(study.figures, axes, first)
    kind = (
        Links
        if first.points
        else Areas
        if first.area
        else Drives
        if first.is_drive_test
        else Routes
    )
    builder = kind(study.name, axes, caches, study.options.exclusive)
    for position in positions:
        with _in_the_case(axes, position):
            scenario = scenarios.at(position)
            _require_same_kind(scenario, first)
            if study.options.calibrate:
                _require_calibratable(scenario)
            builder.add(position, scenario, scenarios.take_named())
    return replace(builder.plan(study.source.config), pooled=pooled)
