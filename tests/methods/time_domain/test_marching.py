"""The direct sums against a NumPy twin, and the FFT methods against the direct sums."""

import numpy as np
import pytest
from cases import (
    PULSE,
    C,
    currents_of,
    exact_wedge_pulses,
    link,
    percent,
    random_terrain,
    run,
    short_case,
    thesis_case,
    waveform,
)
from scipy.linalg import solve_triangular, toeplitz

from terrainprop.methods.table import method_named
from terrainprop.methods.time_domain.convolution import convolve, inverse_series
from terrainprop.methods.time_domain.thesis.filters import filter_bank
from terrainprop.scenario import parse_scenario

SETTINGS = {"corrected": {}, "thesis": {"formulation": "thesis"}, "lossy": {"ground": "average"}}


def twin(mesh, source_z, method, samples, rate_hz):
    """Equations 3.33 and 3.42, a pair at a time, with lengths in units of c·Δt."""
    step = C / rate_hz
    centres, length = (mesh.x_m + 1j * mesh.z_m) / step, mesh.length_m / step
    normal = (1j * np.diff(mesh.node_x_m + 1j * mesh.node_z_m) / mesh.length_m).conj()
    ray = centres - 1j * source_z / step
    r1, lags, sent = np.abs(ray), np.arange(samples + 1), waveform(np.arange(samples) / rate_hz)
    currents = np.zeros((len(mesh), samples))
    for i in range(len(mesh)):
        rest = (
            sent / (r1[i] * step) * ((ray[i] * normal[i]).real / r1[i] if "efie" in method else 1)
        )
        for j in range(i):
            r2 = abs(centres[i] - centres[j])
            s = np.maximum(lags - (r1[j] + r2 - r1[i]), 0)
            weights = np.diff(np.sqrt(s))
            if "efie" in method:
                along = ((centres[i] - centres[j]) * normal[i]).real / r2
                weights = along * (weights + np.diff(2 / 3 * s**1.5) / r2)
            scale = length[j] / np.pi / np.sqrt(2 * r2 * (1 + r2 / r1[j]))
            rest -= scale * np.convolve(weights, np.diff(currents[j], prepend=0))[:samples]
        if "efie" in method:
            currents[i] = -2 * rest
        else:
            own = 2 / np.pi * np.sqrt(length[i]) * toeplitz(np.diff(np.sqrt(lags)))
            currents[i] = np.cumsum(solve_triangular(own, rest, lower=True))
    return currents


@pytest.mark.parametrize("method", ["td_mfie", "td_efie", "td_mfie_fft", "td_efie_fft"])
def test_twin(method):
    more = {"pulse": PULSE | {"sampling_rate_hz": 20e9}, "segments_per_wavelength": 0.5}
    points = random_terrain(0, 10, 5, 0.1)
    currents = currents_of(link(points, 1, 10, 1, method=method, formulation="thesis", **more), 2)
    expected = twin(currents.mesh, 1, method, currents.values.shape[1], 20e9)
    assert np.abs(currents.values - expected).max() < 1e-7 * np.abs(expected).max()


@pytest.mark.parametrize("settings", SETTINGS.values(), ids=list(SETTINGS))
@pytest.mark.parametrize("method", ["td_mfie", "td_efie"])
@pytest.mark.parametrize(("seed", "rate_hz"), [(0, 10e9), (1, 23e9), (2, 40e9)])
def test_fft_equals_the_direct_sums(seed, rate_hz, method, settings, within):
    more = settings | {"pulse": PULSE | {"sampling_rate_hz": rate_hz}, "solver": "dense"}
    pair = [
        short_case(m, random_terrain(seed, 40, 6, 0.04), **more) for m in (method, method + "_fft")
    ]
    direct, fft = (currents_of(scenario).values for scenario in pair)
    worst = (np.abs(fft - direct).max(axis=1) / np.abs(direct).max(axis=1)).max()
    within("currents, of each segment's own peak", worst, 1e-6)
    direct, fft = (run(scenario).field.values for scenario in pair)
    within("fields, of the peak", np.abs(fft - direct).max() / np.abs(direct).max(), 1.5e-7)


@pytest.mark.parametrize("method", ["td_mfie_fft", "td_efie_fft"])
def test_fast_against_dense(method, within):
    solvers = "dense", "fast", "auto"
    dense, fast, auto = (run(thesis_case(method, solver=s), 2).field[0] for s in solvers)
    np.testing.assert_array_equal(auto, fast)
    within("apart, %", percent(fast, dense), 0.001)


def test_a_fine_tolerance_has_currents_of_its_own():
    def part(**more):
        scenario = parse_scenario(thesis_case("td_mfie_fft", **more))
        return method_named("td_mfie_fft").shared_part(scenario)

    assert part(tolerance_db=1) == part() != part(tolerance_db=0.01)
    assert part(solver="dense") == part(solver="dense", tolerance_db=0.01)


@pytest.mark.parametrize("ground", ["ideal", "average"])
@pytest.mark.parametrize("method", ["td_mfie_fft", "td_efie_fft"])
def test_the_tree_on_random_terrain(method, ground, within):
    scenario = short_case(method, random_terrain(3, 40, 7, 0.04), ground=ground)
    dense, fast = (run(scenario | {"solver": s}, 2).field[0] for s in ("dense", "fast"))
    within("apart, %", percent(fast, dense), 0.002)


@pytest.mark.parametrize(("method", "limit"), [("td_mfie_fft", 0.06), ("td_efie_fft", 0.35)])
def test_a_wedge_over_a_kilometre(method, limit, within):
    points, more = [[0, 0], [400, 6], [1000, 0]], {"pulse": PULSE, "segments_per_wavelength": 0.5}
    result = run(link(points, 5, 1000, [5, 40], method=method, **more), 2)
    within("error, %", percent(result.field[0], exact_wedge_pulses(result, points)), limit)


@pytest.mark.parametrize("method", ["td_mfie", "td_efie_fft", "mfie_ift"])
def test_threads_do_not_change_a_bit(method):
    scenario = short_case(method, pulse=PULSE | {"sampling_rate_hz": 10e9})
    np.testing.assert_array_equal(run(scenario, 1).field, run(scenario, 3).field)


def test_weights_are_integrated_over_each_step():
    """Point samples of 1/√τ would be out by a large factor at the first lags."""
    filters, shares = filter_bank(waveform(np.arange(400) / 40e9), with_j2=False)
    for fraction in (0.0, 0.37, 0.999):
        mix = [np.polyval(share, 2 * np.sqrt(1 - fraction) - 1) for share in shares[0]]
        exact = np.diff(np.sqrt(np.maximum(np.arange(401) - fraction, 0)))
        np.testing.assert_allclose(mix @ filters, exact, atol=1e-6)


@pytest.mark.parametrize("samples", [1, 2, 17, 96, 257, 1000])
def test_convolution_neither_wraps_nor_scales(samples):
    slow = np.diff(np.sqrt(np.arange(samples + 1.0)))
    signal = np.random.default_rng(samples).normal(1, 1, samples)
    np.testing.assert_allclose(
        convolve(slow, signal), np.convolve(slow, signal)[:samples], atol=1e-11
    )


def test_inverse_series_undoes_the_self_term():
    weights = np.diff(np.sqrt(np.arange(301.0)))
    expected = solve_triangular(toeplitz(weights), np.eye(300)[0], lower=True)
    np.testing.assert_allclose(inverse_series(weights), expected, atol=1e-12)
