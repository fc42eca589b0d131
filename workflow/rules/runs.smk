rule run_job:
    """Compute a batch of runs. Its name is a hash of those, and of the code that computes them."""
    input:
        lambda wildcards: CALL.prepared_job(wildcards.job),
    output:
        update("results/jobs/{job}.parquet"),
    log:
        "logs/jobs/{job}.log",
    wildcard_constraints:
        job=r"[^/]+/[0-9a-f]+",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        runtime=lambda wildcards, attempt: CALL.minutes(wildcards.job, attempt),
        mem_mb=lambda wildcards, attempt: CALL.megabytes(wildcards.job, attempt),
        writers=lambda wildcards: CALL.writers(wildcards.job),
    shell:
        'PYTHONHASHSEED=0 "$MIXEDA_PYTHON" -P "$MIXEDA_STEP"'
        " run --output {output:q} > {log:q} 2>&1"


rule set_aside:
    """Rename a damaged run file, which is then made again."""
    output:
        "{stem,.+?}{number,(\\.\\d+)?}.damaged",
    log:
        "logs/damaged/{stem}{number}.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        damaged=lambda wildcards: f"{wildcards.stem}.parquet",
    shell:
        "mv {params.damaged:q} {output:q} 2> {log:q}"


rule gather_experiment:
    """Label the runs of one experiment of a paper."""
    input:
        lambda wildcards: [job.path for job in target(wildcards).jobs_of(wildcards.experiment)],
        lambda wildcards: CALL.set_aside(target(wildcards).file_of_runs(wildcards.experiment)),
    output:
        receipt_file("runs-{experiment}"),
        runs=update("results/{folder}/experiments/{experiment}.parquet"),
    log:
        "logs/{folder}/gather-{experiment}.log",
    wildcard_constraints:
        folder=PAPER,
        experiment=r"[^/]+",
    conda:
        ENVIRONMENT
    resources:
        runtime=each_attempt(5),
        mem_mb=each_attempt(2000),
    params:
        gathering=lambda wildcards: CALL.stored(target(wildcards).gathering(wildcards.experiment)),
        receipts=receipts("runs-{experiment}"),
    shell:
        '"$MIXEDA_PYTHON" -P "$MIXEDA_STEP"'
        " gather --folder {wildcards.folder:q} --receipts {params.receipts:q}"
        " --inputs {params.gathering:q} --output {output.runs:q} > {log:q} 2>&1"


rule join_experiments:
    """Put all the runs of a paper in one file."""
    input:
        lambda wildcards: CALL.set_aside(target(wildcards).runs),
        experiments=lambda wildcards: target(wildcards).runs_for(VERDICTS),
    output:
        receipt_file("runs"),
        runs=update("results/{folder}/runs.parquet"),
    log:
        "logs/{folder}/join.log",
    wildcard_constraints:
        folder=f"(?!recorded){PAPER}",
    conda:
        ENVIRONMENT
    resources:
        runtime=each_attempt(5),
        mem_mb=each_attempt(2000),
    params:
        receipts=receipts("runs"),
    shell:
        '"$MIXEDA_PYTHON" -P "$MIXEDA_STEP"'
        " join --folder {wildcards.folder:q} --receipts {params.receipts:q}"
        " --inputs {input.experiments:q} --output {output.runs:q} > {log:q} 2>&1"


rule gather_study:
    """Label the runs of a study."""
    input:
        lambda wildcards: [job.path for job in target(wildcards).jobs],
        lambda wildcards: CALL.set_aside(target(wildcards).runs),
    output:
        receipt_file("runs"),
        runs=update("results/{folder}/runs.parquet"),
    log:
        "logs/{folder}/gather.log",
    wildcard_constraints:
        folder="studies/[^/]+",
    conda:
        ENVIRONMENT
    resources:
        runtime=lambda wildcards, attempt: target(wildcards).time_limit * attempt,
        mem_mb=each_attempt(2000),
    params:
        gathering=lambda wildcards: CALL.stored(target(wildcards).gathering()),
        receipts=receipts("runs"),
    shell:
        '"$MIXEDA_PYTHON" -P "$MIXEDA_STEP"'
        " gather --folder {wildcards.folder:q} --receipts {params.receipts:q}"
        " --inputs {params.gathering:q} --output {output.runs:q} > {log:q} 2>&1"
