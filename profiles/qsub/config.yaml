# For PBS Pro, OpenPBS and Torque. docs/cluster.md has these three commands for LSF.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mixeda-submit qsub -V -N mixeda -j oe -o logs/cluster/{rule}.{jobid}.log
  -l walltime=00:{resources.runtime}:00,mem={resources.mem_mb}mb
cluster-generic-status-cmd: mixeda-status qstat -f
cluster-generic-cancel-cmd: qdel
jobs: 200
retries: 4
latency-wait: 60  # files appear late on network file systems
