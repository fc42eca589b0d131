# For Grid Engine. If your site reserves memory under another name than mem_free, change it here.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mixeda-submit qsub -terse -V -cwd -S /bin/sh -r n -N mixeda -j y -o logs/cluster
  -l h_rt=0:{resources.runtime}:0,mem_free={resources.mem_mb}M
cluster-generic-status-cmd: mixeda-status qstat -j
cluster-generic-cancel-cmd: qdel
jobs: 200
retries: 4
latency-wait: 60  # files appear late on network file systems
