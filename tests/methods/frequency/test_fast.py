"""The fast solver against the dense one, over a sweep of the tolerance."""

import numpy as np
import pytest
from cases import C, complex_field, link, percent, random_terrain, run, short_case, span

from terrainprop.problem.terrain import read_terrain
from terrainprop.scenario.terrain import Terrain

TOLERANCES = (1, 0.1, 0.01, 0.001)
REAL = {
    "hadsund": {"file": "danish/Hadsund/Hadsund.dhm"},
    "hjorringvej": {"file": "danish/Hjorring/Hjorring.dhm"},
    "x04": {"file": "x04/X.04"},
    "sg3_rural": {"file": "sg3/p1812_b2iseac_rural_land_10km_eqdist.csv"},
    "sg3_regensburg": {"file": "sg3/p1812_rburg.csv"},
    "sg3_short": {"file": "sg3/p1546_srg_land_637m.csv"},
    "itm": {"file": "itm/pfl.txt"},
    "itm_second": {"file": "itm/pfls.csv", "row": 2},
}


def error_over_tolerance(scenario):
    dense = run(scenario | {"solver": "dense"}).propagation_factor_db.values
    lit = dense > -90
    assert lit.any()
    ratios = []
    for tolerance in TOLERANCES:
        fast = run(scenario | {"solver": "fast", "tolerance_db": tolerance})
        ratios.append(np.abs(fast.propagation_factor_db.values - dense)[lit].max() / tolerance)
    assert max(ratios) > 0
    return ratios


def route(terrain, length_m, method, heights=2.4, **more):
    """About 12,000 segments, and receivers enough for a tree of their own."""
    settings = {"frequency_hz": min(12_000 * C / length_m, 3e9), "segments_per_wavelength": 1}
    distances = np.linspace(length_m / 20, length_m, 1100 // np.size(heights)).tolist()
    return link(terrain, 10.4, distances, heights, method=method, **settings | more)


@pytest.mark.parametrize("method", ["mfie", "efie"])
@pytest.mark.parametrize("name", REAL)
def test_real_terrain(name, method, shared_data, within):
    terrain = REAL[name] | {"file": shared_data / REAL[name]["file"]}
    scenario = route(terrain, read_terrain(Terrain(**terrain)).length_m, method)
    within("error over the tolerance", error_over_tolerance(scenario), 1)


@pytest.mark.parametrize("method", ["mfie", "efie"])
@pytest.mark.parametrize(("seed", "slope"), [(0, 0.02), (1, 0.08), (2, 0.25)])
def test_random_terrain(seed, slope, method, within):
    scenario = route(random_terrain(seed, 4000, 40, slope), 4000, method)
    within("error over the tolerance", error_over_tolerance(scenario), 1 if slope > 0.1 else 0.005)


@pytest.mark.parametrize(
    "more",
    [{"heights": list(range(2, 200, 9))}, {"ground": "average"}, {"polarization": "horizontal"}],
    ids=["map", "lossy", "horizontal"],
)
def test_maps_and_options(more, within):
    scenario = route(random_terrain(3, 4000, 40, 0.05), 4000, "mfie", **more)
    within("error over the tolerance", error_over_tolerance(scenario), 0.002)


@pytest.mark.parametrize("method", ["mfie_ift", "efie_ift"])
def test_pulses(method, within):
    dense, fast = (run(short_case(method, solver=s)).field[0] for s in ("dense", "fast"))
    within("apart, %", percent(fast, dense), 1e-6)


@pytest.mark.parametrize("solver", ["dense", "fast"])
def test_threads_do_not_change_a_bit(solver):
    scenario = route(random_terrain(4, 3000, 20, 0.05), 3000, "mfie", solver=solver)
    np.testing.assert_array_equal(complex_field(run(scenario, 1)), complex_field(run(scenario, 3)))


def test_a_receiver_does_not_depend_on_its_neighbours():
    more = {"method": "mfie", "frequency_hz": 3e8, "segments_per_wavelength": 0.5}
    points = random_terrain(5, 1000, 8, 0.05)
    column = run(link(points, 10, 800, span(0.5, 20, 0.5), **more)).path_loss_db.sel(height=11)
    assert column.item() == pytest.approx(
        run(link(points, 10, 800, 11, **more)).path_loss_db.item()
    )
