name: weights-and-kernels
description: >-
  Do weights by fitness, or normal kernels, help? The measure is the share of runs that succeed, with
  ten k-means clusters at the populations that Mixed IDEAs prints for them.
runs: {smoke: 1, default: 20}
max_evaluations: {smoke: 500, default: 3e5}
accuracy: 5e-7
record: trace
problems:
  - {name: rosenbrock, dimension: 5, options: {tolerance: 1e-9, population: 3000}}
  - {name: michalewicz, dimension: 5, options: {tolerance: 1e-9, population: 4250}}
  - {name: griewank, dimension: 5, options: {tolerance: 1e-9, population: 2500}}
algorithms:
  - &clustered {name: idea, label: "weights by {weights}", clustering: kmeans, weights: [size, cost, fitness]}
  - {<<: *clustered, label: "kernels {kernels}", weights: size, factorization: univariate, kernels: [0.01, 0.1]}
