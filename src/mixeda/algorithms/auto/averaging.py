"""`auto` under noise: one Gaussian, which grows wider and larger while noise upsets its ranking.

Points are evaluated again to measure that (Hansen and others 2009). The answer is an average of the
Gaussian's means, since the point with the least cost is only the luckiest.
"""

import numpy as np

from mixeda.algorithms.auto.normal_descent import LARGEST_POPULATION, WIDEST, NormalDescent
from mixeda.algorithms.auto.one_optimum import CENTRAL, WIDE
from mixeda.algorithms.auto.unit_search import LAST_DIGIT, Point, Search, UnitSearch
from mixeda.models.adaptive_normal import weights_and_rates
from mixeda.problems.spaces import LARGEST
from mixeda.support.arrays import Floats, Points

FIRST_SIZE = 2  # smallest populations
REPEATED = 0.08  # share of a generation that is evaluated twice, to measure the noise
SMOOTHING = 0.15  # by which a generation enters that measure
LOUD = 0.4  # share of the costs' variance: at more noise than this the normal grows
GROWTH, WIDENING = 1.02, 1.1  # of its population and its step, in each such generation
FORGETTING = 3  # the average leans on the last of so many parts of the noisy generations


class Averaging(UnitSearch):
    """The search for a noisy objective in a box."""

    def run(self, start: Floats | None, steps: Floats | None = None) -> Search[None]:
        """Run noise-tolerant Gaussian descents without end, doubling the population size each time.

        The first uses `start` and `steps` if given, and the others start at random near the centre.
        The averaged mean of the descent with the lowest median cost is kept for `estimate`.
        """
        # Of the present descent, and the best of the earlier ones; each with a median cost.
        self.present = self.former = Point(self.best.x if start is None else start, np.inf)
        size = FIRST_SIZE * self.smallest
        while True:
            mean = self.rng.uniform(*CENTRAL, self.dimension) if start is None else start
            yield from self._follow(
                NormalDescent(self, mean, WIDE if steps is None else steps, size)
            )
            if self.present.cost < self.former.cost:
                self.former = self.present
            start, steps, size = None, None, 2 * size

    @property
    def estimate(self) -> Points:
        """The estimate of the minimiser, from the descent with the lowest median cost."""
        return self.to_box(min(self.present, self.former, key=lambda point: point.cost).x)

    def _follow(self, descent: NormalDescent) -> Search[None]:
        normal, noise, noisy_points, size = descent.normal, 0.0, 0, float(descent.size)
        while LAST_DIGIT < normal.widest < (WIDEST if self.box.hard else LARGEST):
            points = descent.in_cube(normal.sample(self.rng))
            twice = self.in_batches(max(2, int(REPEATED * len(points))))
            costs, again = np.split(
                (yield from self.evaluate(np.vstack([points, points[:twice]]))), [len(points)]
            )
            normal.update(order := costs.argsort())
            least, median = costs.item(order[0]), costs.item(order[len(order) // 2])
            if least == costs.max() == again.max():
                return
            # The share of the costs' variance that is noise, from the ranks of the repeated points.
            ranks = np.searchsorted(costs[order], [costs[: len(again)], again]) / len(costs)
            noise += SMOOTHING * (6 * np.mean((ranks[0] - ranks[1]) ** 2) - noise)
            if noise > LOUD:
                normal.step *= WIDENING if normal.widest < WIDE else 1
                size = min(size * GROWTH, LARGEST_POPULATION)
                normal.size = self.in_batches(int(size))
                normal.weights, normal.rates = weights_and_rates(self.dimension, normal.size)
            noisy_points = noisy_points + len(points) if noise > LOUD / 3 else 0
            rate = min(FORGETTING * len(points) / max(noisy_points, 1), 1)
            mean, average = descent.in_cube(normal.mean[None])[0], self.present.x
            self.present = Point(average + rate * (mean - average), median)


class AveragingBits(Averaging):
    """The search for a noisy objective of binary variables, which rounds its points."""

    def to_box(self, points: Floats) -> Points:
        """Round points of the unit cube to bits."""
        return (points > 0.5).astype(np.int64)
