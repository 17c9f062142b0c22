#!/usr/bin/env bash
# Runs the workflows on this machine, and compares their tables with those of plain runs.
# Usage: workflow/test.sh MBN_BINARY, with snakemake on the PATH.
set -euo pipefail
binary=$(realpath -e "${1:?usage: $0 MBN_BINARY}")
# shellcheck source-path=SCRIPTDIR
source "$(dirname "$0")/tests/cases.sh"

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

set_up "$binary"
case_chains --cores 2
case_shards --cores 2
case_settings
case_gpu
case_sweep --cores 2

snake attribute cohort --cores 2 || fail "a second start"
grep -q "Nothing to be done" log || fail "a finished workflow ran jobs again"
passed "a finished workflow does nothing"

sweep_over "[3, [3, 2], 2]" --cores 2
[[ $(cell 3 layers) == 2 && $(grep -c "^localrule chain:" log) == 2 ]] || fail "only the new point should have run"
passed "a grid can grow"

sed -i 's/prior: plain/&, seed: 2/' sharded.yaml
if snake attribute sharded --cores 2; then fail "old shards passed for those of new settings"; fi
grep -q "other settings (flags)" log || fail "the message about changed settings"
sed -i '$d' "$awkward/counts.tsv"
if snake attribute cohort --cores 2; then fail "old results passed for those of new counts"; fi
grep -q "other settings (counts)" log || fail "the message about changed counts"
passed "changed settings and counts are refused"
