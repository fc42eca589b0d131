$schema: https://json-schema.org/draft/2020-12/schema
title: A study of mixeda
description: For editors. mixeda itself also takes other letter cases, and spare keys for anchors.
type: object
required: [name]
anyOf: [{required: [runs, problems, algorithms]}, {required: [extends]}]
unevaluatedProperties: false
$ref: "#/$defs/limits"
properties:
  name: {description: The folder of the results., type: string}
  description: {description: A text for the report., type: string}
  runs: {description: Runs for each cell., $ref: "#/$defs/count"}
  seed: {description: The base seed., type: integer, minimum: 0}
  extends:
    description: PAPER/EXPERIMENT, whose problems, budgets and algorithms the study takes.
    type: string
    pattern: "^[^/]+/[^/]+$"
  only:
    description: The part of the extended experiment to run.
    type: object
    additionalProperties: false
    properties:
      problems: {type: [string, number, array]}
      algorithms: {type: [string, array]}
  sweep: {description: Choose each algorithm's population on half of the runs., enum: [population]}
  focus: {description: The algorithm that the comparison tests against each other one., type: string}
  published: {description: A CSV of printed numbers to judge., type: string}
  record:
    description: What a run stores beside its result.
    anyOf:
      - $ref: "#/$defs/record"
      - {type: array, items: {$ref: "#/$defs/record"}}
      - $ref: "#/$defs/by_scale"
  problems:
    anyOf:
      - $ref: "#/$defs/problem"
      - {type: array, minItems: 1, items: {$ref: "#/$defs/problem"}}
      - $ref: "#/$defs/by_scale"
  algorithms:
    anyOf:
      - $ref: "#/$defs/algorithm"
      - {type: array, minItems: 1, items: {$ref: "#/$defs/algorithm"}}
      - $ref: "#/$defs/by_scale"
$defs:
  by_scale:
    description: A value for each scale.
    type: object
    minProperties: 1
    propertyNames: {enum: [smoke, quick, reference, full, default]}
  number:
    anyOf:
      - type: [number, "null"]
      - {type: string, pattern: "^[-+]?[0-9_.]+([eE][-+]?[0-9]+)?$"}  # YAML 1.1 reads 1e5 as text
      - $ref: "#/$defs/by_scale"
  count: {$ref: "#/$defs/number", minimum: 1}
  record: {enum: [improvements, trace, averages, history, snapshots, optima, peaks]}
  limits:
    properties:
      max_evaluations: {description: The budget of a run., $ref: "#/$defs/count"}
      evaluations_per_dimension: {description: The budget for each variable., $ref: "#/$defs/count"}
      target: {description: Success is reaching this value., $ref: "#/$defs/number"}
      accuracy: {description: Success is coming this close to the optimum., $ref: "#/$defs/number"}
      max_seconds: {description: A time limit for each run., $ref: "#/$defs/number"}
      stop_at_target: {description: False lets a successful run go on., type: boolean}
  problem:
    description: A built-in problem with its options, or a function of your own.
    type: [string, object]
    required: [name]
    $ref: "#/$defs/limits"
    properties:
      name: {type: string}
      label: {description: "Its name in tables. {option} stands for that option's value."}
      options: {description: Options for every built-in method that has them., type: object}
      function: {description: "file.py:name or package.module:name", type: string, pattern: ":"}
      bounds: {description: "Pairs, {lower, upper}, or a pair under each variable's name."}
      bits: {description: "The number of bits, in the place of bounds."}
      dimension: {description: The number of variables.}
      args: {description: The function's keyword arguments., type: object}
      maximize: {type: boolean}
      vectorized: {description: "The function maps (n, d) to (n,).", type: boolean}
      hard: {description: False lets the search leave the bounds.}
      optimum: {description: The best value., $ref: "#/$defs/number"}
      x0: {description: The first point.}
      sigma0: {description: The first steps from x0.}
      log_scale: {description: The variables that are searched in logarithms.}
      integrality: {description: The variables that are whole numbers.}
      constraints: {description: "file.py:name of SciPy's constraints", type: string}
      data: {description: Further files or folders to watch., type: [string, array]}
      parallel: {description: "Its calls keep apart, whatever files they write.", type: boolean}
  algorithm:
    description: A built-in method or an optimiser of your own. Further keys are its options.
    type: [string, object]
    required: [name]
    properties:
      name: {type: string}
      label: {description: "Its name in tables. {option} stands for that option's value."}
      factory: {description: "file.py:name of make(space, seed, **options)", type: string}
      minimizer: {description: "file.py:name of run(fun, space, seed, budget)", type: string}
      clip_to_bounds: {description: Move its points into the bounds., type: boolean}
      parallel: {description: "Its runs keep apart, whatever files they write.", type: boolean}
