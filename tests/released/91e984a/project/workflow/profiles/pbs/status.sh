#!/bin/sh
# Tell Snakemake whether a PBS Pro, OpenPBS or Torque job is running, or how it ended.
# Without this it would wait for ever for a job that the scheduler has killed.
report=$(qstat -f "$1" 2>&1)
case $report in
    *"has finished"*) report=$(qstat -x -f "$1" 2>&1) ;;  # PBS Pro keeps it in its history
esac
field() { printf '%s\n' "$report" | sed -n "s/^ *$1 = //p" | head -n 1; }

case $(field job_state) in
    F | C | X) [ "$(field '[Ee]xit_status')" = 0 ] && echo success || echo failed ;;
    ?*) echo running ;;
    *)
        # The server may be away for a while. If it has only forgotten the job, the job's output
        # decides: Snakemake counts it as failed when that is missing.
        printf '%s\n' "$report" | grep -qiE 'connect|communicat|timed? ?out' && echo running || echo success
        ;;
esac
