# snakemake --profile workflow/profiles/slurm
executor: slurm
jobs: 200                # in the queue at once
cores: 8                 # the most that one job may use
retries: 2               # each doubles the memory and the run time
keep-going: true
latency-wait: 60
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition
# slurm-status-command: squeue   # needed where Slurm keeps no accounting
