"""Colour scales, hill shading and the marks of flags. All are safe for colour-blind readers."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from terrainprop.flags import MEANINGS, Flag
from terrainprop.maps.sheet import FLAG, GROUND, Layer, Sheet

Bytes = NDArray[np.uint8]

# Stops along viridis and ColorBrewer's PuOr, and the palette of Okabe and Ito. They are written
# out since importing matplotlib takes longer than writing a page.
_RISING = "440154 472d7b 3b528b 2c728e 21918c 28ae80 5ec962 addc30 fde725"
_DIVERGING = "542788 8073ac b2abd2 d8daeb f7f7f7 fee0b6 fdb863 e08214 b35806"
_DISTINCT = "0072b2 e69f00 009e73 cc79a7 56b4e9 f0e442 d55e00"
_BY_SEVERITY = "abd9e9 fee090 fdae61 f46d43 a50026 40004b"  # after ColorBrewer's RdYlBu
_HATCHES = ".-\\/x"  # by severity, in matplotlib's notation
_SHADES = 250  # leaves room in a palette of 256
_WIDEST_DB = 100.0
_STEEP = 0.6  # gentle ground is exaggerated until its steepest slopes are this
_MOST_EXAGGERATION = 10.0

CLEAR = 255
"""The code of a pixel that has no colour."""
OPACITY = 0.8
LEVEL_GREY = 215
HATCH_PERIOD = 10


class Scale(NamedTuple):
    colours: Bytes
    """[shade, RGB], in equal steps from `low` to `high`; or a row for each category in turn."""
    low: float = 0.0
    high: float = 1.0

    def codes(self, layer: Layer) -> Bytes:
        """Each pixel's row of `colours`, or `CLEAR`."""
        count = len(self.colours)
        if layer.categories:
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


def _categories(layer: Layer) -> Scale:
    if layer.name == FLAG:
        severities = [MEANINGS[flag].severity for flag in sorted(Flag)]
        return Scale(_stops(_BY_SEVERITY).take(severities, axis=0, mode="clip"))
    hues = _stops(_DISTINCT)
    return Scale(np.concatenate([hues, hues * 0.55, 255 - (255 - hues) * 0.45]).astype(np.uint8))


def _rounded(low: float, high: float, least: float) -> tuple[float, float]:
    """Outwards, to a step that suits the range, or `least` if that is wider."""
    step = 10.0 ** np.floor(np.log10(max(high - low, least) / 3))
    low = float(np.floor(low / step) * step)
    return low, float(max(np.ceil(high / step) * step, low + step))


def scale_of(sheet: Sheet, layer: Layer) -> Scale:
    """Strong signals are light, whether they are given as a loss or as a power."""
    if layer.categories:
        return _categories(layer)
    known = layer.values[np.isfinite(layer.values) & (sheet.has_signal | (not layer.needs_signal))]
    if not known.size:
        known = np.zeros(1, np.float32)
    if layer.is_signed:
        limit = _rounded(0, max(float(np.percentile(np.abs(known), 95)), 1), 1)[1]
        return Scale(_ramp(_DIVERGING), -limit, limit)
    whole = {"": 1.0, "%": 100.0}.get(layer.units)
    if whole and known.min() >= 0 and known.max() <= whole:  # a share, or a probability
        return Scale(_ramp(_RISING), 0.0, whole)
    low, high = np.percentile(known, (0, 100) if layer.name == GROUND else (0.5, 99.5)).tolist()
    if layer.is_loss:
        high = min(high, low + _WIDEST_DB)
    elif layer.units.startswith("dB"):
        low = max(low, high - _WIDEST_DB)
    least = 1.0 if layer.units.startswith(("dB", "m")) else abs(high) / 100 or 1.0
    return Scale(_ramp(_RISING)[:: -1 if layer.is_loss else 1], *_rounded(low, high, least))


def picture(sheet: Sheet) -> tuple[Scale, Bytes]:
    """The layer that is shown, as codes. What misses the threshold, or has no signal, is clear."""
    layer, threshold = sheet.shown, sheet.threshold
    scale = scale_of(sheet, layer)
    ends_at_threshold = sheet.shows_threshold and threshold and threshold.layer.name == layer.name
    if threshold and ends_at_threshold and scale.low < (end := threshold.value) < scale.high:
        scale = scale._replace(high=end) if layer.is_loss else scale._replace(low=end)
    codes = scale.codes(layer)
    if layer.needs_signal:
        codes[~(sheet.is_covered if sheet.shows_threshold else sheet.has_signal)] = CLEAR
    return scale, codes


def hill_shade(sheet: Sheet) -> Bytes:
    """Grey levels of the ground, lit from the north-west; white outside the area."""
    grey = np.full(sheet.shape, LEVEL_GREY, np.float32)
    outside = np.isnan(sheet.shown.values) & sheet.has_signal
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


def hatch_of(flag: Flag) -> str:
    return _HATCHES[min(MEANINGS[flag].severity, len(_HATCHES)) - 1]


def hatch_tile(flag: Flag) -> Bytes:
    """0 for black, 1 for white or `CLEAR`. A mark has both colours, to show on any shade."""
    row, column = np.indices((HATCH_PERIOD, HATCH_PERIOD))
    rising, falling = (row + column) % HATCH_PERIOD, (row - column) % HATCH_PERIOD
    is_black = {
        ".": (row % 5 + column % 5 < 2) & (row // 5 == column // 5),
        "-": row % 5 == 0,
        "\\": falling < 2,
        "/": rising < 2,
        "x": (rising == 0) | (falling == 0),
    }[hatch_of(flag)]
    return np.select([is_black, np.roll(is_black, 1, axis=0)], [0, 1], CLEAR).astype(np.uint8)


def hatching(flags: Bytes, size: int = 1) -> Bytes:
    """Each flag's tile, repeated over its pixels. `size` enlarges the marks."""
    tiles = np.full((256, HATCH_PERIOD, HATCH_PERIOD), CLEAR, np.uint8)
    for flag in MEANINGS.keys() - {Flag.GOOD}:
        tiles[flag] = hatch_tile(flag)
    rows, columns = np.ogrid[: flags.shape[0], : flags.shape[1]]
    return tiles[flags, rows // size % HATCH_PERIOD, columns // size % HATCH_PERIOD]
