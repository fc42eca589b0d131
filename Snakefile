# Replicates five papers on Gaussian and mixture EDAs. See config/README.md for the settings.

from snakemake.utils import min_version

from mixeda.workflow.snakefile import load_plan, minutes

min_version("9.27")

PLAN = load_plan(config, in_charge=workflow.is_main_process and not workflow.output_settings.dryrun)


report: "workflow/report/workflow.rst"


rule all:
    default_target: True
    input:
        PLAN.report,
        [job.path for job in PLAN.jobs.values()],
        [target.figure_files("pdf") + target.figure_files("png") for target in PLAN.targets],
        [target.table_files("csv", "md", "tex") + target.other_files for target in PLAN.targets],
        [target.figure_files("csv") + [target.runs] for target in PLAN.targets],


include: "workflow/rules/runs.smk"
include: "workflow/rules/analysis.smk"


onstart:
    PLAN.write_specs()
