import math

import numpy as np
import pytest
from cases import SHORT_WEDGE, exact_wedge_pulses, percent, run, short_case, waveform

from terrainprop.analytic import plane_pulse
from terrainprop.sources.pulses import gaussian_pulse, thesis_pulse, thesis_spectrum


@pytest.mark.parametrize("order", [1, 2, 3, 7])
def test_the_pulse_is_the_sum_of_equation_4_1(order):
    width, time = np.log(1 + order) / (2 * np.pi * 850e6), np.linspace(-3e-9, 3e-9, 301)
    terms = (
        (-1) ** n * math.comb(order, n) * (n + 1) * width / (((n + 1) * width) ** 2 + time**2)
        for n in range(order + 1)
    )
    expected = (1 + order) * (1 + 1 / order) ** order / np.pi * sum(terms)
    np.testing.assert_allclose(
        thesis_pulse(time, 850e6, order), expected, atol=1e-9 * expected.max()
    )


@pytest.mark.parametrize("order", [1, 2, 5, 40])
def test_the_spectrum_is_the_transform_and_peaks_where_asked(order):
    time = np.arange(2**16) / 100e9
    found = np.fft.rfft(thesis_pulse(time, 850e6, order, delay_s=300e-9)) / 100e9
    frequency = np.fft.rfftfreq(len(time), time[1])
    np.testing.assert_allclose(found, thesis_spectrum(frequency, 850e6, order, 300e-9), atol=2e-3)
    assert frequency[np.abs(found).argmax()] == pytest.approx(850e6, abs=2e6)


@pytest.mark.parametrize("method", ["mfie_ift", "td_efie_fft", "td_utd"])
@pytest.mark.parametrize(("order", "centre_hz"), [(1, 0), (2, 0), (0, 1.5e9)])
def test_gaussian_pulses(order, centre_hz, method, within):
    shape = {"sigma_s": 3e-10, "order": order, "delay_s": 3e-9, "centre_frequency_hz": centre_hz}
    pulse = {"shape": "gaussian", "sampling_rate_hz": 40e9} | shape
    result = run(short_case(method, [[0, 0], [40, 0]], pulse=pulse, segments_per_wavelength=1))
    expected = [
        plane_pulse(lambda t: gaussian_pulse(t, **shape), result.time, 1.5, 40, z) for z in (1.5, 4)
    ]
    within("error, %", percent(result.field[0], expected), 3)


@pytest.mark.parametrize("method", ["mfie_ift", "td_mfie_fft", "td_utd"])
def test_a_sampled_waveform_over_the_exact_wedge(method, tmp_path, within):
    time = np.arange(201) / 25e9
    rows = np.column_stack([time * 1e9, waveform(time)])
    np.savetxt(tmp_path / "scope.csv", rows, delimiter=",", header="time [ns],volts", comments="")
    recorded = {"file": tmp_path / "scope.csv", "sampling_rate_hz": 40e9}
    result = run(short_case(method, pulse=recorded))
    within("error, %", percent(result.field[0], exact_wedge_pulses(result, SHORT_WEDGE)), 1.5)
