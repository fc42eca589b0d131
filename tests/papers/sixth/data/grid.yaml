# A made-up paper, as the template for a new one. docs/architecture.md gives the steps.
title: A normal on a sphere
reference: A made-up paper for the tests, 2020.
tables:
  table1: main  # the function `table1` of tables.py, on the runs of the experiment `main`
figures:
  figure1: main
judged: main

experiments:
  - name: main
    runs: {smoke: 10, default: 20}
    max_evaluations: 20000
    target: 1e-6
    record: trace
    problems: {name: sphere, label: sphere, dimension: 2}
    algorithms:
      - {name: idea, label: plain, population: [50, 200]}  # at each other's too, for the floor
      - {name: idea, label: scaled, scaling: avs, population: [50, 200]}
