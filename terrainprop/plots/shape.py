"""What kind of figure a study's shape calls for: which keys go on axes, and which get panels."""

import itertools
import math
from typing import NamedTuple, Self

import numpy as np

from terrainprop.arrays import Booleans, Floats
from terrainprop.flags import NO_SIGNAL
from terrainprop.plots import labels, parts
from terrainprop.plots.study import Study
from terrainprop.sweeps.gathering.percentiles import Gathered
from terrainprop.sweeps.planning.values import DRAW, Label
from terrainprop.variables import label_of

LEVELS = (5, 50, 95)

Where = tuple[int | slice, ...]  # into the study's axes: a slice for each key that a panel shows


class Key(NamedTuple):
    """An axis of the study that has more than one value."""

    number: int
    name: str
    labels: list[Label]

    @property
    def is_numeric(self) -> bool:
        return isinstance(self.labels[0], float)

    @property
    def numbers(self) -> list[float]:
        return list(map(float, self.labels))

    @property
    def title(self) -> str:
        return labels.key_title(self.name)

    def text(self, index: int) -> str:
        return labels.value_label(self.name, self.labels[index])

    def setting(self, index: int) -> str:
        return labels.case_label({self.name: self.labels[index]})


class Metric(NamedTuple):
    """A variable, with one value for each case."""

    name: str
    values: Floats
    """[*position, (5th, 50th, 95th percentile over the case's receivers)]"""
    is_bound: Booleans
    """[*position]: whether half of the receivers, or more, have no signal."""

    @classmethod
    def read(cls, gathered: Gathered, name: str, no_signal: Floats | float = 0.0) -> Self:
        return cls.of(name, gathered.over_receivers(name, LEVELS), no_signal)

    @classmethod
    def of(cls, name: str, levels: Floats, no_signal: Floats | float) -> Self:
        values = levels * labels.variable_units(name)[0]
        return cls(name, values, np.broadcast_to(np.asarray(no_signal) >= 0.5, values.shape[:-1]))

    @property
    def title(self) -> str:
        return label_of(self.name)

    @property
    def label(self) -> str:
        return labels.variable_label(self.name)

    @property
    def is_log(self) -> bool:
        return self.name.endswith("_seconds")

    @property
    def medians(self) -> Floats:
        """NaN for an excluded case, or one that no ray reaches."""
        return np.where(np.isfinite(self.values[..., 1]), self.values[..., 1], np.nan)

    def at(self, where: Where, shown: list[Key]) -> Self:
        """A panel's cases, with their axes in the order of `shown`."""
        numbers = sorted(key.number for key in shown)
        order = [numbers.index(key.number) for key in shown]
        values = self.values[where].transpose(*order, -1)
        return self._replace(values=values, is_bound=self.is_bound[where].transpose(order))


class Panel(NamedTuple):
    where: Where
    title: str


def without_signal(flags: Floats) -> Floats:
    """The share, along the last axis, of the receivers whose level is only a bound."""
    return np.isin(flags, NO_SIGNAL).sum(-1) / np.maximum((flags >= 0).sum(-1), 1)


def share_without_signal(study: Study, gathered: Gathered) -> Floats:
    """[*position]: the same for each case, read a block at a time."""
    shares = np.zeros(study.present.shape)
    for where, flags in gathered.by_case("flag") if "flag" in gathered else ():
        shares[where] = without_signal(flags)
    return shares


def varying(study: Study) -> list[Key]:
    """Numbers before names, and more values before fewer; the draws are not among them."""
    keys = [Key(number, *axis) for number, axis in enumerate(study.axes.items())]
    keys = [key for key in keys if len(key.labels) > 1 and key.name != DRAW]
    return sorted(
        keys, key=lambda key: (not key.is_numeric, key.name == "method", -len(key.labels))
    )


def draws_of(study: Study) -> Key | None:
    labels = study.axes.get(DRAW, [])
    return Key(len(study.axes) - 1, DRAW, labels) if len(labels) > 1 else None


def choose_panels(study: Study, shown: list[Key], most: int) -> tuple[list[Panel], str]:
    """A panel for each combination of the other keys. If that is too many, the last of them are
    held at one value each, and the text says which."""
    present = study.present
    index: list[int | slice] = [0] * present.ndim
    others = [key for key in varying(study) if key not in shown]
    others.sort(key=lambda key: key.name != "method")
    for key in shown:
        index[key.number] = slice(None)

    def at(keys: list[Key], choice: Where) -> Where:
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
        fullest = max(by_nearness, key=lambda v: present[at(others, (*everything, v))].sum())
        index[key.number], held[key.name] = fullest, key.labels[fullest]
        others.pop()
    choices = filled(others)
    panels = []
    for choice in (choices[number] for number in parts.spread_out(len(choices), most)):
        title = "\n".join(key.setting(value) for key, value in zip(others, choice, strict=True))
        panels.append(Panel(at(others, choice), title))
    remarks = [f"{len(panels)} of {len(choices):,} panels"] * (len(panels) < len(choices))
    return panels, "; ".join(remarks + [labels.case_label(held)] * bool(held))
