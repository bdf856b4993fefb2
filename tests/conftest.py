from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def shared_data():
    """Other people's terrain and measurements, which the project may not ship."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("third-party terrain data is not in ../shared/data")
    return folder
