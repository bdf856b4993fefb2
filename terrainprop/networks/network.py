"""A link or a network made ready to run: its ends read and checked, and the ground between them."""

import itertools
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from terrainprop.errors import InputError
from terrainprop.methods.contract import Size
from terrainprop.methods.table import method_named
from terrainprop.networks.ends import End, Findings, check_on_terrain, read_ends
from terrainprop.networks.link import Link, build_link, is_the_same_all_round
from terrainprop.problem import clutter, slips
from terrainprop.problem.antenna import mounted
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.terrain import open_model
from terrainprop.readers.rasters.elevation import BRIDGED_M
from terrainprop.readers.rasters.files import kept_open
from terrainprop.readers.rasters.land_cover import LandCoverMap
from terrainprop.readers.rasters.routes import cut_route
from terrainprop.readers.rasters.tiles import WGS84
from terrainprop.runtime.memory import require_memory
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.air import LandCover
from terrainprop.scenario.antennas import ReceiverGrid, Transmitter
from terrainprop.scenario.fields import DECISIONS
from terrainprop.terrain.profile import Profile

Pair = tuple[int, int]  # a site and a point, counted from 0

SHORTEST_M = 1.0  # a point nearer a site than this is taken to be this far from it

_LINK_BYTES = 2500
_KEPT_BYTES = 200e6  # of profiles; the rest are cut a second time
_OF_A_ROUTE = ("height_m", "height_reference", "pattern", "azimuth_pattern", "gain_dbi")


class Cut(NamedTuple):
    """What a link has from rasters."""

    profile: Profile
    classes: clutter.Classes | None

    @property
    def bytes(self) -> int:
        arrays = self.profile.distance_m, self.profile.height_m, *(self.classes or ())[:2]
        return sum(np.asarray(each).nbytes for each in arrays) + _LINK_BYTES // 2


class Network:
    def __init__(self, scenario: Scenario, inputs: Inputs | None = None) -> None:
        self.scenario, self.inputs, self.found = scenario, inputs or Inputs(), Findings()
        assert scenario.points
        self.is_link = not (scenario.transmitter.file or scenario.points.file)
        self.terrain = scenario.terrain
        if not self.is_link and self.terrain.dem and self.terrain.fill_voids_m is None:
            self.terrain = self.terrain.model_copy(update={"fill_voids_m": BRIDGED_M})
        self.model = open_model(self.terrain)
        self.sites = read_ends(scenario.transmitter, "transmitter", self.found)
        self.points = read_ends(scenario.points, "receivers", self.found)
        for key, ends in (("transmitter", self.sites), ("receivers", self.points)):
            check_on_terrain(ends, self.model, self.found)
            self._check_antennas(key, ends)
        self.found.raise_any()
        count = len(self.sites) * len(self.points)
        require_memory(count * _LINK_BYTES, f"{count:,} links", "Split the file of points.")
        self._cuts: dict[Pair, Cut] = {}
        self._kept_bytes = 0
        self._measure()

    def _check_antennas(self, key: str, ends: Sequence[End]) -> None:
        """Each kind once, so that its files are read before anything is solved."""
        bare = dict.fromkeys(("position", "latitude_deg", "longitude_deg", "name", "height_m"))
        kinds = {end.spec.model_copy(update=bare): end for end in reversed(ends)}
        for spec, end in reversed(kinds.items()):
            try:
                faces = spec.bearing_deg is None and not spec.aim
                is_round = is_the_same_all_round(spec, self.scenario, self.inputs)
                notes = mounted(spec, self.scenario, self.inputs).notes
            except InputError as error:
                start = "" if end.where == key else f"{end.where}: "
                self.found.faults.append(start + str(error).replace("transmitter.", f"{key}."))
                continue
            notes = tuple(note for note in notes if "faces north" not in note)
            self.found.notes += [note.replace("transmitter.", f"{key}.") for note in notes]
            if faces and not (is_round or self.is_link):
                self.found.notes.append(
                    f"An antenna with no `{key}.bearing_deg` was turned to face the other end of "
                    "each link."
                )
            if spec.mechanical_tilt_deg and spec.pattern == "isotropic":
                self.found.faults.append(
                    f"{end.where}: `mechanical_tilt_deg` needs a vertical `pattern` to tilt."
                )

    def _measure(self) -> None:
        sites, points = (
            np.array([e.spec.site for e in ends]) for ends in (self.sites, self.points)
        )
        (lat, lon), (to_lat, to_lon) = np.broadcast_arrays(sites.T[..., None], points.T[:, None])
        found = WGS84.inv(*(each.ravel().tolist() for each in (lon, lat, to_lon, to_lat)))
        self.azimuth_deg, self.return_deg, self.length_m = np.reshape(found, (3, *lat.shape))
        if not (is_near := self.length_m < SHORTEST_M).any():
            return
        if self.is_link:
            raise InputError("receivers.position: it is the transmitter's. Move one of the two.")
        self.azimuth_deg[is_near], self.return_deg[is_near] = 0, 180
        self.found.notes.append(
            f"The ends of {is_near.sum():,} link(s), such as "
            f"{self.name_of(tuple(np.argwhere(is_near)[0]))}, are at one position, and were taken "
            f"as {SHORTEST_M:g} m apart."
        )

    @cached_property
    def pairs(self) -> list[Pair]:
        return list(itertools.product(range(len(self.sites)), range(len(self.points))))

    def name_of(self, pair: Pair) -> str:
        return f"{self.sites[pair[0]].name} to {self.points[pair[1]].name}"

    def _places(self, pair: Pair) -> tuple[tuple[float, float], tuple[float, float]]:
        start, end = self.sites[pair[0]].spec.site, self.points[pair[1]].spec.site
        if self.length_m[pair] < SHORTEST_M:
            end = WGS84.fwd(start[1], start[0], 0, SHORTEST_M)[1::-1]
        return start, end

    def in_its_words(self, error: InputError, pair: Pair) -> InputError:
        """A route's message, with the keys that the user gave."""
        text = str(error)
        ends = self.scenario.transmitter, self.scenario.points
        for own, key, spec in zip(
            ("start", "end"), ("transmitter", "receivers"), ends, strict=True
        ):
            given = f"`{key}.position`" if spec and not spec.file else f"the {own} of this link"
            text = text.replace(f"`terrain.{own}`", given)
        return InputError(text if self.is_link else f"{self.name_of(pair)}: {text}")

    @cached_property
    def _cover(self) -> LandCoverMap | None:
        spec = self.scenario.clutter
        return LandCoverMap(spec.land_cover) if isinstance(spec, LandCover) else None

    def _cut(self, pair: Pair) -> Cut:
        places, spec = self._places(pair), self.scenario.clutter
        profile = cut_route(self.model, *places, self.terrain.step_m)
        if not (self._cover and isinstance(spec, LandCover)):
            return Cut(profile, None)
        classes = clutter.classes_between(self._cover, *places)
        clutter.gaps_in(classes.codes, spec)
        return Cut(profile, classes.edges_only())

    def cut(self, pair: Pair) -> Cut:
        if (cut := self._cuts.get(pair)) is None:
            cut = self._cut(pair)
            if self._kept_bytes < _KEPT_BYTES:
                self._cuts[pair] = cut
                self._kept_bytes += cut.bytes
        return cut

    def share_cuts(self, other: "Network") -> None:
        """Take over what another has cut, if its links cross the same ground."""

        def ground(network: Network) -> tuple[object, ...]:
            places = [end.spec.site for end in network.sites], [e.spec.site for e in network.points]
            return network.terrain, network.scenario.clutter, places

        if ground(self) == ground(other):
            self._cuts, self._kept_bytes = other._cuts, other._kept_bytes

    def cut_all(self, workers: Workers) -> None:
        """Name every link whose ground cannot be read."""
        with kept_open(), workers.bar("profiles", len(self.pairs)) as advance:
            _ = self._cover  # a fault of the whole map is told once
            for pair in self.pairs:
                try:
                    self.cut(pair)
                except InputError as error:
                    self.found.faults.append(str(self.in_its_words(error, pair)))
                advance(1)
        self.found.raise_any()

    def _route(self, pair: Pair) -> Scenario:
        site, point = self.sites[pair[0]].spec, self.points[pair[1]].spec
        own = {key: getattr(point, key) for key in _OF_A_ROUTE}
        own["pattern"] = None if point.pattern == "isotropic" else point.pattern
        kept = {key: getattr(site, key) for key in _OF_A_ROUTE}
        ends = dict(zip(("start", "end"), self._places(pair), strict=True))
        changes = {
            "terrain": self.terrain.model_copy(update=ends),
            "transmitter": Transmitter.model_construct(**kept),
            "receivers": ReceiverGrid.model_construct(distance_m="end", **own),
            "measurements": None,
            "calibration": None,
        }
        return self.scenario.model_copy(update=changes | dict.fromkeys(DECISIONS))

    def link(self, pair: Pair) -> Link:
        ends = self.sites[pair[0]].spec, self.points[pair[1]].spec
        azimuths_deg = float(self.azimuth_deg[pair]), float(self.return_deg[pair])
        try:
            profile, classes = self.cut(pair)
            inputs = self.inputs.with_terrain(profile)
            if classes:
                inputs.land_cover = lambda *_: classes
            link = build_link(self._route(pair), ends, azimuths_deg, inputs)
            if link.point_height_m <= 0:
                raise InputError("receivers.height_m: the antenna is below the ground. Raise it.")
        except InputError as error:
            raise self.in_its_words(error, pair) from None
        return link

    def size(self) -> Size:
        """The memory of the longest link, and the time of all. This refuses a wrong frequency."""
        site, point = np.unravel_index(self.length_m.argmax(), self.length_m.shape)
        link, method = (
            self.link(pair := (int(site), int(point))),
            method_named(self.scenario.method),
        )
        try:
            slips.refuse_wrong_units(
                link.problem, link.problem.terrain, link.geometry.path_length_m
            )
            method.admit(link.problem)
        except InputError as error:
            raise self.in_its_words(error, pair) from None
        cost = method.cost(link.problem, link.receivers, 1)
        as_many = float(np.maximum(self.length_m, SHORTEST_M).sum()) / link.geometry.path_length_m
        seconds = as_many * (cost.shared.seconds + cost.field.seconds)
        return Size(cost.shared.bytes + cost.field.bytes, seconds)
