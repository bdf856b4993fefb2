"""Validate the whole config, and plan every study, before any job starts."""

import contextlib
import sys
from pathlib import Path

from terrainprop.errors import InputError
from terrainprop.sweeps.layout import RESULTS, Layout
from terrainprop.sweeps.planning.config import STUDY_NAME, Config, Settings, read_config
from terrainprop.sweeps.running.snakemake_internals import Snakemake
from terrainprop.thesis.catalogue import FIGURE_SETS

# As a module, the workflow has a Snakefile of its own, and its paths may get a prefix.
SNAKEMAKE = Snakemake(workflow, logger)
SNAKEFILE, IS_MODULE = SNAKEMAKE.snakefile, SNAKEMAKE.is_module
LAYOUT = Layout(Path(SNAKEMAKE.with_prefix(f"{RESULTS}/")))


def read_settings():
    given = {k: v for k, v in config.items() if k in Config.model_fields or not IS_MODULE}
    shipped = SNAKEFILE.parent / "config"
    if not shipped.is_dir():
        shipped = SNAKEMAKE.main_snakefile.parent / "config"
    return read_config(given, SNAKEMAKE.config_files if given or not IS_MODULE else [], shipped)


if SNAKEMAKE.is_main_process:
    from terrainprop.sweeps.running.main import MainRun

    try:
        SETTINGS = read_settings()
        PLAN = MainRun(LAYOUT, SETTINGS, FIGURE_SETS, SNAKEMAKE)
    except (InputError, OSError) as error:
        print(*(f"error: {line}" for line in str(error).splitlines()), sep="\n", file=sys.stderr)
        raise SystemExit(2) from None
    NOTES = SETTINGS.notes + PLAN.notes
else:
    from terrainprop.sweeps.running.node import NodeRun

    SETTINGS, NOTES = Settings({}, []), []
    with contextlib.suppress(InputError):  # it may have been edited; only a user's rules read it
        SETTINGS = read_settings()
    PLAN = NodeRun(LAYOUT, list(SETTINGS.studies))

SOURCES = SETTINGS.studies
config["studies"] = {name: source.content for name, source in SOURCES.items()}


report: "../report/workflow.rst"


wildcard_constraints:
    study=STUDY_NAME,
    run=PLAN.token,
    batch="[0-9]+",
    kernels="[a-z0-9_]+",
