{
 "$schema": "https://json-schema.org/draft/2020-12/schema",
 "title": "The settings of mixeda's workflow",
 "type": "object",
 "additionalProperties": false,
 "properties": {
  "scale": {
   "description": "How much of the experiments is run, from least to most: smoke, quick, reference, full.",
   "enum": [
    "smoke",
    "quick",
    "reference",
    "full"
   ]
  },
  "papers": {
   "description": "The paper or papers to replicate. PAPER/NAME means one table, figure or experiment.",
   "type": [
    "string",
    "array"
   ],
   "items": {
    "type": "string"
   }
  },
  "reading": {
   "description": "The interpretation of the papers: corrected (no bugs), text (taken literally) or best (with the bugs that we suspect in the authors' programs).",
   "type": "string"
  },
  "study": {
   "description": "Run a study, which is an experiment in one YAML file, in place of the papers. Give its file, or the name of one that comes with mixeda.",
   "type": [
    "string",
    "null"
   ]
  },
  "recorded": {
   "description": "Compute no runs, and make everything from the runs that come with mixeda.",
   "type": "boolean"
  },
  "reuse_recorded": {
   "description": "Use the runs that come with mixeda, and compute only the others.",
   "type": "boolean"
  },
  "seed": {
   "description": "The base seed of all runs. Without it, a paper uses 0 and a study the seed in its file.",
   "type": [
    "integer",
    "null"
   ],
   "minimum": 0
  },
  "runs": {
   "description": "The number of runs of every configuration.",
   "type": [
    "integer",
    "null"
   ],
   "minimum": 1
  },
  "options": {
   "description": "Options for each method, which override those in every experiment.",
   "type": [
    "object",
    "null"
   ],
   "additionalProperties": {
    "type": "object"
   }
  },
  "name": {
   "description": "A name for changed experiments, which is added to their folder's.",
   "type": [
    "string",
    "null"
   ]
  },
  "runs_per_job": {
   "description": "The number of runs in a job. With auto, a job gets from 20 s (quick) to 5 min (full) of work.",
   "oneOf": [
    {
     "type": "integer",
     "minimum": 1
    },
    {
     "const": "auto"
    }
   ]
  }
 }
}
