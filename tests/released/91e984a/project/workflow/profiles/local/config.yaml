# snakemake --profile workflow/profiles/local
cores: all
keep-going: true
# Jobs are packed so that their estimates stay below this. Set it to the memory you can spare.
resources:
  mem_mb: 16000
