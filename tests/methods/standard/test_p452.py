"""P.452 against the ITU's example, and against Py452 on seeded paths."""

import pytest
from cases import link, run
from standard_cases import block_at, itu_case, loss_db, reference

from terrainprop import InputError

ROUND = {"k_factor": 4 / 3}


# ITU-R's validation example for P.452-17 over 100 km of flat land: GHz, per cent, dB.
@pytest.mark.parametrize(
    ("ghz", "percent", "expected"),
    [
        (2, 49, 193.141),
        (0.1, 49, 155.728),
        (3.844335938, 49, 200.106),
        (2, 1, 152.443),
        (2, 31, 190.148),
    ],
)
def test_p452_against_the_itu(ghz, percent, expected):
    content = link([[1000 * n, 0] for n in range(101)], 10, "end", 10, method="p452")
    content |= {"frequency_hz": ghz * 1e9, "earth": {"k_factor": 157 / (157 - 53)}}
    content |= {
        "troposcatter": {"n0": 328},
        "statistics": {"time_percent": percent, "latitude_deg": 50.965},
    }
    content["transmitter"]["gain_dbi"] = 25
    assert run(content).path_loss_db.item() == pytest.approx(expected, abs=0.02)


@pytest.mark.parametrize(
    ("ground", "polarization"),
    [("average", "horizontal"), ("average", "vertical"), ("sea", "horizontal")],
)
def test_p452_follows_pe_just_beyond_a_smooth_horizon(ground, polarization):
    keys = {"frequency_hz": 1e8, "ground": ground, "polarization": polarization, "earth": ROUND}
    content = link([[0, 0], [50e3, 0]], 30, [35e3, 50e3], 10, **keys)
    ours, theirs = (run(content | {"method": name}).path_loss_db.values for name in ("pe", "p452"))
    assert theirs == pytest.approx(ours, abs=2)


def test_seeded_paths_against_py452(within):
    """Above 6 GHz the gases differ: ours are in closed form, and Py452 sums their lines."""
    errors = {True: [], False: []}
    for row in reference("p452.csv"):
        content = itu_case(int(row["seed"]), "p452")[0]
        error, is_low = (
            abs(loss_db(content).item() - float(row["loss_db"])),
            content["frequency_hz"] < 6e9,
        )
        errors[is_low].append(
            error if is_low else 1000 * error / content["terrain"]["points"][-1][0]
        )
    within("P.452 below 6 GHz, dB", max(errors[True]), 0.02)
    within("P.452 above, dB/km", max(errors[False]), 0.02)


@pytest.mark.parametrize("distance_m", [5000, 5012, 5025])
def test_a_narrow_obstacle_counts_wherever_it_stands(distance_m):
    """The value is Py452's, with a point every 25 m and at the block's corners."""
    assert loss_db(block_at(distance_m, "p452")) == pytest.approx(152.53, abs=0.02)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"statistics": {"time_percent": 90}}, "0.001 to 50"),
        ({"statistics": {"time_percent": 1}}, "latitude_deg"),
        ({"statistics": {"climate": "desert"}}, "takes only"),
        ({"method": "pe", "statistics": {"time_percent": 1}}, "Methods that can: itm, p452"),
    ],
)
def test_what_it_cannot_do_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run(link([[0, 0], [5000, 0]], 10, "end", 2, frequency_hz=3e8, method="p452") | keys)


def test_right_under_a_high_mast_the_loss_is_that_of_free_space():
    result = run(link([[0, 0], [100, 0]], 1000, 0.5, 2, frequency_hz=1e8, method="p452"))
    assert result.propagation_factor_db.item() == pytest.approx(0, abs=0.06)
