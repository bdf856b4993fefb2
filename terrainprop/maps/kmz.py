"""A KMZ: the picture warped to latitude and longitude, its legend, and the sites."""

import io
import math
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from rasterio.transform import from_bounds
from rasterio.warp import reproject

from terrainprop.graphics import use_fallback_fonts, width_of
from terrainprop.maps import captions, colours, legend
from terrainprop.maps.colours import CLEAR, Bytes, Scale
from terrainprop.maps.geotiff import placement
from terrainprop.maps.kml import element, feature, new_document, write_archive
from terrainprop.maps.sheet import SERVER, Sheet

# Viewers blur an overlay, so each pixel is drawn as several dots, as far as a texture holds them.
_DOTS, _MOST_DOTS = 1200, 4096
_BLACK_AND_WHITE = np.array([[0, 0, 0], [255, 255, 255]], np.uint8)


class _Box(NamedTuple):
    west: float
    south: float
    east: float
    north: float


def write(sheet: Sheet, path: Path) -> None:
    scale, codes = colours.picture(sheet)
    rasters = [codes, sheet.flags] if sheet.flagged else [codes]
    remarks = [*captions.description(sheet), captions.covered(sheet), *captions.advice(sheet)]
    remarks += [*captions.warnings(sheet), *captions.omissions(sheet), *sheet.lines("notes")]
    document = new_document(captions.title(sheet), remarks)
    files = {}
    for number, (box, warped) in enumerate(_warped(sheet, rasters)):
        files[name := f"map_{number}.png"] = _png(warped[0], scale.colours)
        _overlay(document, sheet.shown.label, name, box, order=0)
        if sheet.flagged:
            marks = colours.hatching(warped[1])
            files[name := f"flags_{number}.png"] = _png(marks, _BLACK_AND_WHITE)
            _overlay(document, "Flagged", name, box, order=1)
    for number, site in enumerate(sheet.sites):
        place = f"{site.latitude_deg:.5f}°, {site.longitude_deg:.5f}°"
        mark = feature(document, "Placemark", site.name, [place])
        if sheet.shown.name == SERVER:
            tint = "ff" + bytes(scale.colours[number % len(scale.colours)][::-1]).hex()
            element(mark[-1], "LabelStyle", color=tint)
            mark[-1][:] = mark[-1][::-1]  # the schema's order
        longitude = math.remainder(site.longitude_deg, 360)
        element(mark, "Point", coordinates=f"{longitude:.7f},{site.latitude_deg:.7f}")
    write_archive(path, document, _legend(sheet, scale), files)


def _overlay(document: Element, name: str, file: str, box: _Box, order: int) -> None:
    tint = f"{round(255 * colours.OPACITY):02x}ffffff"
    overlay = element(document, "GroundOverlay", name=name, color=tint, drawOrder=order)
    element(overlay, "Icon", href=file)
    element(overlay, "LatLonBox", north=box.north, south=box.south, east=box.east, west=box.west)


def _warped(sheet: Sheet, rasters: list[Bytes]) -> Iterator[tuple[_Box, Bytes]]:
    """[raster, row, column] in each box of latitude and longitude. Viewers disagree about a box
    that crosses 180°, so such a map gets one on either side."""
    edges = sheet.west_m, sheet.south_m, sheet.east_m, sheet.north_m
    whole = _Box(*sheet.to_degrees.transform_bounds(*edges, densify_pts=101))
    boxes = [whole]
    if whole.west > whole.east:
        boxes = [whole._replace(east=180.0), whole._replace(west=-180.0)]
    width_deg = sum(box.east - box.west for box in boxes)
    pixels = max(sheet.shape)
    times = max(_DOTS / pixels, min(2, _MOST_DOTS / pixels), 1)
    for box in boxes:
        rows = math.ceil(times * sheet.shape[0])
        columns = max(math.ceil(times * sheet.shape[1] * (box.east - box.west) / width_deg), 1)
        warped = np.full((len(rasters), rows, columns), CLEAR, np.uint8)
        reproject(
            np.stack(rasters),
            warped,
            src_transform=placement(sheet),
            src_crs=sheet.crs_wkt,
            dst_transform=from_bounds(*box, columns, rows),
            dst_crs="EPSG:4326",
            init_dest_nodata=False,
        )
        yield box, warped


def _png(codes: Bytes, palette: Bytes) -> bytes:
    image, stream = Image.fromarray(codes), io.BytesIO()
    image.putpalette(palette.tobytes().ljust(3 * 256, b"\x80"))
    image.save(stream, "png", transparency=CLEAR, compress_level=3)
    return stream.getvalue()


def _legend(sheet: Sheet, scale: Scale) -> bytes:
    patches, has_bar = legend.keys(sheet, scale), not sheet.shown.categories
    heading = legend.heading(sheet)
    above = 0.3 * bool(heading) + 1.0 * has_bar
    height = max(above + 0.22 * len(patches) + 0.15, 0.4)
    longest = max((width_of(str(patch.get_label())) for patch in patches), default=0)
    figure, stream = Figure((max(3.9, 0.08 * longest + 0.7), height)), io.BytesIO()
    if has_bar:
        axes = figure.add_axes((0.07, 1 - 0.48 / height, 0.86, 0.18 / height))
        legend.colour_bar(axes, sheet, scale, "horizontal")
    figure.suptitle(heading, fontsize="medium", y=1 - 0.08 / height)
    legend.legend(figure, patches, "lower left")
    use_fallback_fonts(figure)
    figure.savefig(stream, format="png", dpi=90)
    return stream.getvalue()
