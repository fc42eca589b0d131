# What the whole grid found. The README, the paper's page and the report all show this.
finding: >-
  Its conclusions hold, but "solves" means "mostly solves", and its rows are copies from the 2000
  report, some under other names.
says: >-
  This short paper compares one normal, mixtures fitted by EM, and two clusterings on three
  functions.
holds: >-
  EM wins on Griewank and Michalewicz, and clustering on Rosenbrock. One normal solves only
  Griewank.
fails: >-
  Under half of the printed rows agree. No algorithm of its tables solves Rosenbrock in nine fresh
  runs of ten, though each clustering did in the ten runs that chose its population.
why: >-
  The rows are copies from Mixed IDEAs (2000), and four of them are of other algorithms than this
  paper's text describes. A total counts them once, there. And the best of many populations has had
  lucky runs.
departures: >-
  Those of Mixed IDEAs. We run the algorithms that the text describes, and not those whose numbers
  it prints.
