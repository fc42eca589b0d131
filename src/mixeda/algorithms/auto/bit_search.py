"""`auto` on bits: ever larger network EDAs, each finished by flipping single bits."""

from collections.abc import Callable
from itertools import count

import numpy as np

from mixeda.algorithms.auto.unit_search import Search
from mixeda.algorithms.network_edas import Ebna, Umda
from mixeda.problems.spaces import Binary
from mixeda.support.arrays import Floats, Points

MOST_OPTIMA = 10_000
MOST_BITS_FOR_NETWORKS = 300  # the arc search is quadratic in the bits


class BitSearch:
    """The search of `auto` on binary variables."""

    def __init__(
        self, space: Binary, rng: np.random.Generator, level_of: Callable[[float], float]
    ) -> None:
        self.space, self.rng, self.level_of = space, rng, level_of  # the highest cost that counts
        self.best = np.inf
        self._found: dict[bytes, float] = {}

    def optima(self) -> tuple[Points, Floats]:
        """Return the optima found so far and their costs, best first."""
        found = sorted(self._found.items(), key=lambda item: item[1])
        points = np.array([np.frombuffer(bits, np.uint8) for bits, _ in found], np.int64)
        return points.reshape(-1, self.space.n), np.array([cost for _, cost in found])

    def note(self, points: Points, costs: Floats) -> None:
        """Update the best cost, and record the distinct bit strings whose costs count as optimal.

        Recorded strings that no longer count are dropped, and at most `MOST_OPTIMA` are kept.
        """
        if costs.min() < self.best:
            self.best = float(costs.min())
            level = self.level_of(self.best)
            self._found = {bits: cost for bits, cost in self._found.items() if cost <= level}
        for k in np.flatnonzero(np.isfinite(costs) & (costs <= self.level_of(self.best))):
            if len(self._found) < MOST_OPTIMA:
                self._found[points[k].astype(np.uint8).tobytes()] = float(costs[k])

    def run(self, told: list[Points]) -> Search[None]:
        """Run ever larger UMDAs and EBNAs without end, each followed by a bit-flip hill climber.

        It yields batches of bit strings and is sent their costs. `told[0]` must hold the latest
        batch as it was evaluated, which a repair may have changed.
        """
        for start in count():
            networks = start % 3 != 0 and self.space.n <= MOST_BITS_FOR_NETWORKS
            size = min(int(40 * 1.5 ** min(start, 20)), 20_000)
            eda = (Ebna if networks else Umda)(self.space, self.rng, population=size)
            stalled, best = 0, np.inf
            while not eda.stop and stalled < 10:
                costs = yield eda.ask()
                eda.tell(told[0], costs)
                stalled, best = 0 if eda.best_cost < best else stalled + 1, eda.best_cost
            bits = eda.points[0]
            while True:
                costs = yield bits ^ np.eye(self.space.n, dtype=np.int64)
                if not costs.min() < best:
                    break
                bits, best = told[0][costs.argmin()], costs.min()
