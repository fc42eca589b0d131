"""One search of CMA-ES in our own kernels, with the rates and the stopping tests of pycma 4."""

import math

import numpy as np

from mixeda.algorithms.folding import fold, unfold
from mixeda.models.adaptive_normal import AdaptiveNormal, Rates, weights_and_rates
from mixeda.problems.spaces import LARGEST, Box
from mixeda.support.arrays import Floats
from mixeda.support.elementary import LN2, exp
from mixeda.support.normal_stream import Stream, normal_rows

CHECK_EVERY = 5  # generations between the slower stopping tests
SHORTEST_STAGNATION = 500  # generations
TOLERANCE = 1e-11  # on costs and on steps, for a search that will be restarted
FLAT_GENERATIONS = 2  # in a row, in which three quarters of the costs are equal


def pycma_rules(dimension: int, size: int, active: bool) -> tuple[Floats, Rates]:
    """Return the recombination weights and the learning rates that pycma uses.

    In large populations, pycma changes the step size more slowly than the CMA-ES tutorial.
    """
    weights, rates = weights_and_rates(dimension, size, active)
    step_rate = min(rates.step_rate, 0.5)
    emphasis = max(1, 3 * (1 - exp(-LN2 * dimension / 9)))
    excess = max(0, emphasis * math.sqrt((rates.mass - 1) / (dimension + 1)) - 1)
    return weights, rates._replace(step_rate=step_rate, damping=1 + 2 * excess + step_rate)


class CompiledStrategy:
    """One search of CMA-ES, without restarts. A `patient` one goes on to machine precision."""

    def __init__(
        self,
        box: Box,
        start: Floats,
        step: float,
        size: int,
        active: bool,
        patient: bool,
        shares: Floats | None = None,
    ) -> None:
        self.box, self.patient = box, patient
        rules = pycma_rules(box.dimension, size, active)
        # With bounds the normal lives in the unit cube. Without, it keeps the user's origin, so
        # that an optimum at 0 is found to any precision.
        mean = unfold((start - box.lower) / box.width) if box.hard else start
        self.normal = AdaptiveNormal(mean, step, size, rules)
        if not box.hard:
            self.normal.stretch(box.width)
        if shares is not None:
            self.normal.stretch(shares)
        self.smallest_step = TOLERANCE * (1 if box.hard else box.width.min())
        self.stall = int(100 + 100 * box.dimension * math.sqrt(box.dimension) / size) // 2
        self.leaders: list[float] = []  # each generation's best cost
        self.medians: list[float] = []
        self.best, self.unimproved, self.flat = math.inf, 0, 0

    def ask(self, stream: Stream) -> Floats:
        """Sample and return the next generation's points, folded into the box if it is hard.

        The Gaussian keeps the noise that it drew, for the next `tell`.
        """
        normal, box = self.normal, self.box
        points = normal.sample_from(normal_rows(stream, normal.size, len(normal.mean)))
        return box.lower + box.width * fold(points) if box.hard else points

    def tell(self, costs: Floats) -> str | None:
        """Update the Gaussian and the history of costs from the costs of the last generation.

        Return the name that pycma gives to a stopping criterion that is met, or None to go on.
        """
        order, size = costs.argsort(), len(costs)
        if self.normal.widest:
            self.normal.update(order)
        least = costs.item(order.item(0))
        self.leaders.append(least)
        self.medians.append(costs.item(order.item(size // 2)))
        self.unimproved = 0 if least < self.best else self.unimproved + 1
        self.best = min(self.best, least)
        self.flat = 0 if least < costs.item(order.item(3 * size // 4)) else self.flat + 1
        if self.flat >= FLAT_GENERATIONS:
            return "tolflatfitness"
        if not 0 < self.normal.widest < LARGEST * 1e10:
            return "tolconditioncov"
        return None if len(self.leaders) % CHECK_EVERY else self._slower_tests(costs)

    def _slower_tests(self, costs: Floats) -> str | None:
        normal = self.normal
        if (normal.mean == normal.mean + 0.2 * normal.step * normal.factor.diagonal()).any():
            return "noeffectcoord"
        if self.unimproved > self.stall and self._stagnates():
            return "tolstagnation"
        if self.patient:
            return None
        recent = self.leaders[-10 - 30 * len(normal.mean) // normal.size :]
        if max(float(costs.max()), *recent) - min(recent) < TOLERANCE:
            return "tolfun"
        return "tolx" if normal.widest < self.smallest_step else None

    def _stagnates(self) -> bool:
        """Return whether the generations' best and median costs have both stopped falling.

        For each, it compares the median over a recent window with that over the window before. It
        is false until there are over `SHORTEST_STAGNATION` generations and two full windows.
        """
        stretch = max(self.stall, len(self.leaders) // 10)
        return len(self.leaders) > max(SHORTEST_STAGNATION, 2 * stretch) and all(
            np.median(costs[-stretch:]) >= np.median(costs[-2 * stretch : -stretch])
            for costs in (self.leaders, self.medians)
        )
