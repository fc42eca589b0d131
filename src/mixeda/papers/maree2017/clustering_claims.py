"""Tests the claims about Figure 2: how the number of clusters adapts during a run."""

import numpy as np
import pandas as pd

from mixeda.analysis.claims import Claim, Claims, claim
from mixeda.analysis.phrases import ABOUT, about
from mixeda.analysis.resampling import all_of, rarer
from mixeda.analysis.results import Results
from mixeda.analysis.verdicts import always
from mixeda.papers.maree2017.measures import ALWAYS, FITTED, PAPER_RUNS, shown_rate
from mixeda.support.arrays import Floats

CLUSTERS, FIRST_SPLIT = 10, 4  # as section 5.3 states them
SETTING = "On a sum of 10 Gaussians in 5 dimensions, from a start region far wider than the peaks"


def first_split(clusters: Floats) -> int:
    """Return the first generation with several clusters, or the run's length if it has none."""
    splits = np.flatnonzero(clusters > 1)
    return int(splits[0]) if len(splits) else len(clusters)


def _one_cluster_at_first(local: pd.DataFrame) -> Claim:
    """Test and return claim 6, that the median run keeps one cluster for about four generations."""
    median = float(local.history_clusters.map(first_split).median())
    label = "Generations before CAMaLGaM first splits its population, on 10 peaks with d = 5"
    return claim(
        6,
        f"{SETTING}, CAMaLGaM keeps a single cluster for about four generations ({ABOUT}, or off by"
        " one).",
        about(FIRST_SPLIT, median),
        f"With local selection, the median run first splits after {median:g} generations",
        local,
        section="5.3",
        stated={label: (FIRST_SPLIT, median)},
        fitted=FITTED,
    )


def _a_cluster_for_each_peak(local: pd.DataFrame) -> Claim:
    """Test and return claim 7, that runs with local selection end with ten clusters on ten peaks.

    Nearly every run must have exactly ten throughout the last quarter of its generations.
    """
    histories = list(local.history_clusters)
    last_quarters = [counts[-(len(counts) // 4) :] for counts in histories]
    keeping = np.array([(counts == CLUSTERS).all() for counts in last_quarters])
    at_the_end = float(np.mean([counts[-1] for counts in histories]))
    label = "Mean final number of clusters of CAMaLGaM with local selection, on 10 peaks with d = 5"
    return claim(
        7,
        f"{SETTING}, CAMaLGaM with local selection always converges to 10 clusters and keeps them"
        f" ({ALWAYS}).",
        always(keeping.mean(), PAPER_RUNS),
        f"Of {len(keeping)} runs, {keeping.sum()} have exactly 10 clusters throughout the last"
        " quarter of their generations",
        local,
        section="Abstract, 5.3, 7",
        stated={label: (CLUSTERS, at_the_end)},
        fitted=FITTED,
    )


def _ends_in_the_optimum(runs: pd.DataFrame) -> Claim:
    """Test and return claim 8, that CAMaLGaM always finds the optimum, and AMaLGaM less often."""
    of = dict(iter(runs.groupby("algorithm")))
    clustered = runs[runs.algorithm != "amalgam"]
    lowest = clustered.groupby("algorithm").success.mean().min()
    label = "Success rate of CAMaLGaM with its weaker selection scheme, on 10 peaks with d = 5"
    return claim(
        8,
        f"{SETTING}, CAMaLGaM always finds the global optimum ({ALWAYS}), and AMaLGaM finds it less"
        " often.",
        all_of([always(lowest, PAPER_RUNS), rarer(of["amalgam"].success, clustered.success)]),
        f"CAMaLGaM's success rate is {shown_rate(of['global'])} with global selection and"
        f" {shown_rate(of['local'])} with local selection, and AMaLGaM's is"
        f" {shown_rate(of['amalgam'])}",
        runs,
        section="5.3",
        stated={label: (1, lowest)},
        fitted=FITTED,
    )


def clustering_claims(results: Results) -> Claims:
    """Test and yield claims 6 to 8, on how CAMaLGaM clusters on a sum of ten Gaussians.

    They say that it starts with one cluster, ends with one for each peak, and finds the global
    optimum more often than AMaLGaM.
    """
    runs = results.experiment("figure2")
    local = runs[runs.algorithm == "local"]
    yield _one_cluster_at_first(local)
    yield _a_cluster_for_each_peak(local)
    yield _ends_in_the_optimum(runs)
