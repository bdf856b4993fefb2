# snakemake --profile workflow/profiles/sge
# Change smp to your site's parallel environment, and h_vmem to the resource by which it reserves
# memory (`qconf -sc` shows it as consumable). Grid Engine counts memory for each slot. h_vmem limits
# address space, of which a job maps more than it uses: hence the 1000 MB.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  qsub -terse -V -cwd -N terrainprop -j y -o results/_logs/ -pe smp {threads}
  -l h_vmem=$((({resources.mem_mb} + 1000) / {threads}))M
  -l h_rt=$(({resources.runtime} * 60))
cluster-generic-status-cmd: sh workflow/profiles/sge/status.sh
cluster-generic-cancel-cmd: qdel
jobs: 200                # in the queue at once
cores: 8                 # the most that one job may use
retries: 2               # each doubles the memory and the run time
keep-going: true
latency-wait: 60
