"""What every format reads from a network's result."""

import json
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from terrainprop.arrays import Booleans, Floats, Integers
from terrainprop.errors import InputError
from terrainprop.flags import MEANINGS, NO_SIGNAL, Flag
from terrainprop.maps.sheet import Described

if TYPE_CHECKING:
    import xarray as xr

_COLOURS = ("#e69f00", "#41b6c4", "#2c7fb8", "#253494")  # from the weakest
_UNSERVED = "#b2182b"
_STEP_DB = 10
_ALL_DRAWN = 12  # links; of more, each point has only its best
_MOST_LISTED = 10  # sites, for a point


class Ends(NamedTuple):
    names: list[str]
    latitude_deg: Floats
    longitude_deg: Floats


class Grade(NamedTuple):
    """Links of one colour."""

    label: str
    colour: str
    is_served: bool = True


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


class NetworkSheet(Described):
    """Arrays are [site, point]."""

    def __init__(self, dataset: "xr.Dataset") -> None:
        for end in ("site", "point"):
            if end not in dataset.dims:  # one was selected
                own = [name for name in dataset.data_vars if str(name).startswith(f"{end}_")]
                dataset = dataset.assign({name: dataset[name].expand_dims(end) for name in own})
        if "scenario" not in dataset.attrs:
            raise InputError(
                "this dataset has lost its attributes. Draw the result as it was given."
            )
        self.dataset, self.attrs = dataset, dataset.attrs
        self.scenario = json.loads(self.attrs["scenario"])
        self.sites, self.points = self._ends("site"), self._ends("point")
        self.shape = len(self.sites.names), len(self.points.names)
        if not all(self.shape):
            raise InputError("this selection has no link to draw. Keep a site and a point.")
        self.loss_db = self.values("path_loss_db")
        self.margin_db = np.fmin(self.values("margin_db"), self.values("return_margin_db"))
        self.has_margins = bool((~np.isnan(self.margin_db)).any())
        self.flags = np.nan_to_num(self.values("flag")).astype(int)
        self.has_signal = ~np.isin(self.flags, NO_SIGNAL)
        self.served = self.has_signal & (self.values("served") == 1 if self.has_margins else True)
        self.has_choice = "chosen" in dataset
        self.chosen: Booleans = self.values("chosen")[:, 0] != 0

    def _ends(self, end: str) -> Ends:
        names, latitude, longitude = (
            self.dataset[f"{end}_{key}"].values for key in ("name", "latitude_deg", "longitude_deg")
        )
        named = [" ".join(str(name).split()) for name in names]
        named = [name or f"{end.capitalize()} {n + 1}" for n, name in enumerate(named)]
        return Ends(named, latitude, (longitude + 180) % 360 - 180)

    def values(self, name: str) -> Floats:
        """NaN if the result lacks the variable."""
        if name not in self.dataset:
            return np.full(self.shape, np.nan)
        sizes = dict(zip(("site", "point"), self.shape, strict=True))
        return np.asarray(self.dataset[name].variable.set_dims(sizes).values, float)

    @cached_property
    def ranked(self) -> Integers:
        """[rank, point]: the sites that are listed for each, from the best of the chosen ones."""
        is_spare = np.broadcast_to(~self.chosen[:, None], self.shape)
        keys = self.loss_db, -self.margin_db, ~self.has_signal, ~self.served, is_spare
        return np.lexsort(keys, axis=0)[:_MOST_LISTED]

    @property
    def best(self) -> tuple[Integers, Integers]:
        """The index of each point's best link."""
        return self.ranked[0], np.arange(self.shape[1])

    @cached_property
    def is_drawn(self) -> Booleans:
        drawn = np.zeros(self.shape, bool)
        drawn[self.best] = True
        return drawn | (self.chosen[:, None] & (drawn.size <= _ALL_DRAWN))

    @cached_property
    def _graded(self) -> tuple[list[Grade], Integers]:
        if self.has_margins:
            edges = _STEP_DB * np.arange(1, len(_COLOURS))
            labels = [f"{low} to {low + _STEP_DB} dB" for low in edges - _STEP_DB]
            labels = ["not served", f"margin {labels[0]}", *labels[1:], f"{edges[-1]} dB or more"]
            grade = np.digitize(np.nan_to_num(self.margin_db), edges)
        else:
            known = self.loss_db[self.is_drawn & self.has_signal]
            low, high = np.percentile(known, (5, 95)) if known.size else (100, 100)
            step = _STEP_DB * max(round((high - low) / len(_COLOURS) / _STEP_DB), 1)
            edges = _STEP_DB * round((low + high) / 2 / _STEP_DB) + step * np.array([1, 0, -1])
            labels = [f"{low} to {low + step} dB" for low in edges[1:]]
            labels = ["no signal", f"loss over {edges[0]} dB", *labels, f"under {edges[-1]} dB"]
            grade = np.digitize(self.loss_db, edges)
        grades = [Grade(labels[0], _UNSERVED, False), *map(Grade, labels[1:], _COLOURS)]
        return grades, np.where(self.served, grade + 1, 0)

    @property
    def grades(self) -> list[Grade]:
        """By margin; or by loss, if no end has a sensitivity."""
        return self._graded[0]

    @property
    def grade(self) -> Integers:
        return self._graded[1]

    @property
    def title(self) -> str:
        if self.shape == (1, 1):
            return f"{self.sites.names[0]} to {self.points.names[0]}"
        return f"{counted(self.shape[0], 'site')} and {counted(self.shape[1], 'point')}"

    @property
    def conditions(self) -> str:
        scenario, hz = self.scenario, self.scenario["frequency_hz"]
        frequency = f"{hz / 1e9:g} GHz" if hz >= 1e9 else f"{hz / 1e6:g} MHz"
        words = f"{frequency}, {scenario['polarization']}, by {scenario['method']}"
        if self.has_margins and "sigma_db" in self.dataset:
            words += f"; margins at {scenario.get('reliability_percent', 50):g} % reliability"
        return words

    @property
    def description(self) -> list[str]:
        if not self.has_margins:
            return [self.conditions, "Coloured by path loss: a margin needs power and sensitivity."]
        served, points = int(self.served[self.best].sum()), self.shape[1]
        by = f" by the {counted(int(self.chosen.sum()), 'chosen site')}" * self.has_choice
        return [self.conditions, f"Served{by}: {served:,} of {counted(points, 'point')}."]

    @cached_property
    def _columns(self) -> dict[str, tuple[Floats, str]]:
        """Each with the sign that makes it a bound, where there is no signal."""
        columns = {"Loss": (self.loss_db, "≥")}
        for heading, name in (("Margin", "margin_db"), ("Return", "return_margin_db")):
            if not np.isnan(values := self.values(name)).all():
                columns[heading] = values, "≤"
        return columns

    @cached_property
    def _length_m(self) -> Floats:
        return self.values("path_length_m")

    @property
    def headings(self) -> list[str]:
        return ["km", *(f"{heading} dB" for heading in self._columns)]

    def cells(self, site: int, point: int) -> list[str]:
        """Of one link, under `headings`."""
        cells = [f"{self._length_m[site, point] / 1000:.2f}"]
        for values, bound in self._columns.values():
            value, sign = values[site, point], "" if self.has_signal[site, point] else bound
            cells.append(f"{sign}{value:.1f}" if np.isfinite(value) else "–")
        return cells

    def site_label(self, site: int) -> str:
        return self.sites.names[site] + ("" if self.chosen[site] else " (not chosen)")

    def brief(self, site: int, point: int) -> str:
        link = site, point
        if not self.has_signal[link]:
            return "no signal"
        if np.isnan(self.margin_db[link]):
            return f"loss {self.loss_db[link]:.1f} dB"
        return f"margin {self.margin_db[link]:.1f} dB"

    def point_verdict(self, point: int) -> str:
        site = int(self.ranked[0, point])
        name, brief = self.sites.names[site], self.brief(site, point)
        if self.has_margins and self.served[site, point]:
            words = f"served by {name}, {brief}."
        else:
            words = f"{'not served; ' * self.has_margins}the best is {name}, {brief}."
        if (flag := Flag(self.flags[site, point])) != Flag.GOOD:
            words += f" {MEANINGS[flag].cause.capitalize()}. {MEANINGS[flag].advice}"
        return words

    def site_verdict(self, site: int) -> str:
        best = int((self.served[self.best] & (self.ranked[0] == site)).sum())
        words = [("not chosen", "chosen")[int(self.chosen[site])]] * self.has_choice
        words += [f"reaches {counted(int(self.served[site].sum()), 'point')}"] * self.has_margins
        return ", ".join([*words, f"the best site for {best:,}."])
