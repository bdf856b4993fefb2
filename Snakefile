"""Run the studies of config/config.yaml, or those of --configfile, into results/."""

from terrainprop.project import RULES


include: RULES / "plan.smk"
include: RULES / "solve.smk"
include: RULES / "study.smk"


rule all:
    default_target: True
    localrule: True
    input:
        [path for study in PLAN.studies.values() for path in study_files(study)],


onstart:
    for note in NOTES:
        logger.warning(note)
