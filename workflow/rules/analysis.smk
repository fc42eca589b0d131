rule make_table:
    """One table of a paper, ours beside the printed numbers."""
    input:
        lambda wildcards: target(wildcards).published,
        runs=runs_of("{table}"),
    output:
        receipt_file("{table}"),
        table_files("{table}"),
        update("results/{folder}/parts/{table}.json"),
        caption=update("results/{folder}/parts/{table}.rst"),
    log:
        "logs/{folder}/{table}.log",
    wildcard_constraints:
        folder=PAPER,
    conda:
        ENVIRONMENT
    resources:
        runtime=each_attempt(5),
        mem_mb=each_attempt(2000),
    params:
        part="{table}",
        origin=origin,
        receipt=receipt("{table}"),
    shell:
        '"$MIXEDA_PYTHON" -P "$MIXEDA_STEP"'
        " make {params.receipt:q} {wildcards.folder:q} {params.part:q} {params.origin:q}"
        " {input.runs:q} > {log:q} 2>&1"


use rule make_table as draw_figure with:
    input:
        lambda wildcards: target(wildcards).published,
        runs=runs_of("{figure}"),
    output:
        receipt_file("{figure}"),
        figure_files("{figure}"),
        update("results/{folder}/parts/{figure}.json"),
        caption=update("results/{folder}/parts/{figure}.rst"),
    log:
        "logs/{folder}/{figure}.log",
    params:
        part="{figure}",
        origin=origin,
        receipt=receipt("{figure}"),


use rule make_table as judge_paper with:
    input:
        lambda wildcards: target(wildcards).published,
        runs=runs_of("verdicts"),
    output:
        receipt_file("verdicts"),
        figure_files("overview"),
        table_files("controls"),
        [update(f"results/{{folder}}/{name}.csv") for name in ("verdicts", "rows")],
        [update(f"results/{{folder}}/{name}.csv") for name in ("claims", "untestable")],
        update("results/{folder}/summary.json"),
        caption=update("results/{folder}/parts/summary.rst"),
    log:
        "logs/{folder}/judge.log",
    params:
        part="verdicts",
        origin=origin,
        receipt=receipt("verdicts"),


rule analyse_study:
    """The tables and figures of a study, which all need all its runs."""
    input:
        lambda wildcards: target(wildcards).published,
        runs=lambda wildcards: target(wildcards).runs,
    output:
        receipt_file("analysis"),
        [path for name in STUDY_TABLES for path in table_files(name)],
        [path for name in STUDY_FIGURES for path in figure_files(name)],
        update("results/{folder}/iohanalyzer.zip"),
        update("results/{folder}/summary.json"),
        caption=update("results/{folder}/parts/summary.rst"),
    log:
        "logs/{folder}/analyse.log",
    wildcard_constraints:
        folder=STUDY,
    conda:
        ENVIRONMENT
    resources:
        runtime=lambda wildcards, attempt: target(wildcards).minutes * attempt,
        mem_mb=each_attempt(2000),
    params:
        step="study",
        receipt=receipt("analysis"),
    shell:
        '"$MIXEDA_PYTHON" -P "$MIXEDA_STEP"'
        " {params.step} {params.receipt:q} {wildcards.folder:q} {input.runs:q} > {log:q} 2>&1"


use rule analyse_study as judge_study with:
    output:
        receipt_file("verdicts"),
        figure_files("overview")[:2],
        table_files("verdicts"),
        table_files("controls"),
        update("results/{folder}/rows.csv"),
        update("results/{folder}/parts/verdicts.json"),
        caption=update("results/{folder}/parts/verdicts.rst"),
    log:
        "logs/{folder}/judge.log",
    params:
        step="judge_study",
        receipt=receipt("verdicts"),


rule write_report:
    """One page with everything."""
    input:
        f"{workflow.basedir}/workflow/report/report.html.j2",
        parts=lambda wildcards: CALL.parts(wildcards.home),
    output:
        receipt_file("report", "{home}"),
        page=update("results/{home}/report.html"),
    log:
        "logs/{home}/report.log",
    conda:
        ENVIRONMENT
    resources:
        runtime=each_attempt(5),
        mem_mb=each_attempt(1000),
    params:
        receipt=lambda wildcards: CALL.receipt(wildcards.home, "report"),
    shell:
        '"$MIXEDA_PYTHON" -P "$MIXEDA_STEP"'
        " report {params.receipt:q} {output.page:q} {input.parts:q} > {log:q} 2>&1"
