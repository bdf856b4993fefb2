import numpy as np
import pytest
from cases import SINGLE_WEDGE, WEDGE_5KM, percent, reference, spectrum

from terrainprop import analytic


def test_wedge_against_an_independent_evaluation(within):
    x, *expected = reference("wedge_5km")
    z = np.interp(x, *np.transpose(WEDGE_5KM)) + 10
    for frequency_hz, level in zip((1e8, 1e9), expected, strict=True):
        field = analytic.wedge_field(frequency_hz, WEDGE_5KM, (0, 10), x, z)
        factor = 20 * np.log10(np.abs(field) * (x**2 + (z - 10) ** 2) / x)
        within("largest difference, dB", np.abs(factor - level).max(), 0.002)


def test_wedge_pulse_against_an_independent_evaluation(within):
    time_ns, low, *_ = reference("single_wedge_pulse")
    field = analytic.wedge_pulse(spectrum, time_ns * 1e-9, SINGLE_WEDGE, (0, 5), (200, 5), 12e9)
    within("error, %", percent(field, low), 0.003)


def test_a_flat_wedge_is_the_plane():
    x = np.linspace(50, 400, 15)
    wedge = analytic.wedge_field(3e8, [[0, 0], [130, 0], [400, 0]], (0, 5), x, 7, vertical=False)
    np.testing.assert_allclose(
        wedge, analytic.plane_field(3e8, 5, x, 7, vertical=False), atol=1e-10
    )


def test_norton_tends_to_ideal_ground():
    metal = analytic.norton_field(1e8, 10, 500, 5, 15, 1e9, vertical=False)
    assert metal == pytest.approx(analytic.plane_field(1e8, 10, 500, 5, vertical=False), rel=1e-3)
