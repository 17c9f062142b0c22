#!/usr/bin/env bash
# Starts a one-node Slurm, runs the workflows on it through the profile, compares their tables with
# those of plain runs, and stops it. Installs Debian's slurm-wlm and munge if they are missing.
# Usage, as root: workflow/slurm-test.sh MBN_BINARY, with snakemake on the PATH.
set -euo pipefail
binary=$(realpath -e "${1:?usage: $0 MBN_BINARY}")
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/tests/cases.sh"

if [[ ${2:-} != --isolated ]]; then
    [[ $EUID == 0 ]] || fail "Slurm's daemons need root"
    if ! hash slurmctld slurmd sbatch munged ip 2>/dev/null; then
        apt-get update
        DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends slurm-wlm munge iproute2
    fi
    # Slurm listens on every interface that it sees, so it gets a network with only loopback.
    # With processes of its own too, no daemon or job can outlive this script.
    exec unshare --net --uts --mount --pid --mount-proc --kill-child bash "$0" "$binary" --isolated
fi
[[ $$ == 1 ]] || fail "--isolated is for the script's own use"

hostname localhost
ip link set lo up
# Slurm resolves no name on a machine whose only address is 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

scratch=$(mktemp -d)
daemons=()
stop() {
    kill "${daemons[@]}" 2>/dev/null || true
    wait
    rm -rf "$scratch"
}
trap stop EXIT
trap 'exit 130' INT TERM
cd "$scratch"
# munged wants a socket that all can reach.
chmod 755 .
mkdir state spool

# Snakemake's executor drops SLURM_CONF, so the file must lie in its usual place.
# Only this script's processes see the mount.
unset SLURM_CONF
mount -t tmpfs tmpfs /etc/slurm
cat >/etc/slurm/slurm.conf <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$scratch/munge.socket,cred_expire=10
StateSaveLocation=$scratch/state
SlurmdSpoolDir=$scratch/spool
SlurmctldPidFile=$scratch/slurmctld.pid
SlurmdPidFile=$scratch/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=2
SlurmdParameters=config_overrides
# Room for the rules' own requests, whatever this machine has.
NodeName=localhost NodeAddr=127.0.0.1 CPUs=8 RealMemory=32000
PartitionName=test Nodes=localhost Default=YES State=UP
END

# await DESCRIPTION COMMAND...
await() {
    for _ in {1..60}; do
        "${@:2}" && return
        sleep 0.5
    done
    fail "$1 did not start"
}
node_is_idle() { [[ $(sinfo --noheader --format %T) == idle ]]; }

mungekey --create --keyfile munge.key
munged --foreground --socket "$scratch/munge.socket" --key-file "$scratch/munge.key" \
    --pid-file "$scratch/munged.pid" --seed-file "$scratch/munged.seed" >>log 2>&1 &
daemons+=($!)
await munge test -S munge.socket
slurmctld -D >>log 2>&1 &
daemons+=($!)
slurmd -D >>log 2>&1 &
daemons+=($!)
await Slurm node_is_idle
# The daemons keep writing to this file under its new name.
mv log daemons.log
sinfo --version

# This cluster keeps no accounts, and its jobs take seconds.
on_slurm=(--profile "$workflow/profiles/slurm" --slurm-no-account --slurm-status-command squeue
    --slurm-init-seconds-before-status-checks 2 --seconds-between-status-checks 2)
set_up "$binary"
case_chains "${on_slurm[@]}"
jobs=$(scontrol --oneliner show jobs)
grep -q "JobState=COMPLETED.* Restarts=1 " <<<"$jobs" || fail "no job completed after being requeued"
case_shards "${on_slurm[@]}"
case_sweep "${on_slurm[@]}"
echo "Slurm's jobs:" "$(squeue --noheader --states all --format %T | sort | uniq -c | xargs)"
