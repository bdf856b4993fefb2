"""The preset, `hybrid`, the limit on clutter, local means and `sigma_db`."""

import json

import numpy as np
import pytest
from cases import link, run, span

from terrainprop import InputError, Scenario
from terrainprop.scenario import parse_scenario

RIDGE = [[0, 100], [1500, 110], [2500, 190], [3200, 120], [5000, 100]]
PRESET = {"preset": "real_world"}


def over(points=RIDGE, mast_m=20, distance_m="end", height_m=2, **keys):
    return {
        "terrain": {"points": points},
        "transmitter": {"height_m": mast_m},
        "receivers": {"distance_m": distance_m, "height_m": height_m},
        "frequency_hz": 435e6,
    } | keys


def resolved(scenario):
    return json.loads(parse_scenario(scenario).model_dump_json(exclude_none=True))


def test_the_preset_fills_in_what_is_left_out():
    found = resolved(over(**PRESET, ground="wet"))
    assert (found["method"], found["ground"], found["tolerance_db"]) == ("hybrid", "wet", 1)
    assert (found["earth"], found["troposcatter"]) == ({"k_factor": 4 / 3}, {"n0": 325})
    assert found["terrain_scatter"]["gamma_db"] == -21
    assert Scenario(**over(**PRESET)).method == "hybrid"
    assert resolved(over(preset="none")) == resolved(over()) | {"preset": "none"}


@pytest.mark.parametrize(
    ("keys", "absent"),
    [
        ({"method": "mfie"}, {"troposcatter", "terrain_scatter"}),
        ({"method": "p1812"}, {"terrain_scatter"}),
        ({"frequency_hz": "10 MHz"}, {"troposcatter"}),
        ({"earth": "flat"}, {"troposcatter"}),
        ({"atmosphere": {"evaporation_duct_m": 10}}, set()),
        ({"troposcatter": None, "terrain_scatter": False}, {"troposcatter", "terrain_scatter"}),
        (
            {"frequency_hz": None, "pulse": {"peak_frequency_hz": 1e8, "sampling_rate_hz": 3e9}},
            {"troposcatter", "terrain_scatter"},
        ),
    ],
)
def test_it_leaves_out_what_cannot_hold(keys, absent):
    found = resolved(over(**PRESET) | keys)
    assert {key for key in ("troposcatter", "terrain_scatter") if not found.get(key)} == absent
    assert resolved(found) == found


def test_real_terrain_with_the_thesis_defaults_names_the_preset():
    sample = over(method="knife_edge", terrain={"sample": "jacksboro"})
    assert run(sample).notes.count("`preset: real_world`") == 1
    for scenario in (sample | {"preset": "none"}, over(method="knife_edge")):
        assert "preset" not in run(scenario).notes


def test_hybrid_is_the_mean_of_the_physics_and_p1812():
    found, physics, itu = (run(over(**PRESET, method=name)) for name in ("hybrid", "pe", "p1812"))
    assert found.physical_loss_db.item() == pytest.approx(physics.path_loss_db.item())
    assert (found.p1812_loss_db - found.gas_loss_db).item() == pytest.approx(
        itu.path_loss_db.item()
    )
    mean_db = (found.physical_loss_db + found.p1812_loss_db) / 2
    assert found.path_loss_db.item() == pytest.approx(mean_db.item())


@pytest.mark.parametrize("edge_hz", [30e6, 6e9])
def test_it_has_no_step_where_p1812_ends(edge_hz):
    short = [[0, 0], [400, 25], [800, 0]]
    below, above = (run(over(short, **PRESET, frequency_hz=edge_hz * f)) for f in (0.995, 1.005))
    assert below.path_loss_db.item() == pytest.approx(above.path_loss_db.item(), abs=0.4)
    assert min(below.p1812_weight, above.p1812_weight) == 0


def test_its_weight_grows_smoothly_with_distance():
    weight = run(over(distance_m=span(100, 700, 10), **PRESET)).p1812_weight.squeeze()
    assert (weight[0], weight[-1]) == (0, 0.5)
    assert weight.diff("distance").max() < 0.04


@pytest.mark.parametrize(
    "keys",
    [
        {"atmosphere": {"evaporation_duct_m": 15}, "frequency_hz": 1e9},
        {"frequency_hz": 3.5e9, "mast_m": 60, "height_m": 60},
    ],
)
def test_a_duct_and_a_clear_hop_are_the_solvers(keys):
    found = run(over([[0, 0], [8000, 0]], **PRESET, **keys))
    assert found.path_loss_db.item() == found.physical_loss_db.item()


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_beam_that_points_away_is_a_loss_of_its_own():
    scenario = over(**PRESET)
    scenario["transmitter"]["pattern"] = {"beamwidth_deg": 10, "tilt_deg": 12}
    aside, usual = run(scenario), run(over(**PRESET))
    more_db = (aside.p1812_loss_db - usual.p1812_loss_db).item()
    assert more_db == pytest.approx(aside.pattern_loss_db.item())
    assert "patterns cost 13 dB" in aside.warnings
    scenario["transmitter"]["pattern"] = {"beamwidth_deg": 1, "tilt_deg": 40}
    assert (run(scenario).p1812_loss_db - usual.p1812_loss_db).item() == pytest.approx(100)


def test_it_answers_behind_a_cliff():
    cliff = [[0, 500], [600, 500], [630, 650], [800, 650], [830, 500], [1500, 500]]
    scenario = over(cliff, frequency_hz=144e6, **PRESET)
    found = run(scenario)
    assert 25 < (found.path_loss_db - found.free_space_loss_db).item() < 75


def in_forest(depth_m, **keys):
    flat = over([[0, 0], [2000, 0]], 30, frequency_hz=1852.2e6, ground="average", tolerance_db=1)
    forest = [{"from_m": 2000 - depth_m, "to_m": 2000, "kind": "forest"} | keys]
    return run(flat), run(flat | {"clutter": forest})


def test_a_forest_costs_a_terminal_no_more_than_p833_says():
    bare, wooded = in_forest(400)
    assert (wooded.path_loss_db - bare.path_loss_db).item() == pytest.approx(29, abs=1)
    assert wooded.clutter_limit_db.item() == pytest.approx(29 * (1 - np.exp(-120 / 29)), abs=0.1)
    assert (wooded.solved_loss_db - bare.path_loss_db).item() > 50
    assert wooded.flag.item() == 0


def test_the_limit_is_reciprocal():
    keys = {"frequency_hz": 949e6, "ground": "average", "polarization": "horizontal"}
    there, back = (
        run(
            over(
                [[0, 0], [1500, 0]],
                mast_m,
                "end",
                height_m,
                clutter=[stand],
                tolerance_db=1,
                **keys,
            )
        )
        for mast_m, height_m, stand in (
            (30, 2, {"from_m": 1000, "to_m": 1500, "kind": "forest"}),
            (2, 30, {"from_m": 0, "to_m": 500, "kind": "forest"}),
        )
    )
    assert there.path_loss_db.item() == pytest.approx(back.path_loss_db.item(), abs=1)


def test_a_slab_of_the_users_own_constants_is_solved_as_it_is():
    _, slab = in_forest(100, kind=None, height_m=15, permittivity=1.004, conductivity_s_per_m=2e-4)
    assert slab.path_loss_db.item() == slab.solved_loss_db.item()


def test_a_local_mean_is_that_of_many_receivers():
    keys = {"frequency_hz": 3e8, "method": "utd"}
    dense = run(link([[0, 0], [900, 0]], 30, span(0.25, 900, 0.5), [5, 9], **keys))
    scenario = link([[0, 0], [900, 0]], 30, [300, 437, 900], [5, 9], **keys)
    scenario["receivers"]["average_m"] = 200
    found, power = run(scenario), 10 ** (-dense.path_loss_db / 10)
    for distance in found.distance.values:
        mean = power.sel(distance=slice(distance - 100, distance + 100)).mean("distance")
        np.testing.assert_allclose(
            found.path_loss_db.sel(distance=distance), -10 * np.log10(mean), atol=0.02
        )
    pulse = {"peak_frequency_hz": 1e8, "sampling_rate_hz": 3e9}
    with pytest.raises(InputError, match="average_m"):
        run(scenario | {"frequency_hz": None, "pulse": pulse, "method": "td_utd"})


def test_sigma_grows_with_shadow_frequency_and_ignorance():
    def sigma(**keys):
        return run(over(**PRESET | {"method": "p1812", "clutter": []} | keys)).sigma_db.item()

    assert sigma(distance_m=1000) < sigma() < sigma(frequency_hz=2e9)
    assert sigma(clutter=None) > sigma() + 0.5
    high = {"points": [[0, 0], [5000, 0]], "mast_m": 90, "height_m": 90}
    assert sigma(clutter=None, **high) == sigma(**high)
    assert "sigma_db" not in run(over(method="knife_edge"))
