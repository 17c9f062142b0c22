"""What the Snakemake rules do in Python. Nothing here imports Snakemake."""
