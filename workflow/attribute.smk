"""Attribute one cohort: a job for each chain, or with a fixed prior for each shard."""


include: "rules/common.smk"


if SETTINGS.grid:
    raise WorkflowError("`grid` belongs to sweep.smk")

if has_fixed_prior(SETTINGS.flags):
    RESULT = f"{LINK}/shards.tsv"

    include: "rules/shards.smk"

else:
    RUNS = {"cohort": Run(OUT, SETTINGS.flags)}
    RESULT = f"{JOBS}/cohort/finished"

    include: "rules/rounds.smk"


rule all:
    default_target: True
    input:
        RESULT,


onsuccess:
    for warning in summaries.warnings([OUT, *Path(OUT, "shards").glob("*")]):
        logger.warning(warning)
    logger.info(f"results are in {OUT}")
