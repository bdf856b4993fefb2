import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="session")
def shared_data():
    """Other people's terrain and measurements, which the project may not ship."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("third-party terrain data is not in ../shared/data")
    return folder


@pytest.fixture
def within():
    """Assert that an error is within its limit, and print it: `-rP` shows the figures."""

    def check(label, error, limit):
        error = np.asarray(error, float)
        print(f"{label}: {np.array2string(error, precision=3)} (limit {limit})")
        assert np.all(error <= limit), label

    return check


def pytest_sessionstart(session):
    """Compile once, before the workers and the workflow's jobs would each do it."""
    if not hasattr(session.config, "workerinput") and not session.config.option.collectonly:
        groups = (
            "frequency.backscatter, {0}frequency.synthesis",
            "transient.fft, {0}transient.direct",
        )
        imports = ("import terrainprop." + group.format("terrainprop.") for group in groups)
        for process in [subprocess.Popen([sys.executable, "-c", code]) for code in imports]:
            process.wait()
