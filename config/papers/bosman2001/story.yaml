# What the full experiments found. The README, the paper's page and the report all show this.
verdict: Partly
finding: >-
  Eight of its nine claims agree with our runs, but only 4 of its 12 table rows. The rows repeat
  results from the authors' paper of 2000, some of them under the name of a different algorithm.
says: >-
  This short paper compares four models for an Estimation-of-Distribution Algorithm on three
  functions of five variables. They are a single Gaussian, a mixture of ten Gaussians, and clusters
  of single Gaussians that are found by k-means or by the leader algorithm. It finds that each
  function is solved by one of them, and that a single Gaussian solves only Griewank's.
holds: >-
  The mixture needs the fewest evaluations on Griewank and Michalewicz, and clustering wins on Rosenbrock. A single Gaussian
  solves only Griewank, even with a population size of 40,000.
fails: >-
  Only a third of the published rows agree in all three numbers. At the published population sizes,
  no algorithm solves Rosenbrock in more than 85% of our runs. The paper's winner there, k-means,
  does so in 70%.
why: >-
  We run the algorithms that the text describes, but four published rows are those of other
  algorithms in the report of 2000. Also, the paper publishes the best of many population sizes,
  whose ten runs were lucky.
departures: >-
  As for the report of 2000, a cluster of one or two points has no offspring.
