"""The lowest mast at one end of a link."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from terrainprop.decisions.height_gain import LOOKED_ABOVE_M, Margin, lowest_with_margin
from terrainprop.decisions.links import require_a_margin, require_decidable
from terrainprop.errors import InputError
from terrainprop.networks.geometry import clearances_m, fresnel_radii_m, obstacles
from terrainprop.networks.network import Network
from terrainprop.problem.building import prepare
from terrainprop.problem.model import Problem
from terrainprop.runtime.workers import Workers, available_cores
from terrainprop.scenario import Scenario, parse_scenario
from terrainprop.scenario.terrain import RoundEarth
from terrainprop.terrain import clutter
from terrainprop.terrain.profile import EARTH_RADIUS_M, STANDARD_K

USUAL_FRESNEL, USUAL_HIGHEST_M = 0.6, 200.0

_STEPS_PER_M = 10
_TALLEST_M = 2000.0
# Shares of the path between its corners, closer near the ends, where the zone's edge bends most.
_ALONG = np.sin(np.linspace(0, np.pi / 2, 2001)[1:-1]) ** 2


class Clearance(NamedTuple):
    """The height that one k asks for, and the obstacle that sets it."""

    k: float
    fresnel: float
    height_m: float
    obstacle_m: float
    """From the transmitter."""


class Mast(NamedTuple):
    """`str` gives the answer in words."""

    end: str
    height_m: float | None
    """Above the ground; None if no height up to `highest_m` meets everything that was asked."""
    ground_m: float
    highest_m: float
    clearances: tuple[Clearance, ...]
    margin: Margin | None
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __str__(self) -> str:
        lines = [*map(_of_a_clearance, self.clearances), *_of_a_margin(self)]
        own, other = ("transmitter", "receiver")[:: 1 if self.end == "transmitter" else -1]
        if self.height_m is None:
            verdict = (
                f"No mast up to {self.highest_m:g} m at the {own} is enough. Raise the {other}, "
                "move an end, or allow a higher mast."
            )
        else:
            verdict = (
                f"Lowest mast at the {own}: {self.height_m:.1f} m above the ground "
                f"({self.ground_m + self.height_m:.1f} m above sea level)"
            )
        return "\n".join([*lines, verdict])


def _of_a_clearance(own: Clearance) -> str:
    earth = f"k = {own.k:.3g}" if math.isfinite(own.k) else "Flat earth"
    needs = f"{own.height_m:.1f} m" if own.height_m <= _TALLEST_M else "no height"
    cause = f"The obstacle is {own.obstacle_m:,.0f} m from the transmitter."
    if own.height_m <= 1 / _STEPS_PER_M:
        cause = "Nothing is in the way."
    return f"{earth}: {needs} clears {own.fresnel:g} of the first Fresnel zone. {cause}"


def _of_a_margin(mast: Mast) -> list[str]:
    if (own := mast.margin) is None:
        return []
    if not math.isfinite(own.margin_db):
        return ["There is no signal at any height."]
    if not own.is_met:
        return [f"The best margin is {own.margin_db:.1f} dB, at {own.height_m:.1f} m."]
    top_m = min(own.height_m + LOOKED_ABOVE_M, mast.highest_m)
    above = f"holds up to {top_m:.1f} m at least"
    if own.lost_at_m is not None:
        above = f"falls short again at {own.lost_at_m:.1f} m"
    return [f"The margin is {own.margin_db:.1f} dB at {own.height_m:.1f} m, and {above}."]


class _Path(NamedTuple):
    problem: Problem
    length_m: float
    receiver_m: float  # above sea level
    notes: tuple[str, ...]
    warnings: tuple[str, ...]


def _path_of(scenario: Scenario) -> _Path:
    if scenario.points and not (scenario.points.file or scenario.transmitter.file):
        network = Network(scenario)
        link, found = network.link((0, 0)), network.found
        terrain = link.problem.terrain
        said = (*found.notes, *terrain.notes), (*found.warnings, *terrain.warnings)
        return _Path(
            link.problem, terrain.length_m, terrain.height_m[-1] + link.point_height_m, *said
        )
    if scenario.receivers and not scenario.points:
        case = prepare(scenario.model_copy(update={"terrain_scatter": None}))
        if case.altitude_m.size == 1:
            said = case.terrain.notes, case.terrain.warnings
            return _Path(case.problem, case.distance_m.item(), case.altitude_m.item(), *said)
    raise InputError(
        "a mast is found for one link. Give `transmitter.position` and `receivers.position`, or a "
        "route with one receiver."
    )


def _clearance(path: _Path, end: str, ground_m: float, k: float, fresnel: float) -> Clearance:
    """Raising an end lifts the ray at each obstacle in proportion, so each asks for one height."""
    problem, length_m = path.problem, path.length_m
    between_m = length_m * _ALONG
    tops_m = problem.terrain.height_at(between_m) + clutter.height_at(problem.stands, between_m)
    corners = np.hstack([obstacles(problem), (between_m, tops_m)])
    x_m, top_m = corners[:, corners[0] < length_m * (1 - 1e-9)]
    if end == "transmitter":
        ends_m, lift = (ground_m, path.receiver_m), 1 - x_m / length_m
    else:
        ends_m, lift = (problem.source_z_m, ground_m), x_m / length_m
    gaps_m = clearances_m(x_m, top_m, length_m, ends_m, 1 / (k * EARTH_RADIUS_M))
    needs_m = (fresnel * fresnel_radii_m(x_m, length_m, problem.wavelength_m) - gaps_m) / lift
    steps = max(math.ceil(needs_m.max() * _STEPS_PER_M - 1e-6), 1)
    return Clearance(k, fresnel, steps / _STEPS_PER_M, float(x_m[needs_m.argmax()]))


def _numbers(name: str, given: Sequence[float] | float | None, least: float) -> list[float]:
    numbers = [] if given is None else np.ravel(np.array(given, float)).tolist()
    for number in (number for number in numbers if not number >= least):
        raise InputError(f"{name}: {number:g} is too small. Use {least:g} or more.")
    return numbers


def _criteria(
    scenario: Scenario, ks: list[float], shares: list[float]
) -> list[tuple[float, float]]:
    """Each k with its share of the zone."""
    own = STANDARD_K if scenario.airs else math.inf
    ks = ks or [scenario.earth.k_factor if isinstance(scenario.earth, RoundEarth) else own]
    if len(shares) not in (1, len(ks)):
        raise InputError(f"fresnel: give one share, or one for each k, not {len(shares)}.")
    if max(shares) > 5:
        raise InputError(f"fresnel: {max(shares):g} is in radii of the zone. For 60 %, give 0.6.")
    return list(zip(ks, shares * (len(ks) // len(shares)), strict=True))


def _at_each_k(scenario: Scenario, ks: list[float]) -> list[Scenario]:
    if not scenario.points:
        raise InputError(
            "a margin needs a link: give `transmitter.position` and `receivers.position`, with "
            "`power_dbm` at one and `sensitivity_dbm` at the other."
        )
    if ks and scenario.airs:
        raise InputError("k: the scenario's `atmosphere` sets the refraction. Remove one of them.")
    network = Network(scenario)
    require_a_margin(network, "margin_db")
    require_decidable(network)
    scenario = scenario.model_copy(update={"availability": None})
    earths = ({"k_factor": min(k, 1e9)} for k in dict.fromkeys(ks))
    return [parse_scenario(scenario.model_copy(update={"earth": e})) for e in earths] or [scenario]


def lowest_mast(
    scenario: Scenario | Mapping[str, Any],
    end: str = "transmitter",
    *,
    k: Sequence[float] | float | None = None,
    fresnel: Sequence[float] | float | None = None,
    margin_db: float | None = None,
    highest_m: float = USUAL_HIGHEST_M,
) -> Mast:
    """The lowest antenna at one end of a link, to 0.1 m. The other end stays as it is.

    - `end`: `transmitter` or `receivers`.
    - `k`: the earth's effective radius over its true one, or several. By default the scenario's.
    - `fresnel`: the share of the first Fresnel zone to clear, over ground and clutter: one, or one
      for each k. It is 0.6 unless a margin is asked for.
    - `margin_db`: the margin to reach, in both directions and at each k.

    The answer's `height_m` is None if no height up to `highest_m` is enough. It also has
    `clearances`, `margin`, `notes` and `warnings`, and prints as the command does.

    >>> import terrainprop
    >>> hop = {
    ...     "terrain": {"points": [[0, 0], [30000, 0]]}, "frequency_hz": 6e9,
    ...     "transmitter": {"height_m": 10}, "receivers": {"distance_m": "end", "height_m": 40},
    ... }
    >>> terrainprop.lowest_mast(hop, "transmitter", k=[4 / 3, 2 / 3]).height_m
    36.3
    """
    scenario, end = parse_scenario(scenario), {"receiver": "receivers"}.get(end, end)
    if end not in ("transmitter", "receivers"):
        raise InputError(f"end: {end!r} is neither transmitter nor receivers.")
    if not 1 / _STEPS_PER_M <= highest_m <= _TALLEST_M:
        raise InputError(f"highest: {highest_m:g} m is no mast. Use 0.1 to {_TALLEST_M:g} m.")
    if margin_db is not None and not abs(margin_db) <= 300:
        raise InputError(f"margin: {margin_db:g} dB is out of reach. Use -300 to 300 dB.")
    ks, shares = _numbers("k", k, 0.01), _numbers("fresnel", fresnel, 0)
    path = _path_of(scenario)
    ground_m = float(path.problem.terrain.height_at(path.length_m * (end == "receivers")))
    asks_to_clear = shares or margin_db is None
    criteria = _criteria(scenario, ks, shares or [USUAL_FRESNEL]) if asks_to_clear else []
    clearances = tuple(_clearance(path, end, ground_m, *each) for each in criteria)
    least_m = max((each.height_m for each in clearances), default=0.0)
    height_m, margin = least_m if least_m <= highest_m else None, None
    scenarios = [] if margin_db is None else _at_each_k(scenario, ks)
    if margin_db is not None and height_m is not None:
        heights_m = np.arange(1, math.floor(highest_m * _STEPS_PER_M + 1e-6) + 1) / _STEPS_PER_M
        workers = Workers(available_cores())
        margin = lowest_with_margin(
            scenarios, end, heights_m[heights_m >= least_m], margin_db, workers
        )
        height_m = margin.height_m if margin.is_met else None
    warnings = tuple(dict.fromkeys((*path.warnings, *(margin.warnings if margin else ()))))
    is_bare = bool(clearances) and scenario.clutter is None and not scenario.terrain.surface
    notes = path.notes + ("No trees or buildings are counted. Give them as `clutter`.",) * is_bare
    return Mast(end, height_m, ground_m, highest_m, clearances, margin, notes, warnings)
