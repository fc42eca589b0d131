"""Computing stored runs again, to see whether they come out the same, or else alike."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from mixeda.runs.alike import LEVEL, chance_of
from mixeda.runs.fingerprint import fingerprint
from mixeda.runs.runner import run_once
from mixeda.runs.setting import Setting, canonical
from mixeda.runs.storage import environment, schema
from mixeda.runs.store import Store
from mixeda.support.errors import InputError

SAME_CODE_SAMPLE = 2  # runs of a method whose code is the stored one's: they only test the machine
ALIKE_SAMPLE = 40  # runs of a method, where they cannot repeat exactly
SAMPLE_SECONDS = 0.3  # the time that the runs of a sampled setting should have taken
_NUMERICAL = ("numpy", "scipy", "numba", "ioh", "arithmetic", "functions")
_MEASURES = ("evaluations", "best")
Row = dict[str, Any]


def _again(store: Store, place: int) -> tuple[Row, list[str]]:
    """A row's run as it comes out now, and what is not the same."""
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


def differences(store: Store, place: int) -> list[str]:
    """What is not the same when a row's run is computed again."""
    return _again(store, place)[1]


def machine_differences(stored: str, names: Iterable[str] | None = None) -> list[str]:
    """How this machine differs from a stored `environment`, in all things or in the named ones."""
    there, here = json.loads(stored), json.loads(environment())
    return [
        f"{name} {there.get(name, 'unknown')} there, {here[name]} here"
        for name in names or here
        if there.get(name) != here[name]
    ]


def obstacles(stored: str) -> list[str]:
    """Why this process cannot be expected to repeat a paper's run of a stored `environment`."""
    native = json.loads(environment())["arithmetic"] == "native"
    return machine_differences(stored, _NUMERICAL) or (["no fixed arithmetic"] if native else [])


def replays_exactly(stored: str) -> bool:
    return not obstacles(stored)


class Repeated:
    """Some rows of a store, computed again."""

    def __init__(self, store: Store, places: Iterable[int]) -> None:
        self.store, self.rows = store, dict[int, Row]()
        self.changed: dict[int, str] = {}
        for place in places:
            self.rows[place], changed = _again(store, place)
            if changed:
                self.changed[place] = f"in run {store.keys[place][0]}, {changed[0]}"

    def obstacles_at(self, place: int) -> list[str]:
        return obstacles(self.store.table["environment"][place].as_py())

    def faults(self) -> list[str]:
        """The runs that should have been identical; else the methods that are not even alike."""
        if exact := [
            text
            for place, text in self.changed.items()
            if not (self.rows[place] and self.obstacles_at(place))
        ]:
            return exact
        chances = self._chances() if self.changed else {}
        return [
            f"{method}'s new runs have another distribution of {measure} (p = {chance:.1g})"
            for (method, measure), chance in chances.items()
            if chance < LEVEL / len(chances)
        ]

    def _chances(self) -> dict[tuple[str, str], float]:
        table = self.store.table.select(["run_id", "setting", *_MEASURES])
        wanted = pa.array({row["setting"] for row in self.rows.values()})
        stored = table.filter(pc.is_in(table["setting"], wanted)).to_pandas()
        settings = stored.drop_duplicates("run_id").groupby("setting", observed=True)
        groups = defaultdict(list)
        for row in self.rows.values():
            others = settings.get_group(row["setting"])
            others = others[others.run_id != row["run_id"]]
            for measure in _MEASURES:
                method = Setting.from_key(row["setting"]).method
                groups[method, measure].append([row[measure], *others[measure]])
        return {key: chance_of(own) for key, own in groups.items()}


def kind_of(setting: Setting) -> str:
    """Settings of one kind run the same lines of code."""
    switches = {k: v if isinstance(v, str | bool) else 0 for k, v in setting.options.items()}
    problem = setting.problem, setting.problem_options.get("number")
    return canonical([setting.method, switches, *problem])


def samples(store: Store) -> dict[tuple[str, str], list[int]]:
    """For each method and fingerprint, the rows to compute again.

    Where the code has changed since, there is a run of every kind of setting.
    """
    columns = ["setting", "fingerprint", "environment", "cpu_seconds"]
    runs = store.table.select(columns).to_pandas().sample(frac=1, random_state=0)
    runs = runs.astype({"setting": object})  # as categories, they would make empty groups
    settings = {key: Setting.from_key(key) for key in runs.setting.unique()}
    runs["method"] = runs.setting.map({key: own.method for key, own in settings.items()})
    runs["kind"] = runs.setting.map({key: kind_of(own) for key, own in settings.items()})
    # By its setting's time: a run's own would choose runs of a certain length.
    by_setting = runs.groupby("setting")
    runs["distance"] = (by_setting.cpu_seconds.transform("mean") - SAMPLE_SECONDS).abs()
    runs["turn"] = by_setting.cumcount()
    found: dict[Any, list[int]] = {}
    for (method, code), own in runs.groupby(["method", "fingerprint"]):
        own = own.sort_values(["turn", "distance"], kind="stable")
        sample = own.drop_duplicates("kind").index
        if code == fingerprint(method, settings[own.setting.iloc[0]].problem, ""):
            sample = sample[:SAME_CODE_SAMPLE]
        if not all(map(replays_exactly, own.environment.unique())):
            sample = sample.union(own.index[:ALIKE_SAMPLE], sort=False)
        found[method, code] = sample.tolist()
    return found


def outdated(store: Store) -> dict[tuple[str, str], str]:
    """The methods and fingerprints whose runs today's code does not give, with the reason."""
    faults = {key: Repeated(store, places).faults() for key, places in samples(store).items()}
    return {key: found[0] for key, found in faults.items() if found}


def without(store: Store, unwanted: Callable[[str, str], bool]) -> Store:
    """The store without the rows for which `unwanted(method, fingerprint)` holds."""
    settings, codes = (store.table[name].to_pylist() for name in ("setting", "fingerprint"))
    methods = {key: Setting.from_key(key).method for key in set(settings)}
    kept = [not unwanted(methods[key], code) for key, code in zip(settings, codes, strict=True)]
    return store.only(kept)
