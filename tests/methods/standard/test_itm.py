"""`itm` against NTIA's program: its values, its warnings and its refusals."""

import numpy as np
import pytest
from cases import link, run
from standard_cases import basic_loss, block_at, itm_case, loss_db, reference

from terrainprop import InputError

ROUND = {"k_factor": 4 / 3}
AVERAGE = {"permittivity": 15, "conductivity_s_per_m": 0.005}
SEA = {"permittivity": 81, "conductivity_s_per_m": 5}
WARNING_BITS = {  # of NTIA's program
    "an antenna under": 0x0003,
    "a path of over": 0x0018,
    "effective heights": 0x0020,
    "a path of under": 0x0040,
    "horizon angle": 0x0180,
    "horizon nearer": 0x0600,
    "horizon beyond": 0x1800,
    "a refractivity": 0x4000,
}


def flat(length_m, source_m, height_m, megahertz, **keys):
    keys = {"method": "itm", "frequency_hz": megahertz * 1e6, "ground": AVERAGE} | keys
    return link([[length_m * n / 200, 0] for n in range(201)], source_m, "end", height_m, **keys)


# NTIA's p2p.csv: the heights, MHz, polarisation, climate, per cent of time and of situations, dB.
ITM = [
    (10, 1, 230, "vertical", "continental_temperate", 50, 23, 207.65),
    (3, 1.5, 480, "vertical", "continental_temperate", 22, 22, 157.10),
    (15, 3, 990, "horizontal", "desert", 15, 50, 178.53),
    (3, 5, 5600, "horizontal", "continental_subtropical", 90, 88, 183.26),
    (1.5, 10, 8800, "vertical", "equatorial", 23, 20, 218.91),
]


@pytest.mark.parametrize("row", range(len(ITM)))
def test_itm_against_ntia(row, shared_data):
    source, height, megahertz, polarization, climate, time, situation, expected = ITM[row]
    _, step, *ground = map(
        float, (shared_data / "itm/pfls.csv").read_text().split()[row].split(",")
    )
    keys = {
        "method": "itm",
        "frequency_hz": megahertz * 1e6,
        "polarization": polarization,
        "ground": {"permittivity": 15, "conductivity_s_per_m": 0.008},
        "troposcatter": {"n0": 301},
        "statistics": {"climate": climate, "time_percent": time, "situation_percent": situation},
    }
    points = [[step * n, z] for n, z in enumerate(ground)]
    assert run(link(points, source, "end", height, **keys)).path_loss_db.item() == pytest.approx(
        expected, abs=0.01
    )


def test_itm_in_sight_takes_the_ground_under_the_receiver():
    """Its answer is then the same from either end."""
    points = [[0, 60], *([x, 0] for x in range(100, 8000, 100)), [8000, 30]]
    keys = {"method": "itm", "frequency_hz": 1e8, "ground": "average", "earth": ROUND}
    there = run(link(points, 5, "end", 3, **keys))
    back = run(link([[8000 - x, z] for x, z in points[::-1]], 3, "end", 5, **keys))
    assert there.path_loss_db.item() == pytest.approx(back.path_loss_db.item(), abs=0.01)


def test_seeded_paths_against_ntia(within):
    errors = []
    for row in reference("itm.csv"):
        loss = basic_loss(itm_case(int(row["seed"])))
        errors.append(abs(loss.loss_db.item() - float(row["loss_db"])))
        ours = {text for text in WARNING_BITS if text in " ".join(loss.warnings)}
        assert ours == {text for text, bits in WARNING_BITS.items() if int(row["warnings"]) & bits}
    within("ITM, dB", max(errors), 0.015)


@pytest.mark.parametrize(
    ("content", "n0", "ntia_db"),
    [
        (flat(10e3, 30, 10, 156.8, ground=SEA), 301, 112.763),
        (flat(300e3, 2, 2, 50), 301, 254.927),
        (flat(60e3, 30, 10, 450), 250, 162.794),
        (flat(60e3, 30, 10, 450), 400, 156.240),
    ],
)
def test_sea_low_antennas_and_the_curvature_that_n0_gives(content, n0, ntia_db):
    result = run(content | {"troposcatter": {"n0": n0}})
    assert result.path_loss_db.item() == pytest.approx(ntia_db, abs=0.002)
    assert "knows no flat earth" not in result.warnings
    assert "curvature" not in result.notes


def test_an_earth_that_differs_from_n0_s_is_honoured_and_stated():
    content = flat(60e3, 30, 10, 450, troposcatter={"n0": 400}, earth=ROUND)
    result = run(content)
    assert result.path_loss_db.item() > 160
    assert "set `k_factor` to 1.767" in result.notes
    assert loss_db(content | {"earth": {"k_factor": 1.767}}) == pytest.approx(156.240, abs=0.01)


def test_a_narrow_obstacle_counts_wherever_it_stands():
    losses = [loss_db(block_at(x, "itm")).item() for x in (5000, 5012, 5025, 5050)]
    assert np.ptp(losses) < 1.5  # ITM finds its roughness from at most 245 samples
    assert losses[0] > loss_db(flat(20e3, 25, 25, 6000, earth=ROUND)) + 10


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"frequency_hz": 1e7}, "20 MHz"),
        ({"earth": {"k_factor": 0.7}}, "k_factor"),
        ({"troposcatter": {"n0": 450}}, "250 to 400"),
        (
            {"troposcatter": {"n0": 250}, "terrain": {"points": [[0, 5200], [5e3, 5200]]}},
            "altitude",
        ),
        ({"receivers": {"distance_m": 900, "height_m": 0.2}}, "0.5 m"),
        ({"ground": {"permittivity": 1, "conductivity_s_per_m": 5}}, "permittivity"),
        ({"clutter": [{"from_m": 0, "to_m": 9, "kind": "urban"}]}, "cannot honour"),
        ({"statistics": {"location_percent": 90}}, "takes only"),
    ],
)
def test_what_it_cannot_do_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run(flat(5000, 10, 2, 300) | keys)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "no flat earth"),
        ({"ground": "ideal"}, "no ideal ground"),
        ({"frequency_hz": 30e6}, "near its limits"),
        ({"statistics": {"situation_percent": 0.5}}, "If it is a fraction, give 50."),
        ({"statistics": {"time_percent": 99.95}}, "above 99.9"),
    ],
)
def test_it_warns(keys, message):
    assert message in run(flat(5000, 10, 2, 300) | keys).warnings
