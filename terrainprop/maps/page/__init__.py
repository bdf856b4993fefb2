"""One HTML file that holds its data, style and script, and may load nothing else."""

import base64
import hashlib
import html
import json
import zlib
from importlib.resources import files
from pathlib import Path
from string import Template

import numpy as np

from terrainprop.flags import MEANINGS
from terrainprop.maps import captions, colours
from terrainprop.maps.sheet import LOSS, POWER, Layer, Sheet
from terrainprop.runtime.files import write_text

# They become one module, so each may use what those before it declare.
_SCRIPTS = ("layers.js", "places.js", "view.js", "masts.js", "readout.js")
_CONTROLS = ("panel.js", "input.js")
_KNOTS = 33
# A value is sent as the number of its bin. Bins of half the last digit shown give the right digit,
# and the right side of any threshold that has no more digits.
_NO_VALUE, _BELOW, _FIRST_BIN, _ABOVE = 0, 1, 2, 65535


def write(sheet: Sheet, path: Path) -> None:
    write_page(path, captions.title(sheet), data_of(sheet))


def write_page(path: Path, title: str, data: dict[str, object], *overlays: str) -> None:
    """`overlays` names further scripts, which draw over the raster."""
    source, names = files(__name__), (*_SCRIPTS, *overlays, *_CONTROLS)
    script = "\n".join((source / name).read_text("utf-8") for name in names)
    page = Template((source / "page.html").read_text("utf-8")).substitute(
        title=html.escape(title),
        style=(source / "page.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # No text can then close the element.
        data=json.dumps(data, allow_nan=False).replace("<", "\\u003c"),
    )
    write_text(path, page)


def data_of(sheet: Sheet) -> dict[str, object]:
    threshold = sheet.threshold
    return {
        "rows": sheet.shape[0],
        "columns": sheet.shape[1],
        "pixel_m": sheet.pixel_m,
        "normals": _normals(sheet),
        "shade": _packed(colours.hill_shade(sheet).tobytes()),
        "levelGrey": colours.LEVEL_GREY,
        "opacity": colours.OPACITY,
        "layers": [_layer(sheet, sheet.layer(name)) for name in sheet.names],
        "shown": sheet.shown.name,
        "criteria": _criteria(sheet),
        "criterion": threshold.layer.name if threshold else None,
        "flags": [
            {"value": flag, **MEANINGS[flag]._asdict(), "tile": colours.hatch_tile(flag).tolist()}
            for flag in sheet.flagged
        ],
        "masts": [mast_of(sheet, numbers) for numbers in sheet.masts],
        "texts": {
            "description": captions.description(sheet),
            "warnings": captions.warnings(sheet),
            "omissions": captions.omissions(sheet),
            "notes": sheet.lines("notes"),
        },
    }


def _criteria(sheet: Sheet) -> dict[str, float]:
    """The layers by which coverage may be judged, each with the threshold that it starts from."""
    if sheet.threshold is None:
        return {}
    layer, value, _ = sheet.threshold
    criteria = {layer.name: value}
    if layer.name in (POWER, LOSS) and POWER in sheet.names and LOSS in sheet.names:
        with np.errstate(invalid="ignore"):
            sent_dbm = sheet.layer(POWER).values + sheet.layer(LOSS).values
        if (known := sent_dbm[np.isfinite(sent_dbm)]).size:
            criteria[POWER if layer.is_loss else LOSS] = round(float(np.median(known)) - value, 1)
    return criteria


def mast_of(sheet: Sheet, numbers: list[int]) -> dict[str, object]:
    site = sheet.sites[numbers[0]]
    return {
        "sites": numbers,
        "names": [sheet.sites[number].name for number in numbers],
        "column": (site.x_m - sheet.west_m) / sheet.pixel_m,
        "row": (sheet.north_m - site.y_m) / sheet.pixel_m,
    }


def _normals(sheet: Sheet) -> list[list[list[float]]]:
    """[row, column, axis]: the vertical at knots from corner to corner. Unlike a longitude, it can
    be interpolated across 180° and the poles."""
    x = np.linspace(sheet.west_m, sheet.east_m, _KNOTS)
    y = np.linspace(sheet.north_m, sheet.south_m, _KNOTS)
    lon, lat = np.radians(sheet.to_degrees.transform(*np.meshgrid(x, y)))
    axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return np.stack(axes, axis=-1).round(10).tolist()


def _digits(layer: Layer, scale: colours.Scale) -> int:
    """After the point: one for decibels, or else three figures of the scale, as far as the bins
    then hold every value."""
    if layer.units.startswith("dB"):
        return 1
    known = layer.values[np.isfinite(layer.values)]
    farthest = float(np.abs(known - scale.low).max(initial=scale.high - scale.low))
    wanted = 2 - np.floor(np.log10(scale.high - scale.low))
    return int(min(wanted, np.floor(np.log10(_ABOVE // 8 / farthest))))


def _layer(sheet: Sheet, layer: Layer) -> dict[str, object]:
    scale = colours.scale_of(sheet, layer)
    digits = _digits(layer, scale)
    per_unit = 1 if layer.categories else 2 * 10.0**digits
    scaled = layer.values.astype(np.float64) * per_unit
    # A value on the edge between two bins meets a threshold there.
    bins = np.ceil(scaled) - 1 if layer.is_loss else np.floor(scaled)
    first = float(np.floor(scale.low * per_unit)) - _ABOVE // 4
    codes = np.clip(bins - first + _FIRST_BIN, _BELOW, _ABOVE)
    codes = np.nan_to_num(codes, nan=_NO_VALUE).astype("<u2").ravel()
    # Differences from the neighbour, low bytes apart from high ones, compress far better.
    planes = np.diff(codes, prepend=np.uint16(0)).astype("<u2").view(np.uint8).reshape(-1, 2).T
    return {
        "name": layer.name,
        "title": layer.title,
        "label": layer.label,
        "units": layer.units,
        "digits": max(digits, 0),
        "step": 1 / per_unit,
        "zero": (first - _FIRST_BIN + (0 if layer.categories else 0.5)) / per_unit,
        "isLoss": layer.is_loss,
        "followsThreshold": layer.follows_threshold,
        "needsSignal": layer.needs_signal,
        "codes": _packed(planes.tobytes()),
        "colours": scale.colours.tolist(),
        "low": scale.low,
        "high": scale.high,
        "ends": captions.ends(sheet, layer),
        "categories": layer.categories or None,
    }


def _packed(content: bytes) -> str:
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(content) + packer.flush()).decode()
