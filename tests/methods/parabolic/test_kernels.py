"""The compiled march against NumPy twins."""

import numba
import numpy as np
import pytest
from cases import complex_field, link, run, span
from scipy.special import erfc

from terrainprop.methods.parabolic import refinement, reflection
from terrainprop.methods.parabolic.grid import Needs, Planner, Resolution
from terrainprop.methods.parabolic.layout import Workspace
from terrainprop.methods.parabolic.medium import Medium
from terrainprop.methods.parabolic.steps import tabulate
from terrainprop.problem.building import prepare
from terrainprop.runtime import transforms
from terrainprop.scenario import parse_scenario

HILL = link(
    [[0, 0], [300, 20], [600, 110], [900, 0]],
    10,
    span(200, 900, 100),
    5,
    frequency_hz=1e8,
    ground="wet",
    method="pe",
)


@numba.njit
def reflect(steps, at, space):
    reflection.reflect(steps[at], space)


@pytest.mark.parametrize("slope", [-0.5, 0, 0.3])
def test_the_image_against_a_direct_sum(slope):
    case = prepare(parse_scenario(HILL))
    medium, rng = Medium(case.problem), np.random.default_rng(1)
    rays = Needs(case.receivers.x_m, np.ones(len(case.receivers)))
    grid = Planner(case.problem, medium, case.receivers, rays).grid(Resolution.first(0.5))
    steps = tabulate(case.problem, medium, grid)
    step, space = steps[1], Workspace.for_steps(steps, medium.levels)
    step["slope"], samples = slope, rng.normal(size=(90, 2)) @ [1, 1j]
    space.column[:, :90] = samples.real, samples.imag
    reflect(steps, 1, space)
    samples[0] /= 2

    def weighted_spectrum(angle, centre):
        window = erfc((np.abs(np.sin(angle)) - step[centre]) / step["edge"]) / 2
        phases = step["k"] * step["dz"] * np.outer(np.sin(angle), range(90))
        return window, np.exp(1j * phases) @ samples

    angle = np.arcsin(np.arange(-step["half"], step["half"] + 1) * step["sine_step"])
    into, grazing = 2 * slope - angle, step["admittance"] * np.sin(angle - slope)
    weight, direct = weighted_spectrum(angle, "centre")
    kept, image = weighted_spectrum(into, "image_centre")
    image *= (grazing - 1) / (grazing + 1) * kept * np.maximum(np.cos(into), 0) / np.cos(angle)
    waves = ([1, 1j] @ space.waves[:, : len(angle)]) * step["length"]
    assert np.abs(waves - weight * (direct + image)).max() < 1e-9 * np.abs(waves).max()


def test_many_heights_by_an_fft_equal_few_by_sums(monkeypatch):
    monkeypatch.setattr(refinement, "_LAST_LEVEL", 1)
    heights = {"distance_m": [450, 900], "height_m": span(2, 80, 2)}
    many = run(HILL | {"receivers": heights}).sel(height=[2, 40, 80])
    few = run(HILL | {"receivers": heights | {"height_m": [2, 40, 80]}})
    np.testing.assert_allclose(complex_field(many), complex_field(few), rtol=1e-4)


def test_numpy_stands_in_where_fftw_cannot_be_reached(monkeypatch):
    expected = complex_field(run(HILL))
    monkeypatch.setattr(transforms, "_library", lambda: None)
    transforms.plan.cache_clear()
    try:
        np.testing.assert_allclose(complex_field(run(HILL, 2)), expected, rtol=1e-7)
    finally:
        transforms.plan.cache_clear()
