"""What kind of figure a study's shape calls for: which keys go on axes, and which get panels."""

import itertools
import math
from typing import Any, NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.plots import parts, style
from terrainprop.plots.sweep import Sweep
from terrainprop.sweeps.planning.values import DRAW, Label


class Key(NamedTuple):
    """An axis of the study that has more than one value."""

    number: int
    name: str
    labels: list[Any]

    @property
    def is_numeric(self) -> bool:
        return isinstance(self.labels[0], float)

    def text(self, index: int) -> str:
        return style.value_label(self.name, self.labels[index])


class Metric(NamedTuple):
    """`values` is [*position, (5th, 50th, 95th percentile over the case's receivers)]."""

    name: str
    label: str
    values: Floats
    is_log: bool = False

    @property
    def medians(self) -> Floats:
        """NaN for an excluded case, or one that no ray reaches."""
        return np.where(np.isfinite(self.values[..., 1]), self.values[..., 1], np.nan)


class Panel(NamedTuple):
    where: tuple[Any, ...]  # into the study's axes: a slice for each key that the panel shows
    title: str


def varying(sweep: Sweep) -> list[Key]:
    """Numbers before names, and more values before fewer; the draws are not among them."""
    keys = [Key(n, axis.name, axis.labels) for n, axis in enumerate(sweep.plan.axes)]
    keys = [key for key in keys if len(key.labels) > 1 and key.name != DRAW]
    return sorted(
        keys, key=lambda key: (not key.is_numeric, key.name == "method", -len(key.labels))
    )


def draws_of(sweep: Sweep) -> Key | None:
    labels = sweep.axes.get(DRAW, [])
    return Key(len(sweep.axes) - 1, DRAW, labels) if len(labels) > 1 else None


def choose_panels(sweep: Sweep, shown: list[Key], most: int) -> tuple[list[Panel], str]:
    """A panel for each combination of the other keys. If that is too many, the last of them are
    held at one value each, and the text says which."""
    present = sweep.plan.rows >= 0
    index: list[Any] = [0] * present.ndim
    others = [key for key in varying(sweep) if key not in shown]
    others.sort(key=lambda key: key.name != "method")
    for key in shown:
        index[key.number] = slice(None)

    def at(keys: list[Key], choice: tuple[Any, ...]) -> tuple[Any, ...]:
        chosen = {key.number: value for key, value in zip(keys, choice, strict=True)}
        return tuple(chosen.get(number, value) for number, value in enumerate(index))

    def filled(keys: list[Key]) -> list[tuple[int, ...]]:
        choices = itertools.product(*(range(len(key.labels)) for key in keys))
        return [choice for choice in choices if present[at(keys, choice)].any()]

    held: dict[str, Label] = {}
    while len(others) > 1 and (
        math.prod(len(key.labels) for key in others) > 4 * most or len(filled(others)) > most
    ):
        key, middle = others[-1], (len(others[-1].labels) - 1) // 2
        everything = (slice(None),) * (len(others) - 1)
        by_nearness = sorted(range(len(key.labels)), key=lambda value: abs(value - middle))
        index[key.number] = max(
            by_nearness, key=lambda v: present[at(others, (*everything, v))].sum()
        )
        held[key.name] = key.labels[index[key.number]]
        others.pop()
    choices = filled(others)
    panels = []
    for choice in (choices[number] for number in parts.spread_out(len(choices), most)):
        labels = [{key.name: key.labels[value]} for key, value in zip(others, choice, strict=True)]
        panels.append(Panel(at(others, choice), "\n".join(map(style.case_label, labels))))
    remarks = [f"{len(panels)} of {len(choices):,} panels"] * (len(panels) < len(choices))
    return panels, "; ".join(remarks + [style.case_label(held)] * bool(held))


def in_order(values: Floats, shown: list[Key]) -> Floats:
    """A panel's values, with their first axes in the order of `shown`."""
    numbers = sorted(key.number for key in shown)
    return np.moveaxis(values, [numbers.index(key.number) for key in shown], range(len(shown)))
