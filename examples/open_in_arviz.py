"""Opens a run's global draws in ArviZ, and checks that its R-hat equals the run's own.

Usage: open_in_arviz.py RUN
"""

import sys
from pathlib import Path

import arviz
import numpy
import pandas


def open_run(run: Path) -> arviz.InferenceData:
    chains = [
        pandas.concat(map(pandas.read_parquet, files))
        for chain in sorted(run.glob("draws/chain-*"))
        if (files := sorted(chain.glob("parameters-*.parquet"))) and (run / "summary.json").exists()
    ]
    if not chains:
        sys.exit(f"{run} keeps no draws: it is not a finished run, or its tumours were fitted under a fixed prior")
    # Learned components carry each chain's own labels; draws/alignment.tsv matches them.
    names = [name for name in chains[0].columns[1:] if not name.startswith(("r[L", "loading["))]
    return arviz.from_dict(posterior={name: numpy.stack([chain[name] for chain in chains]) for name in names})


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    run = Path(sys.argv[1])
    draws = open_run(run)
    if draws.posterior.sizes["chain"] < 2 or draws.posterior.sizes["draw"] < 4:
        print(f"{len(draws.posterior.data_vars)} quantities; ArviZ needs two chains of four draws for an R-hat")
        return
    theirs = arviz.rhat(draws)
    ours = pandas.read_parquet(run / "parameters.parquet").set_index("name")["rhat"]
    difference = max(abs(float(theirs[name]) - ours[name]) for name in theirs.data_vars)
    print(f"{len(theirs.data_vars)} quantities; R-hat differs by at most {difference:.1e}")
    sys.exit(0 if difference < 1e-6 else 1)


if __name__ == "__main__":
    main()
