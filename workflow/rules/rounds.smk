"""Takes each of RUNS to its end in rounds: a job for each chain, then a merge."""

# Far more than any plan of mbn's has. It stops a fault from submitting jobs for ever.
MOST_ROUNDS = 200


wildcard_constraints:
    run=r"[^/]+",
    round=r"\d+",
    chain=r"\d+",


def previous_merge(wildcards):
    previous = int(wildcards.round) - 1
    return f"{JOBS}/{wildcards.run}/round-{previous}/merged" if previous else []


def chains_of_round(wildcards):
    folder = f"{JOBS}/{wildcards.run}/round-{wildcards.round}"
    return [f"{folder}/chain-{chain + 1}" for chain in range(RUNS[wildcards.run].chains())]


def last_merge(wildcards):
    """Asking for a merge that has not run makes Snakemake run it, and then ask again."""
    for number in range(1, MOST_ROUNDS + 1):
        verdict = checkpoints.merge.get(run=wildcards.run, round=str(number)).output[0]
        if Path(verdict).read_text().strip() == "finished":
            return verdict
    raise WorkflowError(f"{RUNS[wildcards.run].folder} has not finished in {MOST_ROUNDS} rounds")


rule chain:
    input:
        previous_merge,
    output:
        touch(f"{JOBS}/{{run}}/round-{{round}}/chain-{{chain}}"),
    params:
        command=lambda wildcards: SETTINGS.chain_command(RUNS[wildcards.run]),
    threads: 4
    resources:
        mem_mb=memory(2000),
        runtime=240,
        gpu=lambda wildcards: RUNS[wildcards.run].gpus(),
    retries: RETRIES
    shell:
        "{params.command:q} --only-chain {wildcards.chain} --threads {threads}"


checkpoint merge:
    input:
        chains_of_round,
    output:
        f"{JOBS}/{{run}}/round-{{round}}/merged",
    params:
        folder=lambda wildcards: RUNS[wildcards.run].folder,
    threads: 4
    resources:
        mem_mb=memory(4000),
        runtime=60,
    retries: RETRIES
    shell:
        "bash {SCRIPTS:q}/merge.sh {SETTINGS.mbn:q} {params.folder:q} {threads} > {output:q}"


rule finish:
    localrule: True
    input:
        last_merge,
    output:
        touch(f"{JOBS}/{{run}}/finished"),
