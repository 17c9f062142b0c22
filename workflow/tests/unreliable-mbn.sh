#!/usr/bin/env bash
# Stands in for mbn, and ends some jobs early, once each, as a cluster would.
# It lies in a folder beside the real `mbn`, and notes there what it did.
set -u
here=$(dirname "$0")
mbn=$here/mbn

# Runs mbn, and ends it once the checkpoint $1 has been written twice.
kill_midway() {
    local checkpoint=$1 note=$2
    shift 2
    "$mbn" "$@" &
    local process=$!
    until [[ -e $checkpoint ]] || ! kill -0 "$process" 2>/dev/null; do sleep 0.005; done
    if [[ -n ${SLURM_JOB_ID:-} && $note == chain ]]; then
        # Held still until Slurm pre-empts the job, with SIGCONT and then SIGTERM.
        kill -STOP "$process" && touch "$here/ended-$note" && scontrol requeue "$SLURM_JOB_ID" && sleep 60
        exit 1
    fi
    kill -KILL "$process"
    wait "$process"
    [[ $? == 137 ]] && touch "$here/ended-$note"
    exit 137
}

first_time() { mkdir "$here/tried-$1" 2>/dev/null; }

for argument; do
    [[ $argument == --out=* ]] && out=${argument#--out=}
done

if [[ $* == *"--only-chain 2"* ]] && first_time chain; then
    kill_midway "$out/checkpoints/chain-2.previous.bin" chain "$@"
elif [[ $1 == resume && $2 == */shards/00002 ]] && first_time shard; then
    kill_midway "$2/checkpoints/chain-1.lock" shard "$@"
elif [[ $1 == merge ]] && first_time merge; then
    # The next round is planned, but the job ends before anyone hears of it.
    [[ $("$mbn" "$@") == continue ]] && touch "$here/ended-merge"
    exit 137
fi
exec "$mbn" "$@"
