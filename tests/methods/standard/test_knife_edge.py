"""`knife_edge` against the Fresnel integrals, and the patterns that all standard models share."""

import numpy as np
import pytest
from cases import link, run
from scipy.special import fresnel


def edge_db(nu):
    sine, cosine = fresnel(nu)
    return -20 * np.log10(np.hypot(1 - cosine - sine, cosine - sine) / 2)


def nu(height, before, after):
    return height * np.sqrt(2 * (1 / before + 1 / after))  # at a wavelength of 1 m


@pytest.mark.parametrize("top_m", [90, 100, 130, 400])
def test_one_knife_edge_against_the_fresnel_integrals(top_m):
    points = [[0, 0], [2000, top_m], [5000, 0]]
    result = run(link(points, 100, "end", 100, frequency_hz=299.79e6, method="knife_edge"))
    expected = -edge_db(nu(top_m - 100, 2000, 3000))
    assert result.propagation_factor_db.item() == pytest.approx(expected, abs=0.15)


def test_deygout_adds_the_edges_on_each_side():
    points = [[0, 0], [1000, 120], [1500, 0], [2000, 160], [3000, 0], [4000, 110], [5000, 0]]
    losses = edge_db(np.array([nu(150, 2000, 3000), nu(50, 2000, 1000), nu(35, 1000, 1000)]))
    for order, expected in zip(("single", "double", "triple"), np.cumsum(losses), strict=True):
        keys = {"frequency_hz": 299.79e6, "method": "knife_edge", "diffraction": order}
        result = run(link(points, 10, "end", 10, **keys))
        assert result.propagation_factor_db.item() == pytest.approx(-expected, abs=0.3)


@pytest.mark.parametrize("method", ["knife_edge", "itm", "p452", "p1812"])
@pytest.mark.parametrize("end", ["transmitter", "receivers"])
def test_each_antenna_is_tilted_from_its_own_horizontal(method, end):
    """Over 80 km, each end sees the other 0.27° down."""
    keys = {"frequency_hz": 6e9, "earth": {"k_factor": 4 / 3}, "method": method}
    content = link([[0, 0], [80e3, 0]], 600, "end", 600, **keys)
    isotropic_db = run(content).path_loss_db.item()
    content[end]["pattern"] = {"beamwidth_deg": 0.8, "tilt_deg": -0.27}
    assert run(content).path_loss_db.item() == pytest.approx(isotropic_db, abs=0.001)
