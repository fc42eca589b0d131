"""UMDA, EBNA and EGNA: one network over the variables, of bits or of reals as the space says."""

from typing import Any

import numpy as np

from mixeda.algorithms.truncation import Sampler, TruncationEda
from mixeda.models.bge import search_gaussian_network
from mixeda.models.bit_networks import BitNetwork, search_bit_network
from mixeda.models.normals import fit_structures
from mixeda.problems.spaces import Space
from mixeda.support.arrays import Flags, Points
from mixeda.support.errors import number


class Umda(TruncationEda):
    """Independent variables: UMDA on bits, UMDAc on a box."""

    def _structure(self, selection: Points) -> Flags:
        return np.zeros((self.free.dimension,) * 2, bool)

    def _model(self, selection: Points) -> Sampler:
        parents = self._structure(selection)
        if self.binary:
            network = BitNetwork.fit(selection, parents, self.smoothing)
            return lambda which: network.sample(len(which), self.rng)
        normal = fit_structures([selection], [parents])
        return lambda which: normal.sample(np.array([len(which)]), self.rng)


class Ebna(Umda):
    """A network found by algorithm B: under BIC on bits, and under BGe on a box.

    `weakest_arc` sets the structure prior on a box. The replication uses 0, a uniform prior. That
    lets many faint arcs model the edge which truncation leaves, and the search stalls on slopes.
    """

    def __init__(
        self, space: Space, seed: Any = None, *, weakest_arc: float = 0.3, **schedule: Any
    ) -> None:
        super().__init__(space, seed, **schedule)
        self.weakest_arc = number("weakest_arc", weakest_arc, 0, 0.99)

    def _structure(self, selection: Points) -> Flags:
        if self.binary:
            return search_bit_network(selection)
        return search_gaussian_network(selection, self.weakest_arc)


class Egna(Ebna):
    """The chapter's name for the same algorithm on a box."""
