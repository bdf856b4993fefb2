#!/bin/sh
# Tell Snakemake whether a Grid Engine job is running, or how it ended.
# Without this it would wait for ever for a job that the scheduler has killed.
if report=$(qstat -j "$1" 2>&1); then
    case $report in
        *"error reason"*) qdel "$1" > /dev/null 2>&1; echo failed ;;  # it would stay in the queue
        *) echo running ;;
    esac
elif printf '%s\n' "$report" | grep -qiE 'qmaster|commlib|gdi'; then
    echo running  # the master is away for a while
else
    # The accounting may lag or be off. The job's output then decides: Snakemake counts it as
    # failed when that is missing. Job numbers come round again, so the last record counts.
    qacct -j "$1" 2> /dev/null |
        awk '$1 == "failed" {a = $2} $1 == "exit_status" {b = $2} END {print (a + b ? "failed" : "success")}'
fi
