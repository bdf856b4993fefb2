# Snakemake applies this profile to every run here. Others are in workflow/profiles/.
rerun-incomplete: true   # a job that a killed run left unfinished is simply run again
keep-going: true         # a study with a failed case does not hold back the others
