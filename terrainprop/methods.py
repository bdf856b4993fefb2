"""The one table from a method's name to its solver.

A solver is a module with two functions; ray methods have only the second.

    solve(problem, mesh, workers) -> Currents
    receive(problem, currents, receivers, window_s, workers) -> field
"""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType


@dataclass(frozen=True)
class Method:
    module: str
    equation: str
    pulse: bool
    options: tuple[str, ...]  # the keys whose other values it honours

    @property
    def marching(self) -> bool:
        return self.module.startswith("transient")

    @property
    def has_currents(self) -> bool:
        return self.equation != "rays"

    def load(self) -> ModuleType:
        """Import the solver, which compiles its kernels or reads them from the cache."""
        return importlib.import_module(f"terrainprop.{self.module}")


_FREQUENCY = ("earth", "solver", "backscatter")

METHODS = {
    "mfie": Method("frequency.continuous", "mfie", False, (*_FREQUENCY, "ground")),
    "efie": Method("frequency.continuous", "efie", False, _FREQUENCY),
    "utd": Method("rays.utd", "rays", False, ("diffraction",)),
    "mfie_ift": Method("frequency.synthesis", "mfie", True, (*_FREQUENCY, "ground")),
    "efie_ift": Method("frequency.synthesis", "efie", True, _FREQUENCY),
    "td_mfie": Method("transient.direct", "mfie", True, ("earth",)),
    "td_efie": Method("transient.direct", "efie", True, ("earth",)),
    "td_mfie_fft": Method("transient.fft", "mfie", True, ("earth", "solver")),
    "td_efie_fft": Method("transient.fft", "efie", True, ("earth", "solver")),
    "td_utd": Method("rays.utd", "rays", True, ("diffraction",)),
}


def names_of(wanted: Callable[[Method], bool]) -> str:
    return ", ".join(name for name, method in METHODS.items() if wanted(method))
