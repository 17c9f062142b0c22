# For attribute.smk: one model of the whole cohort, with a job for each chain.
counts: counts.tsv
out: cohort
flags:
  chains: 4
  exclude: artefacts
