# snakemake --profile workflow/profiles/pbs
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -V -N terrainprop -j oe -o results/_logs/
  -l select=1:ncpus={threads}:mem={resources.mem_mb}mb
  -l walltime=$(({resources.runtime} * 60))
cluster-generic-status-cmd: sh workflow/profiles/pbs/status.sh
cluster-generic-cancel-cmd: qdel
jobs: 200                # in the queue at once
cores: 8                 # the most that one job may use
retries: 2               # each doubles the memory and the run time
keep-going: true
latency-wait: 60
