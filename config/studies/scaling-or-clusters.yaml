name: scaling-or-clusters
description: >-
  Does variance scaling replace clustering? The measure is the expected running time, at the best
  population of each algorithm.
sweep: population
runs: {smoke: 2, default: 20}
max_evaluations: {smoke: 500, default: 1e6}
accuracy: 5e-7
record: trace
problems:
  - {name: rosenbrock, dimension: [5, 7, 10], options: &until_flat {tolerance: 1e-9}}
  - {name: michalewicz, dimension: 5, options: *until_flat}
  - {name: griewank, dimension: 5, options: *until_flat}
algorithms:
  - &one {name: idea, label: one normal, population: [100, 250, 500, 1500, 4000]}
  - {<<: *one, label: "one normal, scaled", scaling: avs}
  - &five {<<: *one, label: 5 clusters, clustering: kmeans, clusters: 5, population: [250, 500, 1500, 4000]}
  - {<<: *five, label: "5 clusters, scaled", scaling: avs}
  - {<<: *five, label: 10 clusters, clusters: 10}
  - {<<: *five, label: "10 clusters, scaled", clusters: 10, scaling: avs}
