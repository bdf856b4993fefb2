import pytest
from area_cases import hills, write_tile


@pytest.fixture(scope="session")
def dem(tmp_path_factory):
    return write_tile(tmp_path_factory.mktemp("drive") / "hills.tif", hills)
