"""The numbers that the figures show and the claims judge."""

import numpy as np
import pandas as pd

from mixeda.analysis.curves import quartiles, success_rates
from mixeda.analysis.results import Results

PAPER_RUNS = 50
FITTED = "`edge_length`"  # the departure that marks a claim
PEERS = {"RS-CMSA-2016": "RS-CMSA", "NEA2": "NEA2"}


def with_power(runs: pd.DataFrame) -> pd.DataFrame:
    """The p of a population of 2^p (d + 1)."""
    return runs.assign(p=np.log2(runs.population / (runs.dimension + 1)).round().astype(int))


def described_in_figure3(results: Results) -> pd.DataFrame:
    """The text names no p above 9. Beyond it, the budget stops every algorithm."""
    return with_power(results.experiment("figure3")).query("p <= 9")


def rates(results: Results, experiment: str) -> pd.DataFrame:
    runs = with_power(results.experiment(experiment))
    return success_rates(runs, ["algorithm", "problem", "dimension", "p"]).sort_values(
        "p", kind="stable"
    )


def by_generation(results: Results) -> pd.DataFrame:
    """Quartiles of the clusters and the best fitness. An ended run keeps its last values."""
    frames = []
    for algorithm, runs in results.experiment("figure2").groupby("algorithm", sort=False):
        length = runs.history_best.map(len).max()
        for quantity, series in (
            ("clusters", runs.history_clusters),
            ("fitness", runs.history_best),
        ):
            values = np.array([np.pad(row, (0, length - len(row)), "edge") for row in series])
            if quantity == "fitness":
                values = values / runs.optimum.to_numpy()[:, None]
            names = {"algorithm": algorithm, "quantity": quantity, "generation": np.arange(length)}
            frames.append(pd.DataFrame(names | {"mean": values.mean(axis=0)} | quartiles(values)))
    return pd.concat(frames)


def with_ratio(runs: pd.DataFrame) -> pd.DataFrame:
    """Each run's peak ratio over the accuracies 1e-2 to 1e-5."""
    ratios = np.stack(runs.peaks)[:, 1:].mean(axis=1) / runs.optima
    return with_power(runs).assign(peak_ratio=ratios, pid=runs.problem.astype(int))


def peak_ratios(results: Results) -> pd.DataFrame:
    """At each problem's best p, beside the published peers."""
    cells = with_ratio(results.experiment("figure4")).groupby(["algorithm", "pid", "p"]).peak_ratio
    ours = pd.DataFrame({"peak_ratio": cells.mean(), "error": cells.sem()}).reset_index()
    ours = ours.loc[ours.groupby(["algorithm", "pid"]).peak_ratio.idxmax()]
    peers = results.printed("peak_ratios").rename(columns={"peak_ratio_1e-2_to_1e-5": "peak_ratio"})
    peers = peers.assign(algorithm=peers.algorithm.map(PEERS) + " (published)").dropna()
    return pd.concat([ours, peers[["algorithm", "pid", "peak_ratio"]]], ignore_index=True)
