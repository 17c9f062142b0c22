#!/usr/bin/env bash
# Fuzzes the readers with one seed after another, in 2 GB of address space, until one fails or the time is up.
# Usage: crates/formats/fuzz.sh [SECONDS [FIRST_SEED]]
set -euo pipefail
cd "$(dirname "$0")"
seconds=${1:-3600} seed=${2:-1} cases=20000

program=$(cargo test --release -p mbn-formats --test reading --no-run --message-format json |
    grep -o '"executable":"[^"]*"' | tail -n 1 | cut -d '"' -f 4)
ulimit -v 2000000
for ((SECONDS = 0; SECONDS < seconds; seed++)); do
    echo "seed $seed: $cases files"
    MBN_FUZZ_SEED=$seed PROPTEST_CASES=$cases "$program" --quiet fuzz::
done
