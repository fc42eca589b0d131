name: my-study
runs: 10
max_evaluations: 2e4
problems:
  - {name: rosenbrock, dimension: [5, 10], target: 1e-10}
  - {name: decay, function: model.py:cost, bounds: [[0, 5], [0, 1]], target: 1e-4}
algorithms:
  - {name: amalgam, population: [50, 100]}
  - {name: auto}
  - {name: mine, factory: my_optimizer.py:make}
