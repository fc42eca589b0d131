"""What a run can record beside its result. A grid names these under `record`."""

from typing import Any

import numpy as np

from mixeda.algorithms.loop import State
from mixeda.problems.base import Problem
from mixeda.problems.scoring import count_peaks, points_at_optima


class Observer:
    """Watches each generation, and gives values for some columns at the end."""

    def __init__(self, optimizer: Any, problem: Problem) -> None:
        self.optimizer, self.problem = optimizer, problem
        self.rows: list[Any] = []

    def watch(self, state: State) -> None:
        """Do nothing. A subclass records what it needs of the run here, after each generation."""
        pass

    def finish(self, state: State) -> dict[str, Any]:
        """Return the columns to add to the finished run's row. A subclass must implement this."""
        raise NotImplementedError


class Improvements(Observer):
    """Every evaluation that improved the best cost."""

    best = np.inf

    def watch(self, state: State) -> None:
        """Record each evaluation of this generation that improved the best cost."""
        if state.best < self.best:
            so_far = np.minimum.accumulate(np.concatenate(([self.best], state.costs)))
            places = np.flatnonzero(so_far[1:] < so_far[:-1]) + 1
            before = state.evaluations - len(state.costs)
            self.rows += zip((before + places).tolist(), so_far[places].tolist(), strict=True)
            self.best = state.best

    def finish(self, state: State) -> dict[str, Any]:
        """Return the evaluation counts and the costs of the recorded improvements."""
        return {
            "trace_evaluations": [row[0] for row in self.rows],
            "trace_best": [row[1] for row in self.rows],
        }


class Trace(Improvements):
    """The best cost after each generation that improved it, thinned to steps of 10%.

    It starts with the first evaluation, by which readers of the IOHprofiler format tell runs apart.
    """

    def watch(self, state: State) -> None:
        """Record the evaluation count and the best cost if this generation improved that cost.

        The previous record is dropped if it came less than 10% of evaluations after the one before
        it. The run's very first evaluation is recorded too, if its cost is finite.
        """
        if state.best < self.best:
            if state.generations == 1 and len(state.costs) > 1 and state.costs[0] < np.inf:
                self.rows.append((1, state.costs.item(0)))
            elif len(self.rows) > 1 and self.rows[-1][0] < 1.1 * self.rows[-2][0]:
                self.rows.pop()
            self.rows.append((state.evaluations, state.best))
            self.best = state.best


class Averages(Observer):
    """The mean number of clusters, and the share of generations whose variance was scaled."""

    clusters = scaled = 0.0

    def watch(self, state: State) -> None:
        """Add the optimiser's number of clusters and its flag for variance scaling to the totals.

        The first generation is skipped. A quantity that the optimiser does not report becomes NaN.
        """
        if state.generations > 1:
            status = self.optimizer.status()
            self.clusters += status.get("clusters", np.nan)
            self.scaled += status.get("scaled", np.nan)

    def finish(self, state: State) -> dict[str, Any]:
        """Return the mean number of clusters and the share of generations with scaled variance.

        The first generation does not count, so both are NaN if there was no other.
        """
        count = state.generations - 1 or np.nan
        return {"mean_clusters": self.clusters / count, "scaled_share": self.scaled / count}


class History(Observer):
    """The best cost and the optimiser's status in each of the first 2000 generations."""

    def watch(self, state: State) -> None:
        """Record this generation's best cost and status, if it is among the first 2000."""
        if state.generations <= 2000:
            self.rows.append({"best": state.best, **self.optimizer.status()})

    def finish(self, state: State) -> dict[str, Any]:
        """Return a column `history_NAME`, with a value per generation, for each tracked quantity.

        These are the best cost and, if the optimiser reports them, `multiplier`, `scaled` and
        `clusters`.
        """
        names = [
            name for name in ("best", "multiplier", "scaled", "clusters") if name in self.rows[0]
        ]
        return {f"history_{name}": [float(row[name]) for row in self.rows] for name in names}


class Snapshots(Observer):
    """Each point's sum of coordinates, best point first, in the first 100 populations."""

    def watch(self, state: State) -> None:
        """Record the sum of coordinates of each point in the population, best point first.

        Generations after the first 100 are not recorded.
        """
        if state.generations <= 100:
            order = self.optimizer.population_costs.argsort(kind="stable")
            self.rows.append(self.optimizer.population[order].sum(axis=1).astype(float).tolist())

    def finish(self, state: State) -> dict[str, Any]:
        """Return the column `population_sums`: each point's sum of coordinates, by generation."""
        return {"population_sums": self.rows}


class Optima(Observer):
    """How many points of the last population lie at each global optimum."""

    def finish(self, state: State) -> dict[str, Any]:
        """Return the number of points at each global optimum, and whether any was found."""
        counts = points_at_optima(self.problem, self.optimizer.population)
        return {"points_at_optima": counts, "success": any(counts)}


class Peaks(Observer):
    """Global optima found at the accuracies 1e-1 to 1e-5."""

    def finish(self, state: State) -> dict[str, Any]:
        """Return the number of global optima found at each accuracy, their total, and `success`.

        The optimiser's candidates and the run's best point are counted. The run is a success if it
        found at least one optimum at the finest accuracy.
        """
        points, costs = self.optimizer.candidates()
        peaks = count_peaks(self.problem, np.vstack([points, state.x]), np.r_[costs, state.best])
        return {"peaks": peaks, "optima": self.problem.optima_count, "success": peaks[-1] > 0}


OBSERVERS: dict[str, type[Observer]] = {
    kind.__name__.lower(): kind
    for kind in (Improvements, Trace, Averages, History, Snapshots, Optima, Peaks)
}
