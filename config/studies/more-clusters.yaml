name: more-clusters
description: >-
  Must the clusters grow with the dimension? The measure is the share of runs that solve Rosenbrock's
  function, with 375 points for each cluster.
runs: {smoke: 1, default: 10}
max_evaluations: {smoke: 500, default: 5e6}
accuracy: 5e-7
record: trace
problems: {name: rosenbrock, dimension: [5, 6, 7, 8], options: {tolerance: 1e-9}}
algorithms:
  - &clustered {name: idea, label: "{clusters} clusters", clustering: kmeans, clusters: 10, population: 3750}
  - {<<: *clustered, clusters: 20, population: 7500}
  - {<<: *clustered, clusters: 40, population: 15000}
  - {<<: *clustered, clusters: 80, population: 30000}
  - {<<: *clustered, clusters: 160, population: 60000}
