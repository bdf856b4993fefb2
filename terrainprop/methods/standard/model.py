"""What the standard models share: each gives a loss, with no phase and no estimate of its error."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.methods.contract import Cost, Loss, Method, Shared, Size
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.scatter import pattern_along
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.statistics import Statistics
from terrainprop.scenario.terrain import RoundEarth
from terrainprop.terrain.paths import horizons
from terrainprop.terrain.profile import STANDARD_K

_LONGEST_STEP_M = 100.0
_FEWEST_STEPS, _MOST_STEPS = 10, 20_000


class Link(NamedTuple):
    """The ground up to one receiver, at equal steps and without the earth's curvature."""

    step_m: float
    ground_m: Floats
    receiver_m: float  # above the ground


def k_factor_of(scenario: Scenario) -> float:
    return scenario.earth.k_factor if isinstance(scenario.earth, RoundEarth) else STANDARD_K


def latitude_of(scenario: Scenario) -> float | None:
    """As given, or else that of the route's middle or of the area's site."""
    if scenario.statistics and scenario.statistics.latitude_deg is not None:
        return scenario.statistics.latitude_deg
    if (start := scenario.terrain.start) and (end := scenario.terrain.end):
        return (start[0] + end[0]) / 2
    return scenario.transmitter.site[0] if scenario.terrain.dem else None


def masts_m(problem: Problem, receivers: Receivers) -> Floats:
    """The antennas' heights above the ground: [end, receiver]."""
    above = receivers.z_m - problem.profile.height_at(receivers.x_m)
    return np.array([np.full(len(above), problem.source_height_m), above])


def some_of(is_meant: Booleans) -> str:
    count, total = int(is_meant.sum()), len(is_meant)
    return f"{count:,} of {total:,} receivers" if total > 1 else "this path"


def links(problem: Problem, receivers: Receivers, workers: Workers) -> Iterator[Link]:
    """The step is the profile's own if that is regular: these models depend on it."""
    terrain, x = problem.terrain, receivers.x_m
    steps = np.diff(terrain.distance_m)
    step = float(np.median(steps))
    if len(steps) < _FEWEST_STEPS or steps.max() > 2 * step:
        step = min(step / 2, _LONGEST_STEP_M, terrain.length_m / 200)
    above = receivers.z_m - problem.profile.height_at(x)
    with workers.bar("receivers", len(receivers)) as advance:
        for distance_m, height_m in zip(x.tolist(), above.tolist(), strict=True):
            count = min(max(round(distance_m / step), 2), _MOST_STEPS)
            ground = terrain.height_at(np.arange(count + 1) * (distance_m / count))
            yield Link(distance_m / count, ground, height_m)
            advance(1)


class StandardModel(Method):
    fades = False
    tolerates = frozenset({"segments_per_wavelength", "formulation", "tolerance_db"})
    name: str
    needs_round_earth: bool
    range_hz = (0.0, math.inf)
    receiver_s = 1e-3
    statistics: tuple[str, ...] = ()
    """The keys of the scenario's `statistics` that it honours."""

    @abstractmethod
    def loss_db(self, problem: Problem, receivers: Receivers, workers: Workers) -> Floats:
        """Between isotropic antennas."""

    def check(self, scenario: Scenario) -> None:
        low, high = self.range_hz
        if not low <= (scenario.frequency_hz or 0) <= high:
            raise ValueError(
                f"frequency_hz: {self.name} holds from {low / 1e6:g} MHz to {high / 1e9:g} GHz. "
                "Use another method"
            )
        asked = (scenario.statistics or Statistics()).model_dump(exclude_defaults=True)
        if others := [key for key in asked if key not in self.statistics]:
            raise ValueError(
                f"statistics.{others[0]}: {self.name} takes only {', '.join(self.statistics)}. "
                "Remove it"
            )

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        seconds = len(receivers) * self.receiver_s * (1 + len(problem.terrain.distance_m) / 500)
        return Cost(Size(receivers.result_bytes(), seconds))

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Loss:
        x, z = receivers.x_m, receivers.z_m
        gain = pattern_along(problem, horizons(problem.profile, problem.source_z_m, x, z), x)
        with np.errstate(divide="ignore"):
            loss_db = self.loss_db(problem, receivers, workers) - 20 * np.log10(gain)
        return Loss(loss_db, notes=(f"{self.name} gives no phase: use only the levels.",))

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        if isinstance(problem.scenario.earth, RoundEarth) or not self.needs_round_earth:
            return []
        return [
            f"{self.name} knows no flat earth, and took a standard one. To say so, and to compare "
            "like with like, set `earth: {k_factor: 1.333}`."
        ]
