"""One HTML file that holds its data, style and script, and may load nothing else."""

import base64
import hashlib
import html
import json
import zlib
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from terrainprop.maps import colours
from terrainprop.maps.sheet import GROUND, LOSS, POWER, SIGHT, Layer, Sheet
from terrainprop.runtime.files import write_text

_SCRIPTS = ("data.js", "view.js", "controls.js")
_KNOTS = 33
# A value is sent as the number of its bin. Bins of half the last digit shown give the right digit,
# and the right side of any threshold that has no more digits.
_DIGITS = {GROUND: 0, SIGHT: 2}
_NO_VALUE, _BELOW, _FIRST_BIN, _ABOVE = 0, 1, 2, 65535


def write(sheet: Sheet, path: Path) -> None:
    source = files(__name__)
    script = "\n".join((source / name).read_text("utf-8") for name in _SCRIPTS)
    page = Template((source / "page.html").read_text("utf-8")).substitute(
        title=html.escape(sheet.title),
        style=(source / "page.css").read_text("utf-8"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        # No text can then close the element.
        data=json.dumps(_data(sheet), allow_nan=False).replace("<", "\\u003c"),
    )
    write_text(path, page)


def _data(sheet: Sheet) -> dict[str, Any]:
    signal = next((name for name in (POWER, LOSS) if name in sheet.names), None)
    period = colours.HATCH_PERIOD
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
        "signal": sheet.threshold.layer.name if sheet.threshold else signal,
        "threshold": sheet.threshold.value if sheet.threshold else None,
        "doubts": [
            {
                "level": level,
                "name": name,
                "tile": colours.hatching(np.full((period, period), level, np.uint8)).tolist(),
            }
            for level, name in colours.doubt_names(sheet).items()
        ],
        "sites": [
            {
                "name": site.name,
                "column": (site.x_m - sheet.west_m) / sheet.pixel_m,
                "row": (sheet.north_m - site.y_m) / sheet.pixel_m,
            }
            for site in sheet.sites
        ],
        "texts": {key: sheet.lines(key) for key in ("description", "warnings", "notes")},
    }


def _normals(sheet: Sheet) -> list[Any]:
    """[row, column, axis]: the vertical at knots from corner to corner. Unlike a longitude, it can
    be interpolated across 180° and the poles."""
    x = np.linspace(sheet.west_m, sheet.east_m, _KNOTS)
    y = np.linspace(sheet.north_m, sheet.south_m, _KNOTS)
    lon, lat = np.radians(sheet.to_degrees.transform(*np.meshgrid(x, y)))
    axes = np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)
    return np.stack(axes, axis=-1).round(10).tolist()


def _layer(sheet: Sheet, layer: Layer) -> dict[str, Any]:
    scale = colours.scale_of(sheet, layer)
    digits = _DIGITS.get(layer.name, 1)
    per_unit = 1 if scale.names else 2 * 10**digits
    scaled = layer.values.astype(np.float64) * per_unit
    # A value on the edge between two bins meets a threshold there.
    bins = np.ceil(scaled) - 1 if layer.name == LOSS else np.floor(scaled)
    first = float(np.floor(scale.low * per_unit)) - _ABOVE // 4
    codes = np.clip(bins - first + _FIRST_BIN, _BELOW, _ABOVE)
    codes = np.nan_to_num(codes, nan=_NO_VALUE).astype("<u2").ravel()
    # Differences from the neighbour, low bytes apart from high ones, compress far better.
    planes = np.diff(codes, prepend=np.uint16(0)).astype("<u2").view(np.uint8).reshape(-1, 2).T
    return {
        "name": layer.name,
        "title": layer.title,
        "label": layer.label,
        "units": "" if layer.units == "1" else layer.units,
        "digits": digits,
        "step": 1 / per_unit,
        "zero": (first - _FIRST_BIN + (0 if scale.names else 0.5)) / per_unit,
        "isLoss": layer.name == LOSS,
        "codes": _packed(planes.tobytes()),
        "colours": scale.colours.tolist(),
        "low": scale.low,
        "high": scale.high,
        "names": scale.names,
    }


def _packed(content: bytes) -> str:
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    return base64.b64encode(packer.compress(content) + packer.flush()).decode()
