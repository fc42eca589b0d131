"""The chapter's six claims."""

import numpy as np
import pandas as pd

from mixeda.analysis.output import Output
from mixeda.analysis.verdicts import always, never
from mixeda.papers.pena2002.tables import CELL, PAPER_RUNS

EXCEPTED = [("continuous", "twomax"), ("continuous", "shekel2")]


def claims(output: Output, runs: pd.DataFrame) -> None:
    emda, baselines = runs[runs.algorithm == "emda"], runs[runs.algorithm != "emda"]

    rates = emda.groupby(CELL[:2]).found_all.mean()
    output.claim(
        "EMDA finds every global optimum in every run.",
        always(rates.min(), PAPER_RUNS),
        f"In {emda.found_all.sum()} of {len(emda)} runs;"
        f" least often on {rates.idxmin()[1]}, {rates.min():.0%}",
        emda,
    )

    several = (baselines.found > 1).groupby([baselines[name] for name in CELL]).mean()
    shares = several.groupby("algorithm").mean()
    output.claim(
        "A baseline finds one global optimum at most.",
        never(several.max(), PAPER_RUNS),
        "Runs that end with several: "
        + ", ".join(f"{a} {share:.0%}" for a, share in shares.items()),
        baselines,
    )

    fastest = runs.pivot_table("evaluations", CELL[:2], "algorithm").idxmin(axis=1).drop(EXCEPTED)
    others = [f"{problem} ({name})" for (_, problem), name in fastest.items() if name != "emda"]
    output.claim(
        "EMDA needs the fewest evaluations, except on continuous two-max and Shekel2.",
        not others,
        f"Of the other twelve problems, a baseline needs fewer on: {', '.join(others) or 'none'}",
        runs,
    )

    evenness = emda.points_at_optima.map(lambda counts: counts.min() / max(counts.mean(), 1))
    medians = evenness.groupby([emda.experiment, emda.problem]).median()
    output.claim(
        "EMDA's last population is split about evenly between the optima.",
        medians.min() >= 0.75,
        f"Smallest part over an even one: a median of {medians.min():.2f} or more on each problem",
        emda,
    )

    mix3 = baselines.query("problem == 'mix3' and algorithm == 'umdac'")
    solved = mix3.found > 0
    evidence = f"{solved.sum()} of {len(mix3)} runs"
    output.claim("UMDAc never solves mix3.", never(solved.mean(), PAPER_RUNS), evidence, mix3)

    shekel = baselines[baselines.problem == "shekel2"]
    middle_only = (np.stack(shekel.points_at_optima) > 0) == [False, True, False]
    shares = pd.Series(middle_only.all(axis=1)).groupby(shekel.algorithm.to_numpy()).mean()
    output.claim(
        "On Shekel2 the baselines find only the middle optimum.",
        always(shares.min(), PAPER_RUNS),
        "Runs in which that is so: " + ", ".join(f"{a} {share:.0%}" for a, share in shares.items()),
        shekel,
    )
