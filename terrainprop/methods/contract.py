"""The four questions that a method answers. Nothing outside it asks what kind of method it is."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.methods.traits import Traits, trait_of
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import ReceiverGrid

FLOOR_ERROR = 0.3  # a value this uncertain may be all error
PULSE_BIAS = 1e-3  # in every pulse's error: its band is cut off, and the kernels are asymptotic
LIKELY_ERROR = "likely_error"  # the attribute of a radial that its neighbours' `Receivers` get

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
    none. A value that misses the tolerance gets the flag that `cause` has for it, unless that is 0.
    `outputs` has a value for each receiver, under names that `terrainprop.variables` declares.
    """

    values: NDArray[Any]
    relative_error: Floats | None = None
    reached: Booleans | None = None
    segments: int = 0
    attributes: Mapping[str, float | str] = MappingProxyType({})
    is_doubtful: bool = False  # with `reached`: being reached then says nothing of accuracy
    notes: tuple[str, ...] = ()
    cause: Integers | None = None
    outputs: Mapping[str, Floats] = MappingProxyType({})
    warnings: tuple[str, ...] = ()


class Loss(NamedTuple):
    """The answer of a model that has no phase: the loss between the peaks of both patterns."""

    loss_db: Floats
    outputs: Mapping[str, Floats] = MappingProxyType({})
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    attributes: Mapping[str, float | str] = MappingProxyType({})
    segments: int = 0


class Method(ABC):
    """A way to compute the field. Importing one must be quick: its kernels wait for `load`."""

    pulse = False
    """Whether it takes `pulse`, in place of `frequency_hz`."""
    reads: frozenset[str] = frozenset()
    """The optional keys that it honours. Any other must keep its default."""
    tolerates: frozenset[str] = frozenset()
    """Optional keys that have no meaning for it, so that a sweep may set them for other methods."""
    includes_scatter = False
    """Whether its own field holds the scatter and the gases, so that nothing is added to it."""
    fades = True
    """Whether its level swings within a pixel of an area, which then needs several receivers."""
    floor_db = -np.inf
    """The propagation factor below which its answer is of no use. A method that states it, and
    its `relative_error`, is one that `auto` considers."""
    shares = False
    """Whether it has a `solve` that receivers share."""
    calls: tuple[str, ...] = ()
    """The names of the other methods that it takes answers from."""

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
        return scenario.model_copy(update={**changes, "calibration": None})

    def solve(self, problem: Problem, workers: Workers) -> Shared:
        return Shared()

    # The field, with its error.

    @abstractmethod
    def field(
        self, problem: Problem, shared: Shared, receivers: Receivers, workers: Workers
    ) -> Field | Loss:
        """`shared` may come from the store, and from a problem with the same `shared_part`."""

    def for_areas(self, scenario: Scenario) -> tuple[str, str]:
        """The method that solves an area's radials, and a note if that is another one."""
        return scenario.method, ""

    def radial(self, problem: Problem, receivers: Receivers) -> Field | Loss:
        """One radial of an area, on the calling thread. The receivers are at one height above the
        ground, in order of distance, and only their mean power is used.

        `admit` is not asked first: one cliff must not cost the whole map, so it is flagged here.
        """
        workers = Workers()
        return self.field(problem, self.solve(problem, workers), receivers, workers)

    def warnings(self, problem: Problem, receivers: Receivers, factor_db: Floats) -> list[str]:
        """What to distrust that the error does not show, given the level at each receiver."""
        return []

    if not TYPE_CHECKING:

        def __getattr__(self, key: str) -> str:
            if key not in Traits._fields:
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {key!r}")
            return trait_of(self, key)


def as_db(relative_error: Floats) -> Floats:
    """The most that this error can move a level, downward; 100 dB if the value may be all error."""
    return -20 * np.log10(np.maximum(1 - relative_error, 1e-5))


def error_beside(size: Floats, relative_error: Floats, other: Floats | float) -> Floats:
    """The relative error of two amplitudes that add in power, of which only `size` has one."""
    total = np.hypot(size, other)
    low, high = (np.hypot(size * np.maximum(1 + e * relative_error, 0), other) for e in (-1, 1))
    return np.maximum(total - low, high - total) / np.maximum(total, 1e-300)


def misses(relative_error: Floats, tolerance_db: float) -> Booleans:
    return as_db(relative_error) > tolerance_db
