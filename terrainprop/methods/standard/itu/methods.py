"""`p1812` and `p452`: what each takes, and where it holds."""

import importlib
from types import ModuleType

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.methods.contract import Loss
from terrainprop.methods.standard.model import StandardModel, fraction_warning, latitude_of, masts_m
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.statistics import Statistics
from terrainprop.terrain.ground import NAMED

_MEDIAN = Statistics()


def _prediction() -> ModuleType:
    """Importing it compiles the kernels."""
    return importlib.import_module("terrainprop.methods.standard.itu.prediction")


def p1812_median_db(problem: Problem, receivers: Receivers) -> Floats:
    """The median basic transmission loss of P.1812, between isotropic antennas and without gases.

    It refuses nothing: outside the Recommendation's limits, its equations are simply continued.
    """
    return _prediction().p1812_db(problem, receivers, _MEDIAN)


def _may_be_sea(problem: Problem, receivers: Receivers) -> bool:
    """Whether most of the path is at sea level, and nothing says what it is."""
    heights_m = problem.terrain.height_at(np.linspace(0, receivers.x_m.max(), 101))
    return problem.ground.ideal and not problem.terrain.zones and (heights_m == 0).mean() > 0.5


class _Recommendation(StandardModel):
    receiver_s = 2e-6
    includes_scatter = True
    least_time_percent: float

    def check(self, scenario: Scenario) -> None:
        super().check(scenario)
        percent = (scenario.statistics or _MEDIAN).time_percent
        if not self.least_time_percent <= percent <= 50:
            raise ValueError(
                f"statistics.time_percent: {self.name} holds from {self.least_time_percent:g} to "
                "50. It is in per cent, and the loss is lower for that share of the time"
            )
        if percent < 50 and latitude_of(scenario) is None:
            raise ValueError(
                f"statistics.latitude_deg: {self.name} needs it below 50 % of the time. Add it"
            )

    def load(self, problem: Problem | None = None) -> None:
        _prediction()

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        found = self.flat_earth_warning(problem.scenario)
        if not {*problem.ground.materials} <= {None, NAMED["sea"], NAMED["average"]}:
            found.append(
                f"{self.name} has constants of its own: it takes all but `ground: sea` as land."
            )
        percent = (problem.scenario.statistics or _MEDIAN).time_percent
        if percent < 50 and _may_be_sea(problem, receivers):
            found.append(
                f"Most of this path lies at exactly 0 m, and {self.name} took it as land. Ducts "
                "are far more common at sea: if it is sea, set `ground: sea`, or else "
                "`ground: average`."
            )
        if 0.5 <= percent < 1:  # smaller ones are usual for interference
            found.append(fraction_warning("time_percent", percent))
        return found


class P452(_Recommendation):
    """Interference between stations on the earth, in clear air."""

    name, range_hz = "p452", (100e6, 50e9)
    reads = frozenset({"earth", "ground", "troposcatter", "statistics", "area"})
    statistics, least_time_percent = ("time_percent", "latitude_deg"), 0.001

    def basic_loss(self, problem: Problem, receivers: Receivers, workers: Workers) -> Loss:
        asked = problem.scenario.statistics or _MEDIAN
        return Loss(_prediction().p452_db(problem, receivers, asked))


class P1812(_Recommendation):
    """Point-to-area services, with a profile for each path."""

    name, range_hz = "p1812", (30e6, 6e9)
    reads = P452.reads | {"clutter"}
    statistics = (*P452.statistics, "location_percent", "location_sigma_db")
    least_time_percent = 1.0

    def check(self, scenario: Scenario) -> None:
        super().check(scenario)
        if not 1 <= (scenario.statistics or _MEDIAN).location_percent <= 99:
            raise ValueError(
                "statistics.location_percent: p1812 holds from 1 to 99. Give it in per cent: 95, "
                "not 0.95"
            )

    def basic_loss(self, problem: Problem, receivers: Receivers, workers: Workers) -> Loss:
        scenario, x, masts = problem.scenario, receivers.x_m, masts_m(problem, receivers).round(6)
        outside: dict[str, Booleans] = {
            "a path of under 250 m": x < 250,
            "a path of over 3,000 km": x > 3000e3,
            "an antenna under 1 m or over 3 km high": (masts != masts.clip(1, 3000)).sum(0) > 0,
            "a latitude of over 80°": np.full(len(x), abs(latitude_of(scenario) or 0) > 80),
        }
        loss_db = _prediction().p1812_db(problem, receivers, scenario.statistics or _MEDIAN)
        return Loss(loss_db, warnings=self.outside_limits(problem, outside))
