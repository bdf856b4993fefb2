#!/bin/bash
# Run a command beside a one-node Slurm that listens on a private loopback.
# As root: unshare --net --mount bash one_node_slurm.sh COMMAND...
set -euo pipefail

home=$(mktemp -d)
daemons=()
trap 'kill "${daemons[@]}"; wait; rm -rf "$home"' EXIT

ip link set lo up
ip address add 127.0.0.2/8 dev lo  # with 127.0.0.1 alone, address lookup finds no IPv4 network

mkdir "$home"/{etc,state,spool}
chmod 755 "$home"
cat > "$home/etc/slurm.conf" <<CONF
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
NodeName=localhost NodeAddr=127.0.0.1 CPUs=2 RealMemory=8000
PartitionName=main Nodes=localhost Default=YES State=UP
CONF
mount --bind "$home/etc" /etc/slurm  # Snakemake's plugin drops SLURM_CONF

(umask 077; head -c 1024 /dev/urandom > "$home/munge.key")
munged --foreground --force --key-file "$home/munge.key" --socket "$home/munge.socket" \
    --pid-file "$home/munged.pid" --seed-file "$home/munged.seed" &> "$home/munged.log" &
daemons+=($!)
for _ in {1..50}; do [ -S "$home/munge.socket" ] && break; sleep 0.1; done
slurmctld -D -c &> "$home/slurmctld.log" &
daemons+=($!)
slurmd -D -N localhost &> "$home/slurmd.log" &
daemons+=($!)

for _ in {1..60}; do
    if [ "$(sinfo --noheader --format %t 2> /dev/null)" = idle ]; then
        "$@"
        exit
    fi
    sleep 0.5
done
tail "$home"/*.log
exit 1
