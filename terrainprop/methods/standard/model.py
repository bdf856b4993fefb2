"""What the standard models share: each gives a loss, with no phase and no estimate of its error."""

import math
from abc import abstractmethod
from collections.abc import Mapping

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.methods.contract import Cost, Loss, Method, Shared, Size
from terrainprop.problem.model import Problem, Receivers
from terrainprop.problem.scatter import pattern_along
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.statistics import Statistics
from terrainprop.scenario.terrain import RoundEarth
from terrainprop.sources.antennas import isotropic
from terrainprop.terrain.paths import horizons
from terrainprop.terrain.profile import STANDARD_K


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


class StandardModel(Method):
    fades = False
    tolerates = frozenset({"segments_per_wavelength", "formulation", "tolerance_db"})
    name: str
    range_hz = (0.0, math.inf)
    receiver_s = 1e-3
    statistics: tuple[str, ...] = ()
    """The keys of the scenario's `statistics` that it honours."""

    @abstractmethod
    def basic_loss(self, problem: Problem, receivers: Receivers, workers: Workers) -> Loss:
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
        basic, x = self.basic_loss(problem, receivers, workers), receivers.x_m
        notes = (f"{self.name} gives no phase: use only the levels.", *basic.notes)
        if problem.pattern is isotropic and problem.receiver_pattern is None:
            return basic._replace(notes=notes)
        seen = horizons(problem.profile, problem.source_z_m, x, receivers.z_m)
        with np.errstate(divide="ignore"):
            pattern_db = -20 * np.log10(pattern_along(problem, seen, x))
        return basic._replace(loss_db=basic.loss_db + pattern_db, notes=notes)

    def flat_earth_warning(self, scenario: Scenario) -> list[str]:
        if isinstance(scenario.earth, RoundEarth):
            return []
        return [
            f"{self.name} knows no flat earth, and took a standard one. To say so, and to compare "
            "like with like, set `earth: {k_factor: 1.333}`."
        ]

    def outside_limits(self, problem: Problem, cases: Mapping[str, Booleans]) -> tuple[str, ...]:
        """A warning for each case that applies to some receiver."""
        found = []
        for case, applies in cases.items():
            if count := int(applies.sum()):
                some = f"{count:,} of {len(applies):,} receivers" if len(applies) > 1 else ""
                where = "part of the map" if problem.scenario.area else some or "this receiver"
                found.append(f"{self.name} is outside its range for {where}: {case}.")
        return tuple(found)


def fraction_warning(key: str, percent: float) -> str:
    """Other programs take a share from 0 to 1."""
    return (
        f"statistics.{key} is in per cent, so {percent:g} means {percent:g} %. If it is a "
        f"fraction, give {100 * percent:g}."
    )
