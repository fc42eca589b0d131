# What the full experiments found. The README, the paper's page and the report all show this.
verdict: Partly
finding: >-
  Clustering finds every global optimum in 415 of 420 runs, in about the published number of
  evaluations. That needs offspring to compete with their parents, a step that the paper does not
  mention. On its five problems of graph bisection, clustering does no better than a correctly
  implemented EDA with a single Bayesian network. The published lead may come from a bug in that
  baseline.
says: >-
  The chapter proposes the Estimation of Mixture of Distributions Algorithm (EMDA), which clusters
  the selected points and samples equally from each cluster. On 14 problems with two or three global
  optima, EMDA is said to find all of them in every run. It is also said to need fewer evaluations,
  with a few exceptions, than four algorithms without clusters need to find one. These baselines are
  the Univariate Marginal Distribution Algorithm for binary and for continuous variables (UMDA and
  UMDAc), the Estimation of Bayesian Network Algorithm (EBNA), and the Estimation of Gaussian
  Network Algorithm (EGNA).
holds: >-
  EMDA finds all the optima in nearly every run, and all 28 published rows of EMDA, UMDA and UMDAc
  agree with our runs. EMDA needs fewer evaluations than UMDA, UMDAc and EGNA wherever the chapter
  says so.
fails: >-
  Only 2 of the 14 published rows of EBNA and EGNA agree. On the graph problems, a correct EBNA needs
  less than half of the published evaluations. It is then faster than EMDA on the two grids and
  level with it on the three caterpillar graphs, and it keeps both optima too. Taken literally, with
  no competition among parents and offspring and no smoothing of probabilities, it needs 56% to 79% of the published evaluations. A correct EGNA is slower than
  published on five of its seven problems, and on one of them at least nine times slower.
why: >-
  Two public programs contain code by a colleague of the authors. One has a bug that affects EBNA, and
  the other a bug that affects EGNA. When we emulate both,
  8 of those 14 rows agree, and EMDA has its published lead. We infer that these bugs
  are behind the chapter's numbers, but we do not know which program it used, and we have not
  contacted the authors. EGNA's evaluations on the two-max problems remain unexplained.
departures: >-
  Offspring compete with their parents, as they do by default in the first of those programs, whereas the
  text lets all offspring enter the population. The chapter does not say how it handles bounds,
  smooths probabilities or draws the first population, and we chose these with its results in view.
  No bug is emulated unless you ask for the reading "best".
