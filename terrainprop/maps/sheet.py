"""What every format reads from an area's result: rasters with north at the top, and their place."""

from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyproj
from numpy.typing import NDArray

from terrainprop.errors import InputError

if TYPE_CHECKING:
    import xarray as xr

Raster = NDArray[np.float32]

LOSS, POWER, SERVER, DIFFERENCE = (
    "path_loss_db",
    "received_power_dbm",
    "best_server",
    "difference_db",
)
GROUND, SIGHT, FLAG = "ground_height_m", "line_of_sight", "flag"

# In the order of a GeoTIFF's bands.
_QUANTITIES = {
    LOSS: ("Path loss", "dB"),
    DIFFERENCE: ("Difference in path loss", "dB"),
    SERVER: ("Best server", "1"),
    POWER: ("Received power", "dBm"),
    "field_strength_dbuv_per_m": ("Field strength", "dBµV/m"),
    "spread_db": ("Spread within the pixel", "dB"),
    SIGHT: ("Share in line of sight", "1"),
    GROUND: ("Ground height", "m"),
    "error_db": ("Estimated error", "dB"),
    FLAG: ("Flag", "1"),
}


class Layer(NamedTuple):
    name: str
    title: str
    units: str
    values: Raster
    """[row, column] from the north-west; NaN where there is no value."""

    @property
    def label(self) -> str:
        return self.title + f" ({self.units})" * (self.units != "1")


class Site(NamedTuple):
    name: str
    latitude_deg: float
    longitude_deg: float
    x_m: float
    y_m: float


class Threshold(NamedTuple):
    layer: Layer
    value: float

    def met(self) -> NDArray[np.bool_]:
        values = self.layer.values
        return values <= self.value if self.layer.name == LOSS else values >= self.value

    def text(self, is_met: bool) -> str:
        words = ("over", "at most") if self.layer.name == LOSS else ("under", "at least")
        return f"{self.layer.title.lower()} {words[is_met]} {self.value:g} {self.layer.units}"


class Sheet:
    def __init__(self, dataset: "xr.Dataset") -> None:
        names = [str(k) for k, v in dataset.data_vars.items() if set(v.dims) == {"y", "x"}]
        names = [name for name in names if name not in ("latitude", "longitude")]
        if "crs" not in dataset.variables or not {LOSS, DIFFERENCE, SERVER} & set(names):
            raise InputError(
                "a map needs the result of one area. Give the scenario `area` in place of "
                "`receivers`, or select one case of a sweep."
            )
        self._dataset = dataset
        self.names = [n for n in _QUANTITIES if n in names]
        self.names += [n for n in names if n not in _QUANTITIES]
        self.attrs: dict[Any, Any] = dataset.attrs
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

    def layer(self, name: str) -> Layer:
        variable = self._dataset[name]
        values = variable.transpose("y", "x").values.astype(np.float32)
        rows = -1 if self._y[-1] > self._y[0] else 1
        values = values[::rows, :: 1 if self._x[-1] > self._x[0] else -1]
        if name in (FLAG, SERVER):
            values[values < 0] = np.nan
        given = str(variable.attrs.get("long_name", name)), str(variable.attrs.get("units", "1"))
        return Layer(name, *_QUANTITIES.get(name, given), values)

    @cached_property
    def threshold(self) -> Threshold | None:
        for key, name in (("threshold_dbm", POWER), ("threshold_db", LOSS)):
            if key in self.attrs and name in self.names:
                return Threshold(self.layer(name), float(self.attrs[key]))
        return None

    @cached_property
    def shown(self) -> Layer:
        """The layer that a picture shows."""
        first = [DIFFERENCE, SERVER, self.threshold.layer.name if self.threshold else POWER, LOSS]
        return self.layer(next(name for name in first if name in self.names))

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

    @property
    def title(self) -> str:
        if self.shown.name == SERVER:
            return f"Best server of {len(self.sites)} sites"
        subject = "Difference" if self.shown.name == DIFFERENCE else "Coverage"
        return f"{subject}: {self.sites[0].name}" if len(self.sites) == 1 else subject

    def lines(self, key: str) -> list[str]:
        """An attribute of text, which may be absent, a string or a list."""
        texts = np.atleast_1d(self.attrs.get(key, "")).tolist()
        return [line for text in texts for line in str(text).splitlines() if line.strip()]

    def covered(self) -> str:
        """The area that meets the threshold, in words; empty without a threshold."""
        if self.threshold is None:
            return ""
        count = int(self.threshold.met().sum())
        share = 100 * count / max(int((~np.isnan(self.threshold.layer.values)).sum()), 1)
        area_km2 = count * self.pixel_m**2 / 1e6
        area = f"{area_km2:,.{2 if area_km2 < 10 else 1}f} km² ({share:.1f} %)"
        return f"{area} with {self.threshold.text(is_met=True)}"
