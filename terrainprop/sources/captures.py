"""Take a recorded pulse off its baseline, and out of its noise."""

import numpy as np

from terrainprop.arrays import Floats

_END_SHARE = 0.1  # of the record, at each end, is looked at for the baseline
_FEWEST = 5
_NEGLIGIBLE = 1e-3  # of the peak
_MOST_NOISE = 0.1  # of the peak
_SIGNIFICANT = 4.5  # standard deviations


def _trend_and_noise(end: Floats) -> tuple[float, float]:
    """How far a straight line through an end rises along it, and the scatter about that line."""
    place = np.linspace(-0.5, 0.5, len(end))
    rise, middle = np.polyfit(place, end, 1)
    return abs(rise), float(np.std(end - middle - rise * place, ddof=2))


def _window(count: int, first: int, last: int, edge: int) -> Floats:
    """1 from `first` to `last`, falling smoothly to 0 within `edge` samples, or by the ends."""
    knots = [max(first - edge, 0) - 1e-9, first, last + 1e-9, min(last + edge, count - 1) + 2e-9]
    return np.sin(np.pi / 2 * np.interp(np.arange(count), knots, [0, 1, 1, 0])) ** 2


def _without_noise(values: Floats, noise: float) -> Floats:
    """Keep the times, and the band, in which the pulse stands clear of the noise."""
    strong = np.flatnonzero(np.abs(values) > _SIGNIFICANT * noise)
    edge = max((strong[-1] - strong[0]) // 4, 3)
    first, last = max(strong[0] - edge, 1), min(strong[-1] + edge, len(values) - 2)
    gate = _window(len(values), first, last, edge)
    spectrum = np.fft.rfft(values * gate, 2 * len(values))
    level = np.abs(spectrum)
    threshold = min(_SIGNIFICANT * noise * np.linalg.norm(gate), level.max() / 2)
    top = np.flatnonzero(level > threshold)[-1]
    band = _window(len(spectrum), 0, min(top + top // 5, len(spectrum) - 1), top // 3 + 1)
    return np.fft.irfft(spectrum * band)[: len(values)] * gate


def cleaned(values: Floats, cut_level: float, notes: list[str]) -> Floats:
    """Evenly spaced samples. They come back unchanged unless both ends lie on one baseline, and
    that is off zero or noisy."""
    count = max(int(_END_SHARE * len(values)), _FEWEST)
    if len(values) < 4 * count:
        return values
    head, tail = values[:count], values[-count:]
    offset = float(head.mean() + tail.mean()) / 2
    peak = float(np.abs(values - offset).max())
    trends, noises = np.array([_trend_and_noise(head), _trend_and_noise(tail)]).T
    noise = float(np.sqrt(np.mean(noises**2)))
    is_noisy = noises.min() > max(_NEGLIGIBLE * peak, noises.max() / 4)
    # A record that passes as it is may be a clean pulse with long tails, which must stay whole.
    passes = max(abs(values[0]), abs(values[-1])) <= cut_level * np.abs(values).max()
    slack = (_NEGLIGIBLE / 10 if passes else cut_level / 2) * peak
    slack += _SIGNIFICANT * noise * np.sqrt(12 / count) * (is_noisy or not passes)
    is_level = max(*trends, abs(head.mean() - tail.mean())) <= slack and noise < _MOST_NOISE * peak
    if not is_level or (passes and not is_noisy and abs(offset) < _NEGLIGIBLE * peak):
        return values
    notes.append(f"Took a baseline of {offset:.3g} off the waveform.")
    if noise < _NEGLIGIBLE * peak:
        return values - offset
    notes.append(
        f"Its noise is {noise / peak:.1%} of its peak: tapered it to 0 outside the pulse, and "
        "above the band in which it stands clear of that."
    )
    return _without_noise(values - offset, noise)
