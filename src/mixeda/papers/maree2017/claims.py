"""Collects the paper's conclusions: those that our runs test, and those that they cannot."""

from mixeda.analysis.claims import Claims, Untestable
from mixeda.analysis.results import Results
from mixeda.papers.maree2017.benchmark_claims import benchmark_claims
from mixeda.papers.maree2017.clustering_claims import clustering_claims
from mixeda.papers.maree2017.gaussian_claims import gaussian_claims


def claims(results: Results) -> Claims:
    """Test and yield the paper's 17 claims, and then yield its untestable conclusions."""
    yield from gaussian_claims(results)
    yield from clustering_claims(results)
    yield from benchmark_claims(results)
    # The number 18 belongs to this conclusion, so a further claim is number 19.
    yield Untestable(
        "5.2",
        "On the sums of 10 and 40 Gaussians in 10 and 20 dimensions, large populations fail because"
        " they use up their budget.",
        "The paper's budget includes a limit of one hour for each run, which depends on its program"
        " and its computer. So runs of ours that end within their evaluations refute nothing.",
    )
    yield Untestable(
        "5.5, 6",
        "CAMaLGaM would do better with restarts that avoid explored regions, with another selection"
        " scheme, or with CMA-ES in place of AMaLGaM.",
        "These are proposals. The paper gives neither such an algorithm nor results.",
    )
