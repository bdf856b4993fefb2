"""Gather each study's cases, and draw them."""

import re

from terrainprop.sweeps.outputs import CALIBRATIONS, GATHERED, SCORES, files_of


def study_files(study):
    return [f"results/{study.name}/{name}" for name in (*GATHERED, *study.files)]


def outline_of(wildcards):
    return list(PLAN.studies[wildcards.study])


def table(name):
    return report(
        f"results/{{study}}/{name}.csv",
        caption=f"../report/{name}_table.rst",
        category="{study}",
        labels={"item": f"{name}.csv"},
    )


def figure(study, name, caption):
    """The report shows a figure once, as its PNG."""
    path = f"results/{study}/{name}"
    if name.endswith(".pdf"):
        return path
    return report(path, caption=f"../report/{caption}.rst", category=study, labels={"item": name})


rule list_cases:
    """Runs first when a study has changed, and removes its outdated figures and tables."""
    localrule: True
    output:
        "results/_cache/runs/{run}/{study}.listed",
    log:
        "results/_logs/batches/{run}-{study}-listed.log",
    params:
        root=str(LAYOUT.root),
        outline=outline_of,
        drawn=list(files_of([*FIGURE_SETS.values(), SCORES, CALIBRATIONS])),
    priority: 10
    threads: 0
    script:
        "../scripts/list_cases.py"


rule check_cases:
    """Waits for a study's batches, and names the cases that failed."""
    localrule: True
    input:
        "results/_cache/runs/{run}/{study}.listed",
        batches=lambda wildcards: PLAN.batches_of(wildcards.study),
    output:
        "results/_cache/studies/{study}/{run}.json",
    log:
        "results/_logs/batches/{run}-{study}-checked.log",
    params:
        root=str(LAYOUT.root),
        outline=outline_of,
    script:
        "../scripts/check_cases.py"


rule gather:
    input:
        lambda wildcards: PLAN.to_gather(wildcards.study),
    output:
        sweep="results/{study}/sweep.nc",
        summary=table("summary"),
        timings=table("timings"),
        cases=table("cases"),
    log:
        "results/_logs/studies/{study}/gather.log",
    benchmark:
        "results/_logs/studies/{study}/gather.tsv"
    params:
        root=str(LAYOUT.root),
    resources:
        mem_mb=lambda wildcards, attempt: PLAN.study_needs(wildcards.study).mem_mb(attempt),
        runtime=lambda wildcards, attempt: PLAN.study_needs(wildcards.study).minutes(attempt),
    script:
        "../scripts/gather.py"


for study in PLAN.studies.values():

    rule:
        name:
            f"draw_{study.name}"
        input:
            f"results/{study.name}/sweep.nc",
            outline=lambda wildcards, name=study.name: PLAN.to_draw(name),
        output:
            [figure(study.name, name, caption) for name, caption in study.files.items()],
        log:
            f"results/_logs/studies/{study.name}/draw.log",
        benchmark:
            f"results/_logs/studies/{study.name}/draw.tsv"
        params:
            root=str(LAYOUT.root),
        resources:
            mem_mb=lambda wildcards, attempt, n=study.name: PLAN.study_needs(n).mem_mb(attempt),
            runtime=lambda wildcards, attempt, n=study.name: PLAN.study_needs(n).minutes(attempt),
        script:
            "../scripts/draw.py"


# `snakemake STUDY` runs one study, unless a rule has that name: then `snakemake draw_STUDY` does.
TAKEN = SNAKEMAKE.rule_names() | {"all"}
TAKEN.update(re.findall(r"^\s*(?:rule|checkpoint) +(\w+)", SNAKEFILE.read_text("utf-8"), re.M))

for study in PLAN.studies.values():
    if study.name not in TAKEN:

        rule:
            name:
                study.name
            localrule: True
            input:
                study_files(study),
