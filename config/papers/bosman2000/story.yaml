# What the full experiments found. The README, the paper's page and the report all show this.
verdict: Partly
finding: >-
  The ranking of the algorithms replicates. We find the optimum in 51 of the 61 cases in which the
  paper does. But of all 168 table rows, only 68 agree in objective value, population size and
  evaluations at once. The commonest difference is that our runs use fewer evaluations.
says: >-
  An Estimation-of-Distribution Algorithm (EDA), which the paper calls an IDEA, fits a probability
  distribution to the best points of its population, and samples new points from it. The paper
  compares 56 such distributions on three functions of five variables. It leaves the points whole,
  or splits them into clusters by k-means or by the leader algorithm, which starts a new cluster at
  any point that is farther than a threshold from the others. It then fits a single Gaussian or a
  mixture of Gaussians to each part. A single Gaussian links its variables by a directed graph
  (conditional dependencies) or in groups (unconditional ones), which a metric such as AIC or BIC
  selects. In the tables, "pdf" is the distribution, "mix 10" a mixture of ten Gaussians, "k-means 2"
  two clusters, and "Leader 3.5" a threshold of 3.5. The paper finds that mixtures
  solve the functions of Griewank and Michalewicz in the fewest evaluations, although single
  Gaussians take less time, and that clusters are needed on Rosenbrock's.
holds: >-
  Mixtures need the fewest evaluations on Griewank and Michalewicz, and ten k-means clusters of
  single Gaussians win on Rosenbrock. About three quarters of the published objective values and population sizes agree with
  ours, and two thirds of the numbers of evaluations.
fails: >-
  Where the evaluations differ, ours are nearly always lower, above all on Rosenbrock. The paper
  finds that clustering by the Mahalanobis distance is worse than by the Euclidean distance on
  Rosenbrock, which we could not confirm. On Michalewicz it slightly prefers the Mahalanobis
  distance, which reaches worse values in our runs.
why: >-
  A run that converges prematurely goes on making tiny improvements. How long it does so depends on
  details that the paper leaves out, and we could not identify them. Also, each published row shows
  the best of the 20 or 200 population sizes that were tried, which is partly luck. So two
  halves of our own runs, with five runs at each size, agree on only 62% of the rows.
departures: >-
  A cluster of one or two points has no offspring. We chose that rule after seeing the published
  numbers. The same holds for the number of iterations that fit a mixture, and for the fewest points
  from which we estimate a covariance matrix.
