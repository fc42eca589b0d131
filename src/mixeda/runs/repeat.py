"""Computing stored runs again, to see whether they come out the same, or else alike."""

import json
from collections.abc import Callable, Iterable
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from mixeda.runs.alike import MEASURES, unlike_methods
from mixeda.runs.fingerprint import fingerprint
from mixeda.runs.index import RunIndex
from mixeda.runs.runner import run_once
from mixeda.runs.setting import Setting, canonical
from mixeda.runs.storage import environment, schema
from mixeda.support.errors import InputError

SAME_CODE_SAMPLE = 2  # runs of a method whose code is the stored one's: they only test the machine
ALIKE_SAMPLE = 40  # runs of a method, where they cannot repeat exactly
SAMPLE_SECONDS = 0.3  # the time that the runs of a sampled setting should have taken
_NUMERICAL = ("numpy", "scipy", "numba", "ioh", "arithmetic", "functions")
Row = dict[str, Any]


def _again(store: RunIndex, place: int) -> tuple[Row, list[str]]:
    """Compute a stored run again. Return its new row, and a text for each value that has changed.

    If its setting is now refused, the row is empty and the only text says why.
    """
    (stored,), record = store.table.slice(place, 1).to_pylist(), store.keys[place][1]
    try:
        row = run_once(Setting.from_key(stored["setting"]), stored["run"], record)
    except InputError as error:
        return {}, [f"it no longer runs: {error}"]
    (again,) = pa.Table.from_pylist([row], schema(record)).to_pylist()  # as it would be stored
    return row, sorted(
        f"{name} {stored[name]!r:.40} is now {again[name]!r:.40}"
        for name in row.keys() & again.keys()
        if (name, stored[name]) != ("first_hit", None)  # not every file has this column
        and repr(stored[name]) != repr(again[name])
    )


def differences(store: RunIndex, place: int) -> list[str]:
    """Compute the run in row `place` again, and return a text for each value that has changed.

    If its setting is now refused, the only text says why.
    """
    return _again(store, place)[1]


def machine_differences(
    stored: str, names: Iterable[str] | None = None, own: str | None = None
) -> list[str]:
    """Return a phrase for each library version or machine detail that differs from `stored`.

    `stored` and `own` are JSON texts from `environment()`, and `own` defaults to this process's.
    `names` limits the comparison to those entries.
    """
    there, here = json.loads(stored), json.loads(own or environment())
    return [
        f"{name} {there.get(name, 'unknown')} there, {here.get(name, 'unknown')} here"
        for name in names or here
        if there.get(name) != here.get(name)
    ]


def obstacles(stored: str, own: str | None = None) -> list[str]:
    """Return the reasons why a run from the `stored` environment may not repeat exactly in `own`.

    Both are results of `environment()`, and `own` defaults to this process's. The list is empty if
    the run should repeat exactly.
    """
    is_native = json.loads(own or environment()).get("arithmetic") == "native"
    differences = machine_differences(stored, _NUMERICAL, own)
    return differences or (["no fixed arithmetic"] if is_native else [])


def replays_exactly(stored: str) -> bool:
    """Return whether this process should repeat the runs of a stored `environment` exactly."""
    return not obstacles(stored)


class Repeated:
    """Some rows of a store, computed again."""

    def __init__(self, store: RunIndex, places: Iterable[int]) -> None:
        """Compute the runs in the rows `places` again, and note each one's first changed value."""
        self.store, self.rows = store, dict[int, Row]()
        self.changed: dict[int, str] = {}
        for place in places:
            self.rows[place], changed = _again(store, place)
            if changed:
                self.changed[place] = f"in run {store.keys[place][0]}, {changed[0]}"

    def obstacles_at(self, place: int) -> list[str]:
        """Return the reasons why this machine may not exactly repeat the run in row `place`.

        They are differences in numerical libraries or arithmetic. The list is empty if there are
        none.
        """
        return obstacles(self.store.table["environment"][place].as_py())

    def faults(self) -> list[str]:
        """Return a sentence for each sign that the code has changed its results, or an empty list.

        The signs are runs that no longer run, or that differ though they should have repeated
        exactly. Without any of those, they are the methods whose new runs are distributed unlike
        their stored ones.
        """
        if exact := [
            text
            for place, text in self.changed.items()
            if not (self.rows[place] and self.obstacles_at(place))
        ]:
            return exact
        if not self.changed:
            return []
        table = self.store.table.select(["run_id", "setting", *MEASURES])
        wanted = pa.array({row["setting"] for row in self.rows.values()})
        stored = table.filter(pc.is_in(table["setting"], wanted)).to_pandas()
        return unlike_methods(self.rows.values(), stored)


def kind_of(setting: Setting) -> str:
    """Return a key that is the same for settings which run the same lines of code.

    It has the method, the problem and its benchmark number, the names of the method's options, and
    the values of those that are strings or booleans.
    """
    switches = {k: v if isinstance(v, str | bool) else 0 for k, v in setting.options.items()}
    problem = setting.problem, setting.problem_options.get("number")
    return canonical([setting.method, switches, *problem])


def samples(store: RunIndex) -> dict[tuple[str, str], list[int]]:
    """Choose stored runs to compute again, and return their rows by method and code hash.

    Settings whose mean time is near `SAMPLE_SECONDS` are preferred. If the code has changed since,
    there is a run for each combination of problem and non-numeric options, and otherwise at most
    `SAME_CODE_SAMPLE` runs. Up to `ALIKE_SAMPLE` are added for a statistical test if this machine
    cannot repeat them exactly.
    """
    columns = ["setting", "fingerprint", "environment", "cpu_seconds"]
    runs = store.table.select(columns).to_pandas().sample(frac=1, random_state=0)
    runs = runs.astype({"setting": object})  # as categories, they would make empty groups
    settings = {key: Setting.from_key(key) for key in runs.setting.unique()}
    runs["method"] = runs.setting.map({key: own.method for key, own in settings.items()})
    runs["kind"] = runs.setting.map({key: kind_of(own) for key, own in settings.items()})
    # Choose by the setting's mean time, since a run's own time would bias the sample's lengths.
    by_setting = runs.groupby("setting")
    runs["distance"] = (by_setting.cpu_seconds.transform("mean") - SAMPLE_SECONDS).abs()
    runs["turn"] = by_setting.cumcount()
    found: dict[Any, list[int]] = {}
    for (method, code), own in runs.groupby(["method", "fingerprint"]):
        own = own.sort_values(["turn", "distance"], kind="stable")
        sample = own.drop_duplicates("kind").index
        if code == fingerprint(method, settings[own.setting.iloc[0]].problem):
            sample = sample[:SAME_CODE_SAMPLE]
        if not all(map(replays_exactly, own.environment.unique())):
            sample = sample.union(own.index[:ALIKE_SAMPLE], sort=False)
        found[method, code] = sample.tolist()
    return found


def outdated(store: RunIndex) -> dict[tuple[str, str], str]:
    """Compute a sample of the stored runs again, and return what today's code does not repeat.

    The result maps each such pair of method and fingerprint to a reason.
    """
    faults = {key: Repeated(store, places).faults() for key, places in samples(store).items()}
    return {key: found[0] for key, found in faults.items() if found}


def without(store: RunIndex, unwanted: Callable[[str, str], bool]) -> RunIndex:
    """Return the store without the rows for which `unwanted(method, fingerprint)` holds."""
    settings, codes = (store.table[name].to_pylist() for name in ("setting", "fingerprint"))
    methods = {key: Setting.from_key(key).method for key in set(settings)}
    kept = [not unwanted(methods[key], code) for key, code in zip(settings, codes, strict=True)]
    return store.only(kept)
