"""The settings that every rule reads.

No rule names a file of a run folder as its output, as Snakemake deletes outputs before a retry.
Jobs leave markers in JOBS instead.
"""

import sys
from pathlib import Path

sys.path.insert(0, workflow.basedir)

from mbn_workflow import out_folder, shards, summaries
from mbn_workflow.flags import Run
from mbn_workflow.settings import Settings, SettingsError

try:
    SETTINGS = Settings.from_config(config)
    if workflow.is_main_process:
        RECORD = out_folder.record_of(SETTINGS)
        out_folder.check(SETTINGS.out, RECORD)
except SettingsError as error:
    raise WorkflowError(str(error)) from None

OUT = SETTINGS.out
# Inputs and outputs go through LINK. Users' own paths appear only in params, quoted by `:q`.
LINK = out_folder.link(OUT)
JOBS = f"{LINK}/jobs"
SCRIPTS = f"{workflow.basedir}/scripts"
# A cluster job reads this file too, and would multiply the attempts.
RETRIES = 3 if workflow.is_main_process else 0


def memory(megabytes):
    """More on each attempt, in case it was memory that ended the last."""
    return lambda wildcards, attempt: megabytes * attempt


onstart:
    out_folder.claim(OUT, RECORD)
