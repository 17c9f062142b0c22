"""Run every combination of the values in `grid`, and gather their figures in one table."""


include: "rules/common.smk"


if not SETTINGS.grid:
    raise WorkflowError("a sweep needs a `grid`, such as {eta: [0.1, 1]}")

POINTS = SETTINGS.grid_points()
RUNS = {name: Run(f"{OUT}/runs/{name}", SETTINGS.flags | point) for name, point in POINTS.items()}

if any(run.names_prior() for run in RUNS.values()):
    raise WorkflowError("a sweep runs chains as jobs, which a fixed `prior` does not allow")


include: "rules/rounds.smk"


rule tabulate:
    default_target: True
    localrule: True
    input:
        [f"{JOBS}/{name}/finished" for name in RUNS],
    output:
        f"{LINK}/sweep.tsv",
    params:
        points=list(POINTS),
    resources:
        mem_mb=500,
        runtime=10,
    run:
        rows = [
            {"run": name} | point | summaries.figures(RUNS[name].folder)
            for name, point in POINTS.items()
        ]
        summaries.write_table(rows, output[0])


onsuccess:
    for warning in summaries.warnings(run.folder for run in RUNS.values()):
        logger.warning(warning)
    logger.info(f"results are in {OUT}/sweep.tsv")
