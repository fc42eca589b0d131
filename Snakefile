# Replicates five papers on Gaussian and mixture EDAs. config/README.md has the settings, and
# docs/workflow.md shows this file as a module of another workflow.

from snakemake.utils import min_version

from mixeda.workflow.snakefile import Call

min_version("9.27")

CALL = Call(workflow, config)


report: "workflow/report/workflow.rst"


rule all:
    """All that the settings ask for."""
    input:
        lambda wildcards: CALL.files(),


include: "workflow/rules/common.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/analysis.smk"
