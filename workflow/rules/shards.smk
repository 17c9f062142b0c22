"""With a fixed prior tumours are independent: split the cohort, attribute each shard, and join."""

TABLES = ["exposures.tsv", "samples.tsv"]


wildcard_constraints:
    shard=r"\d+",


def finished_shards(wildcards):
    count = checkpoints.split.get().output[0]
    return [f"{JOBS}/finished/{name}" for name in shards.names(count)]


checkpoint split:
    output:
        f"{JOBS}/shard-count",
    params:
        command=lambda wildcards: SETTINGS.split_command(),
    resources:
        mem_mb=memory(4000),
        runtime=30,
    retries: RETRIES
    shell:
        "{params.command:q} > {output:q}"


rule shard:
    input:
        f"{JOBS}/shard-count",
    output:
        touch(f"{JOBS}/finished/{{shard}}"),
    params:
        folder=lambda wildcards: f"{OUT}/shards/{wildcards.shard}",
    threads: 4
    resources:
        mem_mb=memory(2000),
        runtime=120,
    retries: RETRIES
    shell:
        "{SETTINGS.mbn:q} resume {params.folder:q} --threads {threads}"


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
