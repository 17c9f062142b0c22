# For attribute.smk: a fixed prior, with a job for each 1,000 tumours.
counts: counts.tsv
out: sharded
shard_size: 1000
flags:
  prior: pan-cancer
