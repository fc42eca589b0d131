# What the whole grid found. The README, the paper's page and the report all show this.
finding: >-
  The ranking of the algorithms holds, and nearly all costs, but runs that stall end sooner here,
  perhaps through a slip in the authors' matrix inverse.
says: >-
  The report tries 56 ways to model the selected points, with clusters and with mixtures of normals,
  on three functions. It prints each at the best of 20 or 200 populations.
holds: >-
  Mixtures win on Griewank and Michalewicz, and k-means with single normals on Rosenbrock. Nearly
  all printed costs agree, and most populations.
fails: >-
  Only about half of the rows agree in all three numbers. Runs that stall mostly end sooner here.
  Our runs also cannot show that the Euclidean distance is as good as the Mahalanobis one.
why: >-
  We conjecture a slip in the matrix inverse of the authors' program, which we have not seen. It
  explains much of the gap on Rosenbrock and on Michalewicz, also in families that did not suggest
  it. It is unexplained why the longest stalls are still twice as long in print, and so is clustered
  Griewank with two components.
departures: >-
  A cluster of one or two points has no offspring, which was fitted to the printed numbers. So were
  two settings that the report leaves open: the length of EM, and the size from which a cluster has
  a covariance. The verdicts are with the exact inverse.
