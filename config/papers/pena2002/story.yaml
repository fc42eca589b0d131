# What the whole grid found. The README, the paper's page and the report all show this.
finding: >-
  Clustering finds every optimum in nearly all runs, but its lead over EBNA on the graphs vanishes
  once EBNA is correct.
says: >-
  The chapter's EMDA clusters the selected points and samples each cluster equally. On problems with
  several global optima it is said to find them all, in fewer evaluations than the unclustered UMDA,
  EBNA and EGNA take to find one.
holds: >-
  EMDA finds all the optima in nearly all runs, at the printed cost. It beats UMDA, and on reals
  EGNA.
fails: >-
  Its lead over EBNA on the graphs vanishes once EBNA is correct. A correct EBNA is faster on the
  grids, level on the caterpillars, and keeps both optima too.
why: >-
  The printed EBNA is slow only if we repeat a slip of a later program of the authors' group, which
  reads its probability tables in the wrong order. That the chapter ran this code is our inference.
  EGNA's counts on the two-max problems are unexplained.
departures: >-
  Parents and offspring compete, as in that group's programs, where the text lets all offspring
  enter. We also repeat two slips of those programs, in EBNA and in EGNA; the reading "corrected"
  leaves them out. The rule for bounds, the smoothing and EMDA's start were fitted.
