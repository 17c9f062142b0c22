#!/usr/bin/env bash
# Starts a run, or resumes it if an earlier attempt got as far as creating it.
# Usage: start-or-resume.sh MBN FOLDER THREADS COMMAND COUNTS [FLAG...]
set -euo pipefail
mbn=$1 folder=$2 threads=$3
shift 3

if [[ -e $folder/run.toml ]]; then
    exec "$mbn" resume "$folder" --threads "$threads"
fi
exec "$mbn" "$@" --out "$folder" --threads "$threads"
