#!/usr/bin/env bash
# Runs the tiny preset through config/slurm on a one-node SLURM of its own, on loopback.
# As root, with Debian's slurm-wlm and munge:  bash tests/slurm.sh [KEY=VALUE ...]
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'kill $(jobs -p); wait; rm -rf "$work"' EXIT
chmod 755 "$work"
export SLURM_CONF=$work/slurm.conf

cat > "$SLURM_CONF" <<CONF
ClusterName=loopback
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
AuthInfo=socket=$work/munge.socket
SlurmUser=root
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
MinJobAge=86400
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2 RealMemory=4096
PartitionName=all Nodes=ALL Default=YES State=UP
CONF

# The executor clears SLURM's variables inside a job, where srun needs this one.
mkdir "$work/bin"
printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$(which srun)" > "$work/bin/srun"
chmod +x "$work/bin/srun"
export PATH=$work/bin:$PATH

mungekey --create --keyfile "$work/munge.key"
munged --foreground --force --key-file "$work/munge.key" --socket "$work/munge.socket" \
    --pid-file "$work/munged.pid" --seed-file "$work/munged.seed" 2> "$work/munged.log" &
sleep 1
slurmctld -D 2> "$work/slurmctld.log" &
slurmd -D 2> "$work/slurmd.log" &
sleep 5
sinfo

# This SLURM keeps no accounts, so the state of a job comes from squeue.
.venv/bin/python -m snakemake --profile config/slurm --slurm-status-command squeue \
    --retries 0 --slurm-init-seconds-before-status-checks 2 \
    --config preset=tiny results=results/slurm figures=results/slurm/figures "$@"
squeue --states all --format "%.4i %.10T %.11l %.7m %k"
