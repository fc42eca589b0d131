title: Advancing continuous IDEAs
reference: >-
  P. A. N. Bosman and D. Thierens. Advancing continuous IDEAs with mixture distributions and
  factorization selection metrics. OBUPM workshop at GECCO 2001, 208-212.
published: [bosman2001_figures2-4.csv, bosman2000_figures19-21.csv]
tables: [table2, table3, table4]
figures: figure1

experiments:
  - &tables
    name: tables
    runs: {smoke: 1, quick: 2, reference: 20, full: 10}
    max_evaluations: {smoke: 600, quick: 3e5, default: 1e7}
    accuracy: 5e-7
    stop_at_target: false
    record: averages
    problems:
      - &griewank {name: griewank, dimension: 5, options: {tolerance: 5e-7}}
      - {<<: *griewank, name: michalewicz}
      - &rosenbrock {<<: *griewank, name: rosenbrock}
    algorithms:
      - name: idea
        label: normal
        population: &fine {smoke: 100, full: {from: 25, to: 5000, step: 25}, default: printed}
      - {name: idea, label: em, factorization: univariate, components: 10, population: *fine}
      - &leader
        name: idea
        label: leader
        clustering: bend
        threshold: 0.3  # about ten clusters
        clusters: 15
        population: &coarse {smoke: 250, full: {from: 250, to: 5000, step: 250}, default: printed}
      - {name: idea, label: kmeans, clustering: kmeans, clusters: 10, population: *coarse}

  # Claim 4.
  - <<: *tables
    name: lower_threshold
    problems: *rosenbrock
    algorithms: {<<: *leader, threshold: 0.2}

  # The unit of the relative run time: the budget ends inside the first, uniform, population.
  - name: random_evaluations
    runs: {smoke: 1, default: 5}
    max_evaluations: {smoke: 1000, default: 1e6}
    problems: [{name: griewank, dimension: 5}, {name: michalewicz, dimension: 5}, {name: rosenbrock, dimension: 5}]
    algorithms: {name: idea, label: random, population: {smoke: 1001, default: 1000001}}
