"""What a mechanism is given, and what it answers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.mechanisms.levels import Levels, Series
from terrainprop.problem.model import Problem, Receivers
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario


class FromSlopes(NamedTuple):
    """What the slopes scatter to each receiver of a path."""

    loss_db: Floats
    delay_spread_s: Floats
    series: Series
    notes: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Path:
    """A route, a link, or one radial of an area."""

    problem: Problem
    receivers: Receivers
    workers: Workers
    is_radial: bool = False
    is_link: bool = False
    from_slopes: FromSlopes | None = None  # of a link, whose site has summed it already

    def beside(self, loss_db: Floats) -> Self:
        """The same, where this much arrives by another way: a method need not resolve far less."""
        factor = 10 ** ((self.problem.free_space_db(self.receivers) - loss_db) / 20)
        background = np.hypot(factor, self.receivers.background)
        return replace(self, receivers=replace(self.receivers, background=background))


@dataclass(frozen=True, eq=False)
class Pixels:
    """Those of an area, in metres from its centre. `problem` is that of one radial."""

    problem: Problem
    east_m: Floats
    north_m: Floats
    workers: Workers


Solve = Callable[[Path], Levels]


class Mechanism(ABC):
    """One way in which a path loss differs from the method's answer."""

    @abstractmethod
    def applies(self, scenario: Scenario) -> bool: ...

    def load(self, scenario: Scenario) -> None:  # noqa: B027 (few have kernels)
        """Import and compile what it will need, so that none of that is timed."""

    def on_path(self, path: Path, solve: Solve) -> Levels:
        """`solve` gives the levels of the method and of the mechanisms before this one. It takes
        any receivers, and may be called more than once."""
        return solve(path)

    def on_pixels(self, pixels: Pixels, levels: Levels) -> Levels:
        """For what a map does after its radials are solved and stored."""
        return levels


class Pointwise(Mechanism):
    """One that needs only the levels. It acts on a map's pixels, and on a network's links, after
    they are stored, and so solves nothing."""

    @abstractmethod
    def adjust(self, scenario: Scenario, levels: Levels) -> Levels: ...

    def on_path(self, path: Path, solve: Solve) -> Levels:
        return (
            solve(path)
            if path.is_radial or path.is_link
            else self.adjust(path.problem.scenario, solve(path))
        )

    def on_pixels(self, pixels: Pixels, levels: Levels) -> Levels:
        return self.adjust(pixels.problem.scenario, levels)
