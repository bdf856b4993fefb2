"""The undocumented names of Snakemake that the workflow uses are still there."""

import logging
import re
import socket
import subprocess
import sys
import tomllib
from importlib.metadata import version
from pathlib import Path

import pytest
from projects import REPOSITORY

from terrainprop import InputError
from terrainprop.sweeps.layout import Layout
from terrainprop.sweeps.running import snakemake_internals
from terrainprop.sweeps.running.recovery import recover_from_kill
from terrainprop.sweeps.running.snakemake_internals import TESTED_VERSION, Snakemake

# It notes each name that it misses, the kinds of event that it sees, and the log's handlers.
SNAKEFILE = """
import logging, operator
from terrainprop.sweeps.running.snakemake_internals import event_of

def note(text):
    with open("notes", "a") as stream:
        print(text, file=stream)

class Listener(logging.Handler):
    def emit(self, record):
        note(event_of(record).kind)

def check(wildcards):
    for name in {names}:
        try:
            operator.attrgetter(name)(workflow)
        except AttributeError:
            note("missing:" + name)
    for handler in logger.handlers:
        note(handler.name)
    return []

logger.addHandler(Listener())

rule all:
    input: check
    output: "made"
    shell: "touch made"
"""


def test_only_the_tested_minor_version_is_allowed():
    major, minor = TESTED_VERSION.split(".")
    needed = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]["dependencies"]
    assert f"snakemake[reports]>={TESTED_VERSION},<{major}.{int(minor) + 1}" in needed
    assert version("snakemake").startswith(f"{TESTED_VERSION}.")


def test_every_name_is_there():
    names = re.findall(r'self\._get\("([\w.]+)"\)', Path(snakemake_internals.__file__).read_text())
    assert len(names) > 20
    Path("Snakefile").write_text(SNAKEFILE.format(names=names))
    subprocess.run([sys.executable, "-m", "snakemake", "--cores", "1"], check=True)
    notes = set(Path("notes").read_text().split())
    missing = sorted(note for note in notes if note.startswith("missing:"))
    assert not missing, f"Snakemake {version('snakemake')} has dropped these names of `workflow`"
    assert notes >= {"DefaultStreamHandler", "table", "started", "finished", "steps", "scheduling"}


def test_a_missing_name_is_an_error_with_a_cure():
    with pytest.raises(InputError, match=r"has no `included_stack`.*pip install 'snakemake==9"):
        Snakemake(object(), logging.getLogger())


@pytest.mark.parametrize(("path", "is_lifted"), [("results/a/sweep.nc", True), ("theirs", False)])
def test_a_killed_runs_lock_in_the_database_is_lifted(path, is_lifted):
    from snakemake.persistence.db import DbPersistence

    database = DbPersistence()
    database._write_locks("output", [path])
    Path(".snakemake/terrainprop.alive").write_text(socket.gethostname())
    recover_from_kill(Layout(), lambda: snakemake_internals._database_locks(None))
    assert (not database._read_locks()) == is_lifted
