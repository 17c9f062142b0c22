"""Attribute one cohort: a job for each chain, or with a fixed prior for each shard."""


include: "rules/common.smk"


if SETTINGS.grid:
    raise WorkflowError("`grid` belongs to sweep.smk")

RUNS = {"cohort": Run(OUT, SETTINGS.flags)}


include: "rules/shards.smk"
include: "rules/rounds.smk"


def result(wildcards):
    if SETTINGS.may_hold_prior() and finished_shards(wildcards):
        return f"{LINK}/shards.tsv"
    return f"{JOBS}/cohort/finished"


rule all:
    default_target: True
    input:
        result,


onsuccess:
    for warning in summaries.warnings([OUT, *Path(OUT, "shards").glob("*")]):
        logger.warning(warning)
    logger.info(f"results are in {OUT}")
