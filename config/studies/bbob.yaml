# minimize beside pycma with IPOP restarts, on the BBOB functions: a new instance for every run.
name: bbob
runs: {smoke: 1, default: 10}
evaluations_per_dimension: {smoke: 20, default: 2000}
accuracy: 1e-8
record: trace
problems: {name: bbob, label: "f{number}", dimension: [5, 10], number: {from: 1, to: 24}, instance: run}
algorithms:
  - auto
  - {name: cmaes, label: pycma IPOP, active: true, restarts: 9}
