"""Continuous waves against exact solutions, a parabolic equation and measurements."""

import numpy as np
import pytest
from cases import (
    WEDGE_5KM,
    complex_field,
    db_apart,
    link,
    receiver_points,
    reference,
    rms,
    run,
    span,
)

from terrainprop.analytic import plane_field, wedge_field

FREQUENCIES = {144: 143.9e6, 435: 435e6, 970: 970e6, 1900: 1900e6}


def wedge_errors(frequency_hz, **more):
    x, low, high = reference("wedge_5km")
    result = run(link(WEDGE_5KM, 10, x.tolist(), 10, frequency_hz=frequency_hz, **more))
    return result.propagation_factor_db.values[:, 0] - (low if frequency_hz < 5e8 else high)


@pytest.mark.parametrize(
    ("method", "density", "limits"),
    [
        ("mfie", 0.5, [0.004, 0.09]),
        ("mfie", "auto", [0.004, 0.011]),
        ("efie", 2, [0.035, 0.005]),
        ("efie", "auto", [0.016, 0.036]),
        ("utd", "auto", [0.002, 0.001]),
    ],
)
def test_wedge_5km(method, density, limits, within):
    errors = [
        rms(wedge_errors(f, method=method, segments_per_wavelength=density)) for f in (1e8, 1e9)
    ]
    within("RMS at 100 MHz and 1 GHz, dB", errors, limits)


def test_no_mesh_removes_the_floor_of_the_thesis_efie():
    for density in (2, 8):
        more = {"method": "efie", "formulation": "thesis", "segments_per_wavelength": density}
        assert rms(wedge_errors(1e8, **more)) > 5


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
@pytest.mark.parametrize("method", ["mfie", "efie", "utd"])
def test_image_theory_with_its_phase(method, polarization, within):
    more = {"method": method, "frequency_hz": 300e6, "polarization": polarization}
    result = run(link([[0, 0], [2000, 0]], 10, span(300, 2000, 100), [2, 30], **more))
    x, z = receiver_points(result)
    exact = plane_field(300e6, 10, x, z, polarization == "vertical")
    limit = {"mfie": 0.009, "efie": 0.002, "utd": 1e-6}[method]
    within("error over free space", (np.abs(complex_field(result) - exact) * x).max(), limit)
    free_space = 20 * np.log10(4 * np.pi * np.hypot(x, z - 10) * 300e6 / 299_792_458)
    np.testing.assert_allclose(result.path_loss_db + result.propagation_factor_db, free_space)


@pytest.mark.parametrize("density", ["auto", 0.5])
@pytest.mark.parametrize("method", ["mfie", "efie"])
@pytest.mark.parametrize(("apex_m", "frequency_hz"), [(50, 1e8), (50, 1e9), (200, 3e8), (-80, 3e8)])
def test_the_error_estimate_covers_the_true_error(apex_m, frequency_hz, method, density, within):
    points = [[0, 0], [2500, apex_m], [5000, 0]]
    more = {"method": method, "frequency_hz": frequency_hz, "segments_per_wavelength": density}
    result = run(link(points, 10, span(250, 5000, 25), 10, **more))
    exact = wedge_field(frequency_hz, points, (0, 10), *receiver_points(result))
    error = db_apart(complex_field(result), exact)
    within("share not covered", np.mean(error > np.maximum(2 * result.error_db, 0.1)), 0.01)


@pytest.mark.parametrize("density", ["auto", 0.5])
@pytest.mark.parametrize("megahertz", FREQUENCIES)
def test_hadsund_against_a_parabolic_equation(megahertz, density, shared_data, within):
    x, expected = reference(f"pe_hadsund_{megahertz}MHz")
    terrain, far = {"file": shared_data / "danish/Hadsund/Hadsund.dhm"}, (x > 500) & (x <= 7950)
    more = {"frequency_hz": FREQUENCIES[megahertz], "segments_per_wavelength": density}
    result = run(link(terrain, 10.4, x[far].tolist(), 2.4, method="mfie", **more))
    apart = np.abs(result.propagation_factor_db.values[:, 0] - expected[far])
    limits = {144: [0.05, 0.2], 435: [0.11, 0.45], 970: [0.06, 0.65], 1900: [0.07, 0.9]}
    within("median and 95th percentile, dB", np.percentile(apart, [50, 95]), limits[megahertz])


@pytest.mark.parametrize(("megahertz", "spread"), [(144, 3.2), (435, 4.8), (970, 7.3), (1900, 8.6)])
def test_hjorringvej_against_measurements(megahertz, spread, shared_data):
    folder = shared_data / "danish/Hjorring"
    measurements = {"file": folder / f"mhjo{megahertz}.10m", "from_m": 500}
    more = {"frequency_hz": FREQUENCIES[megahertz], "measurements": measurements}
    result = run(link({"file": folder / "Hjorring.dhm"}, 10.4, 1000, 2.4, method="mfie", **more))
    assert result.std_error_db.item() == pytest.approx(spread, abs=0.2)


@pytest.mark.parametrize("density", ["auto", 0.5])
@pytest.mark.parametrize("method", ["mfie", "efie"])
def test_x04_is_right_or_flagged(method, density, shared_data, within):
    x, expected = reference("pe_x04_970MHz")
    more = {"method": method, "frequency_hz": 970e6, "segments_per_wavelength": density}
    result = run(link({"file": shared_data / "x04/X.04"}, 10.4, x.tolist(), 2.4, **more))
    apart = np.abs(result.propagation_factor_db.values[:, 0] - expected)
    if density == "auto":
        within("median above −60 dB, dB", np.median(apart[expected > -60]), 0.3)
    deep = expected < -100
    assert deep.any()
    assert np.all((result.flag.values[deep, 0] > 0) | (apart[deep] < 3))
