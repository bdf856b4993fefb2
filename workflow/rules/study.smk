"""Gather each study's cases, and draw them."""

from terrainprop.fingerprint import code_of
from terrainprop.plots.catalogue import files_of
from terrainprop.sweeps.identity import digest_of
from terrainprop.sweeps.layout import CASE, CURRENTS, GATHERED, MANIFEST


def study_of(wildcards):
    return PLAN.studies[wildcards.study]


def study_files(study):
    return [f"results/{study.name}/{name}" for name in (*GATHERED, *files_of(study.figures))]


def manifest_of(study):
    digest = digest_of(study.manifest + code_of("gathering"))
    return MANIFEST.format(study=study.name, digest=digest)


def results_of(study):
    return [CASE.format(name=name) for name in study.results]


def table(name):
    return report(
        f"results/{{study}}/{name}.csv",
        caption=f"../report/{name}_table.rst",
        category="{study}",
        labels={"item": f"{name}.csv"},
    )


rule list_cases:
    """Runs first when a study has changed, and removes its outdated figures and tables."""
    localrule: True
    output:
        MANIFEST,
    log:
        "results/_logs/studies/{study}/list_cases-{digest}.log",
    params:
        manifest=lambda wildcards: study_of(wildcards).manifest,
    priority: 10
    script:
        "../scripts/list_cases.py"


rule gather:
    input:
        lambda wildcards: results_of(study_of(wildcards)),
        manifest=lambda wildcards: manifest_of(study_of(wildcards)),
    output:
        sweep="results/{study}/sweep.nc",
        summary=table("summary"),
        timings=table("timings"),
        cases=table("cases"),
    log:
        "results/_logs/studies/{study}/gather.log",
    benchmark:
        "results/_logs/studies/{study}/gather.tsv"
    resources:
        mem_mb=lambda wildcards, attempt: study_of(wildcards).needs.mem_mb(attempt),
        runtime=lambda wildcards, attempt: study_of(wildcards).needs.minutes(attempt),
    script:
        "../scripts/gather.py"


for study in PLAN.studies.values():

    rule:
        name:
            f"draw_{study.name}"
        input:
            results_of(study),
            [CURRENTS.format(name=name) for name in study.currents_drawn],
            f"results/{study.name}/sweep.nc",
            manifest=manifest_of(study),
        output:
            [
                report(
                    f"results/{study.name}/{name}",
                    caption=f"../report/{caption}.rst",
                    category=study.name,
                    labels={"item": name},
                )
                for name, caption in files_of(study.figures).items()
            ],
        log:
            f"results/_logs/studies/{study.name}/draw.log",
        benchmark:
            f"results/_logs/studies/{study.name}/draw.tsv"
        params:
            figures=study.figures,
            code=code_of("plots"),
        resources:
            mem_mb=lambda wildcards, attempt, needs=study.needs: needs.mem_mb(attempt),
            runtime=lambda wildcards, attempt, needs=study.needs: needs.minutes(attempt),
        script:
            "../scripts/draw.py"
