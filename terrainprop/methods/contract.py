"""The four questions that a method answers. Nothing outside it asks what kind of method it is."""

import functools
import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Booleans, Floats
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.fingerprint import code_at, home_of
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import ReceiverGrid

FLOOR_ERROR = 0.3  # a value this uncertain may be all error
PULSE_BIAS = 1e-3  # in every pulse's error: its band is cut off, and the kernels are asymptotic

_ANY_RECEIVER = ReceiverGrid(distance_m=1, height_m=1)


class Size(NamedTuple):
    """Memory, and the time on one core of an ordinary processor, to within a factor of a few."""

    bytes: float = 0.0
    seconds: float = 0.0


class Cost(NamedTuple):
    field: Size
    shared: Size = Size()
    reserve_bytes: float = 0.0  # more that `field` may use if it is there, and can do without
    is_parallel: bool = False  # whether it gains from threads
    what: str = ""  # takes the memory, for a refusal: "12,000 segments"


class Shared(NamedTuple):
    """What any set of receivers can be evaluated from. `details` must suit JSON."""

    arrays: Mapping[str, NDArray[Any]] = MappingProxyType({})
    details: Mapping[str, Any] = MappingProxyType({})


class Field(NamedTuple):
    """E_z, or E_y for horizontal polarisation, on each receiver's retarded clock t − R/c.

    `values` is complex [receiver], or for a pulse real [receiver, sample] from time 0. The source
    is 1/R. The flags follow from `reached` and `relative_error`; with neither, the result has
    none.
    """

    values: NDArray[Any]
    relative_error: Floats | None = None
    reached: Booleans | None = None
    segments: int = 0
    attributes: Mapping[str, float | str] = MappingProxyType({})
    is_doubtful: bool = False  # with `reached`: being reached then says nothing of accuracy
    notes: tuple[str, ...] = ()


class Method(ABC):
    """A way to compute the field. Importing one must be quick: its kernels wait for `load`."""

    pulse = False
    """Whether it takes `pulse`, in place of `frequency_hz`."""
    colour = "#000000"
    """Of its curves, in every figure."""
    reads: frozenset[str] = frozenset()
    """The optional keys that it honours. Any other must keep its default."""
    tolerates: frozenset[str] = frozenset()
    """Optional keys that have no meaning for it, so that a sweep may set them for other methods."""
    includes_scatter = False
    """Whether its own field holds the scatter and the gases, so that nothing is added to it."""
    fades = True
    """Whether its level swings within a pixel of an area, which then needs several receivers."""
    floor_db = -np.inf
    """The propagation factor below which its answer is of no use."""
    shares = False
    """Whether it has a `solve` that receivers share."""
    kernels = ""
    """A name for what `load` compiles, the same for every method of its package."""
    smaller = "Use fewer receivers."
    """What to tell a user whose problem is too big for memory."""
    below_the_floor = ""
    """What to tell a user whose receivers lie in its numerical floor."""

    # Which keys it reads.

    def takes(self, pulse: bool) -> bool:
        """Whether it takes a pulse, or else a continuous wave."""
        return pulse == self.pulse

    def check(self, scenario: Scenario) -> None:  # noqa: B027 (most need no check)
        """Raise ValueError for values that it cannot honour together."""

    def admit(self, problem: Problem) -> None:  # noqa: B027
        """The same once the files are read: raise InputError for a path that it cannot take."""

    def unused(self, scenario: Scenario) -> set[str]:
        """The keys whose values cannot change this scenario's result."""
        return set((self.tolerates | {"solver", "max_iterations"}) - self.reads)

    # What it will cost.

    @abstractmethod
    def cost(self, problem: Problem, receivers: Receivers, threads: int) -> Cost:
        """Worked out before anything is allocated."""

    def load(self, problem: Problem | None = None) -> None:  # noqa: B027
        """Import and compile all that it will need, so that none of that is timed."""

    # What receivers can share.

    def shared_part(self, scenario: Scenario) -> Scenario:
        """The scenario, with a fixed value for each key that `solve` does not depend on."""
        transmitter = scenario.transmitter.model_copy(update={"power_dbm": None, "gain_dbi": None})
        changes = {"receivers": _ANY_RECEIVER, "transmitter": transmitter, "measurements": None}
        return scenario.model_copy(update=changes)

    def solve(self, problem: Problem, workers: Workers) -> Shared:
        return Shared()

    # The field, with its error.

    @abstractmethod
    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field:
        """`shared` may come from the store, and from a problem with the same `shared_part`."""

    def for_areas(self, scenario: Scenario) -> tuple[str, str]:
        """The method that solves an area's radials, and a note if that is another one."""
        return scenario.method, ""

    def radial(self, problem: Problem, receivers: Receivers) -> Field:
        """One radial of an area, on the calling thread. The receivers are at one height above the
        ground, in order of distance, and only their mean power is used.

        `admit` is not asked first: one cliff must not cost the whole map, so it is flagged here.
        """
        workers = Workers()
        return self.field(problem, self.solve(problem, workers), receivers, workers)

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        """What to distrust that the error does not show, given the level at each receiver."""
        return []

    @functools.cached_property
    def sources(self) -> tuple[Path, ...]:
        """The package of its class, and those of the classes that it builds on."""
        classes = (c for c in type(self).__mro__ if issubclass(c, Method) and c is not Method)
        return tuple(dict.fromkeys(home_of(Path(inspect.getfile(each))) for each in classes))

    @functools.cached_property
    def code(self) -> str:
        """A hash of its sources: editing them solves its cases again, and no others."""
        return code_at(*self.sources)


def as_db(relative_error: Floats) -> Floats:
    """The most that this error can move a level, downward; 100 dB if the value may be all error."""
    return -20 * np.log10(np.maximum(1 - relative_error, 1e-5))


def misses(relative_error: Floats, tolerance_db: float) -> Booleans:
    return as_db(relative_error) > tolerance_db
