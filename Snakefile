# Replicates five papers on Gaussian and mixture EDAs. See config/README.md for the settings.

from snakemake.utils import min_version, validate

from mixeda.workflow.snakefile import Call

min_version("9.27")


configfile: f"{workflow.basedir}/config/config.yaml"


CALL = Call(workflow, config)

if workflow.is_main_process:  # a cluster's job takes the settings as checked
    validate(CALL.plan.settings.as_config(), "workflow/schemas/config.schema.yaml")


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        lambda wildcards: CALL.files(),


include: "workflow/rules/common.smk"
include: "workflow/rules/runs.smk"
include: "workflow/rules/analysis.smk"


onstart:
    CALL.start()


onerror:
    CALL.fail()
