import numpy as np
import pytest
from cases import (
    complex_field,
    db_apart,
    exact_wedge_pulses,
    link,
    percent,
    receiver_points,
    rms,
    run,
    span,
)

from terrainprop import ConvergenceError
from terrainprop.analytic import wedge_field


def cliff(degrees, **more):
    points = [[0, 0], [100, 0], [100 + 60 / np.tan(np.radians(degrees)), 60]]
    return points, link(points, 5, span(40, 95, 0.7), 3, frequency_hz=300e6, **more)


def cliff_error(points, scenario):
    result = run(scenario)
    x, z = receiver_points(result)
    exact = wedge_field(300e6, points, (0, 5), x, z)
    return result, rms(db_apart(complex_field(result), exact)[np.abs(exact) * x > 0.5])


@pytest.mark.parametrize("method", ["mfie", "efie"])
@pytest.mark.parametrize("degrees", [80, 84, 88])
def test_cliff(degrees, method, within):
    result, error = cliff_error(*cliff(degrees, method=method, backscatter=True))
    within("RMS, dB", error, 0.02 if degrees == 88 else 0.007)
    assert 0 < result.backscatter_residual <= 1e-4


def test_the_forward_method_misses_the_cliff_and_says_so():
    result, error = cliff_error(*cliff(88, method="mfie"))
    assert error > 0.5
    assert "backscatter: true" in result.warnings


def test_a_gentle_slope_that_reflects_backward_is_named():
    """Under a mast of 127 m, a slope of 10° sends the ground's reflection back out to 43 m."""
    more = {"method": "efie", "frequency_hz": 1e8}
    result = run(link([[0, 0], [500, 88]], 127, [20, 32, 60, 400], 2, **more))
    assert "backward to 2 of 4 receivers" in result.warnings


def test_an_iteration_that_stops_short_is_an_error():
    with pytest.raises(ConvergenceError, match=r"residual.*max_iterations"):
        run(cliff(88, method="mfie", backscatter=True, max_iterations=1)[1])


def test_a_mesh_far_finer_than_the_wavelength_still_converges(within):
    points, scenario = cliff(84, method="mfie", backscatter=True, segments_per_wavelength=2000)
    result = run(scenario | {"frequency_hz": 3e7})
    exact = wedge_field(3e7, points, (0, 5), *receiver_points(result))
    within("median, dB", np.median(db_apart(complex_field(result), exact)), 0.35)


def test_a_steep_pulse(within):
    """The single wedge of the thesis case at a quarter of its size, and its highest receiver."""
    points = [[0, 0], [25, 0.5], [50, 0]]
    pulse = {"peak_frequency_hz": 850e6, "sampling_rate_hz": 40e9}
    result = run(link(points, 1.25, 50, 22.5, method="mfie_ift", pulse=pulse, backscatter=True), 2)
    within("error, %", percent(result.field[0], exact_wedge_pulses(result, points)), 0.75)
