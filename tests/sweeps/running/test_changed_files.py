"""A file that is replaced during a run, and put back, leaves no wrong number behind."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from area_cases import SITE, area, flat, ridge, write_raster, write_tile
from cases import route_case

from terrainprop import InputError
from terrainprop.store.packs import RecordStore
from terrainprop.sweeps.gathering.gather import gather_study
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.planning import builders
from terrainprop.sweeps.planning.plan import as_json
from terrainprop.sweeps.running.batches import Machine, Schedule
from terrainprop.sweeps.running.parts import Part, part_of
from terrainprop.sweeps.running.worker import work

DISC = {"radius_m": 1500, "pixel_m": 250, "radials": 48, "method": "knife_edge"}


def run_job(study, before_second):
    """Run its one batch, with something done between its first two cases. Return the failures."""
    (batch,) = Schedule(Machine(1, batch_seconds=1e30), (), ()).add(study.plan, "none")
    part, failed = Part.from_json(as_json(part_of(study, batch, "0", {}, 0)._asdict())), {}
    second = [item.name for _, cases in part.tasks for item in cases][1]
    calls = iter([before_second])

    def report(name, _):
        if name == second:
            next(calls, lambda: None)()

    work(part, Layout(), 1, failed, report)
    return failed


def overwrite():
    shutil.copyfile("other/a.tif", "data/tiles/a.tif")


def overwrite_and_put_back():
    shutil.copy2("data/tiles/a.tif", "kept")
    overwrite()
    shutil.copy2("kept", "data/tiles/a.tif")


def add_a_tile():
    shutil.copyfile("other/a.tif", "data/tiles/0.tif")


def swap_the_folder_above():
    Path("data").rename("kept")
    shutil.copytree("other", "data/tiles")


@pytest.mark.parametrize(
    "change", [overwrite, overwrite_and_put_back, add_a_tile, swap_the_folder_above]
)
def test_a_sector_of_a_replaced_tile_is_never_stored(change, planned):
    for folder, ground in {"data/tiles": ridge, "other": flat}.items():
        Path(folder).mkdir(parents=True)
        write_tile(f"{folder}/a.tif", ground)
    study = planned(area("data/tiles", **DISC))
    failed = run_job(study, change)
    assert [name in RecordStore(Layout().cases) for name in study.plan.cases] == [
        True,
        False,
        False,
    ]
    assert all("changed during the run" in message for message in failed.values())


def test_nor_is_a_route_over_replaced_land_cover(planned):
    def cover(code):
        write_raster("cover.tif", np.full((120, 120), code, "uint8"), 9.95, 50.05)

    cover(71)
    content = route_case(
        terrain={"dem": write_tile("a.tif", flat), "start": list(SITE)},
        receivers={"distance_m": "end", "height_m": 2},
        clutter={"land_cover": "cover.tif", "legend": "nlcd"},
        method="pe",
        sweep={"terrain.end": [[50.005, 10], [50.006, 10]]},
    )
    study = planned(content)
    (message,) = run_job(study, lambda: cover(41)).values()
    assert "cover.tif changed during the run" in message
    assert len(RecordStore(Layout().cases).places) == 1


def test_the_ground_round_a_route_names_it_and_is_guarded(planned):
    def hill_aside(east, north):
        return 100 + 50 * (east > 300)

    content = route_case(
        terrain={"dem": write_tile("a.tif", flat), "start": list(SITE), "end": [50.005, 10]},
        receivers={"distance_m": "end", "height_m": 2},
        terrain_scatter={"reach_m": 500},
        method="pe",
        sweep={"transmitter.height_m": [10, 20]},
    )
    study = planned(content)
    (message,) = run_job(study, lambda: write_tile("a.tif", hill_aside)).values()
    assert "a.tif changed during the run" in message
    again = planned(content).plan
    np.testing.assert_array_equal(again.profiles[0].height_m, study.plan.profiles[0].height_m)
    assert not {*again.cases} & {*study.plan.cases}
    Path("a.tif").touch()
    assert planned(content).plan.cases == again.cases


def test_a_plan_is_not_made_from_a_file_that_was_put_back(planned, monkeypatch):
    route, prepare = Path("route.csv"), builders.prepare
    route.write_text(text := "0,0\n2500,50\n5000,0\n")

    def while_replaced(*arguments):
        route.write_text(text.replace("50\n", "150\n"))
        case = prepare(*arguments)
        route.write_text(text)
        return case

    monkeypatch.setattr(builders, "prepare", while_replaced)
    with pytest.raises(InputError, match=r"route\.csv changed during the run"):
        planned(route_case(terrain={"file": "route.csv"}))


def test_a_map_is_not_gathered_with_a_replaced_pattern(gathered):
    pattern = Path("azimuth.csv")
    pattern.write_text("azimuth_deg,gain_db\n0,0\n90,-6\n180,-12\n270,-6\n")
    mast = {"azimuth_pattern": {"file": "azimuth.csv"}}
    study = gathered(area(write_tile("a.tif", flat), transmitter=mast, **DISC))
    pattern.write_text(pattern.read_text().replace("-12", "-30"))
    with pytest.raises(InputError, match=r"azimuth\.csv changed during the run"):
        gather_study(Layout(), study.outline)
