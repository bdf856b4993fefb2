"""Lossy ground and the earth's curvature."""

import numpy as np
import pytest
from cases import (
    PULSE,
    C,
    complex_field,
    db_apart,
    estimated_percent,
    link,
    percent,
    receiver_points,
    run,
    short_case,
    span,
    spectrum,
)

from terrainprop.analytic import norton_field, smooth_sphere_factor

GROUNDS = {"average": (15, 0.005), "sea": (70, 5)}
_NORTON_DB = {
    "mfie": [0.5, 0.03, 0.02, 0.065],
    "efie": [0.07, 0.02, 0.02, 0.06],
    "utd": [0.002, 0.002, 0.004, 0.006],
}


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
@pytest.mark.parametrize("ground", GROUNDS)
@pytest.mark.parametrize("method", ["mfie", "efie", "utd"])
def test_norton(method, ground, polarization, within):
    worst = []
    for frequency_hz in (30e6, 144e6, 600e6, 2e9):
        more = {"frequency_hz": frequency_hz, "ground": ground, "polarization": polarization}
        result = run(
            link([[0, 0], [3000, 0]], 10, span(200, 3000, 50), [2, 10], method=method, **more)
        )
        x, z = receiver_points(result)
        exact = norton_field(frequency_hz, 10, x, z, *GROUNDS[ground], polarization == "vertical")
        lag = frequency_hz / C * 2 * 10 * z / x
        null = (lag > 0.5) & (np.abs(exact) * x < 0.5)
        worst.append(db_apart(complex_field(result), exact)[~null].max())
    limits = np.array(_NORTON_DB[method])
    if (ground, polarization) == ("sea", "vertical"):  # the reference leaves out water's relaxation
        limits = np.maximum(limits, [0, 0.09 if method == "mfie" else 0.015, 0.075, 0.27])
    within("largest error at 30, 144, 600 and 2000 MHz, dB", worst, limits)


def test_millington_recovery(within):
    coast_m, x = 2000.0, np.arange(2200.0, 6001, 200)
    ground = [{"from_m": 0, "ground": "medium_dry"}, {"from_m": coast_m, "ground": "sea"}]
    distances = [coast_m, *x]
    more = {"method": "mfie", "frequency_hz": 30e6, "ground": ground}
    result = run(link([[0, 0], [6000, 0]], 5, distances, 2, **more))
    level = 20 * np.log10(np.abs(complex_field(result)[:, 0]))
    assert level[1:].max() > level[0] + 2  # the field rises although the distance grows

    def land(d):
        return 20 * np.log10(np.abs(norton_field(30e6, 5, d, 2, 15, 0.001)))

    def sea(d):
        return 20 * np.log10(np.abs(norton_field(30e6, 5, d, 2, 70, 5)))

    forward = land(coast_m) - sea(coast_m) + sea(x)
    backward = sea(x - coast_m) - land(x - coast_m) + land(x)
    within(
        "from Millington's rule, dB", np.abs(level[1:] - (forward + backward) / 2)[4:].max(), 0.35
    )


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
@pytest.mark.parametrize("method", ["mfie_ift", "efie_ift", "td_mfie_fft", "td_efie_fft", "td_utd"])
def test_a_pulse_over_lossy_ground(method, polarization, within):
    more = {"method": method, "pulse": PULSE, "ground": "average", "polarization": polarization}
    result = run(link([[0, 0], [50, 0]], 2, 50, 4, **more))
    f = np.arange(5e6, 12e9, 1e7)
    field = [norton_field(one, 2, 50, 4, 15, 0.005, polarization == "vertical") for one in f]
    clock = result.time.values[:, None] + np.hypot(50, 2) / C
    expected = 2e7 * (np.exp(2j * np.pi * f * clock) @ (field * spectrum(f))).real
    within("error, %", percent(result.field[0], expected), 0.13)


@pytest.mark.parametrize("polarization", ["vertical", "horizontal"])
@pytest.mark.parametrize(
    "ground",
    ["sea", "very_dry", [{"from_m": 0, "ground": "wet"}, {"from_m": 25, "ground": "ideal"}]],
    ids=["sea", "very_dry", "mixed"],
)
def test_a_lossy_wedge_against_mfie_ift(ground, polarization, within):
    more = {"ground": ground, "polarization": polarization}
    expected = run(short_case("mfie_ift", segments_per_wavelength=1, **more)).field[0]
    for method in ("efie_ift", "td_mfie_fft", "td_efie_fft"):
        limit = 0.45 if (ground, polarization) == ("sea", "vertical") else 0.2
        within(f"{method}, %", percent(run(short_case(method, **more)).field[0], expected), limit)
    rays = run(short_case("td_utd", **more))
    print("td_utd", apart := percent(rays.field[0], expected))
    within("td_utd, over its estimate", apart / estimated_percent(rays), 1.5)


@pytest.mark.parametrize("method", ["mfie", "efie"])
@pytest.mark.parametrize(("frequency_hz", "k_factor"), [(100e6, 4 / 3), (1e9, 1.0)])
def test_smooth_sphere(method, frequency_hz, k_factor, within):
    more = {"method": method, "frequency_hz": frequency_hz, "earth": {"k_factor": k_factor}}
    result = run(link([[0, 0], [120e3, 0]], 30, span(30e3, 120e3, 2e3), 10, **more))
    exact = 20 * np.log10(smooth_sphere_factor(frequency_hz, 30, result.distance, 10, k_factor))
    assert exact.min() < -60
    apart = np.abs(result.propagation_factor_db.values[:, 0] - exact)
    limit = 0.015 if method == "mfie" else 0.4
    within("largest error down to −60 dB, dB", apart[exact > -60].max(), limit)


@pytest.mark.parametrize("method", ["td_mfie_fft", "td_efie_fft", "mfie_ift"])
def test_curvature_bends_a_pulse_as_a_hill_does(method, within):
    k_factor, x = 0.01, np.linspace(0, 400, 41)
    hill = np.column_stack([x, -(x**2) / (2 * k_factor * 6_371_000)]).tolist()
    pulse = {"peak_frequency_hz": 200e6, "sampling_rate_hz": 20e9}
    more = {"method": method, "pulse": pulse, "segments_per_wavelength": 0.5}
    curved = run(link([[x, 0] for x in x], 3, 400, 3, earth={"k_factor": k_factor}, **more))
    flat = run(link([[0, 0], [400, 0]], 3, 400, 3, **more))
    expected = run(link(hill, 3, 400, 3, **more))
    assert percent(flat.field[0], expected.field[0]) > 10
    within("apart, %", percent(curved.field[0], expected.field[0]), 0.001)
