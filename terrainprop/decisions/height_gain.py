"""The lowest antenna that gives a link a margin.

The margin rises and falls with the height, so every step of it is looked at. One march gives the
field at all heights of a receiver, and by reciprocity those of a transmitter. What the march finds
is then checked on the link itself, as `run` solves it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.decisions.budget import Radio, budget, has_signal
from terrainprop.decisions.links import decide
from terrainprop.errors import InputError
from terrainprop.mechanisms.table import adjusted
from terrainprop.networks.link import Link
from terrainprop.networks.network import Network
from terrainprop.networks.solving import levels_of_link, solve_links
from terrainprop.networks.table import assemble
from terrainprop.problem.inputs import Inputs
from terrainprop.problem.model import Receivers
from terrainprop.results import trust
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import Scenario
from terrainprop.scenario.antennas import Points, Transmitter
from terrainprop.store.records import Record

LOOKED_ABOVE_M = 10.0  # how far above the answer the margin is followed

_MISAIMED = 10 ** (-0.05 / 20)  # an aimed beam is turned again before it has fallen by this much
_FIRST_SPAN_M = 40.0  # of a march; a higher one costs more, and is seldom needed
_NO_MARGIN_DB = -1000.0
# The march differs from the link by under 0.1 dB in sight. In a shadow, scatter from slopes is not
# reciprocal, and they differ by decibels, most at a handset's height.
_CLOSE_DB, _CHECKED_EVERY_M, _HANDSET_M = 0.2, 2.0, 1.5


class Margin(NamedTuple):
    """At the lowest height that gives the margin, or else at the best one."""

    height_m: float
    margin_db: float
    """The least, of both directions and every k; −∞ if there is no signal."""
    is_met: bool
    lost_at_m: float | None
    """Where the margin is lost again, if that is within 10 m above."""
    warnings: tuple[str, ...]


def _at_height(scenario: Scenario, end: str, height_m: float) -> Scenario:
    changes = {"height_m": float(height_m), "height_reference": "ground"}
    return scenario.model_copy(update={end: getattr(scenario, end).model_copy(update=changes)})


def _turned_round(scenario: Scenario, length_m: float) -> Scenario:
    """The same link, from its other end."""
    if len(scenario.airs) > 1:
        raise InputError(
            "atmosphere: where it changes along the path, a margin is found for the receivers' "
            "mast only. Exchange the two ends, and count `from_m` from the new transmitter."
        )
    changes: dict[str, Any] = {
        "transmitter": Transmitter.model_construct(**vars(scenario.receivers)),
        "receivers": Points.model_construct(**vars(scenario.transmitter)),
    }
    if isinstance(belts := scenario.clutter, tuple):
        spans = ((max(length_m - belt.to_m, 0.0), length_m - belt.from_m) for belt in belts)
        changes["clutter"] = tuple(
            belt.model_copy(update={"from_m": start, "to_m": stop})
            for belt, (start, stop) in zip(belts, spans, strict=True)
        )[::-1]
    if isinstance(stretches := scenario.ground, tuple):
        ends_m = [*(stretch.from_m for stretch in stretches[1:]), length_m]
        changes["ground"] = tuple(
            stretch.model_copy(update={"from_m": length_m - end_m})
            for stretch, end_m in zip(stretches, ends_m, strict=True)
        )[::-1]
    return scenario.model_copy(update=changes)


def _least_db(found: dict[str, Any], loss_db: Floats, flag: Floats | None) -> Floats:
    least_db = np.fmin(found.get("margin_db", np.nan), found.get("return_margin_db", np.nan))
    return np.where(has_signal(loss_db, flag), least_db, _NO_MARGIN_DB)


def _radio(end: Transmitter, link: Link, inputs: Inputs) -> Radio:
    gain_dbi = inputs.gain_dbi(end, link.problem.vertical)
    terms = end.power_dbm, gain_dbi, end.losses_db or 0.0, end.sensitivity_dbm
    return Radio(*np.array(terms, float))


def _aimed_span_m(link: Link) -> float:
    """The range of heights over which antennas that aim at its middle serve as well as any."""
    off_rad = np.geomspace(1e-5, 0.5, 200)
    fallen = np.ones(len(off_rad))
    for end in (end for end in (link.site, link.point) if end.spec.aim):
        ratios = np.abs([end.pattern(off_rad), end.pattern(-off_rad)] / end.pattern(np.zeros(1)))
        fallen *= np.minimum(ratios, 1 / ratios).min(axis=0)
    if (fallen >= _MISAIMED).all():
        return np.inf
    return float(2 * off_rad[np.argmax(fallen < _MISAIMED)] * link.geometry.path_length_m)


class _Search:
    """`scenarios` differ in k. Heights are known by their index."""

    def __init__(
        self, scenarios: Sequence[Scenario], end: str, heights_m: Floats, workers: Workers
    ) -> None:
        self.scenarios, self.end, self.heights_m, self.workers = scenarios, end, heights_m, workers
        self.inputs = Inputs()
        self.marched_db = np.zeros(0)
        self.checked: dict[int, tuple[float, tuple[str, ...]]] = {}
        network = Network(_at_height(scenarios[0], end, heights_m[0]), self.inputs)
        network.size()
        self.link = network.link((0, 0))

    def _march(self, scenario: Scenario, heights_m: Floats) -> Floats:
        if self.end == "transmitter":
            scenario = _turned_round(scenario, self.link.geometry.path_length_m)
        network = Network(_at_height(scenario, "receivers", heights_m.mean()), self.inputs)
        link = network.link((0, 0))
        x_m = np.full(len(heights_m), link.geometry.path_length_m)
        link = replace(
            link, receivers=Receivers(x_m, link.problem.profile.height_m[-1] + heights_m)
        )
        levels = adjusted(scenario, levels_of_link(network, link, None, self.workers)[1])
        flags = trust.flags(levels.relative_error, levels.cause, scenario.tolerance_db)
        flag = None if flags is None else flags.astype(float)
        radios = (_radio(end.spec, link, self.inputs) for end in (link.site, link.point))
        terms = levels.loss_db, levels.outputs.get("sigma_db"), flag, scenario.reliability_percent
        return _least_db(budget(next(radios), next(radios), *terms), levels.loss_db, flag)

    def march_higher(self) -> None:
        left_m = self.heights_m[len(self.marched_db) :]
        span_m = min(_aimed_span_m(self.link), max(_FIRST_SPAN_M, 2 * left_m[0]))
        heights_m = left_m[left_m <= left_m[0] + span_m]
        least_db = np.min([self._march(each, heights_m) for each in self.scenarios], axis=0)
        self.marched_db = np.append(self.marched_db, least_db)

    def _run(self, scenario: Scenario, at: int) -> Record:
        network = Network(_at_height(scenario, self.end, self.heights_m[at]), self.inputs)
        return decide(network, assemble(network, solve_links(network, [(0, 0)], self.workers)))

    def check(self, at: int) -> None:
        margins_db, warnings = [], []
        for record in (self._run(scenario, at) for scenario in self.scenarios):
            found = {name: variable.values for name, variable in record.variables.items()}
            margins_db.append(_least_db(found, found["path_loss_db"], found.get("flag")).item())
            warnings += record.attrs["warnings"].splitlines()
        self.checked[at] = min(margins_db), tuple(dict.fromkeys(warnings))

    @property
    def margins_db(self) -> Floats:
        """Those of the march, moved to agree with the link at the heights that were checked."""
        known = {at: own_db for at, (own_db, _) in sorted(self.checked.items())}
        heard = [at for at in known if min(known[at], self.marched_db[at]) > _NO_MARGIN_DB]
        margins_db = self.marched_db.copy()
        if heard:
            misses_db = [known[at] - self.marched_db[at] for at in heard]
            margins_db += np.interp(np.arange(len(margins_db)), heard, misses_db)
        margins_db[list(known)] = list(known.values())
        return margins_db

    def near_miss(self, wanted_db: float, below: int) -> int | None:
        """An unchecked height that falls short by no more than the march may be out."""
        margins_db, heights_m = self.margins_db[:below], self.heights_m[:below]
        gaps_m = np.abs(heights_m[:, None] - self.heights_m[list(self.checked)]).min(axis=1)
        doubt_db = _CLOSE_DB + np.abs(margins_db - self.marched_db[:below])
        is_near = (margins_db + doubt_db >= wanted_db) & (gaps_m >= _CHECKED_EVERY_M)
        return int(np.where(is_near, margins_db, -np.inf).argmax()) if is_near.any() else None


def lowest_with_margin(
    scenarios: Sequence[Scenario], end: str, heights_m: Floats, wanted_db: float, workers: Workers
) -> Margin:
    """Of the rising `heights_m`, in each of the `scenarios`."""
    search = _Search(scenarios, end, heights_m, workers)
    search.march_higher()
    if end == "transmitter":
        search.check(int(np.abs(heights_m[: len(search.marched_db)] - _HANDSET_M).argmin()))
    while True:
        margins_db = search.margins_db
        is_met, is_whole = margins_db >= wanted_db, len(margins_db) == len(heights_m)
        at = int(is_met.argmax() if is_met.any() else margins_db.argmax())
        above = np.flatnonzero(heights_m <= heights_m[at] + LOOKED_ABOVE_M)[at:]
        lost = [own for own in above[above < len(is_met)] if not is_met[own]]
        is_seen = is_met.any() and (lost or above[-1] < len(is_met))
        if not (is_seen or is_whole):
            search.march_higher()
        elif at not in search.checked:
            search.check(at)
        elif is_met[at] and at and at - 1 not in search.checked:
            search.check(at - 1)
        elif (near := search.near_miss(wanted_db, at if is_met[at] else len(is_met))) is not None:
            search.check(near)
        else:
            margin_db, warnings = search.checked[at]
            return Margin(
                float(heights_m[at]),
                margin_db if margin_db > _NO_MARGIN_DB else -np.inf,
                bool(is_met[at]),
                float(heights_m[lost[0]]) if lost and is_met[at] else None,
                warnings,
            )
