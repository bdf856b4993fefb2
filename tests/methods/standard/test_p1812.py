"""P.1812 against the ITU's validation cases, and against Py1812 on seeded paths."""

from dataclasses import replace

import numpy as np
import pytest
from cases import link, run, span
from standard_cases import itu_case, loss_db, reference, scenario_of

from terrainprop import InputError
from terrainprop.methods.standard import p1812_median_db
from terrainprop.methods.table import method_named
from terrainprop.problem.building import prepare
from terrainprop.runtime.workers import Workers
from terrainprop.scenario import parse_scenario
from terrainprop.terrain.profile import SEA

ROUND = {"earth": {"k_factor": 4 / 3}, "method": "p1812", "frequency_hz": 450e6}


def test_the_validation_cases_of_the_itu(shared_data, within):
    errors = []
    for log in sorted((shared_data / "p1812/results").glob("*_log.csv")):
        rows = (line.split(",") for line in log.read_text().splitlines()[1:])
        given = {row[0].split()[0]: float(row[3]) for row in rows if row[0] and row[3]}
        file = shared_data / "p1812/profiles" / f"{log.name.rsplit('_', 2)[0]}.csv"
        lines = file.read_text().split("Number of Points:")[1].split("{End")[0].splitlines()[1:]
        km, height_m, _, clutter_m = np.loadtxt(lines, delimiter=",", usecols=range(4)).T
        keys = {
            "method": "p1812",
            "frequency_hz": given["f"] * 1e9,
            "polarization": "vertical" if given["pol"] == 2 else "horizontal",
            "earth": {"k_factor": 157 / (157 - given["DN"])},
            "troposcatter": {"n0": given["N0"]},
            "statistics": {"time_percent": given["p"], "latitude_deg": given["phi"]},
        }
        masts_m = given["htg"], given["hrg"]
        content = scenario_of(1000 * km, height_m, masts_m, None, clutter_m, **keys)
        errors.append(abs(loss_db(content | {"terrain": {"file": file}}).item() - given["Lb"]))
    assert len(errors) == 63
    within("P.1812, dB", max(errors), 0.003)


def test_seeded_paths_against_py1812(within):
    errors = [
        abs(loss_db(itu_case(int(row["seed"]), "p1812")[0]).item() - float(row["loss_db"]))
        for row in reference("p1812.csv")
    ]
    within("P.1812, dB", max(errors), 0.005)


@pytest.mark.parametrize("seed", [2, 3, 12, 24])
def test_each_receiver_of_a_route_is_a_path_of_its_own(seed):
    content, (x, z, is_sea, clutter_m) = itu_case(seed, "p1812")
    masts_m = content["transmitter"]["height_m"], content["receivers"]["height_m"]
    ends = np.arange(15, len(x), len(x) // 8)
    content["statistics"]["time_percent"] = 50
    content["receivers"]["distance_m"] = x[ends].tolist()
    keys = {key: content[key] for key in (*ROUND, "polarization", "troposcatter", "statistics")}
    alone = [
        loss_db(scenario_of(x[:n], z[:n], masts_m, is_sea[:n], clutter_m[:n], **keys)).item()
        for n in ends + 1
    ]
    assert loss_db(content) == pytest.approx(alone, abs=1e-3)


def test_the_loss_in_a_forest_does_not_swing_between_the_points():
    trees = [{"from_m": 500, "to_m": 3000, "kind": "forest"}]
    points = [[x, 0] for x in range(0, 3001, 60)]
    losses = loss_db(link(points, 30, span(2000, 2200, 1), 2, clutter=trees, **ROUND))
    assert np.abs(np.diff(losses)).max() < 0.02


def test_clutter_between_two_points_counts():
    content = link([[x, 0] for x in range(0, 10001, 500)], 40, "end", 40, **ROUND)
    content["frequency_hz"] = 3e9
    belt = {"from_m": 5200, "to_m": 5230, "kind": "urban", "height_m": 60}
    ridge = sorted([*content["terrain"]["points"], [5215, 60]])
    expected = loss_db(content | {"terrain": {"points": ridge}})
    assert loss_db(content | {"clutter": [belt]}) == pytest.approx(expected, abs=0.001)
    assert expected > loss_db(content) + 5


@pytest.mark.parametrize("method", ["p1812", "p452"])
def test_a_profile_s_zones_are_sea_as_the_ground_is(method):
    content = link([[0, 0], [111e3, 0]], 20, "end", 20, **ROUND | {"method": method})
    content["statistics"] = {"time_percent": 1, "latitude_deg": 50}
    case = prepare(parse_scenario(content))
    problem = replace(case.problem, terrain=replace(case.terrain, zones=((0.0, SEA),)))
    zoned = method_named(method).basic_loss(problem, case.receivers, Workers()).loss_db
    assert zoned == pytest.approx(loss_db(content | {"ground": "sea"}))
    assert zoned < loss_db(content) - 5


@pytest.mark.parametrize("frequency_hz", [2e6, 450e6, 60e9])
def test_the_median_is_continued_beyond_the_limits(frequency_hz):
    distance_m = np.geomspace(0.5, 5000, 600).tolist()
    content = link([[0, 0], [5000, 40]], 5, distance_m, [0.05, 2, 5000], frequency_hz=frequency_hz)
    case = prepare(parse_scenario(content | {"method": "knife_edge"}))
    losses = p1812_median_db(case.problem, case.receivers).reshape(600, 3)
    direct_m = case.problem.range_to(case.receivers.x_m, case.receivers.z_m).reshape(600, 3)
    assert np.all(losses > 20 * np.log10(4 * np.pi * direct_m / case.problem.wavelength_m) - 0.06)
    assert np.abs(np.diff(losses[np.array(distance_m) > 100], axis=0)).max() < 0.5


def test_it_warns_outside_its_limits():
    result = run(link([[0, 0], [5000, 0]], 10, [100, 5000], 0.5, **ROUND))
    assert "for 1 of 2 receivers: a path of under 250 m" in result.warnings
    assert "an antenna under 1 m" in result.warnings


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"frequency_hz": 7e9}, "6 GHz"),
        ({"statistics": {"time_percent": 0.5, "latitude_deg": 45}}, "1 to 50"),
        ({"statistics": {"time_percent": 10}}, "latitude_deg"),
        ({"statistics": {"location_percent": 0.95}}, "not 0.95"),
        ({"statistics": {"situation_percent": 90}}, "takes only"),
        ({"statistics": {"location_percent": 90}, "method": "p452"}, "takes only"),
    ],
)
def test_what_it_cannot_do_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run(link([[0, 0], [5000, 0]], 10, "end", 2, **ROUND | keys))


@pytest.mark.parametrize("seed", [2, 4, 9, 14, 18])
def test_the_loss_is_the_same_from_either_end(seed):
    content, (x, z, is_sea, clutter_m) = itu_case(seed, "p1812")
    content["statistics"]["location_percent"] = 50
    masts_m = content["receivers"]["height_m"], content["transmitter"]["height_m"]
    keys = {key: content[key] for key in (*ROUND, "polarization", "troposcatter", "statistics")}
    back = scenario_of(x[-1] - x[::-1], z[::-1], masts_m, is_sea[::-1], clutter_m[::-1], **keys)
    assert loss_db(back) == pytest.approx(loss_db(content), abs=1e-6)


def test_an_elevation_model_gives_the_sea_and_the_latitude():
    tile = np.zeros((1201, 1201), ">i2")
    tile[1079:] = 1  # a shore, 100 m north of the transmitter
    tile.tofile("N54E003.hgt")
    route = {"dem": "N54E003.hgt", "start": [54.1, 3.5], "end": [54.9, 3.5]}
    content = link(route, 20, "end", 20, statistics={"time_percent": 1}, **ROUND)
    told = {"ground": "sea", "statistics": {"time_percent": 1, "latitude_deg": 54.5}}
    assert loss_db(content) == pytest.approx(loss_db(content | told), abs=0.2)
    assert "Set `ground: sea`" in run(content | {"method": "itm"}).warnings


def test_a_path_at_sea_level_of_unknown_ground_draws_a_warning():
    asked = {"time_percent": 1, "latitude_deg": 50}
    content = link([[0, 0], [111e3, 0]], 20, "end", 20, statistics=asked, **ROUND)
    assert "if it is sea, set `ground: sea`" in run(content).warnings
    assert not run(content | {"ground": "average"}).warnings
