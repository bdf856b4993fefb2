"""A study that scores methods against a folder of measured links."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from projects import Project

from terrainprop import InputError
from terrainprop.sweeps.planning.measured import measured_cases

HEADER = "path,frequency_mhz,transmitter_height_m,receiver_height_m,measured_loss_db,lower_bound\n"
ROWS = "clear,300,200,200,85,0\nclear,600,200,199..201,84,0\nclear,50,200,200,120,1\n"


def folder_of(
    rows=ROWS, header=HEADER, cover="from_m,to_m,cover\n10,500,forest\n500,600,developed\n"
):
    """One path, 1 km long, whose antennas are so high that the standard models give free space."""
    files = {"links.csv": header + rows, "cover/clear.csv": cover}
    files["profiles/clear.csv"] = "distance_m,height_m\n0,100\n500,100\n1000,100\n"
    for name, text in files.items():
        (path := Path("links/=hills", name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return Path("links").resolve()


def test_each_link_is_a_case_with_its_cover_and_one_without():
    cases = measured_cases(folder_of(), [])
    assert [case.measured.has_cover for case in cases] == [False, True] * 3
    assert cases[3].setting["clutter"] == [{"from_m": 60, "to_m": 500, "kind": "forest"}]
    assert cases[3].setting["receivers.height_m"] == [199, 200, 201]
    commas = "clear;300,5;200;200;85,5;0\n"
    link = measured_cases(folder_of(commas, HEADER.replace(",", ";")), [])[0].measured
    assert (link.frequency_hz, link.loss_db) == (300.5e6, 85.5)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"rows": "other,300,20,2,85,0\n"}, "line 2.*profile.*is missing"),
        ({"rows": "clear,300,20,2,-85,0\n"}, "line 2.*no link has a loss of -85"),
        ({"rows": "clear,300,20,2,,0\n"}, "measured_loss_db is missing"),
        ({"rows": "clear,0.3 GHz,20,2,85,0\n"}, "without its unit"),
        ({"cover": "from_m,to_m,cover\n10,500,forrest\n"}, "the cover is 'forrest'"),
    ],
)
def test_a_row_that_cannot_be_used_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        measured_cases(folder_of(**keys), [])


def test_the_scores_by_hand(tmp_path):
    study = {"measured_links": str(folder_of()), "preset": "real_world"}
    Project(tmp_path / "project", {"own": study | {"sweep": {"method": ["p1812", "p452"]}}}).run()
    found = pd.read_csv(tmp_path / "project/results/own/scores.csv")
    found = found.set_index(["method", "land_cover"])
    error_db = 92.4 + 20 * np.log10([0.3, 0.6]) - [85, 84]
    assert {*found.index} == {("p1812", "with"), ("p1812", "without"), ("p452", "without")}
    np.testing.assert_allclose(found.mean_error_db, error_db.mean(), atol=0.02)
    np.testing.assert_allclose(found.rms_error_db, np.sqrt(np.mean(error_db**2)), atol=0.02)
    assert found.bounds_missed_by_10_db.tolist() == [1, 1, 0]  # p452 starts at 100 MHz
    assert not found.group.str.startswith("=").any()
    assert (tmp_path / "project/results/own/scores.png").exists()
