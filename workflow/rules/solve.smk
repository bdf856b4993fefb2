"""Solve the cases that the store lacks, a batch to a job."""


rule compile_kernels:
    """Fill numba's cache first, so that parallel jobs do not each compile."""
    output:
        "results/_cache/compiled/{kernels}.done",
    log:
        "results/_logs/compile/{kernels}.log",
    priority: 5
    resources:
        mem_mb=lambda wildcards, attempt: 1500 * attempt,
        runtime=lambda wildcards, attempt: 10 * attempt,
    script:
        "../scripts/compile_kernels.py"


for name, suffix in (("solve_currents", "solved"), ("evaluate_receivers", "evaluated")):

    # The first solves currents, and evaluates their receivers too unless those are many. The
    # second evaluates receivers from stored currents, and rays. Finished cases go to the store,
    # which is no job's output, since Snakemake deletes the outputs of a job that fails.
    rule:
        name:
            name
        input:
            lambda wildcards: PLAN.batch_inputs(wildcards),
        output:
            f"results/_cache/runs/{{run}}/{{batch}}.{suffix}",
        log:
            f"results/_logs/batches/{{run}}-{{batch}}-{suffix}.log",
        benchmark:
            f"results/_logs/batches/{{run}}-{{batch}}-{suffix}.tsv"
        params:
            root=str(LAYOUT.root),
        priority: lambda wildcards: PLAN.batch_priority(wildcards)
        threads: lambda wildcards: PLAN.batch_needs(wildcards).threads
        resources:
            mem_mb=lambda wildcards, attempt: PLAN.batch_needs(wildcards).mem_mb(attempt),
            runtime=lambda wildcards, attempt: PLAN.batch_needs(wildcards).minutes(attempt),
            attempt=lambda wildcards, attempt: attempt,
        script:
            "../scripts/run_batch.py"
