"""A method is one class and one row, and everything else follows from its answers."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from cases import complex_field, db_apart, link, span
from projects import Project, gathering

from terrainprop.analytic import plane_field
from terrainprop.methods.table import method_named, method_names
from terrainprop.scenario.model import OPTIONS

FLAT = link([[0, 7], [900, 7]], 10, span(100, 900, 100), 2, frequency_hz=3e8, method="two_ray")
EXACT = plane_field(3e8, 10, np.arange(100, 901, 100)[:, None], 2)


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """What pip would leave of a package with that entry point. Return its one source file."""
    about = tmp_path / "site/two_ray-1.dist-info"
    about.mkdir(parents=True)
    (about / "METADATA").write_text("Metadata-Version: 2.1\nName: two_ray\nVersion: 1\n")
    rows = "two_ray = two_ray:TWO_RAY\nrainy = rainy:RAINY\n"
    (about / "entry_points.txt").write_text(f"[terrainprop.methods]\n{rows}")
    shutil.copy(Path(__file__).with_name("rainy.py"), about.parent)
    monkeypatch.setenv("PYTHONPATH", str(about.parent), prepend=":")
    return Path(shutil.copy(Path(__file__).with_name("two_ray.py"), about.parent))


def python(*arguments):
    return subprocess.run([sys.executable, *arguments], capture_output=True, text=True)


def test_an_added_method_runs_through_simulate_and_the_command(installed):
    Path("link.yaml").write_text(json.dumps(FLAT))
    python("-c", f"import terrainprop as t; t.write_result(t.simulate({FLAT}), 'api.nc')")
    python("-m", "terrainprop", "run", "link.yaml", "-o", "command.nc")
    for name in ("api.nc", "command.nc"):
        np.testing.assert_allclose(complex_field(xr.load_dataset(name)), EXACT, rtol=1e-9)
    assert python("-m", "terrainprop", "plot", "api.nc", "-o", "link.png").returncode == 0
    for command in ("schema", "methods"):
        assert "two_ray" in python("-m", "terrainprop", command).stdout
    refused = {
        "ground: two_ray cannot honour this value. Methods that can: hybrid, mfie": {
            "ground": "sea"
        },
        "tolerance_db: two_ray cannot honour": {"tolerance_db": 1},
        "needs level ground": {"terrain": {"points": [[0, 0], [900, 1]]}},
    }
    for message, change in refused.items():
        Path("link.yaml").write_text(json.dumps(FLAT | change))
        assert message in python("-m", "terrainprop", "run", "link.yaml", "-o", "no.nc").stderr


def test_it_runs_in_a_sweep_and_an_edit_solves_only_its_cases(installed, tmp_path):
    sweep = {"method": ["two_ray", "mfie", "rainy"], "transmitter.height_m": [10, 20]}
    project = Project(tmp_path / "project", {"flat": FLAT | {"sweep": sweep}})
    assert project.run() == {"currents": 2, "cases": 6} | gathering("flat")
    numbers = project.numbers("flat").sel({"transmitter.height_m": 10})
    fields = complex_field(numbers.sel({"method": ["two_ray", "mfie"]}))
    assert db_apart(fields, EXACT).max() < 0.1
    # The variable that `rainy` declares.
    np.testing.assert_allclose(
        numbers.wet_db.sel({"method": "rainy"}).squeeze(), np.arange(1, 10) / 10
    )
    summary = pd.read_csv(tmp_path / "project/results/flat/summary.csv")
    assert summary.groupby("method").wet_db.count().to_dict() == {
        "mfie": 0,
        "rainy": 18,
        "two_ray": 0,
    }
    installed.write_text(installed.read_text().replace("direct - reflected", "direct + reflected"))
    assert project.run() == {"cases": 2} | gathering("flat")


def test_auto_considers_a_method_that_states_its_floor(installed):
    with (installed.parent / "two_ray-1.dist-info/entry_points.txt").open("a") as rows:
        rows.write("vacuum = rainy:VACUUM\n")
    code = f"import terrainprop as t; print(t.simulate({FLAT | {'method': 'auto'}}).method)"
    assert python("-c", code).stdout == "vacuum\n"


@pytest.mark.parametrize("name", method_names())
def test_a_row_names_only_real_keys(name):
    method = method_named(name)
    assert method.reads | method.tolerates <= set(OPTIONS)
    assert not method.reads & method.tolerates


def test_validating_a_scenario_loads_no_solver():
    names = "from terrainprop.methods.table import *; list(map(method_named, method_names()))"
    loaded = "import sys; print({'numba', 'xarray', 'matplotlib', 'scipy'} & sys.modules.keys())"
    assert python("-c", f"{names}; {loaded}").stdout == "set()\n"
