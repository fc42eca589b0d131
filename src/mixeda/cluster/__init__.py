"""What stands between Snakemake's executor and the scheduler."""
