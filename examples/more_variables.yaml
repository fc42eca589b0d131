name: more-variables
extends: bosman2001/tables
sweep: population
runs: 10
max_evaluations: 3e5
problems:
  name: rosenbrock
  dimension: [5, 7, 10]
  options: {population: [1000, 2000, 4000]}
