# What the whole grid found. The README, the paper's page and the report all show this.
finding: >-
  Both algorithms solve the sphere.
says: >-
  One normal solves the sphere.
holds: >-
  Its one claim.
fails: >-
  The scaled EDA is faster here.
why: >-
  The printed numbers are made up.
departures: >-
  None.
