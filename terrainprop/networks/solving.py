"""Solve links, and keep of each what no budget and no calibration changes."""

import functools
import itertools
import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np
from threadpoolctl import ThreadpoolController

from terrainprop.areas.radials import CAUSE, ERROR, LOSS
from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.mechanisms.contract import FromSlopes, Path
from terrainprop.mechanisms.levels import Levels
from terrainprop.mechanisms.table import levels_on, load_mechanisms
from terrainprop.methods.contract import Field, Loss
from terrainprop.methods.table import method_named
from terrainprop.networks.link import Link
from terrainprop.networks.network import Network, Pair
from terrainprop.problem import clutter, slips
from terrainprop.problem.scatter import pattern_loss_db
from terrainprop.results.dataset import Entries, path_entries
from terrainprop.runtime.hardware import processor
from terrainprop.runtime.workers import Advance, Workers
from terrainprop.scenario.air import LandCover
from terrainprop.store.records import Record, Variable
from terrainprop.terrain.clutter import cover_at

if TYPE_CHECKING:
    from terrainprop.networks.scatter import SiteSlopes

FREE_SPACE = "free_space_loss_db"

_processor, _libraries = functools.cache(processor), functools.cache(ThreadpoolController)


class Run(NamedTuple):
    method: str
    segments: int
    seconds: float
    threads: int
    hardware: str


class Solved(NamedTuple):
    """A link's levels before the `Pointwise` mechanisms, and its geometry."""

    names: tuple[str, ...]
    values: Floats
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    run: Run
    series: Entries  # of a link that is alone: its profile, and its slopes

    def to_record(self) -> Record:
        series = {
            name: Variable(dims, np.asarray(v), {}) for name, (dims, v) in self.series.items()
        }
        about = {key: getattr(self, key) for key in ("names", "notes", "warnings", "run")}
        return Record({"values": Variable((), self.values, {}), **series}, about)

    @classmethod
    def from_record(cls, record: Record) -> Self:
        series = {name: each[:2] for name, each in record.variables.items()}
        names, notes, warnings = (
            tuple(record.attrs[key]) for key in ("names", "notes", "warnings")
        )
        values, run = series.pop("values")[1].copy(), Run(*record.attrs["run"])
        return cls(_shared(names), values, notes, warnings, run, series)


@functools.cache
def _shared(names: tuple[str, ...]) -> tuple[str, ...]:
    """One tuple for all the links that have these names."""
    return names


def _values(link: Link, levels: Levels) -> dict[str, Any]:
    problem = link.problem
    by_receiver = {
        **levels.outputs,
        LOSS: levels.loss_db,
        FREE_SPACE: levels.free_space_db,
        "pattern_loss_db": pattern_loss_db(problem, link.receivers) + 0.0,
        "cover": cover_at(problem.stands, link.receivers.x_m) if link.route.clutter else None,
        ERROR: levels.relative_error,
        CAUSE: levels.cause,
    }
    return {name: values[0] for name, values in by_receiver.items() if values is not None} | {
        **link.geometry._asdict(),
        "site_height_m": problem.source_height_m,
        "site_altitude_m": problem.source_z_m,
        "point_height_m": link.point_height_m,
        "point_altitude_m": problem.terrain.height_m[-1] + link.point_height_m,
    }


def _from_slopes(
    network: Network, link: Link, slopes: "SiteSlopes | None", workers: Workers
) -> FromSlopes | None:
    if slopes or not link.route.terrain_scatter:
        return slopes.at(link) if slopes else None
    from terrainprop.networks.scatter import as_on_a_route

    return as_on_a_route(link, network.inputs, workers)


def levels_of_link(
    network: Network, link: Link, slopes: "SiteSlopes | None", workers: Workers
) -> tuple[Field | Loss, Levels]:
    problem, method = link.problem, method_named(link.route.method)

    def ask(path: Path) -> Field | Loss:
        shared = method.solve(path.problem, workers)
        return method.field(path.problem, shared, path.receivers, workers)

    method.admit(problem)
    from_slopes = _from_slopes(network, link, slopes, workers)
    path = Path(problem, link.receivers, workers, is_link=True, from_slopes=from_slopes)
    return levels_on(path, ask)


def _solve(network: Network, link: Link, slopes: "SiteSlopes | None", workers: Workers) -> Solved:
    problem, method = link.problem, method_named(link.route.method)
    answer, levels = levels_of_link(network, link, slopes, workers)
    values, notes, series = _values(link, levels), levels.notes, Entries()
    warnings = (
        *problem.terrain.warnings,
        *slips.warnings_of(problem, problem.terrain, problem.terrain.length_m, link.point_height_m),
        *levels.warnings,
        *method.warnings(problem, link.receivers, levels.free_space_db - levels.loss_db),
    )
    if network.is_link:
        series = path_entries(problem, values["point_altitude_m"]) | dict(levels.series)
        if isinstance(spec := link.route.clutter, LandCover):
            classes = network.inputs.land_cover(spec.land_cover, link.route.terrain)
            notes += (clutter.summary(problem, classes, spec),)
    run = Run(str(answer.attributes.get("method", link.route.method)), answer.segments, 0.0, 1, "")
    numbers, notes = np.array([*values.values()], float), (*problem.terrain.notes, *notes)
    return Solved(_shared(tuple(values)), numbers, notes, warnings, run, series)


def _shares_slopes(network: Network) -> bool:
    return bool(network.scenario.terrain_scatter) and not network.is_link


def group_of(network: Network, pair: Pair) -> tuple[int, float]:
    """The links of a group have one site, and share its grid of slopes."""
    if not _shares_slopes(network):
        return 0, 0.0
    from terrainprop.networks.scatter import extent_m

    return pair[0], extent_m(network.length_m[pair])


def in_groups(network: Network, pairs: Sequence[Pair]) -> Iterator[list[Pair]]:
    key = functools.partial(group_of, network)
    return (list(own) for _, own in itertools.groupby(sorted(pairs, key=key), key))


class Group:
    """Solves the links of one group, of which `first` is any."""

    def __init__(self, network: Network, first: Pair) -> None:
        self._network, self._slopes, link = network, None, network.link(first)
        method_named(network.scenario.method).load(link.problem)
        load_mechanisms(link.route)
        if _shares_slopes(network):
            from terrainprop.networks.scatter import SiteSlopes

            self._slopes = SiteSlopes(link, network.inputs)

    def solve(
        self, pairs: Sequence[Pair], workers: Workers, advance: Advance = lambda _: None
    ) -> list[Solved]:
        network, start, solved = self._network, time.perf_counter(), dict[Pair, Solved]()

        def work(pair: Pair) -> None:
            link, own = network.link(pair), workers if network.is_link else Workers()
            try:
                solved[pair] = _solve(network, link, self._slopes, own)
            except InputError as error:
                raise network.in_its_words(error, pair) from None
            advance(1)

        with _libraries().limit(limits=1):  # the workers have the threads
            workers.run(functools.partial(work, pair) for pair in pairs)
        spent = (time.perf_counter() - start) / len(pairs), workers.threads, _processor()
        found = (solved[pair] for pair in pairs)
        return [own._replace(run=Run(own.run.method, own.run.segments, *spent)) for own in found]


def solve_links(network: Network, pairs: Sequence[Pair], workers: Workers) -> list[Solved]:
    """In the order of `pairs`."""
    solved: dict[Pair, Solved] = {}
    overall = Workers() if network.is_link else workers  # a link alone shows its own progress
    with overall.bar("links", len(pairs)) as advance:
        for own in in_groups(network, pairs):
            solved.update(
                zip(own, Group(network, own[0]).solve(own, workers, advance), strict=True)
            )
    return [solved[pair] for pair in pairs]
