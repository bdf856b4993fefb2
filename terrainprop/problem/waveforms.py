"""Make a pulse from its description, and check that its duration and sampling can hold it."""

import math
from functools import partial

import numpy as np

from terrainprop.arrays import Floats
from terrainprop.errors import InputError
from terrainprop.scenario.pulse import Band, FilePulse, GaussianPulse, PulseSpec, ThesisPulse
from terrainprop.sources.captures import cleaned
from terrainprop.sources.pulses import Pulse, Shape, gaussian_pulse, thesis_pulse, thesis_spectrum

_CUT_LEVEL = 0.02  # of the peak amplitude, outside the duration
_ALIAS_LEVEL = 0.1  # of the spectrum's peak, at half the sampling rate
_TABLE = 6001
_LONGEST_WAVEFORM = 1 << 17

# The shape, the times between which it may be significant, and its tabulated spectrum.
Parts = tuple[Shape, tuple[float, float], Floats, Floats]


def _thesis(spec: ThesisPulse) -> Parts:
    peak, delay = spec.peak_frequency_hz, spec.delay_s or 0.0
    shape = partial(thesis_pulse, peak_frequency_hz=peak, order=spec.order, delay_s=delay)
    frequency = np.linspace(0, 15 * peak, _TABLE)
    level = np.abs(thesis_spectrum(frequency, peak, spec.order))
    return shape, (delay - 5 / peak, delay + 5 / peak), frequency, level


def _gaussian(spec: GaussianPulse) -> Parts:
    sigma, centre, delay = spec.sigma_s, spec.centre_frequency_hz, spec.delay_s or 0.0
    shape = partial(
        gaussian_pulse, sigma_s=sigma, order=spec.order, delay_s=delay, centre_frequency_hz=centre
    )
    reach = 1.5 / sigma
    frequency = np.linspace(max(centre - reach, 0), centre + reach, _TABLE)
    below, above = (2 * np.pi * sigma * (frequency + sign * centre) for sign in (-1, 1))
    level = np.abs(sum(x**spec.order * np.exp(-(x**2) / 2) for x in (below, above)))
    return shape, (delay - 9 * sigma, delay + 9 * sigma), frequency, level


def _flat(spec: Band) -> Parts:
    """A box with soft edges: a difference of two sincs, under a Gaussian."""
    width = spec.stop_hz - spec.start_hz
    edge = float(np.clip(spec.start_hz / 3.5, width / 100, width / 8))
    low, high, middle_s = max(spec.start_hz - edge, 0), spec.stop_hz + edge, 1 / edge

    def shape(time_s: Floats) -> Floats:
        t = time_s - middle_s
        box = high * np.sinc(2 * high * t) - low * np.sinc(2 * low * t)
        return box / (high - low) * np.exp(-((np.pi * edge * t) ** 2))

    frequency = np.linspace(max(low - 4 * edge, 0), high + 4 * edge, _TABLE)
    erf = np.vectorize(math.erf)
    level = sum(
        sign * erf((frequency + end) / edge)
        for sign, end in ((1, -low), (-1, -high), (1, high), (-1, low))
    )
    # A hair's curvature puts its peak in the middle of the band.
    level = np.abs(level) * (1 - 1e-3 * ((frequency - spec.start_hz) / width - 0.5) ** 2)
    return shape, (0.0, 2 * middle_s), frequency, level


def _recorded(spec: FilePulse, notes: list[str]) -> Parts:
    from scipy.interpolate import CubicSpline

    from terrainprop.readers.measurements.waveforms import read_waveform

    record = read_waveform(spec.file, time_unit=spec.time_unit, columns=spec.columns)
    notes += record.notes
    if record.time_s[0]:
        notes.append(f"Shifted the waveform, whose first sample is at {record.time_s[0]:g} s.")
    time = record.time_s - record.time_s[0] + (spec.delay_s or 0.0)
    if not np.diff(time).all():
        raise InputError("pulse.delay_s: it is so long that the samples' times merge. Shorten it.")
    count = round((time[-1] - time[0]) / np.median(np.diff(time))) + 1
    if not count <= _LONGEST_WAVEFORM:
        raise InputError(
            f"pulse.file: {spec.file} spans {count:,} steps, and the limit is "
            f"{_LONGEST_WAVEFORM:,}. Cut it down to the pulse."
        )
    even, step = np.linspace(time[0], time[-1], count, retstep=True)
    values = cleaned(CubicSpline(time, record.amplitude)(even), _CUT_LEVEL, notes)
    if max(abs(values[0]), abs(values[-1])) > _CUT_LEVEL * np.abs(values).max():
        raise InputError(
            f"pulse.file: {spec.file} does not start and end near zero, so it is not a whole "
            "pulse. Record for longer, so that the baseline shows at both ends."
        )
    # Band-limited interpolation: a spline alone would lose what lies near half the file's rate.
    size = max(1 << (4 * count).bit_length(), 8192)
    spectrum = np.fft.rfft(values, size)
    fine = 8 * np.fft.irfft(spectrum, 8 * size)[: 8 * (count - 1) + 1]
    spline = CubicSpline(np.linspace(time[0], time[-1], len(fine)), fine, extrapolate=False)

    def shape(time_s: Floats) -> Floats:
        return np.nan_to_num(spline(time_s))

    return shape, (time[0], time[-1]), np.arange(len(spectrum)) / (size * step), np.abs(spectrum)


def build_pulse(spec: PulseSpec) -> tuple[Pulse, tuple[str, ...]]:
    notes: list[str] = []
    if isinstance(spec, FilePulse):
        shape, (start, end), frequency, level = _recorded(spec, notes)
    elif isinstance(spec, Band):
        shape, (start, end), frequency, level = _flat(spec)
    else:
        parts = _thesis(spec) if isinstance(spec, ThesisPulse) else _gaussian(spec)
        shape, (start, end), frequency, level = parts
    duration_s = end if isinstance(spec, Band) else spec.duration_s or end
    pulse = Pulse(shape, duration_s, spec.sampling_rate_hz, frequency, level / level.max())

    time = np.linspace(start, end, int(min(max(8 * frequency[-1] * (end - start), 2001), 1e6)))
    amplitude = np.abs(shape(time))
    strong = time[amplitude > _CUT_LEVEL * amplitude.max()]
    if strong[0] < 0 or strong[-1] > pulse.duration_s:
        raise InputError(
            f"pulse.duration_s: the pulse lasts from {strong[0]:.3g} s to {strong[-1]:.3g} s, but "
            f"is sent only from 0 to {pulse.duration_s:.3g} s. Change pulse.delay_s and "
            "pulse.duration_s so that it fits."
        )
    lowest = 2 * pulse.frequency_above(_ALIAS_LEVEL)
    if pulse.sampling_rate_hz < lowest:
        raise InputError(
            f"pulse.sampling_rate_hz: {pulse.sampling_rate_hz:.3g} Hz cannot hold a pulse whose "
            f"spectrum reaches {pulse.top_frequency_hz:.3g} Hz. Use at least {lowest:.3g} Hz; "
            f"marching wants about {6 * pulse.top_frequency_hz:.2g} Hz."
        )
    return pulse, tuple(notes)
