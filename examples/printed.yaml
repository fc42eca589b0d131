name: printed-table
description: The printed numbers of this example are made up.
published: printed.csv
runs: 20
max_evaluations: 2e4
problems: [{name: sphere, dimension: 5, target: 1e-8}, {name: rosenbrock, dimension: 5, target: 1e-8}]
algorithms: [amalgam, umda, {name: cmaes, engine: compiled, label: "(μ,λ)-ES"}]
