"""Computes the numbers that the figures show and the claims judge."""

import numpy as np
import pandas as pd

from mixeda.analysis.curves import quartiles, success_rates
from mixeda.analysis.phrases import always_in
from mixeda.analysis.results import Results
from mixeda.problems.cec2013 import ENTRIES

PAPER_RUNS = 50
ALWAYS = always_in(PAPER_RUNS)
FITTED = "the order in which clusters merge"
PEAKS = ("2 peaks", "10 peaks", "40 peaks")  # the sums of Gaussians
ALGORITHMS = {
    "global": "CAMaLGaM with global selection",
    "local": "CAMaLGaM with local selection",
    "amalgam": "AMaLGaM",
}
PEERS = {"RS-CMSA-2016": "RS-CMSA", "NEA2": "NEA2"}
CURVE_POINT = ["algorithm", "problem", "dimension", "p"]


def benchmark_name(problem: str) -> str:
    """Return the name and the dimension of the CEC'2013 problem with this number."""
    entry = ENTRIES[int(problem) - 1]
    return f"{entry.name.title()} (d = {len(entry.lower)})"


def shown_rate(runs: pd.DataFrame) -> str:
    """Return the success rate of some runs as text, with two decimals."""
    return f"{runs.success.mean():.2f}"


def with_power(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of the runs with `p`, the exponent in the population size 2^p (d + 1)."""
    return runs.assign(p=np.log2(runs.population / (runs.dimension + 1)).round().astype(int))


def rates(results: Results, experiment: str) -> pd.DataFrame:
    """Return the success rate of each configuration of an experiment, with its 95% interval.

    The rows are sorted by `p`, the exponent in the population size 2^p (d + 1).
    """
    runs = with_power(results.experiment(experiment))
    return success_rates(runs, CURVE_POINT).sort_values("p", kind="stable")


def out_of_budget(results: Results, experiment: str) -> pd.DataFrame:
    """Return a table that counts the runs that failed after using up their evaluations.

    It has a row for each algorithm, problem, dimension and `p`, the exponent in the population size
    2^p (d + 1).
    """
    runs = with_power(results.experiment(experiment))
    runs = runs.assign(out_of_budget=(runs.stop == "budget") & ~runs.success.astype(bool))
    return runs.groupby(CURVE_POINT).out_of_budget.sum().reset_index()


def by_generation(results: Results) -> pd.DataFrame:
    """Return the mean and quartiles of the number of clusters and the best fitness by generation.

    The table covers each algorithm in the experiment `figure2`. The fitness is a share of the
    optimum, and a run that has ended keeps its last values.
    """
    frames = []
    for algorithm, runs in results.experiment("figure2").groupby("algorithm", sort=False):
        length = runs.history_best.map(len).max()
        histories = {"clusters": runs.history_clusters, "fitness": runs.history_best}
        for quantity, series in histories.items():
            values = np.array([np.pad(row, (0, length - len(row)), "edge") for row in series])
            if quantity == "fitness":
                values = values / runs.optimum.to_numpy()[:, None]
            names = {"algorithm": algorithm, "quantity": quantity, "generation": np.arange(length)}
            frames.append(pd.DataFrame(names | {"mean": values.mean(axis=0)} | quartiles(values)))
    return pd.concat(frames)


def with_ratio(runs: pd.DataFrame) -> pd.DataFrame:
    """Return a copy of the runs with `peak_ratio`, the exponent `p` and the problem's number `pid`.

    The population size is 2^p (d + 1). The peak ratio is the share of the global optima that a run
    found, averaged over the accuracies 1e-2 to 1e-5. A run's first count is at the accuracy 1e-1,
    which the paper does not use.
    """
    ratios = np.stack(runs.peaks)[:, 1:].mean(axis=1) / runs.optima
    return with_power(runs).assign(peak_ratio=ratios, pid=runs.problem.astype(int))


def peak_ratios(results: Results) -> pd.DataFrame:
    """Return a table of the mean share of global optima found, by algorithm and benchmark problem.

    Our algorithms are at each problem's best population size, with its exponent `p` and the
    standard `error`. The rows of RS-CMSA and NEA2 are published values, and lack those two.
    """
    cells = with_ratio(results.experiment("figure4")).groupby(["algorithm", "pid", "p"]).peak_ratio
    ours = pd.DataFrame({"peak_ratio": cells.mean(), "error": cells.sem()}).reset_index()
    ours = ours.loc[ours.groupby(["algorithm", "pid"]).peak_ratio.idxmax()]
    peers = results.printed("peak_ratios").rename(columns={"peak_ratio_1e-2_to_1e-5": "peak_ratio"})
    peers = peers.assign(algorithm=peers.algorithm.map(PEERS) + " (published)").dropna()
    return pd.concat([ours, peers[["algorithm", "pid", "peak_ratio"]]], ignore_index=True)
