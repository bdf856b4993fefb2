"""The rows of a plan, for each kind of study: routes, areas, drive tests and links."""

import sys
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from terrainprop.errors import InputError
from terrainprop.methods.table import method_named
from terrainprop.problem.building import prepare
from terrainprop.problem.calibration import with_its_terms
from terrainprop.problem.inputs import Inputs
from terrainprop.runtime.fingerprint import digest_of
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import Transmitter, follows_profile
from terrainprop.scenario.files import portable_path
from terrainprop.scenario.terrain import Terrain
from terrainprop.sweeps.code import gathering_code, job_code
from terrainprop.sweeps.contents import Contents
from terrainprop.sweeps.needs import Needs, duration
from terrainprop.sweeps.planning.axes import Axis, site_axes
from terrainprop.sweeps.planning.costs import Costs
from terrainprop.sweeps.planning.identity import (
    Namer,
    as_text,
    before_decisions,
    essential,
    files_of_an_end,
    files_read,
)
from terrainprop.sweeps.planning.plan import Plan, as_json
from terrainprop.sweeps.planning.signatures import InputFiles
from terrainprop.sweeps.planning.values import CASE, DRAW, columns_of
from terrainprop.terrain.profile import Profile

if TYPE_CHECKING:
    from terrainprop.areas.disc import Disc
    from terrainprop.networks.link import Link
    from terrainprop.networks.network import Network

_LINK_S, _SLOPES_BYTES = 0.02, 100e6  # beside the method's own
_LONG_MAP_S = 3600.0  # even to read the ground for such a map keeps the user waiting


@dataclass(frozen=True)
class Caches:
    """What the studies of a run share, so that each file is read once."""

    inputs: Inputs = field(default_factory=Inputs)
    files: InputFiles = field(default_factory=InputFiles)
    costs: Costs = field(default_factory=Costs)


class _Row(NamedTuple):
    """A case, a sector of an area, or a link of a network."""

    position: list[int]
    name: str
    receiving: Needs
    currents: str = ""
    solving: Needs = Needs(0, 0)
    terrain: int = 0


class Builder(ABC):
    def __init__(self, name: str, axes: list[Axis], caches: Caches, exclusive: str) -> None:
        self._name, self._axes, self._caches = name, axes, caches
        self._namer = Namer(caches.inputs, caches.files, exclusive)
        self._rows: list[_Row] = []
        self._methods: set[str] = set()
        self._named: set[Path] = set()
        self._read_by_jobs: set[Path] = set()

    @abstractmethod
    def _rows_of(self, position: list[int], scenario: Scenario) -> list[_Row]: ...

    @abstractmethod
    def _completed(self, plan: Plan) -> Plan:
        """With what only this kind of study has."""

    def add(self, position: list[int], scenario: Scenario, named: list[Path]) -> None:
        """`named` has the scenario's paths as they were written, before any link is followed."""
        read = set(files_read(essential(scenario)))
        for path in (*named, *read):  # before they are read, so that no change goes unseen
            self._caches.files.signature(path)
        self._named.update(named)
        self._read_by_jobs |= read
        self._methods.add(scenario.method)
        self._rows += self._rows_of(position, with_its_terms(scenario))

    def _add_files_of(self, ends: Iterable[Transmitter]) -> None:
        """The rows of a table may name patterns of their own."""
        for path in {path for end in ends for path in files_of_an_end(end)}:
            self._caches.files.signature(path)
            self._read_by_jobs.add(path)

    def _signatures(self, paths: set[Path]) -> dict[str, str]:
        files = self._caches.files
        files.require_unchanged(paths)
        return {portable_path(path.absolute()): files.signature(path) for path in sorted(paths)}

    def plan(self, config: str) -> Plan:
        rows, read_by_jobs = self._rows, self._read_by_jobs | self._namer.read_while_solving
        plan = Plan(
            name=self._name,
            digest="",
            axes=self._axes,
            positions=np.array([row.position for row in rows], int),
            cases=[row.name for row in rows],
            currents=[row.currents for row in rows],
            terrains=np.array([row.terrain for row in rows]),
            solving=np.array([row.solving for row in rows], float),
            receiving=np.array([row.receiving for row in rows], float),
            profiles=[],
            files=self._signatures(self._named | read_by_jobs),
            read_by_jobs=self._signatures(read_by_jobs),
            methods={name: job_code(name) for name in sorted(self._methods)},
            config=config,
        )
        plan = self._completed(plan)
        return replace(plan, digest=_gathered_digest(plan))


def _gathered_digest(plan: Plan) -> str:
    """Of all that the gathered files depend on. A map's pixels are made from its files again."""
    labels = [(axis.name, axis.labels, columns_of(axis.name, axis.settings)) for axis in plan.axes]
    parts = [as_json(labels), str(plan.ragged), gathering_code(plan.kind), *plan.cases]
    parts += [as_json(axis.measured) for axis in plan.axes if axis.measured]
    parts += [as_json(plan.calibrations)] if plan.calibrations else []
    parts += [*plan.areas, *plan.read_by_jobs.values()] if plan.areas else []
    return digest_of("".join(parts) + plan.positions.tobytes().hex())


class Routes(Builder):
    def __init__(self, name: str, axes: list[Axis], caches: Caches, exclusive: str) -> None:
        super().__init__(name, axes, caches, exclusive)
        self._terrains: dict[Terrain, int] = {}
        self._calibrations: list[str] = []
        self._ragged = any(axis.name in (CASE, DRAW) for axis in axes)

    def _rows_of(self, position: list[int], scenario: Scenario) -> list[_Row]:
        case = prepare(essential(scenario), self._caches.inputs)
        method_named(scenario.method).admit(case.problem)
        solving, receiving = self._caches.costs.of(case)
        currents = self._namer.of_currents(case)
        name = self._namer.of_case(case, currents)
        terrain = self._terrains.setdefault(scenario.terrain, len(self._terrains))
        self._ragged |= follows_profile(scenario.grid.distance_m)
        self._calibrations.append(as_text(terms) if (terms := scenario.calibration) else "")
        return [_Row(position, name, receiving, currents, solving, terrain)]

    def _completed(self, plan: Plan) -> Plan:
        profiles = list(map(self._caches.inputs.terrain, self._terrains))
        calibrations = self._calibrations if any(self._calibrations) else []
        return replace(plan, profiles=profiles, ragged=self._ragged, calibrations=calibrations)


class Areas(Builder):
    def __init__(self, name: str, axes: list[Axis], caches: Caches, exclusive: str) -> None:
        super().__init__(name, axes, caches, exclusive)
        self._scenarios: list[Scenario] = []
        self._has_warned = False

    def _warn_if_long(self, radials: int, seconds: float) -> None:
        if seconds > _LONG_MAP_S and not self._has_warned:
            self._has_warned = True
            print(
                f"study {self._name}: a map of {radials:,} radials takes about {duration(seconds)} "
                "on one core. Its ground is being read now.",
                file=sys.stderr,
            )

    def _rows_of(self, position: list[int], scenario: Scenario) -> list[_Row]:
        from terrainprop.decisions.areas import require_decidable  # GDAL is slow to load
        from terrainprop.networks.coverage import Coverage

        coverage, rows = Coverage(scenario, self._caches.inputs), list[_Row]()
        require_decidable(coverage)
        self._add_files_of(disc.scenario.transmitter for disc in coverage.discs)
        self._scenarios.append(scenario)

        def add(disc: "Disc") -> None:
            self._methods.add(disc.solved.method)
            for sector in map(disc.sector, range(disc.sectors)):
                needs = Needs(*sector.size(coverage.bytes))
                self._warn_if_long(disc.radials, needs.seconds * disc.sectors)
                rows.append(_Row([*position, len(rows)], self._namer.of_sector(sector), needs))

        coverage.each_site(add)
        return rows

    def _require_one_grid(self, whole: Plan) -> None:
        """The sites of each best-server map must fit on one grid."""
        from terrainprop.areas.combining import common_axes

        along = site_axes(whole.axes)
        for rows in whole.groups(along) if along else ():
            own = [self._scenarios[row] for row in rows]
            if any(each.transmitter.file for each in own):
                raise InputError(
                    "transmitter.file: it gives the sites, so the study cannot vary them too. To "
                    "compare files, sweep `transmitter.file`."
                )
            radii_m, pixels_m = zip(
                *((each.area.radius_m, each.area.pixel_m) for each in own if each.area), strict=True
            )
            common_axes([each.transmitter.site for each in own], radii_m, min(pixels_m))

    def _completed(self, plan: Plan) -> Plan:
        plan = _in_parts(plan, "sector", self._scenarios)
        self._require_one_grid(plan.whole())
        return plan


class Drives(Areas):
    def _rows_of(self, position: list[int], scenario: Scenario) -> list[_Row]:
        from terrainprop.surveys.drive import Drive  # GDAL is slow to load

        drive = Drive(scenario, self._caches.inputs)
        self._scenarios.append(scenario)
        self._methods.add(drive.solved.method)
        return [
            _Row([*position, at], self._namer.of_sector(sector), Needs(*sector.size(drive.bytes)))
            for at, sector in enumerate(map(drive.sector, range(drive.sectors)))
        ]

    def _completed(self, plan: Plan) -> Plan:
        return replace(_in_parts(plan, "sector", self._scenarios), of_drives=True)


class Links(Builder):
    def __init__(self, name: str, axes: list[Axis], caches: Caches, exclusive: str) -> None:
        super().__init__(name, axes, caches, exclusive)
        self._scenarios: list[Scenario] = []
        self._groups: list[int] = []
        self._links: dict[str, list[tuple[str, Needs, int]]] = {}  # for cases that solve the same
        self._last: Network | None = None

    def _named_links(self, network: "Network") -> list[tuple[str, Needs, int]]:
        from terrainprop.networks.solving import in_groups

        if self._last:
            network.share_cuts(self._last)
        self._last = network
        network.cut_all(Workers())
        size, found = network.size(), {}
        shares = network.length_m.clip(1) / network.length_m.clip(1).sum()
        for number, pairs in enumerate(in_groups(network, network.pairs), len(self._groups)):
            slopes = _slopes_digest(network, network.link(pairs[0]))
            for pair in pairs:
                name = self._namer.of_link(network.link(pair), slopes, network.is_link)
                seconds = _LINK_S + size.seconds * float(shares[pair])
                found[pair] = (
                    name,
                    Needs(size.bytes + _SLOPES_BYTES * bool(slopes), seconds),
                    number,
                )
        return [found[pair] for pair in network.pairs]

    def _rows_of(self, position: list[int], scenario: Scenario) -> list[_Row]:
        from terrainprop.decisions.links import require_decidable  # GDAL is slow to load
        from terrainprop.networks.network import Network

        network = Network(scenario, self._caches.inputs)
        require_decidable(network)
        self._add_files_of(end.spec for end in (*network.sites, *network.points))
        self._scenarios.append(scenario)
        if (key := as_text(before_decisions(scenario))) not in self._links:
            self._links[key] = self._named_links(network)
        links = self._links[key]
        self._groups += [group for *_, group in links]
        return [_Row([*position, at], name, needs) for at, (name, needs, _) in enumerate(links)]

    def _completed(self, plan: Plan) -> Plan:
        return replace(_in_parts(plan, "link", self._scenarios), link_groups=self._groups)


def _slopes_digest(network: "Network", link: "Link") -> str:
    if not link.route.terrain_scatter:
        return ""
    from terrainprop.networks.scatter import ground_round

    return Contents(ground_round(link, network.inputs, network.is_link)).digest


def _in_parts(plan: Plan, part: str, scenarios: list[Scenario]) -> Plan:
    """With a last axis along the parts of each case, which a job cuts from the rasters itself."""
    count = int(plan.positions[:, -1].max()) + 1
    return replace(
        plan,
        axes=[*plan.axes, Axis(part, [*range(count)], [{}] * count)],
        profiles=[Profile(np.arange(2.0), np.zeros(2))],
        areas=list(map(as_text, scenarios)),
    )
