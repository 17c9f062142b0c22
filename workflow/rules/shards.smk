"""With a fixed prior tumours are independent: split the cohort, attribute each shard, and join."""

TABLES = ["exposures.tsv", "samples.tsv"]


wildcard_constraints:
    shard=r"\d+",


def finished_shards(wildcards):
    folder = checkpoints.split.get().output[0]
    return [f"{JOBS}/finished/{name}" for name in shards.names(folder)]


checkpoint split:
    output:
        directory(f"{JOBS}/counts"),
    resources:
        mem_mb=memory(4000),
        runtime=30,
    retries: RETRIES
    run:
        inspect = [SETTINGS.mbn, "inspect", SETTINGS.counts, "--tsv", *arguments(SETTINGS.read)]
        shards.split(inspect, SETTINGS.shard_size, output[0])


rule shard:
    input:
        f"{JOBS}/counts",
    output:
        touch(f"{JOBS}/finished/{{shard}}"),
    params:
        folder=lambda wildcards: f"{OUT}/shards/{wildcards.shard}",
        start=lambda wildcards: SETTINGS.shard_arguments(f"{OUT}/jobs/counts/{wildcards.shard}.tsv"),
    threads: 4
    resources:
        mem_mb=memory(2000),
        runtime=120,
    retries: RETRIES
    shell:
        "bash {SCRIPTS:q}/start-or-resume.sh {SETTINGS.mbn:q} {params.folder:q} {threads} {params.start:q}"


rule join:
    input:
        finished_shards,
    output:
        tables=[f"{LINK}/{table}" for table in TABLES],
        figures=f"{LINK}/shards.tsv",
    resources:
        mem_mb=memory(1000),
        runtime=60,
    retries: RETRIES
    run:
        folders = [Path(OUT, "shards", Path(marker).name) for marker in input]
        for table, joined in zip(TABLES, output.tables):
            shards.join([folder / table for folder in folders], joined)
        rows = [{"shard": folder.name} | summaries.figures(folder) for folder in folders]
        summaries.write_table(rows, output.figures)
