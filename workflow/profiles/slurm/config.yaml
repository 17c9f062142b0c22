executor: slurm
jobs: 200
# Files written on one node can take a while to show on another.
latency-wait: 60
# One failed run need not stop the others.
keep-going: true
# Every job resumes from its own checkpoint, so running it again is always safe.
rerun-incomplete: true
slurm-requeue: true

# Name your own, where the cluster has no default.
# default-resources:
#   slurm_account: my-account
#   slurm_partition: my-partition
