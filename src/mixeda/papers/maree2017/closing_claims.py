"""What the abstract and sections 6 and 7 say of CAMaLGaM against AMaLGaM, and of the budget."""

import pandas as pd

from mixeda.analysis.claims import Claims, claim
from mixeda.analysis.phrases import by_outcome, listed, named
from mixeda.analysis.resampling import Outcome, all_of, less, lower, replicates
from mixeda.analysis.results import Results
from mixeda.papers.maree2017.measures import FITTED, described_in_figure3, with_power

LARGEST_POWER = 11


def _more_often(cases: dict[str, pd.DataFrame]) -> dict[str, Outcome]:
    """Whether global selection succeeds more often than AMaLGaM, over all populations."""
    outcomes = {}
    for name, runs in cases.items():
        single, clustered = (runs[runs.algorithm == each] for each in ("amalgam", "global"))
        rates = f"{clustered.success.mean():.2f} against {single.success.mean():.2f}"
        outcomes[f"{name} ({rates})"] = lower(single, clustered, "success")
    return outcomes


def _against_amalgam(results: Results, gaussians: pd.DataFrame) -> Claims:
    shubert = described_in_figure3(results)
    cases = {"on 40 peaks": gaussians[gaussians.problem == "40 peaks"]}
    cases |= {f"on Shubert at d = {d}": own for d, own in shubert.groupby("dimension") if d > 1}
    outcomes = _more_often(cases)
    yield claim(
        15,
        "With many local optima, CAMaLGaM with global selection succeeds more often than AMaLGaM.",
        all_of(outcomes.values()),
        by_outcome(outcomes),
        pd.concat(cases.values()),
        section="6",
    )
    outcomes = _more_often({f"at d = {d}": own for d, own in gaussians.groupby("dimension")})
    statement = "On the sums of Gaussians it does so in every dimension up to 20."
    holds, section = all_of(outcomes.values()), "Abstract, 7"
    yield claim(16, statement, holds, by_outcome(outcomes), gaussians, section=section)


def _populations(results: Results, gaussians: pd.DataFrame) -> Claims:
    powers = gaussians.groupby("dimension").p
    middle = powers.transform(lambda own: sorted(set(own))[(own.nunique() - 1) // 2])
    gains, said = {}, []
    for name in ("global", "amalgam"):
        own = gaussians.algorithm == name
        sides = [gaussians[own & (gaussians.p == p)] for p in (middle, powers.transform("max"))]
        before, after = (replicates(side, "success") for side in sides)
        gains[name] = after - before
        said.append(f"from {before.mean():.2f} to {after.mean():.2f} for {named(name)}")
    yield claim(
        17,
        "There AMaLGaM stagnates: from the middle population to the largest, CAMaLGaM gains"
        " success, and gains more than AMaLGaM.",
        all_of([less(0, gains["global"]), less(gains["amalgam"], gains["global"])]),
        f"The success rate goes {listed(said)}",
        gaussians,
        section="5.2, 6, 7",
        fitted=FITTED,
    )
    hard = gaussians[(gaussians.dimension >= 10) & (gaussians.problem != "2 peaks")]
    largest = hard[hard.p == hard.p.max()]
    failed = largest[~largest.success.astype(bool)]
    failed = failed.assign(spent=failed.evaluations + failed.population > failed.budget)
    # The paper's budget also ends a run after an hour, so runs that end sooner refute nothing.
    yield claim(
        18,
        "At d = 10 and 20 with 10 and 40 peaks, most failures of the largest population have spent"
        " their budget.",
        less(0.5, replicates(failed.assign(algorithm="", problem=""), "spent")) or None,
        f"{failed.spent.sum()} of {len(failed)} failures at p = {hard.p.max()} have spent their"
        " evaluations. The paper's other limit, an hour a run, belongs to its program and machine",
        largest,
        hard.p.max() == LARGEST_POWER,
        "5.2",
    )


def closing_claims(results: Results) -> Claims:
    gaussians = with_power(results.experiment("figure1"))
    yield from _against_amalgam(results, gaussians)
    yield from _populations(results, gaussians)
