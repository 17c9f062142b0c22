#!/usr/bin/env bash
# `mbn merge`, made safe to repeat. Usage: merge.sh MBN FOLDER THREADS
set -uo pipefail
mbn=$1 folder=$2 threads=$3

{ messages=$("$mbn" merge "$folder" --threads "$threads" 2>&1 >&3); status=$?; } 3>&1

# An earlier attempt planned the next round, and was ended before it could say so.
if [[ $status == 2 && $messages == *"has not finished its round"* ]]; then
    echo continue
    exit 0
fi
[[ -z $messages ]] || printf '%s\n' "$messages" >&2
exit "$status"
