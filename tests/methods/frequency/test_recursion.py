"""The compiled recursion against a plain NumPy transcription of the thesis's equations."""

import numpy as np
import pytest
from cases import C, complex_field, currents_of, link, random_terrain, run, span
from scipy.linalg import solve_triangular
from scipy.special import fresnel

from terrainprop.methods.frequency.system import fresnel_mean


def twin(mesh, source_z, frequency_hz, method, receivers):
    """The currents m and the field E_z, with points as complex numbers x + jz."""
    k, length = 2 * np.pi * frequency_hz / C, mesh.length_m
    centres = mesh.x_m + 1j * mesh.z_m
    tangent = np.diff(mesh.node_x_m + 1j * mesh.node_z_m) / length
    r1 = np.abs(centres - 1j * source_z)
    heading = (centres - 1j * source_z) / r1

    def coupling(points):
        apart = points[:, None] - centres
        r2 = np.where(apart.real > 0, np.abs(apart), 1)
        alpha = k * length / 2 * ((heading - apart / r2) * tangent.conj()).real
        g = k * length * np.sinc(alpha / np.pi) * np.exp(-1j * k * r2 + 0.25j * np.pi)
        g /= 4 * np.pi * np.sqrt((1 + r2 / r1) * r2 * k / (2 * np.pi))
        return g * (apart.real > 0), apart / r2, 1 - 1j / (k * r2)

    g, direction, near = coupling(centres)
    incident = np.exp(-1j * k * r1) / r1
    if method == "efie":
        normal = (1j * tangent).conj()
        matrix = g * near * (direction * normal[:, None]).real - np.eye(len(r1)) / 2
        incident *= (heading * normal).real
    else:
        diagonal = 0
        for sign in (-1, 1):
            slip = 1 + sign * (heading * tangent.conj()).real
            s, c = fresnel(np.sqrt(k * length * slip / np.pi))
            diagonal += np.exp(0.25j * np.pi) * (c - 1j * s) / (2 * np.sqrt(slip))
        matrix = g + np.diag(diagonal)
    m = solve_triangular(matrix, incident, lower=True)
    g, direction, near = coupling(receivers)
    r = np.abs(receivers - 1j * source_z)
    direct = receivers.real / r * np.exp(-1j * k * r) / r
    return m * np.exp(1j * k * r1), direct - (direction.real * near * g) @ m


@pytest.mark.parametrize("method", ["mfie", "efie"])
@pytest.mark.parametrize("seed", range(3))
def test_twin(seed, method):
    more = {"formulation": "thesis", "segments_per_wavelength": 0.5 + seed, "solver": "dense"}
    points = random_terrain(seed, 700, 9, 0.05)
    scenario = link(points, 8, span(100, 700, 100), 3, method=method, frequency_hz=150e6, **more)
    currents, result = currents_of(scenario, threads=2), run(scenario)
    receivers = result.distance.values + 1j * result.altitude_m.values[:, 0]
    expected, field = twin(currents.mesh, 8, 150e6, method, receivers)
    assert np.abs(currents.values - expected).max() < 1e-8 * np.abs(expected).max()
    np.testing.assert_allclose(complex_field(result)[:, 0], field, rtol=1e-6)


def test_fresnel_mean():
    x = np.geomspace(1e-4, 50, 300)
    s, c = fresnel(x)
    np.testing.assert_allclose(fresnel_mean(np.pi * x**2 / 2), (c - 1j * s) / x, atol=1e-8)


@pytest.mark.parametrize("seed", range(3))
def test_scale_and_altitude_do_not_matter(seed):
    points = np.array(random_terrain(seed, 2000, 12, 0.03))

    def factor(scale, lift):
        shape = (points * scale + [0, lift]).tolist()
        more = {"method": "mfie", "frequency_hz": 2e8 / scale, "segments_per_wavelength": 1}
        return run(link(shape, 10 * scale, 2000 * scale, 4 * scale, **more)).propagation_factor_db

    assert factor(4, 0).item() == pytest.approx(factor(1, -300).item(), abs=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_reciprocity_and_the_two_equations_agree(seed):
    points = np.array(random_terrain(seed, 3000, 15, 0.02))
    mirrored = np.column_stack([3000 - points[::-1, 0], points[::-1, 1]])
    more = {"frequency_hz": 3e8, "polarization": "horizontal"}
    losses = [
        run(link(shape.tolist(), source, 3000, height, method=method, **more)).path_loss_db.item()
        for shape, source, height in ((points, 20, 5), (mirrored, 5, 20))
        for method in ("mfie", "efie")
    ]
    assert np.ptp(losses) < 0.25
