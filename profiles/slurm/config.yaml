# Time and memory come from the rules. See docs/cluster.md for the account and the partition.
executor: slurm
jobs: 200
retries: 4
latency-wait: 60  # files appear late on network file systems
slurm-status-command: sacct  # squeue forgets finished jobs
slurm-no-requeue: true  # Snakemake retries, with more time and memory
slurm-init-seconds-before-status-checks: 20
