"""Colour scales, hill shading and the marks of flags. All are safe for colour-blind readers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrainprop.maps.sheet import DIFFERENCE, FLAG, GROUND, LOSS, SERVER, SIGHT, Layer, Sheet
from terrainprop.results.trust import FLOOR, GOOD, MISSES_TOLERANCE, NO_RAY

Bytes = NDArray[np.uint8]

# Stops along viridis and ColorBrewer's PuOr, and the palette of Okabe and Ito. They are written
# out since importing matplotlib takes longer than writing a page.
_RISING = "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725"
_DIVERGING = "542788 8073ac b2abd2 d8daeb f7f7f7 fee0b6 fdb863 e08214 b35806"
_DISTINCT = "0072b2 e69f00 009e73 cc79a7 56b4e9 f0e442 d55e00"
_SHADES = 250  # leaves room in a palette of 256
_WIDEST_DB = 100.0
_STEEP = 0.6  # gentle ground is exaggerated until its steepest slopes are this
_MOST_EXAGGERATION = 10.0

CLEAR = 255
"""The code of a pixel that has no colour."""
OPACITY = 0.8
LEVEL_GREY = 215
HATCH_PERIOD = 10
FLAG_NAMES = {
    GOOD: "within the tolerance",
    MISSES_TOLERANCE: "may miss the tolerance",
    FLOOR: "numerical floor",
    NO_RAY: "reached by no ray",
}


class Scale(NamedTuple):
    colours: Bytes
    """[shade, RGB], in equal steps from `low` to `high`."""
    low: float
    high: float
    names: tuple[str, ...] = ()
    """Of the values 0, 1, 2..., where these are categories."""

    def codes(self, layer: Layer) -> Bytes:
        """Each pixel's row of `colours`, or `CLEAR`."""
        count = len(self.colours)
        if self.names:
            rows = layer.values % count
        else:
            rows = np.clip((layer.values - self.low) / (self.high - self.low) * count, 0, count - 1)
        return np.nan_to_num(rows, nan=CLEAR).astype(np.uint8)


def _stops(text: str) -> Bytes:
    return np.frombuffer(bytes.fromhex(text), np.uint8).reshape(-1, 3)


def _ramp(text: str) -> Bytes:
    stops = _stops(text)
    along = np.linspace(0, len(stops) - 1, _SHADES)
    channels = [np.interp(along, np.arange(len(stops)), channel) for channel in stops.T]
    return np.stack(channels, axis=1).round().astype(np.uint8)


def _categories(names: tuple[str, ...]) -> Scale:
    hues = _stops(_DISTINCT)
    colours = np.concatenate([hues, hues * 0.55, 255 - (255 - hues) * 0.45]).astype(np.uint8)
    return Scale(colours, 0, len(names), names)


def _rounded(low: float, high: float) -> tuple[float, float]:
    """Outwards, to a step that suits the range."""
    step = 10.0 ** np.floor(np.log10(max(high - low, 1.0) / 3))
    low = float(np.floor(low / step) * step)
    return low, float(max(np.ceil(high / step) * step, low + step))


def scale_of(sheet: Sheet, layer: Layer, ends_at_threshold: bool = False) -> Scale:
    """Strong signals are light, whether they are given as a loss or as a power."""
    if layer.name == SERVER:
        return _categories(tuple(site.name for site in sheet.sites))
    if layer.name == FLAG:
        count = int(np.nanmax(layer.values, initial=0)) + 1
        return _categories(tuple(FLAG_NAMES.get(flag, f"flag {flag}") for flag in range(count)))
    if layer.name == SIGHT:
        return Scale(_ramp(_RISING), 0.0, 1.0)
    finite = layer.values[np.isfinite(layer.values)]
    if not finite.size:
        finite = np.zeros(1, np.float32)
    if layer.name == DIFFERENCE:
        limit = _rounded(0, max(float(np.percentile(np.abs(finite), 95)), 1))[1]
        return Scale(_ramp(_DIVERGING), -limit, limit)
    low, high = np.percentile(finite, (0, 100) if layer.name == GROUND else (0.5, 99.5)).tolist()
    is_loss = layer.name == LOSS
    if is_loss:
        high = min(high, low + _WIDEST_DB)
    elif layer.units.startswith("dB"):
        low = max(low, high - _WIDEST_DB)
    low, high = _rounded(low, high)
    if ends_at_threshold and sheet.threshold and sheet.threshold.layer.name == layer.name:
        end = sheet.threshold.value
        if low < end < high:
            low, high = (low, end) if is_loss else (end, high)
    return Scale(_ramp(_RISING)[:: -1 if is_loss else 1], low, high)


def picture(sheet: Sheet) -> tuple[Scale, Bytes]:
    """The layer that is shown, as codes. What misses the threshold is clear."""
    scale = scale_of(sheet, sheet.shown, ends_at_threshold=True)
    codes = scale.codes(sheet.shown)
    if sheet.threshold:
        codes[~sheet.threshold.met()] = CLEAR
    return scale, codes


def hill_shade(sheet: Sheet) -> Bytes:
    """Grey levels of the ground, lit from the north-west; white outside the area."""
    grey = np.full(sheet.shape, LEVEL_GREY, np.float32)
    outside = np.isnan(sheet.shown.values)
    if GROUND in sheet.names and min(sheet.shape) > 1:
        ground = sheet.layer(GROUND).values
        south, east = map(np.nan_to_num, np.gradient(ground, sheet.pixel_m))
        slope = np.hypot(south, east)
        gain = np.clip(_STEEP / max(float(np.percentile(slope, 99)), 1e-6), 1, _MOST_EXAGGERATION)
        # Lambert's law for a sun 45° high, over its value on level ground.
        light = (1 + gain * (east + south) / np.sqrt(2)) / np.hypot(1, gain * slope)
        grey = np.clip(80 + (LEVEL_GREY - 80) * light, 80, 250)
        outside &= np.isnan(ground)
    return np.where(outside, 255, grey).astype(np.uint8)


def doubts(sheet: Sheet) -> Bytes:
    """0 where a pixel is not flagged, 1 where it may miss the tolerance, 2 where it is worse."""
    if FLAG not in sheet.names:
        return np.zeros(sheet.shape, np.uint8)
    return np.clip(np.nan_to_num(sheet.layer(FLAG).values), 0, 2).astype(np.uint8)


def doubt_names(sheet: Sheet) -> dict[int, str]:
    """What each of the `doubts` that occur stands for."""
    flags = sheet.layer(FLAG).values if FLAG in sheet.names else np.zeros(0)
    names: dict[int, list[str]] = {}
    for flag in np.unique(flags[flags > 0]).astype(int).tolist():
        names.setdefault(min(flag, 2), []).append(FLAG_NAMES.get(flag, f"flag {flag}"))
    return {doubt: ", or ".join(texts) for doubt, texts in names.items()}


def hatching(doubt: Bytes, size: int = 1) -> Bytes:
    """Dots over mild doubts and stripes over the others, as 0 for black, 1 for white or `CLEAR`.
    A mark has both colours, so that it shows on any shade. `size` enlarges the marks."""
    row, column = np.indices((HATCH_PERIOD, HATCH_PERIOD))
    tiles = np.full((3, HATCH_PERIOD, HATCH_PERIOD), CLEAR, np.uint8)
    for corner in (0, HATCH_PERIOD // 2):
        tiles[1, corner, corner : corner + 2] = tiles[1, corner + 1, corner] = 0
        tiles[1, corner + 1, corner + 1] = 1
    tiles[2][(row + column) % HATCH_PERIOD < 2] = 0
    tiles[2][(row + column) % HATCH_PERIOD == 2] = 1
    rows, columns = np.ogrid[: doubt.shape[0], : doubt.shape[1]]
    return tiles[doubt, rows // size % HATCH_PERIOD, columns // size % HATCH_PERIOD]
