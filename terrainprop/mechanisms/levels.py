"""The level at each receiver, and the ways in which powers combine."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from terrainprop.arrays import Complexes, Floats, Integers
from terrainprop.flags import Flag
from terrainprop.methods.contract import Field, Loss, error_beside
from terrainprop.problem.model import Problem, Receivers
from terrainprop.variables import DECLARED

Series = Mapping[str, tuple[tuple[str, ...], Floats]]  # each with its dimensions
Where = Integers | slice | int

FAINTEST_DB = 600.0  # stands for no power at all, in a mean


def as_power(loss_db: Floats) -> Floats:
    return 10 ** (-np.minimum(loss_db, FAINTEST_DB) / 10)


def as_loss_db(amplitude: Floats) -> Floats:
    with np.errstate(divide="ignore"):
        return -20 * np.log10(amplitude)


@dataclass(frozen=True, eq=False)
class Levels:
    """With a value for each receiver, or for each pixel."""

    loss_db: Floats
    free_space_db: Floats
    relative_error: Floats | None = None  # of the amplitude
    cause: Integers | None = None  # the flag of a value that misses the tolerance, if not 0
    field: Complexes | None = None  # the method's, on each receiver's retarded clock
    outputs: Mapping[str, Floats] = dataclasses.field(
        default_factory=dict
    )  # by their declared names
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    series: Series = dataclasses.field(default_factory=dict)  # what is not by receiver

    @property
    def causes(self) -> Integers:
        return np.zeros(len(self.loss_db), int) if self.cause is None else self.cause

    @property
    def factor(self) -> Floats:
        """The amplitude over its free-space value."""
        return 10 ** ((self.free_space_db - self.loss_db) / 20)

    def plus(self, loss_db: Floats) -> Self:
        """With the power that arrives by another way, which has no numerical error."""
        own, other = self.factor, 10 ** ((self.free_space_db - loss_db) / 20)
        error = self.relative_error
        return replace(
            self,
            loss_db=self.free_space_db + as_loss_db(np.hypot(own, other)),
            relative_error=None if error is None else error_beside(own, error, other),
        )

    def attenuated(self, by_db: Floats | float) -> Self:
        left = None if self.field is None else self.field * 10 ** (-by_db / 20)
        return replace(self, loss_db=self.loss_db + by_db, field=left)

    def naming(self, **outputs: Floats) -> Self:
        return replace(self, outputs={**self.outputs, **outputs})

    def saying(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def taken(self, where: Where) -> Self:
        arrays = ("loss_db", "free_space_db", "relative_error", "cause", "field")
        held = {name: value[where] for name in arrays if (value := getattr(self, name)) is not None}
        outputs = {name: values[where] for name, values in self.outputs.items()}
        return replace(self, outputs=outputs, **held)

    def averaged(self, mean: Callable[[Floats], Floats], centres: Where) -> Self:
        """`mean` gives a weighted mean of the receivers round each of the `centres`."""
        power = as_power(self.loss_db)
        total, middle = mean(power), self.taken(centres)

        def of_loss(loss_db: Floats) -> Floats:
            mean_db = -10 * np.log10(mean(as_power(loss_db)))
            return np.where(mean_db < FAINTEST_DB - 1, mean_db, np.inf)

        def by_power(values: Floats) -> Floats:
            return np.sqrt(mean(power * values**2) / total)

        ways = {"loss": of_loss, "excess": of_loss, "plain": mean, "by_power": by_power}
        outputs = {
            name: ways[way](values) if (way := DECLARED[name].average) else middle.outputs[name]
            for name, values in self.outputs.items()
        }
        error, cause = middle.relative_error, middle.cause
        if self.relative_error is not None:
            parts = np.array([*map(by_power, self.errors_by_cause())])
            error, cause = np.linalg.norm(parts, axis=0), leading_cause(parts)
        return replace(
            middle,
            loss_db=of_loss(self.loss_db),
            relative_error=error,
            cause=cause,
            outputs=outputs,
        )

    def errors_by_cause(self) -> list[Floats]:
        """The relative error, as one array for each of `CAUSES`."""
        assert self.relative_error is not None
        error = np.fmin(self.relative_error, 1e9)
        named = [error * (self.cause == cause) for cause in CAUSES[1:]]
        return [error - sum(named), *named]


CAUSES = (Flag.GOOD, Flag.STEEP_RAY, Flag.STEEP_GROUND)  # the first stands for any other


def leading_cause(errors_by_cause: Floats) -> Integers:
    return np.array(CAUSES)[errors_by_cause.argmax(axis=0)]


def cause_of(answer: Field) -> Integers | None:
    if answer.reached is None:
        return answer.cause
    is_said = answer.is_doubtful or answer.relative_error is not None
    return np.where(answer.reached, Flag.MISSES_TOLERANCE if is_said else Flag.GOOD, Flag.NO_RAY)


def levels_of(problem: Problem, receivers: Receivers, answer: Field | Loss) -> Levels:
    """Of a continuous wave."""
    free_db, said = problem.free_space_db(receivers), (answer.notes, answer.warnings)
    if isinstance(answer, Loss):
        return Levels(answer.loss_db, free_db, None, None, None, answer.outputs, *said)
    loss_db = free_db + as_loss_db(np.abs(answer.values) / problem.free_field(receivers))
    error, cause = answer.relative_error, cause_of(answer)
    return Levels(loss_db, free_db, error, cause, answer.values, answer.outputs, *said)
