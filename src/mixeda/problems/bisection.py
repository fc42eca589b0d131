"""Graph bisection (Peña, Lozano and Larrañaga 2002, section 5.2): bit i is node i's side."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from mixeda.problems.base import Problem
from mixeda.problems.spaces import Binary
from mixeda.support.arrays import Floats, Integers, Points
from mixeda.support.errors import InputError, whole

Edges = list[tuple[int, int]]
STAR = 7  # nodes in a segment of a caterpillar


def _cut_cost(x: Floats, edges: Integers) -> Floats:
    """Return each partition's number of cut edges minus the number of nodes.

    A row of `x` gives each node's side as a bit. Sides of unequal size cost infinity.
    """
    bits = x.astype(bool)
    cut = (bits[:, edges[:, 0]] != bits[:, edges[:, 1]]).sum(axis=1)
    return np.where(2 * bits.sum(axis=1) == x.shape[1], cut - x.shape[1], np.inf)


def balance(points: Points, rng: np.random.Generator) -> Points:
    """Return a copy of the points with random majority bits flipped until half of each are ones."""
    keys = points + rng.random(points.shape)  # ones sort above zeros, each kind at random
    half = points.shape[1] // 2
    return (keys >= np.sort(keys, axis=1)[:, half, None]).astype(points.dtype)


def bisection(*, edges: Any, nodes: int | None = None) -> Problem:
    """Return the problem of splitting a graph into equal halves with the fewest edges between.

    `edges` are pairs of nodes, numbered from 0, and `nodes` defaults to the highest number plus
    one. The problem repairs unbalanced points. Bad edges or an odd number of nodes raise
    `InputError`.
    """
    try:
        pairs = np.array([[whole("a node", a, 0), whole("a node", b, 0)] for a, b in edges])
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"edges must be pairs of node numbers: {error}") from None
    if not len(pairs):
        raise InputError("edges is empty")
    needed = int(pairs.max()) + 1
    count = whole("nodes", needed if nodes is None else nodes, needed, 100_000)
    if count % 2:
        raise InputError(f"a bisection needs an even number of nodes, not {count}")
    return Problem(partial(_cut_cost, edges=pairs), Binary(count), repair=balance)


def grid_edges(side: int) -> Edges:
    """Return the edges of a square grid whose halves are joined only in the two middle rows."""
    middle = side // 2
    edges = [(c * side + r, c * side + r + 1) for c in range(side) for r in range(side - 1)]
    return edges + [
        (c * side + r, (c + 1) * side + r)
        for c in range(side - 1)
        for r in range(side)
        if c != middle - 1 or r in (middle - 1, middle)
    ]


def caterpillar_edges(nodes: int) -> Edges:
    """Return the edges of a caterpillar graph: stars of seven nodes whose hubs form a chain."""
    legs = [(node - node % STAR, node) for node in range(nodes) if node % STAR]
    return legs + [(hub, hub + STAR) for hub in range(0, nodes - STAR, STAR)]


def _halved(edges: Edges) -> Problem:
    """Return the graph's bisection problem, with the split at the middle node as known optimum.

    The two optima put the first half of the nodes on one side or the other.
    """
    problem = bisection(edges=edges)
    half = np.repeat([0.0, 1.0], problem.dimension // 2)
    optima = np.array([half, 1 - half])
    return replace(problem, optimum=problem(half), optima=optima, optima_count=2)


def grid16() -> Problem:
    """Return the bisection of a grid of 16 nodes."""
    return _halved(grid_edges(4))


def grid36() -> Problem:
    """Return the bisection of a grid of 36 nodes."""
    return _halved(grid_edges(6))


def cat28() -> Problem:
    """Return the bisection of a caterpillar graph of 28 nodes."""
    return _halved(caterpillar_edges(28))


def cat42() -> Problem:
    """Return the bisection of a caterpillar graph of 42 nodes."""
    return _halved(caterpillar_edges(42))


def cat56() -> Problem:
    """Return the bisection of a caterpillar graph of 56 nodes."""
    return _halved(caterpillar_edges(56))
