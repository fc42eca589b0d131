"""The rows of a study's published table."""

import json
from collections.abc import Iterator

from mixeda.analysis.rows import Number, PrintedRow
from mixeda.studies.analysis.study import Study
from mixeda.studies.analysis.summary import TASK
from mixeda.support.errors import InputError


def printed_rows(study: Study) -> Iterator[PrintedRow]:
    """Yield each row of the study's published table, together with the runs to compare it with.

    Best values have the user's own sign. Raise `InputError` if the study has no such table.
    """
    results, runs = study.results, study.all_runs
    if "published" not in results.metadata:
        raise InputError(f"the study {results.name} has no `published` table to compare with")
    # Values get the user's own sign. A row has one population size, so 0 can stand in for it.
    optimum = runs.optimum.astype(float).where(runs.sign > 0)
    values = runs.assign(best=runs.best * runs.sign, optimum=optimum, population=0)
    cells = runs.groupby(["algorithm", *TASK]).indices
    for line in json.loads(results.metadata["published"]):
        places = cells[line["algorithm"], line["problem"], line["dimension"]]
        sizes = runs.population.iloc[places].fillna(0)
        cell = values.iloc[places[sizes == (line["population"] or 0)]].sort_values("run")
        problem = f"{line['problem']} d={line['dimension']}"
        numbers = [
            Number(quantity, printed, decimals=decimals if quantity == "best" else 0)
            for quantity, (printed, decimals) in line["numbers"].items()
        ]
        yield PrintedRow(
            f"{problem}: {cell.contender.iloc[0]}", problem, cell, 0, line["runs"], numbers
        )
