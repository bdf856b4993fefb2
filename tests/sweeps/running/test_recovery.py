"""What a kill or a damaged file leaves."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from area_cases import area, flat, write_tile

from terrainprop.runtime.files import write_text, written_aside
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.running.manifests import is_intact, record_gathered
from terrainprop.sweeps.running.recovery import recover_from_kill

LAYOUT = Layout()
KILLED = """
import os, pathlib
from terrainprop.runtime.files import written_aside
with written_aside(pathlib.Path("results/a/sweep.nc")) as a, written_aside(pathlib.Path("own/b.nc")) as b:
    a.touch(), b.touch(), os.kill(os.getpid(), 9)
"""  # noqa: E501


def test_a_dead_writers_files_go_and_a_live_ones_stay():
    subprocess.run([sys.executable, "-c", KILLED])
    assert len(list(Path().rglob(".*.partial"))) == 2
    theirs = Path("own/.download.partial")
    theirs.touch()
    with written_aside(Path("results/b/sweep.nc")) as live:
        live.touch()
        recover_from_kill(LAYOUT, list)
        write_text(Path("own/c.csv"), "")
        assert {path.name for path in Path().rglob(".*.partial")} == {live.name, theirs.name}


@pytest.mark.parametrize("name", ["sweep.nc", "summary.csv", "maps/case-1.nc"])
def test_a_file_that_is_cut_short_corrupted_or_lost_is_noticed(name, gathered):
    content = area(write_tile("a.tif", flat), radius_m=500, radials=4, method="knife_edge")
    record_gathered(LAYOUT, gathered(content).outline)
    path = LAYOUT.root / "study" / name
    whole = path.read_bytes()

    def is_intact_as(content):
        path.unlink()
        if content is not None:
            path.write_bytes(content)
            os.utime(path, (1.6e9, 1.6e9))
        return is_intact(LAYOUT.gathered("study"), LAYOUT.root / "study")

    contents = whole, whole + b"the user's\n", whole[:-1], bytes(len(whole)), None
    assert list(map(is_intact_as, contents)) == [True, True, False, False, False]
