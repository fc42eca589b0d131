"""A study's runs beside a printed table, judged by the papers' rules."""

import json

import numpy as np
import pandas as pd

from mixeda.analysis.findings import Findings
from mixeda.analysis.output import Output
from mixeda.analysis.overview import open_with_overview
from mixeda.analysis.verdicts import Comparison, Judge, Source
from mixeda.studies.summary import TASK, with_contenders
from mixeda.support.errors import InputError


def judge(findings: Findings) -> None:
    if "published" not in findings.metadata:
        raise InputError(f"the study {findings.name} has no `published` table to compare with")
    runs = with_contenders(findings.runs)
    # Each contender has one population, so any other can stand in as the wrong algorithm.
    values = runs.assign(best=runs.best * runs.sign, population=0)
    cells = runs.groupby(["algorithm", *TASK]).indices
    for row in json.loads(findings.metadata["published"]):
        places = cells[row["algorithm"], row["problem"], row["dimension"]]
        sizes = runs.population.iloc[places].fillna(0)
        own = values.iloc[places[sizes == (row["population"] or 0)]].sort_values("run")
        first, problem = own.iloc[0], f"{row['problem']} d={row['dimension']}"
        names = Judge(f"{problem}: {first.contender}", row["runs"]), problem
        optimum = own.optimum.astype(float).mean() if first.sign > 0 else np.nan
        for quantity, (printed, decimals) in row["numbers"].items():
            source = Source.of(quantity, 0, own)
            decimals = decimals if quantity == "best" else 0
            ours = source.runs[quantity]
            findings.compare(
                Comparison(*names, quantity, printed, ours, decimals, optimum, source=source)
            )


def analyse(output: Output) -> None:
    judge(output)
    caption = "Each printed number beside ours, with our 99% interval. A verdict takes ten runs."
    formats = dict.fromkeys(("published", "ours", "low", "high"), ".6g")
    table = pd.DataFrame(output.verdicts)
    output.table("verdicts", table, caption, output.runs, formats, plain_csv=True)
    open_with_overview(output, with_numbers=False)
    output.write_rows()
    output.finish_part("verdicts")
