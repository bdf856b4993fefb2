"""The preset against measurements. config/scores.yaml scores all of NTIA's links."""

import numpy as np
import pandas as pd
import pytest
from cases import run

from terrainprop.scenario.keys import with_value
from terrainprop.sweeps.planning.measured import measured_cases

PRESET = {"preset": "real_world"}


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


@pytest.mark.parametrize(
    ("group", "highest_hz", "limit_db"), [("plains", 2.5e9, 5.7), ("mountains", 250e6, 10.3)]
)
def test_links_with_their_cover(shared_data, within, group, highest_hz, limit_db):
    errors = []
    for _, setting, _, link in measured_cases(shared_data / "its" / group, []):
        if link.has_cover and link.frequency_hz < highest_hz and not link.is_bound:
            scenario = PRESET | {"polarization": "horizontal"}
            for key, value in setting.items():
                scenario = with_value(scenario, key, value)
            errors.append(run(scenario).path_loss_db.median().item() - link.loss_db)
    within(f"RMS of {len(errors)}", rms(errors), limit_db)


def test_local_means_on_the_danish_routes(shared_data, within):
    found = {}
    for route, short in (("Hjorring", "mhjo"), ("Hadsund", "mhad")):
        for mhz in (143.9, 435, 970, 1900):
            folder = shared_data / "danish" / route
            file = folder / f"{short}{round(mhz)}.10m"
            scenario = PRESET | {
                "terrain": {"file": folder / f"{route}.dhm"},
                "transmitter": {"height_m": 10.4},
                "receivers": {"distance_m": "end", "height_m": 2.4, "average_m": 200},
                "frequency_hz": mhz * 1e6,
                "measurements": {"file": file, "quantity": "path_gain_db", "from_m": 500},
            }
            result = run(scenario)
            found[route, mhz] = [result[f"{n}_error_db"].item() for n in ("mean", "std", "rms")]
    print(table := pd.DataFrame(found, ["mean", "std", "rms"]).T.round(2))
    within("mean of the deviations", table["std"].mean(), 5.1)


def test_a_canyon_has_an_answer_that_is_no_floor(shared_data):
    ends = {"start": [37.2510, -112.9575], "end": [37.2515, -112.9714]}
    canyon = {
        "terrain": {"dem": shared_data / "zion/srtm.tif", **ends},
        "transmitter": {"height_m": 15},
        "receivers": {"distance_m": "end", "height_m": 1.5},
        "frequency_hz": 915e6,
    }
    cover = {"clutter": {"land_cover": shared_data / "zion/nlcd2011.tif", "legend": "nlcd"}}
    solved, wooded, best = (run(canyon | keys) for keys in ({}, cover, PRESET))
    print([(each.path_loss_db.item(), each.flag.item()) for each in (solved, wooded, best)])
    assert solved.path_loss_db.item() > 160  # mfie's floor is at 128 dB
    assert "No other method honours the keys" in wooded.warnings
    assert best.flag.item() == 0
    assert 25 < (best.path_loss_db - best.free_space_loss_db).item() < 70
