"""What every format reads from an area's result: rasters with north at the top, and their place."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyproj
from numpy.typing import NDArray

from terrainprop.arrays import Booleans
from terrainprop.errors import InputError
from terrainprop.flags import MEANINGS, NO_SIGNAL, Flag
from terrainprop.scenario.area import USUAL_THRESHOLD_DB
from terrainprop.variables import DECLARED, label_of

if TYPE_CHECKING:
    import xarray as xr

LOSS, POWER, FIELD = "path_loss_db", "received_power_dbm", "field_strength_dbuv_per_m"
SERVER, DIFFERENCE, GROUND, FLAG = "best_server", "difference_db", "ground_height_m", "flag"
_SIGHT = "line_of_sight"

# The order of a GeoTIFF's first bands. Any other variable follows them.
_BANDS = (LOSS, DIFFERENCE, SERVER, POWER, FIELD, "spread_db", _SIGHT, GROUND, "error_db")
_ONE_MAST_M = 5.0


class Layer(NamedTuple):
    """How one is drawn follows from the end of its name, its units and its type."""

    name: str
    title: str
    units: str
    values: NDArray[np.float32]
    """[row, column] from the north-west; NaN where there is no value."""
    categories: dict[int, str]
    """The name of each value, if they are not quantities."""

    @property
    def label(self) -> str:
        return f"{self.title} ({self.units})" if self.units else self.title

    @property
    def is_loss(self) -> bool:
        return self.name.endswith("loss_db")

    @property
    def is_signed(self) -> bool:
        return self.name.endswith((DIFFERENCE, "margin_db"))

    @property
    def follows_threshold(self) -> bool:
        return self.name in (LOSS, POWER, FIELD, SERVER)

    @property
    def needs_signal(self) -> bool:
        """Whether its value is only a bound where the flag says that there is no signal."""
        return self.follows_threshold or self.is_signed


class Site(NamedTuple):
    name: str
    latitude_deg: float
    longitude_deg: float
    x_m: float
    y_m: float


class Threshold(NamedTuple):
    layer: Layer
    value: float
    is_given: bool


def _causes(flags: NDArray[np.float32]) -> dict[int, str]:
    return {int(flag): each.cause for flag, each in MEANINGS.items() if (flags == flag).any()}


class Described:
    """A result's attributes."""

    attrs: dict[str, Any]

    def lines(self, key: str) -> list[str]:
        """An attribute of text, which may be absent, a string or a list."""
        texts = np.atleast_1d(self.attrs.get(key, "")).tolist()
        return [line for text in texts for line in str(text).splitlines() if line.strip()]


class Sheet(Described):
    """`shown` names the layer for a picture."""

    def __init__(self, dataset: "xr.Dataset", shown: str | None = None) -> None:
        names = [str(k) for k, v in dataset.data_vars.items() if set(v.dims) == {"y", "x"}]
        names = [name for name in names if name not in ("latitude", "longitude")]
        if "crs" not in dataset.variables or not names:
            raise InputError(
                "a map needs the result of one area. Give the scenario `area` in place of "
                "`receivers`, or select one case of a sweep."
            )
        self.names = list(dict.fromkeys(n for n in (*_BANDS, FLAG, *names) if n in names))
        if shown is not None and shown not in names:
            raise InputError(f"this map has no layer {shown!r}. Use {', '.join(self.names)}.")
        self._dataset, self._shown, self.attrs = dataset, shown, dataset.attrs
        self.crs_wkt: str = dataset["crs"].attrs["crs_wkt"]
        self._x, self._y = dataset["x"].values, dataset["y"].values
        self.shape = len(self._y), len(self._x)
        steps = np.abs(np.concatenate([np.diff(self._x), np.diff(self._y)]))
        if not steps.size or np.ptp(steps) > 1e-4 * steps.mean():
            raise InputError("a map needs square pixels of one size, and more than one of them.")
        self.pixel_m = float(steps.mean())
        half = self.pixel_m / 2
        self.west_m, self.east_m = float(self._x.min() - half), float(self._x.max() + half)
        self.south_m, self.north_m = float(self._y.min() - half), float(self._y.max() + half)

    def band(self, name: str) -> Layer:
        """A variable in its own units. One that is not declared here goes by its attributes."""
        variable = self._dataset[name]
        values = variable.transpose("y", "x").values.astype(np.float32)
        rows = -1 if self._y[-1] > self._y[0] else 1
        values = values[::rows, :: 1 if self._x[-1] > self._x[0] else -1]
        categories = {0: "no", 1: "yes"} if variable.dtype == bool else {}
        if name in (FLAG, SERVER):
            values[values < 0] = np.nan
        if name == FLAG:
            categories = _causes(values)
        if name == SERVER:
            categories = {number: site.name for number, site in enumerate(self.sites)}
        if name in DECLARED:
            return Layer(name, label_of(name), DECLARED[name].units, values, categories)
        title = str(variable.attrs.get("long_name") or name)
        units = str(variable.attrs.get("units", "1"))
        return Layer(name, title[0].upper() + title[1:], units, values, categories)

    @property
    def _has_first_flags(self) -> bool:
        """In files that know only four flags, 2 also marks a steep place in plain sight."""
        meanings = str(self._dataset[FLAG].attrs.get("long_name"))
        return meanings.endswith("2 numerical floor, 3 reached by no ray") and _SIGHT in self.names

    def layer(self, name: str) -> Layer:
        """A variable in the units that a reader expects."""
        band = self.band(name)
        if name == FLAG and self._has_first_flags:
            is_lit = (band.values == Flag.FLOOR) & (self.band(_SIGHT).values > 0.5)
            values = np.where(is_lit, np.float32(Flag.MISSES_TOLERANCE), band.values)
            band = band._replace(values=values, categories=_causes(values))
        if band.units == "s":
            return band._replace(units="µs", values=band.values * np.float32(1e6))
        return band._replace(units={"1": "", "percent": "%"}.get(band.units, band.units))

    @cached_property
    def flags(self) -> NDArray[np.uint8]:
        if FLAG not in self.names:
            return np.zeros(self.shape, np.uint8)
        return np.nan_to_num(self.layer(FLAG).values).astype(np.uint8)

    @cached_property
    def flagged(self) -> list[Flag]:
        """The flags that occur, from the mildest."""
        found = (flag for flag in Flag if flag != Flag.GOOD and (self.flags == flag).any())
        return sorted(found, key=lambda flag: MEANINGS[flag].severity)

    @cached_property
    def has_signal(self) -> Booleans:
        return ~np.isin(self.flags, NO_SIGNAL)

    @cached_property
    def threshold(self) -> Threshold | None:
        if (margin := self.attrs.get("deciding_margin")) in self.names:
            return Threshold(self.layer(margin), 0.0, True)
        for key, name in (("threshold_dbm", POWER), ("threshold_db", LOSS)):
            if key in self.attrs and name in self.names:
                return Threshold(self.layer(name), float(self.attrs[key]), True)
        if LOSS in self.names:
            return Threshold(self.layer(LOSS), USUAL_THRESHOLD_DB, SERVER in self.names)
        return None

    @cached_property
    def is_covered(self) -> Booleans:
        if self.threshold is None:
            return self.has_signal
        layer, value, _ = self.threshold
        return self.has_signal & (layer.values <= value if layer.is_loss else layer.values >= value)

    @cached_property
    def shown(self) -> Layer:
        signal = self.threshold.layer.name if self.threshold and self.threshold.is_given else POWER
        choices = [self._shown, DIFFERENCE, SERVER, signal, *self.names]
        return self.layer(next(name for name in choices if name and name in self.names))

    @property
    def shows_threshold(self) -> bool:
        """Whether a picture leaves the pixels that miss the threshold grey."""
        return bool(self.threshold and self.threshold.is_given and self.shown.follows_threshold)

    @cached_property
    def to_degrees(self) -> pyproj.Transformer:
        """From x and y to longitude and latitude."""
        crs = pyproj.CRS(self.crs_wkt)
        return pyproj.Transformer.from_crs(crs, crs.geodetic_crs, always_xy=True)

    @cached_property
    def sites(self) -> list[Site]:
        if "site_name" not in self._dataset.variables:
            return []
        names, latitudes, longitudes = (
            np.atleast_1d(self._dataset[f"site_{key}"].values).tolist()
            for key in ("name", "latitude_deg", "longitude_deg")
        )
        x, y = self.to_degrees.transform(longitudes, latitudes, direction="INVERSE")
        names = [str(name) or f"Site {number + 1}" for number, name in enumerate(names)]
        return [Site(*row) for row in zip(names, latitudes, longitudes, x, y, strict=True)]

    @cached_property
    def masts(self) -> list[list[int]]:
        """The numbers of the sites at each place: the sectors of one mast share a mark."""
        places = np.array([complex(site.x_m, site.y_m) for site in self.sites])
        masts: dict[int, list[int]] = {}
        for number, place in enumerate(places):
            masts.setdefault(int(np.argmax(abs(places - place) < _ONE_MAST_M)), []).append(number)
        return list(masts.values())
