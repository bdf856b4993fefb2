"""A GeoTIFF with a named band for each variable."""

from pathlib import Path

import numpy as np
from rasterio.io import MemoryFile
from rasterio.transform import Affine

from terrainprop.maps.sheet import FLAG, SERVER, Sheet
from terrainprop.runtime.files import written_aside


def placement(sheet: Sheet) -> Affine:
    """From the corners of pixels to x and y."""
    return Affine(sheet.pixel_m, 0, sheet.west_m, 0, -sheet.pixel_m, sheet.north_m)


def write(sheet: Sheet, path: Path) -> None:
    # In memory, since GDAL only logs a full disk.
    with MemoryFile() as memory:
        with memory.open(
            driver="GTiff",
            height=sheet.shape[0],
            width=sheet.shape[1],
            count=len(sheet.names),
            dtype="float32",
            nodata=np.nan,
            crs=sheet.crs_wkt,
            transform=placement(sheet),
            interleave="band",
            tiled=True,
            compress="deflate",
            zlevel=1,
            predictor=3,
            bigtiff="if_safer",
        ) as raster:
            for band, layer in enumerate(map(sheet.band, sheet.names), 1):
                raster.write(layer.values, band)
                raster.set_band_description(band, layer.name)
                raster.set_band_unit(band, layer.units)
                prefix = {SERVER: "site", FLAG: "flag"}.get(layer.name, "value")
                names = {f"{prefix}_{value}": name for value, name in layer.categories.items()}
                raster.update_tags(band, **names)
            texts = {key: sheet.lines(key) for key in ("description", "notes", "warnings")}
            raster.update_tags(**{key: "\n".join(lines) for key, lines in texts.items() if lines})
        with written_aside(path) as aside:
            aside.write_bytes(memory.getbuffer())
