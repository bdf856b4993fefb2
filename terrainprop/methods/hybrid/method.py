"""The wave solution that `hybrid` starts from."""

from terrainprop.methods.contract import Cost, Field, Loss, Method, Shared
from terrainprop.methods.table import method_named
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers

_SOLVER = method_named("pe")


class Hybrid(Method):
    """It admits every path: where the ground is too steep for pe, the value is flagged."""

    calls = ("pe", "p1812")
    reads, tolerates = _SOLVER.reads, _SOLVER.tolerates

    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        return _SOLVER.cost(problem, receivers, threads)

    def load(self, problem: Problem | None = None) -> None:
        for name in self.calls:
            method_named(name).load(problem)

    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field | Loss:
        return _SOLVER.field(problem, shared, receivers, workers)

    def radial(self, problem: Problem, receivers: Receivers) -> Field | Loss:
        return _SOLVER.radial(problem, receivers)
