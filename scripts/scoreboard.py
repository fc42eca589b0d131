"""Write the counts and tables of results/recorded into the README and the docs."""

import math
import re
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
import readme_figure
from blocks import block_names, pipe_table, with_blocks
from study_tables import effects, equal_evenness, study_size, successes
from sweep_tables import ladders, lengths, model_of, ties

from mixeda import load_runs
from mixeda.analysis.results import printed_numbers
from mixeda.analysis.verdicts import AGREES, DIFFERS, NOT_RUN, UNCLEAR, VERDICTS, of_row
from mixeda.grids.costs import run_seconds
from mixeda.grids.definitions import cells_of
from mixeda.grids.papers import STORY, paper, paper_names
from mixeda.outputs.headline import (
    COPIES,
    HEADINGS,
    TOTAL,
    has_other_seeds,
    headline,
    recorded,
    recorded_claims,
)
from mixeda.papers.pena2002.names import problem_name
from mixeda.runs.index import Key, keys_of
from mixeda.studies.analysis.targets import PRECISIONS
from mixeda.support.locations import RECORDED, ROOT

LONGEST_LIST = 15
QUANTITIES = {"best": "objective value", "population": "population size", "success": "success rate"}
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@cache
def planned(name: str, scale: str) -> dict[Key, float]:
    """Return the estimated seconds of each of a paper's runs at a scale."""
    runs: dict[Key, float] = {}
    for cell in cells_of(name, scale):
        runs |= dict.fromkeys(keys_of(cell), run_seconds(cell))
    return runs


def scales() -> pd.DataFrame:
    def row(title: str, names: Sequence[str]) -> dict[str, str]:
        columns = {"paper": title}
        for scale in ("reference", "full"):
            runs = {key: seconds for name in names for key, seconds in planned(name, scale).items()}
            columns[f"runs at `{scale}`"] = f"{len({run_id for run_id, _ in runs}):,}"
            columns[f"hours at `{scale}`"] = f"{math.fsum(runs.values()) / 3600:.2f}"
        return columns

    rows = [row(paper(name).citation, [name]) for name in paper_names()]
    return pd.DataFrame([*rows, row("all, with shared runs once", paper_names())])


def whole_grids() -> pd.DataFrame:
    """Return the README's table of how much of each paper replicates."""
    table = headline(paper_names())
    for name in table.index.drop(TOTAL):
        table.loc[name, "paper"] = f"[{paper(name).citation}](docs/{name}.md)"
    return table.rename(columns={"paper": "Paper"} | HEADINGS)


def findings() -> str:
    """Return the README's list of the papers, each with its verdict and its main finding."""
    items = (
        f"\n- **{own.citation}, *{own.title}*: {own.story['verdict'].lower()}.**"
        f" {own.story['finding']}"
        for own in map(paper, paper_names())
    )
    return "".join(items) + "\n"


def story(name: str) -> str:
    """Return the opening of a paper's page: whether it replicates, and what it claims."""
    told = paper(name).story
    parts = [f"**Does it replicate? {told['verdict']}.** {told['finding']}"]
    parts += [f"**{title}.** {told[key]}" for key, title in STORY.items()]
    return "".join(f"\n{part}\n" for part in parts)


def scoreboard() -> pd.DataFrame:
    """Return how many rows, numbers and claims agree under each reading of each paper."""
    readings = {paper(name).citation: recorded(name, "readings") for name in paper_names()}
    table = pd.concat(readings, names=["paper"]).reset_index("paper")
    for kind in ("rows", "numbers", "claims"):
        agree, judged = table.pop(f"{kind}_agree"), table.pop(f"{kind}_judged")
        table[f"{kind} that agree"] = [
            f"{count} of {total}" if total else "-"
            for count, total in zip(agree, judged, strict=True)
        ]
    return table.assign(reading=table.reading.map("`{}`".format))


def by_quantity() -> pd.DataFrame:
    """Count the verdicts on all published numbers, and say on which side ours lie."""

    def counts(rows: pd.DataFrame) -> dict[str, int | str]:
        differing = rows[rows.verdict == DIFFERS]
        return {
            "numbers": len(rows),
            "agree": f"{(rows.verdict == AGREES).sum()} ({(rows.verdict == AGREES).mean():.1%})",
            "ours is lower": (differing.ours < differing.published).sum(),
            "ours is higher": (differing.ours > differing.published).sum(),
            UNCLEAR: (rows.verdict == UNCLEAR).sum(),
        }

    names = [name for name in paper_names() if paper(name).judged]
    verdicts = pd.concat(recorded(name, "verdicts").assign(paper=name) for name in names)
    rows = [
        {
            "paper": f"[{paper(name).citation}]({name}.md)",
            "quantity": QUANTITIES.get(quantity, quantity),
        }
        | counts(own)
        for (name, quantity), own in verdicts.groupby(["paper", "quantity"], sort=False)
    ]
    originals = verdicts[~verdicts.paper.isin(COPIES)]
    return pd.DataFrame([*rows, {"paper": "all", "quantity": ""} | counts(originals)])


def controls() -> pd.DataFrame:
    names = [name for name in paper_names() if paper(name).judged]
    table = pd.concat({paper(n).citation: recorded(n, "controls") for n in names}, names=["paper"])
    return table.reset_index("paper").round(2).astype(object).fillna("")


def claims(name: str) -> str:
    """Return each claim of a paper with its verdict and its evidence."""
    parts = []
    for claim in recorded_claims(name):
        lead = f"**Claim {claim['claim']}: {claim['verdict']}.**"
        parts.append(f"{lead} {claim['statement']} (Section {claim['section']})")
        evidence = claim["evidence"]
        if claim["fitted"]:
            evidence += f" *We chose {claim['fitted']} after seeing this result.*"
        if claim["repeats"]:
            other, _, number = claim["repeats"].partition(" ")
            evidence += f" *This repeats {number} of {paper(other).citation}.*"
        if claim["depends_on_seed"]:
            evidence += " *The verdict depends on the seed.*"
        parts.append(evidence)
        if claim["cases"]:
            parts.append(pipe_table(pd.DataFrame(claim["cases"])))
    return "".join(f"\n{part}\n" for part in parts)


def readings(name: str) -> str:
    """Return a table with the numbers of the claims that get each verdict under each reading."""
    table = recorded(name, "claims_by_reading").astype({"claim": str})
    listed = table.groupby(["reading", "verdict"], sort=False).claim.agg(", ".join).unstack()
    listed = listed.loc[table.reading.unique(), [v for v in VERDICTS if v in listed]].fillna("-")
    text = pipe_table(listed.rename("`{}`".format).reset_index())
    if (recorded(name, "readings").scale != "full").any():
        text += (
            "\n\nThe literal reading is recorded only for a subset of the experiments (the scale"
            " `reference`), so this table judges all readings on that subset."
        )
    return f"\n{text}\n"


def stability(name: str) -> pd.DataFrame | str:
    """Return the rows and claims whose verdict depends on the seed."""
    if not has_other_seeds(name):
        return "\nThis paper has not yet been judged with other seeds.\n"
    by_seed = recorded(name, "stability").groupby(["item", "seed"], sort=False).verdict
    table = by_seed.agg(set).map(of_row).unstack().add_prefix("seed ").rename_axis(columns=None)
    rows = table[~table.index.str.startswith("claim")]
    counts = ((rows == AGREES).sum().astype(str) + f" of {len(rows)}").rename("rows that agree")
    turning = table[table.nunique(axis=1) > 1]
    if len(turning) > LONGEST_LIST:
        count = len(turning) - len(turning := turning[turning.index.str.startswith("claim")])
        counts.name += f" (the verdicts of {count} rows depend on the seed)"
    table = pd.concat([turning, counts.to_frame().T]) if len(rows) else turning
    return (
        table.rename_axis("item").reset_index()
        if len(table)
        else "\nNo verdict depends on the seed.\n"
    )


def with_and_without_bug(algorithm: str) -> pd.DataFrame:
    """Return the mean evaluations of EBNA or EGNA: published, correct, and with its bug."""
    published = printed_numbers("pena2002").query(f"algorithm == '{algorithm}'")
    means = {"Published": published.set_index("problem").mean_evaluations}
    for heading, reading in (("Correct (default)", "corrected"), ("With the bug (`best`)", "best")):
        runs = load_runs("pena2002", reading=reading).query(f"algorithm == '{algorithm}'")
        means[heading] = runs.groupby("problem", observed=True).evaluations.mean()
    table = pd.DataFrame(means).loc[published.problem].map("{:,.0f}".format)
    return table.rename(problem_name).rename_axis("Problem").reset_index()


def untestable(name: str) -> pd.DataFrame:
    return recorded(name, "untestable")


def differences(name: str) -> pd.DataFrame:
    """Return the published numbers that do not agree with ours."""
    rows = recorded(name, "verdicts")
    rows = rows[~rows.verdict.isin([AGREES, NOT_RUN])]
    shown = rows[["item", "quantity", "published", "ours", "verdict"]]
    shown = shown.replace({"quantity": QUANTITIES}).rename(columns={"item": "row"})
    return shown.map(lambda value: f"{value:,.7g}" if isinstance(value, float) else value)


def _family(item: str) -> str:
    """Return the problem, the kind of clustering and the kind of model of a row of Mixed IDEAs."""
    problem, _, algorithm = item.partition(": ")
    kinds = {"none": "no clustering", "kmeans": "k-means", "leader": "leader"}
    return f"{problem.title()}, {kinds[re.split('[ ,]', algorithm)[0]]}, {model_of(algorithm)}"


def families(name: str) -> pd.DataFrame:
    """Return how many numbers agree in each group of rows, and the median ratios to the paper's."""
    verdicts = recorded(name, "verdicts").replace({"quantity": QUANTITIES})
    rows = verdicts.assign(
        group=verdicts.item.map(_family),
        agrees=verdicts.verdict == AGREES,
        ratio=verdicts.ours / verdicts.published,
    )
    groups = rows.groupby(["group", "quantity"])
    counts = groups.agrees.sum().unstack().add_prefix("agree in ")
    medians = groups.ratio.median().unstack()[["evaluations", "population size"]]
    sizes = rows.groupby("group").item.nunique().rename("rows")
    ratios = medians.map("{:.2f}".format).add_prefix("ratio of ")
    return pd.concat([sizes, counts, ratios], axis=1).reset_index()


def _study_runs(name: str) -> pd.DataFrame:
    return pd.read_parquet(RECORDED / "studies" / name / "runs.parquet")


def _with_error(runs: pd.DataFrame) -> str:
    """Return the mean score over the problems, with its standard error."""
    scores = runs.groupby("problem").score
    error = np.sqrt((scores.sem() ** 2).sum()) / scores.ngroups
    return f"{scores.mean().mean():.3f} ± {error:.3f}"


def _targets_reached(run: pd.Series, per_dimension: int) -> float:
    seen = run.trace_best[run.trace_evaluations <= per_dimension * run.dimension]
    return float(np.mean(seen.min(initial=np.inf) - run.optimum <= PRECISIONS))


def targets(study: str, per_dimension: str, *left_out: str) -> pd.DataFrame:
    runs = _study_runs(study)
    runs = runs[~runs.problem.isin(left_out)]
    runs["score"] = runs.apply(_targets_reached, axis=1, args=(int(per_dimension),))
    cells = runs.groupby(["algorithm", "dimension"])[["problem", "score"]].apply(_with_error)
    table = cells.unstack().add_prefix("d = ").loc[runs.algorithm.unique()]
    return table.reset_index()


def niching() -> pd.DataFrame:
    runs = _study_runs("niching")
    runs["score"] = runs.peaks.map(np.mean) / runs.optima
    published = recorded("studies/niching", "overview").iloc[-1].filter(like="published")
    return pd.DataFrame(
        [{"`find_optima`": _with_error(runs)} | dict(published.map("{:.3f}".format))]
    )


def peak_ratio() -> str:
    return str(niching().iloc[0, 0])


TABLES: list[Callable[..., pd.DataFrame | str]] = [
    *(scoreboard, controls, claims, untestable, differences, families, scales, whole_grids),
    *(by_quantity, ladders, lengths, ties, readings, stability, with_and_without_bug, findings),
    *(story, targets, niching, peak_ratio, successes, effects, equal_evenness, study_size),
]


def current(page: Path) -> str:
    """Return a page with its blocks rewritten. A block names its function and the arguments."""
    makers = {maker.__name__: maker for maker in TABLES}
    text = page.read_text(encoding="utf-8")
    asked = {name: name.split() for name in block_names(text)}
    made = {name: makers[kind](*rest) for name, (kind, *rest) in asked.items() if kind in makers}
    return with_blocks(text, made)


if __name__ == "__main__":
    readme_figure.draw(ROOT / "docs/replication.png")
    for page in PAGES:
        page.write_text(current(page), encoding="utf-8")
