"""Normal mixtures over several variables (Bosman and Thierens 2000, equations 46-51)."""

from dataclasses import dataclass

import numpy as np

from mixeda.models.cholesky import squared_mahalanobis
from mixeda.models.em_univariate import SETTLED
from mixeda.models.moments import centred_columns
from mixeda.support.arrays import Floats

# The least variance along any axis of a component, with the data's range scaled to 1.
THINNEST = 1e-12


@dataclass(frozen=True)
class NormalMixture:
    """A mixture of multivariate Gaussians, which can be conditioned on its leading variables."""

    weights: Floats  # (components,)
    means: Floats  # (components, d)
    factors: Floats  # (components, d, d), Cholesky factors of the covariances

    @property
    def covariances(self) -> Floats:
        """The components' covariance matrices."""
        return self.factors @ self.factors.transpose(0, 2, 1)

    def component_log_densities(self, points: Floats) -> Floats:
        """Return ln(weight x density) of each point in each component, as (components, n).

        Points with fewer variables than the mixture get the marginal density.
        """
        count = points.shape[1]
        points, rows = np.ascontiguousarray(points), []
        for weight, mean, factor in zip(self.weights, self.means, self.factors, strict=True):
            block = np.ascontiguousarray(factor[:count, :count])
            squared = squared_mahalanobis(centred_columns(points, mean[:count]), block)
            deviations = block.diagonal()
            volume = np.log(np.sqrt(2 * np.pi) * deviations[deviations > 0]).sum()
            rows.append(np.log(weight) - volume - 0.5 * squared)
        return np.array(rows)

    def log_density(self, points: Floats, given: int = 0) -> Floats:
        """Return the log-density of the later variables, conditional on the first `given`."""
        joint = np.logaddexp.reduce(self.component_log_densities(points))
        return joint - np.logaddexp.reduce(self.component_log_densities(points[:, :given]))

    def sample(self, given: Floats, rng: np.random.Generator, scale: float = 1.0) -> Floats:
        """Return a draw of the remaining variables for each row of the first k values, `given`.

        k may be 0. The conditional covariances are multiplied by `scale`.
        """
        size, count = given.shape
        # Equations 46-48: each component counts by its density at the given values.
        odds = self.component_log_densities(given)
        chosen = (odds + rng.gumbel(size=odds.shape)).argmax(axis=0)
        means, factors = self.means[chosen], self.factors[chosen]
        noise = rng.standard_normal(means.shape) * np.sqrt(scale)
        for i in range(count):
            rest = given[:, i] - means[:, i] - (factors[:, i, :i] * noise[:, :i]).sum(axis=1)
            pivot = factors[:, i, i]
            noise[:, i] = np.divide(rest, pivot, out=np.zeros(size), where=pivot > 0)
        return (means + np.einsum("nij,nj->ni", factors, noise))[:, count:]


def em_step(mixture: NormalMixture, points: Floats) -> NormalMixture:
    """Return the Gaussian mixture that one EM iteration on the points makes of `mixture`.

    The covariances' eigenvalues are raised to at least `THINNEST`, which is the exact M-step under
    that constraint.
    """
    terms = mixture.component_log_densities(points)
    shares = np.exp(np.maximum(terms - np.logaddexp.reduce(terms), -300))
    mass = shares.sum(axis=1)
    means = shares @ points / mass[:, None]
    offsets = points - means[:, None]
    covariances = (offsets * shares[..., None]).transpose(0, 2, 1) @ offsets / mass[:, None, None]
    values, vectors = np.linalg.eigh(covariances)
    floored = vectors * np.maximum(values, THINNEST)[:, None] @ vectors.transpose(0, 2, 1)
    return NormalMixture(mass / len(points), means, np.linalg.cholesky(floored))


def fit_mixture(
    points: Floats,
    components: int,
    iterations: int,
    rng: np.random.Generator,
    epsilon: float | None = None,
    wide: bool = False,
) -> NormalMixture:
    """Return a Gaussian mixture that is fitted to the points by EM.

    It starts from equal weights and random means in the points' bounding box. With `wide`, each
    component starts with variances equal to the variables' ranges. With `epsilon`, EM ends when no
    mean and no covariance changes by that much in its own units.
    """
    dimension = points.shape[1]
    low, width = points.min(axis=0), np.ptp(points, axis=0)
    unit = np.where(width > 0, width, 1)
    scaled = (points - low) / unit
    factor = np.diag(unit**-0.5) if wide else np.eye(dimension) / components ** (1 / dimension)
    mixture = NormalMixture(
        np.full(components, 1 / components),
        rng.random((components, dimension)) * (width > 0),
        np.tile(factor, (components, 1, 1)),
    )
    for _ in range(iterations):
        previous, mixture = mixture, em_step(mixture, scaled)
        changes = (mixture.means - previous.means, mixture.factors - previous.factors)
        if epsilon:
            spread = (mixture.covariances - previous.covariances) * np.outer(width, width)
            changes = (changes[0] * width, spread)
        if max(np.abs(change).max() for change in changes) < (epsilon or SETTLED):
            break
    factors = mixture.factors * width[:, None]
    return NormalMixture(mixture.weights, low + width * mixture.means, factors)


def one_normal(points: Floats) -> NormalMixture:
    """Return the maximum-likelihood Gaussian of the points, as a mixture with one component.

    EM reaches it in one step from any start.
    """
    return fit_mixture(points, 1, 1, np.random.default_rng(0))
