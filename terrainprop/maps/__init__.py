"""An area or a network as a map, in several formats. Each imports only what it needs."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

from terrainprop.errors import InputError

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

__all__ = ["NETWORK_SUFFIXES", "SUFFIXES", "draw", "is_network", "write_map"]

_WRITERS = {
    ".tif": "geotiff",
    ".tiff": "geotiff",
    ".kmz": "kmz",
    ".html": "page",
    ".png": "figure",
    ".pdf": "figure",
    ".svg": "figure",
}
_OF_A_NETWORK = {k: v for k, v in _WRITERS.items() if v != "geotiff"} | {".geojson": "geojson"}
SUFFIXES, NETWORK_SUFFIXES = tuple(_WRITERS), tuple(_OF_A_NETWORK)


def is_network(dataset: "xr.Dataset") -> bool:
    """Whether it is the result of one case whose ends are given by position."""
    return "point_name" in dataset.variables and "swept_keys" not in dataset.attrs


def write_map(dataset: "xr.Dataset", path: str | Path, layer: str | None = None) -> None:
    """Write an area's result in the format that the suffix names: `.tif`, `.kmz`, `.html`, `.png`,
    `.pdf` or `.svg`. The file appears whole or not at all, and its folder is made.

    `layer` names the variable that a picture shows, or that the page opens with. By default that is
    the received power, or the loss.

    A network's result gives a map of its sites, points and links. It takes `.geojson` in place of
    `.tif`, and no `layer`.

    >>> import terrainprop
    >>> result = terrainprop.simulate({
    ...     "terrain": {"sample": "jacksboro"}, "frequency_hz": 1e8, "method": "knife_edge",
    ...     "transmitter": {"position": [36.6, -84.25], "height_m": 30},
    ...     "area": {"radius_m": 2000, "pixel_m": 200, "height_m": 2},
    ... })
    >>> terrainprop.write_map(result, "coverage.tif")
    """
    from terrainprop.maps.network.sheet import NetworkSheet
    from terrainprop.maps.sheet import Sheet

    path, writers = Path(path), _OF_A_NETWORK if is_network(dataset) else _WRITERS
    if (writer := writers.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: the name of this map must end in one of {', '.join(writers)}.")
    if not is_network(dataset):
        importlib.import_module(f"{__name__}.{writer}").write(Sheet(dataset, layer), path)
    elif layer is None:
        importlib.import_module(f"{__name__}.network.{writer}").write(NetworkSheet(dataset), path)
    else:
        raise InputError(f"a network's map has no layer {layer!r}: it shows the margin.")


def draw(dataset: "xr.Dataset", layer: str | None = None) -> "Figure":
    """An area's result over hill shading, as a matplotlib figure."""
    from terrainprop.maps.figure import map_figure
    from terrainprop.maps.sheet import Sheet

    return map_figure(Sheet(dataset, layer))
