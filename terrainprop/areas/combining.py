"""Maps that are made of several: the best server, and the difference between two."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from terrainprop.areas.grid import Grid
from terrainprop.arrays import Floats
from terrainprop.readers.rasters.tiles import WGS84
from terrainprop.runtime.memory import require_memory
from terrainprop.store.records import Record

_LOSS, _POWER, _GROUND, _FLAG = "path_loss_db", "received_power_dbm", "ground_height_m", "flag"
_PIXEL_BYTES = 250


def _site(record: Record) -> tuple[str, float, float]:
    name, lat, lon = (
        record.variables[f"site_{key}"].values.item()
        for key in ("name", "latitude_deg", "longitude_deg")
    )
    return name, lat, lon


def _east_and_north(site: tuple[float, float], lon: Floats, lat: Floats) -> tuple[Floats, Floats]:
    bearing, _, distance = WGS84.inv(
        np.full(lon.shape, site[1]), np.full(lon.shape, site[0]), lon, lat
    )
    return distance * np.sin(np.radians(bearing)), distance * np.cos(np.radians(bearing))


def _on(grid: Grid, record: Record, *names: str) -> Iterator[Floats]:
    """A map's layers at the pixels of another grid, each from its nearest pixel."""
    axis = record.variables["x"].values
    places = _east_and_north(_site(record)[1:], grid.lon, grid.lat)
    column, row = (
        np.rint((each - axis[0]) / (axis[1] - axis[0])).clip(-1, len(axis)).astype(int) + 1
        for each in places
    )
    for name in names:
        layer = (
            record.variables[name].values
            if name in record.variables
            else np.full((len(axis),) * 2, np.nan)
        )
        yield np.pad(layer, 1, constant_values=np.nan)[row, column]


def _round_all(sites: list[tuple[str, float, float]], axes: list[Floats]) -> Grid:
    lat, lon = np.array([site[1:] for site in sites]).T
    middle_lon = np.degrees(np.angle(np.exp(1j * np.radians(lon)).sum()))
    centre, pixel_m = (float(lat.mean()), float(middle_lon)), min(a[1] - a[0] for a in axes)
    radii = np.array([axis[-1] for axis in axes])
    ends = [
        (np.floor((at - radii).min() / pixel_m), np.ceil((at + radii).max() / pixel_m))
        for at in _east_and_north(centre, lon, lat)
    ]
    count = float(np.prod(np.ptp(ends, axis=1) + 1))
    cure = "Sites this far apart need studies of their own."
    require_memory(count * _PIXEL_BYTES, f"the best server's {count:,.0f} pixels", cure)
    return Grid(centre, *(pixel_m * np.arange(low, high + 1) for low, high in ends))


def best_server(read: Callable[[int], Record], names: dict[int, str], description: str) -> Record:
    """The strongest site at each pixel; by loss, unless all have a power. `names` has what
    to `read` for each site, and a name in case it has none."""
    sites, axes, thresholds, has_power = [], [], set(), True
    for key, name in names.items():
        record = read(key)
        own, lat, lon = _site(record)
        sites.append((own or name, lat, lon))
        axes.append(record.variables["x"].values)
        thresholds.add(tuple((k, v) for k, v in record.attrs.items() if k.startswith("threshold")))
        has_power &= _POWER in record.variables
    grid, kept = _round_all(sites, axes), [_LOSS, _GROUND, _FLAG] + [_POWER] * has_power
    layers = {name: np.full(grid.lon.shape, np.nan) for name in ("best_server", *kept)}
    strongest = np.full(grid.lon.shape, -np.inf)
    for number, key in enumerate(names):
        own_layers = dict(zip(kept, _on(grid, read(key), *kept), strict=True))
        strength = own_layers[_POWER] if has_power else -own_layers[_LOSS]
        wins = strength > strongest
        strongest[wins], layers["best_server"][wins] = strength[wins], number
        for name in kept:
            layers[name][wins] = own_layers[name][wins]
    about: dict[str, Any] = {"kind": "best_server", "description": description}
    return grid.record(
        layers, sites, about | dict(thresholds.pop() if len(thresholds) == 1 else ())
    )


def difference(first: Record, second: Record, description: str) -> Record:
    """The second's loss less the first's, with the worse flag of the two."""
    grid = Grid(_site(first)[1:], *(first.variables[axis].values for axis in "xy"))
    ours, theirs = (list(_on(grid, each, _LOSS, _FLAG, _GROUND)) for each in (first, second))
    layers = {
        "difference_db": theirs[0] - ours[0],
        _FLAG: np.fmax(ours[1], theirs[1]),
        _GROUND: ours[2],
    }
    return grid.record(layers, [_site(first)], {"kind": "difference", "description": description})
