# snakemake --profile workflow/profiles/sge
# Change smp to your site's parallel environment. Grid Engine counts memory for each slot.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -terse -V -cwd -N terrainprop -j y -o results/_logs/ -pe smp {threads}
  -l mem_free=$(({resources.mem_mb} / {threads} + 1))M
  -l h_rt=$(({resources.runtime} * 60))
cluster-generic-cancel-cmd: qdel
jobs: 200                # in the queue at once
cores: 8                 # the most that one job, or one group of short jobs, may use
retries: 2               # each doubles the memory and the run time
keep-going: true
latency-wait: 60
group-components:        # short jobs go to the queue this many at a time
  short_solves: 40
  short_cases: 40
