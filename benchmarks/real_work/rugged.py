"""CEC'2022 at d = 10 (from minionpy), ESA's GTOP trajectories (from fcmaes), and two clusters."""

import numpy as np
from scipy.spatial.distance import pdist
from tasks import Maker, Task, halves

from mixeda.support.arrays import Floats


def cec2022(number: int) -> Maker:
    def make(rng: np.random.Generator) -> Task:
        from minionpy import CEC2022Functions

        function = CEC2022Functions(number, 10).cpp_func
        return Task(lambda x: function([x.tolist()])[0], np.tile([-100.0, 100], (10, 1)), 0)

    return make


def gtop(name: str, *arguments: int) -> Maker:
    def make(rng: np.random.Generator) -> Task:
        from fcmaes import astro

        trajectory = getattr(astro, name)(*arguments)
        return Task(trajectory.fun, np.c_[trajectory.bounds.lb, trajectory.bounds.ub], 0)

    return make


def lennard_jones(atoms: int) -> Maker:
    def energy(x: Floats) -> float:
        inverse_sixth = np.maximum(pdist(x.reshape(-1, 3), "sqeuclidean"), 1e-12) ** -3
        return float(4 * (inverse_sixth * (inverse_sixth - 1)).sum())

    return lambda rng: Task(energy, np.tile([-2.0, 2], (3 * atoms, 1)), 0)


def _half(numbers: tuple[int, ...], trajectories: list[str], atoms: int) -> dict[str, Maker]:
    return (
        {f"CEC'2022 f{number}": cec2022(number) for number in numbers}
        | {name: gtop(name, *[5] * (name == "Tandem")) for name in trajectories}
        | {f"{atoms} atoms": lennard_jones(atoms)}
    )


HALVES = halves(
    _half((1, 3, 5, 7, 9, 11), ["Cassini1", "Messenger", "Sagas", "Rosetta"], 7),
    _half((2, 4, 6, 8, 10, 12), ["Cassini2", "Gtoc1", "MessFull", "Tandem"], 8),
)
