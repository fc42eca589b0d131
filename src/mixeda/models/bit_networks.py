"""Bayesian networks over bits, as EBNA learns them: algorithm B under BIC."""

from dataclasses import dataclass

import numpy as np

from mixeda.models.normal_network import ancestral_order
from mixeda.models.search import Arc, Variables, algorithm_b
from mixeda.support.arrays import Flags, Floats, Integers
from mixeda.support.compiled import kernel
from mixeda.support.elementary import log


def _states(bits: Integers, parents: Variables | Integers) -> Integers:
    """Return each point's bits at `parents` as one integer, with the first as the lowest bit."""
    return bits[:, parents] @ (1 << np.arange(len(parents)))


@kernel
def _log_likelihood(ones: int, total: int) -> float:
    if ones == 0 or ones == total:
        return 0.0
    return ones * log(ones / total) + (total - ones) * log(1 - ones / total)


@kernel
def _likelihood_gains(bits: Integers, child: int, states: Integers, state_count: int) -> Floats:
    size, dimension = bits.shape
    totals = np.zeros((state_count, 2), np.int64)
    ones = np.zeros((state_count, 2, dimension), np.int64)
    for k in range(size):
        totals[states[k], bits[k, child]] += 1
        row = ones[states[k], bits[k, child]]
        for j in range(dimension):
            row[j] += bits[k, j]
    gains = np.zeros(dimension)
    for state in range(state_count):
        set_, total = totals[state, 1], totals[state, 0] + totals[state, 1]
        before = _log_likelihood(set_, total)
        for j in range(dimension):
            both, other = ones[state, 1, j], ones[state, 0, j] + ones[state, 1, j]
            gains[j] += _log_likelihood(both, other) - before
            gains[j] += _log_likelihood(set_ - both, total - other)
    return gains


def bic_gains(bits: Integers, child: int, parents: Variables) -> Floats:
    """Return, for each variable, the gain in BIC from adding it to the `parents` of `child`.

    That is the gain in log-likelihood, minus the penalty for doubling the child's parameters.
    """
    state_count = 1 << len(parents)
    gains = _likelihood_gains(bits, child, _states(bits, parents), state_count)
    return gains - 0.5 * log(float(len(bits))) * state_count


def search_bit_arcs(bits: Integers) -> list[Arc]:
    """Learn the arcs of a Bayesian network over binary variables, by algorithm B under BIC."""
    return algorithm_b(bits.shape[1], lambda child, parents: bic_gains(bits, child, parents))


@dataclass(frozen=True)
class BitNetwork:
    """A Bayesian network over binary variables, with its tables of probabilities."""

    parents: Flags
    chances: list[Floats]  # of a one, for each variable and each state of its parents

    @classmethod
    def fit(cls, bits: Integers, parents: Flags, smoothing: float) -> "BitNetwork":
        """Estimate the probabilities of a network with these parents.

        `smoothing` is added to every count. A state that never occurred gets even odds.
        """
        chances = []
        for child, row in enumerate(parents):
            states, count = _states(bits, np.flatnonzero(row)), 1 << int(row.sum())
            ones = np.bincount(states, bits[:, child], count) + smoothing
            totals = np.bincount(states, minlength=count) + 2 * smoothing
            chances.append(np.divide(ones, totals, out=np.full(count, 0.5), where=totals > 0))
        return cls(parents, chances)

    def sample(
        self, count: int, rng: np.random.Generator, read_order: list[int] | None = None
    ) -> Integers:
        """Draw `count` points from the network.

        With `read_order`, a table is read with its parents in that order and not in the order in
        which it was filled. That emulates a bug of a historical program.
        """
        bits = np.zeros((count, len(self.parents)), np.int64)
        for child in ancestral_order(self.parents):
            parents = np.flatnonzero(self.parents[child]).tolist()
            states = _states(
                bits, tuple(sorted(parents, key=read_order.index if read_order else None))
            )
            bits[:, child] = rng.random(count) < self.chances[child][states]
        return bits
