"""UMDA, EBNA and EGNA: one network over the variables, of bits or of reals as the space says."""

import numpy as np

from mixeda.algorithms.truncation import Sampler, TruncationEda
from mixeda.models.bge import search_gaussian_network
from mixeda.models.bit_networks import BitNetwork, search_bit_network
from mixeda.models.normals import fit_structures
from mixeda.support.arrays import Flags, Points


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
    """A network found by algorithm B: under BIC on bits, and under BGe on a box."""

    def _structure(self, selection: Points) -> Flags:
        return (search_bit_network if self.binary else search_gaussian_network)(selection)


class Egna(Ebna):
    """The chapter's name for the same algorithm on a box."""
