# For sweep.smk: four runs, compared by held-out perplexity.
command: fit
counts: counts.tsv
out: sweep
flags:
  holdout: 0.5
grid:
  layers: [[10], [10, 5]]
  eta: [0.1, 1]
