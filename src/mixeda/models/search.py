"""Factorization searches for any density, given a way to score it.

`normal_search` has compiled twins of these for one Gaussian under AIC or BIC.
"""

import math
from collections.abc import Callable, Iterable
from functools import cache
from itertools import combinations

import numpy as np

from mixeda.models.normal_search import connect
from mixeda.support.arrays import Flags, Floats

Variables = tuple[int, ...]
Factor = tuple[Variables, Variables]  # some variables, and those that they are conditioned on
Arc = tuple[int, int]  # parent, child
SIGNIFICANCE = 0.05


def algorithm_b(dimension: int, gains: Callable[[int, Variables], Floats]) -> list[Arc]:
    """Learn a network by Buntine's greedy search, and return its (parent, child) arcs in order.

    It adds the arc of greatest gain that closes no cycle, until no gain is positive. `gains(child,
    parents)` returns the gain from each variable as a further parent, as (d,).
    """
    parents, arcs = np.zeros((dimension, dimension), bool), list[Arc]()
    reaches = np.eye(dimension, dtype=bool)
    table = np.array([gains(child, ()) for child in range(dimension)])
    while True:
        table[reaches | parents] = -np.inf
        child, parent = divmod(int(table.argmax()), dimension)
        if not table[child, parent] > 0:
            return arcs
        arcs.append((parent, child))
        parents[child, parent] = True
        connect(reaches, parent, child)
        table[child] = gains(child, tuple(np.flatnonzero(parents[child]).tolist()))


def parent_matrix(arcs: list[Arc], dimension: int) -> Flags:
    """Return a list of arcs as a matrix whose entry [i, j] says that j is a parent of i."""
    return as_parents([((child,), (parent,)) for parent, child in arcs], dimension)


def order_by_insertion(arcs: list[Arc], dimension: int) -> list[int]:
    """Return an order of the variables in which parents precede their children.

    It starts from the index order and takes the (parent, child) arcs one by one. An arc that breaks
    the order moves the parent and its ancestors ahead of the child.
    """
    order, reaches = list(range(dimension)), np.eye(dimension, dtype=bool)
    for parent, child in arcs:
        place = order.index(child)
        order[place:] = sorted(order[place:], key=lambda other: not reaches[other, parent])
        connect(reaches, parent, child)
    return order


class FactorSearch:
    """The searches of Bosman and Thierens (2000), sections 3.1 and 3.2, on one cluster.

    `log_density(variables, given)` fits a factor and returns its log-density at each point.
    """

    def __init__(
        self,
        points: Floats,
        log_density: Callable[[Variables, Variables], Floats],
        components: int,
        metric: str,
        rng: np.random.Generator,
        bic_lambda: float = 0.5,
    ) -> None:
        self.size, self.dimension = points.shape
        self.log_density = cache(log_density)
        self.components, self.metric, self.rng = components, metric, rng
        self.penalty = bic_lambda * math.log(self.size) if metric == "bic" else 1.0
        self.factors: list[Factor] = [((i,), ()) for i in range(self.dimension)]

    def run(self, factorization: str) -> list[Factor]:
        """Search greedily for a factorization of the given kind, and return its factors.

        The search starts from `self.factors`, and updates them.
        """
        if factorization == "full":
            return [(tuple(range(self.dimension)), ())]
        moves = {"conditional": self._arcs, "unconditional": self._splices}.get(factorization)
        while moves and (move := self._choose(list(moves()))):
            old, new = move
            self.factors = sorted([*(f for f in self.factors if f not in old), new])
        return self.factors

    def _splices(self) -> Iterable[tuple[list[Factor], Factor]]:
        for first, second in combinations(self.factors, 2):
            yield [first, second], (tuple(sorted(first[0] + second[0])), ())

    def _arcs(self) -> Iterable[tuple[list[Factor], Factor]]:
        reaches = np.eye(self.dimension, dtype=bool)
        for (child,), given in self.factors:
            for parent in given:
                connect(reaches, parent, child)
        for (child,), given in self.factors:
            for parent in np.flatnonzero(~reaches[child]).tolist():
                if parent not in given:
                    yield [((child,), given)], ((child,), tuple(sorted((*given, parent))))

    def _choose(
        self, moves: list[tuple[list[Factor], Factor]]
    ) -> tuple[list[Factor], Factor] | None:
        moves = [(old, new) for old, new in moves if len(new[0] + new[1]) < self.size]
        if self.metric == "test":
            shuffled = (moves[i] for i in self.rng.permutation(len(moves)))
            return next((move for move in shuffled if self._significant(*move)), None)
        gains = [self._gain(*move) for move in moves]
        return moves[int(np.argmax(gains))] if moves and max(gains) > 0 else None

    def _improvement(self, old: list[Factor], new: Factor) -> Floats:
        return self.log_density(*new) - sum(self.log_density(*factor) for factor in old)

    def _parameters(self, factor: Factor) -> float:
        count = len(factor[0] + factor[1])
        return self.components * (count * (count + 3) / 2 + 1) - 1

    def _gain(self, old: list[Factor], new: Factor) -> float:
        added = self._parameters(new) - sum(map(self._parameters, old))
        return float(self._improvement(old, new).sum()) - self.penalty * added

    def _significant(self, old: list[Factor], new: Factor) -> bool:
        """Return whether replacing the `old` factors by `new` significantly improves the fit.

        It compares the points' log-densities before and after, by a one-sided two-sample t-test at
        the level `SIGNIFICANCE`.
        """
        from scipy.special import stdtr

        before = np.sum([self.log_density(*factor) for factor in self.factors], axis=0)
        after = before + self._improvement(old, new)
        error = math.sqrt((before.var(ddof=1) + after.var(ddof=1)) / self.size)
        statistic = (after.mean() - before.mean()) / error if error > 0 else 0.0
        return bool(stdtr(2 * self.size - 2, -statistic) < SIGNIFICANCE)


def as_parents(factors: list[Factor], dimension: int) -> Flags:
    """Return the factors as a matrix whose entry [i, j] says that j is a parent of i.

    Each variable depends on its factor's given variables, and on the earlier ones in its factor.
    """
    parents = np.zeros((dimension, dimension), bool)
    for variables, given in factors:
        for position, child in enumerate(variables):
            parents[child, list(given + variables[:position])] = True
    return parents
