"""Searches that run side by side, each with its share of the evaluations."""

from collections.abc import Callable, Mapping

from mixeda.algorithms.auto.unit_search import Search


def take_turns(
    searches: Mapping[str, Search[None]], share: Callable[[str], float], turn: int
) -> Search[None]:
    """Interleave endless searches, always running the one furthest behind its share of the budget.

    It yields the chosen search's batches and passes their costs back, until that search has used at
    least `turn` evaluations. Those are charged to it, divided by its current `share(name)`, and the
    search with the least charge runs next.
    """
    asked = {}
    spent = dict.fromkeys(searches, 0.0)
    while True:
        name, evaluations = min(spent, key=spent.__getitem__), 0
        if name not in asked:
            asked[name] = next(searches[name])
        while evaluations < turn:
            evaluations += len(asked[name])
            asked[name] = searches[name].send((yield asked[name]))
        spent[name] += evaluations / share(name)
