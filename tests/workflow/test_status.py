"""The status commands of the PBS and SGE profiles, against what the schedulers print."""

import os
import subprocess

import pytest
from projects import REPOSITORY

FINISHED = 'case "$*" in *-x*) echo "    job_state = F\n    Exit_status = {}";; *) echo "qstat: 1.pbs Job has finished, use -x or -H to obtain historical job information" >&2; exit 35;; esac'  # noqa: E501
GONE = "echo 'Following jobs do not exist:' >&2; exit 1"


@pytest.mark.parametrize(
    ("profile", "qstat", "qacct", "expected"),
    [
        ("pbs", "echo 'Job Id: 1\n    job_state = Q'", "", "running"),
        ("pbs", FINISHED.format(0), "", "success"),
        ("pbs", FINISHED.format(271), "", "failed"),
        ("pbs", "echo '    job_state = C\n    exit_status = -11'", "", "failed"),
        ("pbs", "echo 'qstat: cannot connect to server' >&2; exit 1", "", "running"),
        ("pbs", "echo 'qstat: Unknown Job Id 1' >&2; exit 153", "", "success"),
        ("sge", "echo 'job_number: 1'", "", "running"),
        ("sge", "echo 'error reason 1: cannot chdir'", "", "failed"),
        ("sge", "echo 'error: unable to contact qmaster' >&2; exit 1", "", "running"),
        ("sge", GONE, "echo 'failed 100 : assumedly after job\nexit_status 137'", "failed"),
        ("sge", GONE, "echo 'failed 0\nexit_status 1\nfailed 0\nexit_status 0'", "success"),
        ("sge", GONE, "exit 1", "success"),
    ],
)
def test_status(profile, qstat, qacct, expected, tmp_path):
    for name, script in {"qstat": qstat, "qacct": qacct, "qdel": ""}.items():
        (tmp_path / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / name).chmod(0o755)
    command = ["sh", REPOSITORY / "workflow/profiles" / profile / "status.sh", "1"]
    environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}"}
    assert subprocess.check_output(command, env=environment, text=True) == f"{expected}\n"
