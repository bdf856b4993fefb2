"""Validate the whole config, and work out every job, before any starts."""

import sys
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.sweeps.config import STUDY_NAME, read_config
from terrainprop.sweeps.plan import Plan
from terrainprop.sweeps.upkeep import recover_from_kill

try:
    SOURCES, NOTES = read_config(
        config, workflow.config_settings.configfiles, Path(workflow.basedir, "config")
    )
    PLAN = Plan(SOURCES)
except InputError as error:
    print(*(f"error: {line}" for line in str(error).splitlines()), sep="\n", file=sys.stderr)
    raise SystemExit(2) from None

config["studies"] = {name: source.content for name, source in SOURCES.items()}

if workflow.is_main_process:
    recover_from_kill()


report: "../report/workflow.rst"


wildcard_constraints:
    name="[a-z_]+(-[A-Za-z0-9]+)+",
    study=STUDY_NAME,
    digest="[0-9a-f]+",
    kernels="frequency|transient",
