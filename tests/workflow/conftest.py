import pytest
from projects import PULSE_STUDY, ROUTE_STUDY, Project


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """A project that has been run. Its path would break any command that does not quote it."""
    folder = tmp_path_factory.mktemp("finished") / "Ann's $(work) folder"
    project = Project(folder, {"pulse": PULSE_STUDY, "route": ROUTE_STUDY})
    project.run()
    return project


@pytest.fixture
def project(finished, tmp_path):
    return finished.copied_to(tmp_path / "moved")
