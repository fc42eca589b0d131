$schema: https://json-schema.org/draft/2020-12/schema
title: The settings of mixeda's workflow
type: object
additionalProperties: false
properties:
  scale:
    description: How much of each grid is run.
    enum: [smoke, quick, reference, full]
  papers:
    description: All, one or several papers. PAPER/NAME is only that table, figure or experiment.
    type: [string, array]
    items: {type: string}
  reading:
    description: best, text for the paper as printed, or corrected for best without its slips.
    type: string
  seed:
    description: The base seed, which enters every run's id and seed.
    type: [integer, "null"]
    minimum: 0
  runs:
    description: The runs of each cell, in the place of the grid's own.
    type: [integer, "null"]
    minimum: 1
  options:
    description: Options by method that override every grid.
    type: [object, "null"]
    additionalProperties: {type: object}
  name:
    description: Of a variant, whose results go to results/<scale>-NAME.
    type: [string, "null"]
  runs_per_job:
    description: A number, or auto to fill each job with a certain time of work.
    oneOf: [{type: integer, minimum: 1}, {const: auto}]
  recorded:
    description: Draw from the recorded runs, and run no optimiser.
    type: boolean
  reuse_recorded:
    description: Take over the recorded runs, and compute only the rest.
    type: boolean
  study:
    description: A study's file or a shipped study's name, to run in the place of the papers.
    type: [string, "null"]
