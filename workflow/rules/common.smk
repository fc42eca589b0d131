# Every output is marked `update`: Snakemake then leaves the old file until the new one is whole.

import json

from mixeda.workflow.snakefile import STUDY_FIGURES, STUDY_TABLES

ENVIRONMENT = "../envs/jobs.yaml"
PAPER = r"(?!studies/|jobs/)[^/]+/(?!studies/)[^/]+"  # a scale's folder, then the paper's
STUDY = r"(recorded/)?studies/[^/]+"


wildcard_constraints:
    job=r"[^/]+/[0-9a-f]+",
    experiment=r"[^/]+",
    table=r"table[^/]*",
    figure=r"(figure[^/]*|convergence|success_rate)",


def target(wildcards):
    return CALL.target(wildcards.folder)


def origin(wildcards):
    return json.dumps(target(wildcards).metadata)


def runs_of(part):
    return lambda wildcards: target(wildcards).runs_for(part.format(**wildcards))


def shown(path, kind, name):
    """An output that `snakemake --report` shows, with its caption."""
    return report(
        update(path),
        caption="../report/caption.rst",
        category=lambda wildcards: wildcards.folder.split("/")[-1],
        subcategory=kind,
        labels={"name": name},
    )


def table_files(name):
    stem = f"results/{{folder}}/{name}"
    return [shown(f"{stem}.csv", "Tables", name), update(f"{stem}.md"), update(f"{stem}.tex")]


def figure_files(name):
    stem, numbers = f"figures/{{folder}}/{name}", f"results/{{folder}}/{name}.csv"
    return [shown(f"{stem}.png", "Figures", name), update(f"{stem}.pdf"), update(numbers)]


def receipt_file(step, folder="{folder}"):
    return update(f"results/{folder}/manifest/{step}.json")


def receipt(step):
    return lambda wildcards: CALL.receipt(wildcards.folder, step.format(**wildcards))


def each_attempt(more):
    return lambda wildcards, attempt: more * min(attempt, 3)
