name: hgml-rounding
description: >-
  Is HGML sensitive to its rounding? The measure is the share of runs in which CAMaLGaM reaches a
  global optimum, on three problems of the paper's Figures 1 and 3.
runs: {smoke: 1, default: 20}
max_evaluations: {smoke: 500, default: 2e5}
accuracy: 1e-5
record: trace
problems:
  - {name: sum_of_gaussians, label: 10 peaks, dimension: 5, peaks: 10, instance: run, options: {population: 768}}
  - {name: cec2013, label: Shubert, number: 6, options: {population: 384}}
  - {name: cec2013, label: Shubert, number: 8, options: {population: 512}}
algorithms: {name: camalgam, label: "rounding {rounding}", rounding: [0.05, 0, 0.01, 0.1, 0.25]}
