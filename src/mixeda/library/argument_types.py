"""The types of the library's arguments."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Protocol

import numpy as np

from mixeda.problems.spaces import Binary, Box


class HasSides(Protocol):
    """SciPy's `Bounds`, `LinearConstraint` and `NonlinearConstraint`."""

    @property
    def lb(self) -> Any: ...

    @property
    def ub(self) -> Any: ...


AnyBounds = (
    Iterable[Iterable[float | None]] | Iterable[float | None] | HasSides | Box | Binary | None
)
AnyConstraints = HasSides | Mapping[str, Any] | Sequence[HasSides | Mapping[str, Any]] | None
Seed = (
    int
    | np.integer
    | np.random.Generator
    | np.random.BitGenerator
    | np.random.SeedSequence
    | np.random.RandomState
    | None
)
Workers = int | Callable[..., Iterable[Any]]
