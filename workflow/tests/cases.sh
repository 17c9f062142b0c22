# shellcheck shell=bash
# The cases that test.sh and slurm-test.sh share. Each runs a workflow, and compares its tables with
# those of plain runs. They work in the current folder; arguments of a case go to Snakemake.

workflow=$(dirname "$(dirname "$(realpath "${BASH_SOURCE[0]}")")")
# A shell would do harm with this name if it met it unquoted.
awkward="it's a \"name\"; \$(touch injected) & {x} *"
signatures=SBS1,SBS2,SBS5,SBS13

fail() {
    echo "FAILED: $*" >&2
    tail -n 30 log daemons.log .snakemake/slurm_logs/*/*/*.log >&2 2>/dev/null || true
    exit 1
}

mbn() { "$awkward/mbn" "$@" >>log 2>&1 || fail "mbn $*"; }

# set_up MBN_BINARY
set_up() {
    mkdir "$awkward"
    ln -s "$1" "$awkward/mbn"
    cp "$workflow/tests/unreliable-mbn.sh" "$awkward"
    mbn simulate --signatures cosmic --include $signatures --gamma0 4 --samples 20 --counts 2000 --out simulated
    # Names that need quoting in a table must survive the shards.
    sed -e 's/^sample3\t/"#3 ""é"""\t/' -e 's/^sample9\t/0009\t/' simulated/counts.tsv >"$awkward/counts.tsv"
}

# configure NAME MBN: writes NAME.yaml, whose other keys come from standard input.
configure() {
    local folder=${awkward//\'/\'\'}
    {
        echo "mbn: './$folder/$2'"
        echo "counts: '$folder/counts.tsv'"
        echo "out: '$folder/$1'"
        cat
    } >"$1.yaml"
}

# snake WORKFLOW NAME [ARGUMENT...]
snake() { snakemake --snakefile "$workflow/$1.smk" --configfile "$2.yaml" "${@:3}" >log 2>&1; }

same() { cmp "$1" "$2" || fail "$2 differs from a plain run's"; }

# same_results PLAIN_RUN OTHER_RUN
same_results() {
    local table
    for table in "$1"/*.tsv "$1"/*.parquet; do same "$table" "$2/${table##*/}"; done
}

happened() { [[ -e $awkward/$1 ]] || fail "the test never got to: $1"; }

passed() {
    [[ ! -e injected ]] || fail "a path reached the shell unquoted"
    echo "ok after ${SECONDS} s: $*"
}

# Without misfit, this cohort needs a second round.
case_chains() {
    configure cohort unreliable-mbn.sh <<END
flags: {include: [$signatures], misfit: off, chains: 2, max_sweeps: 750, checkpoint_every: 0.001s}
END
    mbn attribute "$awkward/counts.tsv" --include $signatures --misfit off --chains 2 --max-sweeps 750 --out plain
    snake attribute cohort "$@" || fail "the workflow of chains"
    happened ended-chain
    happened ended-merge
    happened cohort/jobs/cohort/round-2/merged
    same_results plain "$awkward/cohort"
    passed "chains in rounds, with a chain and a merge ended early"
}

# Its prior is the plain run of case_chains.
case_shards() {
    configure sharded unreliable-mbn.sh <<END
shard_size: 8
flags: {prior: plain}
END
    mbn attribute "$awkward/counts.tsv" --prior plain --out plain-prior
    snake attribute sharded "$@" || fail "the workflow of shards"
    happened ended-shard
    [[ $(cut -f2 "$awkward/sharded/shards.tsv" | xargs) == "samples 8 8 4" ]] || fail "the sizes in shards.tsv"
    same plain-prior/exposures.tsv "$awkward/sharded/exposures.tsv"
    same plain-prior/samples.tsv "$awkward/sharded/samples.tsv"
    passed "shards, with one killed"
}

# like_plain NAME COUNTS FLAG=VALUE...: the same flags give the workflow and a plain run the same tables.
like_plain() {
    local name=$1 counts=$2 flags=("${@:3}" chains=2 warmup=10 draws=10) table
    printf '%s\n' "mbn: './${awkward//\'/\'\'}/mbn'" "counts: [$counts]" "out: $name" "shard_size: 8" "flags:" >"$name.yaml"
    printf '  %s\n' "${flags[@]/=/: }" >>"$name.yaml"
    IFS=, read -ra counts <<<"$counts"
    mbn attribute "${counts[@]}" "${flags[@]/#/--}" --out "plain-$name"
    snake attribute "$name" --cores 2 || fail "the workflow with ${flags[*]}"
    for table in exposures.tsv samples.tsv; do same "plain-$name/$table" "$name/$table"; done
}

# Its prior is the plain run of case_chains.
case_settings() {
    head -n 5 simulated/counts.tsv >few.tsv
    { head -n 1 simulated/counts.tsv && tail -n +2 simulated/counts.tsv | tac; } >backwards.tsv
    awk 'NR == 1 { print $0 "\tage" } NR > 1 { print $0 "\t" 40 + NR }' simulated/counts.tsv >ages.tsv
    printf 'prior = "plain"\n[read]\ndrop_columns = ["age"]\n' >settings.toml
    like_plain holdout simulated/counts.tsv prior=plain holdout=0.5
    like_plain test ages.tsv prior=plain test=backwards.tsv drop-columns=age
    like_plain config ages.tsv config=settings.toml
    like_plain default-prior few.tsv include=$signatures
    like_plain no-default-prior few.tsv include=$signatures model=mbn holdout=0.5
    mbn simulate --blocks sbs,id --layers 2 --samples 12 --counts 300 --out classes
    like_plain tables classes/SBS96.tsv,classes/ID83.tsv prior=pan-cancer holdout=0.5
    cp "$workflow"/../examples/{tumour?.vcf,little_genome.fa} .
    like_plain variants tumour1.vcf,tumour2.vcf genome=little_genome.fa
    like_plain variant-chains tumour1.vcf,tumour2.vcf genome=little_genome.fa prior=none
    [[ -e default-prior/shards.tsv && -e no-default-prior/summary.json ]] || fail "the choice between shards and chains"
    passed "hold-out, test counts, reading flags, a configuration file, the default prior, several tables and variants"
}

case_gpu() {
    echo 'backend = "gpu"' >gpu.toml
    configure gpu mbn <<<"flags: {config: gpu.toml, chains: 2}"
    snake attribute gpu --dry-run || fail "the plan for a GPU"
    [[ $(grep -c "resources:.*gpu=1" log) == 2 ]] || fail "each chain, and no other job, should ask for a GPU"
    passed "chains on a GPU ask for one"
}

# sweep_over LAYERS [ARGUMENT...]
sweep_over() {
    configure sweep mbn <<END
command: fit
flags: {holdout: 0.5, chains: 2, warmup: 20, draws: 20}
grid: {layers: $1, eta: [0.5]}
END
    snake sweep sweep "${@:2}" || fail "the sweep"
}

# cell ROW COLUMN, of the sweep's table
cell() {
    awk -F '\t' -v row="$1" -v name="$2" \
        'NR == 1 { for (i = 1; i <= NF; i++) at[$i] = i } NR == row + 1 { print $at[name] }' <"$awkward/sweep/sweep.tsv"
}

case_sweep() {
    sweep_over "[3, [3, 2]]" "$@"
    grep -q "^warning: .*runs/.* has NOT converged" log || fail "20 draws should earn a warning"
    local row=0 layers
    for layers in 3 3,2; do
        row=$((row + 1))
        mbn fit "$awkward/counts.tsv" --holdout 0.5 --chains 2 --warmup 20 --draws 20 --layers $layers --eta 0.5 \
            --out plain-$row
        same_results plain-$row "$awkward/sweep/runs/$(cell $row run)"
        [[ $(cell $row layers) == "$layers" ]] || fail "the layers in row $row of sweep.tsv"
        grep -qF "\"value\": $(cell $row perplexity)," plain-$row/summary.json || fail "the perplexity in row $row"
    done
    passed "a sweep"
}
