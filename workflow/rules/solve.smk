"""Solve the currents once, and evaluate each set of receivers from them."""

from terrainprop.fingerprint import code_of
from terrainprop.sweeps.layout import CASE, CURRENTS

COMPILED = "results/_cache/compiled/{kernels}.done"


def solve_job(wildcards):
    return PLAN.solves[wildcards.name]


def case_job(wildcards):
    return PLAN.cases[wildcards.name]


def threads_of(job):
    local = not (workflow.non_local_exec or workflow.remote_exec)
    return workflow.cores if job.exclusive and local else job.needs.threads


def compiled(job):
    # Not ancient(): Snakemake would then overlook changed params whenever this is made again.
    return [] if job.kernels == "rays" else COMPILED.format(kernels=job.kernels)


rule compile_kernels:
    """Fill numba's cache first, so that parallel jobs do not each compile."""
    output:
        COMPILED,
    log:
        "results/_logs/compile/{kernels}.log",
    params:
        code=code_of("kernels"),
    priority: 5
    resources:
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 10 * attempt,
    script:
        "../scripts/compile_kernels.py"


rule solve_currents:
    input:
        lambda wildcards: compiled(solve_job(wildcards)),
    output:
        CURRENTS,
    log:
        "results/_logs/currents/{name}.log",
    benchmark:
        "results/_logs/currents/{name}.tsv"
    params:
        scenario=lambda wildcards: solve_job(wildcards).scenario,
        contents=lambda wildcards: solve_job(wildcards).contents,
        code=code_of("currents"),
    group:
        lambda wildcards: "short_solves" if solve_job(wildcards).grouped else None
    threads: lambda wildcards: threads_of(solve_job(wildcards))
    resources:
        mem_mb=lambda wildcards, attempt: solve_job(wildcards).needs.mem_mb(attempt),
        runtime=lambda wildcards, attempt: solve_job(wildcards).needs.minutes(attempt),
    script:
        "../scripts/solve_currents.py"


def currents_of(wildcards):
    name = case_job(wildcards).currents
    return [CURRENTS.format(name=name)] if name else []


rule evaluate_receivers:
    input:
        lambda wildcards: compiled(case_job(wildcards)),
        currents=currents_of,
    output:
        CASE,
    log:
        "results/_logs/cases/{name}.log",
    benchmark:
        "results/_logs/cases/{name}.tsv"
    params:
        scenario=lambda wildcards: case_job(wildcards).scenario,
        contents=lambda wildcards: case_job(wildcards).contents,
        code=code_of("receivers"),
    group:
        lambda wildcards: "short_cases" if case_job(wildcards).grouped else None
    threads: lambda wildcards: threads_of(case_job(wildcards))
    resources:
        mem_mb=lambda wildcards, attempt: case_job(wildcards).needs.mem_mb(attempt),
        runtime=lambda wildcards, attempt: case_job(wildcards).needs.minutes(attempt),
    script:
        "../scripts/evaluate_receivers.py"
