name: aic-or-bic
description: >-
  AIC or BIC, in more dimensions? The measure is the expected running time of the EDA with triggered
  scaling, at the best population for each metric.
sweep: population
runs: {smoke: 2, default: 10}
evaluations_per_dimension: {smoke: 20, default: 25000}
record: trace
problems:
  - &sphere {name: sphere, dimension: [10, 20, 40], target: 1e-10}
  - {<<: *sphere, name: griewank}
  - {<<: *sphere, name: rosenbrock}
  - {<<: *sphere, name: parabolic_ridge, target: -1e10}
algorithms: {name: idea, label: "{metric}", metric: [bic, aic], scaling: avs_ct, population: [100, 200, 400]}
