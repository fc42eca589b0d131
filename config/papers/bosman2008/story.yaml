# What the full experiments found. The README, the paper's page and the report all show this.
verdict: Partly
finding: >-
  Scaling the variance cures premature convergence on a slope, as the paper says, and 44 of its 48
  table rows agree. But with 25 variables, the paper finds the evolution strategy CMA-ES only
  slightly ahead of its EDA. At the published population sizes, our CMA-ES needs 3 times fewer
  evaluations on one of the six problems, and 38 times fewer on another.
says: >-
  An Estimation-of-Distribution Algorithm (EDA) that fits a single Gaussian to its best points
  converges prematurely on a slope, because the variance shrinks faster than the mean moves. The
  paper cures this with adaptive variance scaling (AVS), which widens the Gaussian while the search
  improves. A correlation trigger (CT) switches the scaling off around an optimum, where a point's
  density is correlated with its objective value. On six functions of 5 and 25 variables, the paper
  finds these EDAs competitive with the Covariance Matrix Adaptation Evolution Strategy (CMA-ES).
holds: >-
  The EDA fails on slopes, AVS cures that, and the trigger saves evaluations on the sphere. All
  success rates but one agree. Our sweeps choose the published population size in 23 rows, and half
  or twice that size in 21 more, which is just within our rule.
fails: >-
  With 25 variables, CMA-ES is far ahead on Rosenbrock's function and on summation cancellation.
  With 5 variables it is not behind the EDAs. AVS also reaches the optimum later than the paper's
  Figures 3 and 5 show.
why: >-
  We cannot explain the lead of CMA-ES. The paper does not give its settings, and ours are those of
  2016. Figures 3 and 5 match if the variance is multiplied by 10 from the start, which the paper
  does not say.
departures: >-
  We only correct two places where the paper contradicts itself: the inequality for
  the trigger, and two symbols that are swapped in its equations 9 and 11.
