# What the full experiments found. The README, the paper's page and the report all show this.
verdict: Partly
finding: >-
  On random sums of Gaussian peaks, clustering finds the global optimum more often than the same
  algorithm without it, in every dimension up to 20. But the algorithm without clustering does better than
  published, and on the Shubert function clustering has no clear lead at the population sizes that
  the paper discusses. Four of the ten claims that agree need a rule for
  merging clusters that the paper does not give.
says: >-
  Hierarchical Gaussian Mixture Learning (HGML) finds the number of clusters in a population by
  itself. The paper applies it to AMaLGaM, the Adapted Maximum-Likelihood Gaussian Model algorithm,
  which samples from a single Gaussian. The result, clustered AMaLGaM (CAMaLGaM), selects points
  either globally, from the whole population, or locally, within each cluster. The paper finds that
  in few dimensions and with a large enough population, CAMaLGaM always finds the global optimum,
  and AMaLGaM does not.
holds: >-
  In up to five dimensions, CAMaLGaM nearly always finds the global optimum of a sum of Gaussians,
  and it beats AMaLGaM on those problems in up to 20 dimensions. In the setting of the paper's Figure 2, to
  which we fitted a rule, it finds the right number of clusters.
fails: >-
  With 2 or 10 peaks in up to three dimensions, AMaLGaM always finds the optimum too. On the Shubert
  function its success rate does not fall as the population grows, until the budget runs out. We could not confirm that a
  single run of CAMaLGaM does as well as restarts.
why: >-
  We do not know. AMaLGaM, as published elsewhere, moves to its best point when it stops improving.
  Leaving that rule out lowers its success rate, but does not give the paper's Figure 3, so we keep
  the rule. The result may also depend on the heights of the peaks, which the paper does not fully
  specify.
departures: >-
  HGML merges outliers early, by a formula that we found unused in a later program by Maree. We
  chose it because it gives Figure 2. Taken literally, HGML keeps too few clusters, and fewer claims
  agree. We also vary the peaks' heights at random, so that there is a single global optimum.
