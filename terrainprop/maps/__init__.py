"""An area's result as a GeoTIFF, a KMZ, a page or a figure. A format imports only what it needs."""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING

from terrainprop.errors import InputError

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.figure import Figure

__all__ = ["SUFFIXES", "draw", "write_map"]

_WRITERS = {
    ".tif": "geotiff",
    ".tiff": "geotiff",
    ".kmz": "kmz",
    ".html": "page",
    ".png": "figure",
    ".pdf": "figure",
    ".svg": "figure",
}
SUFFIXES = tuple(_WRITERS)


def write_map(dataset: "xr.Dataset", path: str | Path, layer: str | None = None) -> None:
    """Write an area's result in the format that the suffix names: `.tif`, `.kmz`, `.html`, `.png`,
    `.pdf` or `.svg`. The file appears whole or not at all, and its folder is made.

    `layer` names the variable that a picture shows, or that the page opens with. By default that is
    the received power, or the loss.

    >>> import terrainprop
    >>> result = terrainprop.simulate({
    ...     "terrain": {"sample": "jacksboro"}, "frequency_hz": 1e8, "method": "knife_edge",
    ...     "transmitter": {"position": [36.6, -84.25], "height_m": 30},
    ...     "area": {"radius_m": 2000, "pixel_m": 200, "height_m": 2},
    ... })
    >>> terrainprop.write_map(result, "coverage.tif")
    """
    from terrainprop.maps.sheet import Sheet

    path = Path(path)
    if (writer := _WRITERS.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: the name of a map must end in one of {', '.join(SUFFIXES)}.")
    importlib.import_module(f"{__name__}.{writer}").write(Sheet(dataset, layer), path)


def draw(dataset: "xr.Dataset", layer: str | None = None) -> "Figure":
    """An area's result over hill shading, as a matplotlib figure."""
    from terrainprop.maps.figure import map_figure
    from terrainprop.maps.sheet import Sheet

    return map_figure(Sheet(dataset, layer))
