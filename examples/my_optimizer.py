"""An optimiser of your own: ten random steps around the best point, of an adapted size."""

import numpy as np

from mixeda import Box


class RandomSteps:
    def __init__(self, space: Box, seed: int) -> None:
        self.space, self.rng = space, np.random.default_rng(seed)
        self.best, self.best_cost = space.sample(1, self.rng)[0], np.inf
        self.step = 0.3
        self.stop: str | None = None

    def ask(self) -> np.ndarray:
        noise = self.rng.standard_normal((10, self.space.dimension))
        return self.space.confine(self.best + self.step * self.space.width * noise)

    def tell(self, points: np.ndarray, costs: np.ndarray) -> None:
        improved = self.best_cost - costs.min() > 1e-4 * abs(costs.min())
        if costs.min() < self.best_cost:
            self.best, self.best_cost = points[costs.argmin()], costs.min()
        self.step *= 1.3 if improved else 0.7
        if self.step < 1e-15:
            self.stop = "converged"


def make(space: Box, seed: int) -> RandomSteps:
    return RandomSteps(space, seed)
