import pytest
from projects import PULSE_STUDY, ROUTE_STUDY, Project

# Stands in for a scheduler: it records its options, and runs the job at once.
QSUB = """#!/bin/bash
echo "$*" >> submitted.txt
bash "${@: -1}" >> jobs.txt 2>&1
echo $$
"""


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


@pytest.fixture
def with_qsub(tmp_path):
    def prepare(project, before=""):
        """`before` is a line of shell that runs at each submission, before its job."""
        (tmp_path / "bin").mkdir()
        (tmp_path / "bin/qsub").write_text(QSUB.replace('bash "', f'{before}\nbash "'))
        (tmp_path / "bin/qsub").chmod(0o755)
        project.environment["PATH"] = f"{tmp_path / 'bin'}:{project.environment['PATH']}"
        return project

    return prepare
