"""Computing stored runs again, to see whether they come out the same."""

import json
from collections.abc import Callable
from typing import Any

import pyarrow as pa

from mixeda.runs.fingerprint import fingerprint
from mixeda.runs.pool import Pool
from mixeda.runs.runner import run_once
from mixeda.runs.setting import Setting, canonical
from mixeda.runs.storage import environment, schema
from mixeda.support.errors import InputError

SAME_CODE_SAMPLE = 2  # runs of a method whose code is the stored one's: they only test the machine
SAMPLE_SECONDS = 0.3  # the time that a sampled run should have taken


def differences(pool: Pool, place: int) -> list[str]:
    """What is not the same when a row's run is computed again."""
    (stored,), record = pool.table.slice(place, 1).to_pylist(), pool.keys[place][1]
    try:
        row = run_once(Setting.from_key(stored["setting"]), stored["run"], record)
    except InputError as error:
        return [f"it no longer runs: {error}"]
    (again,) = pa.Table.from_pylist([row], schema(record)).to_pylist()  # as it would be stored
    return sorted(
        f"{name} {stored[name]!r:.40} is now {again[name]!r:.40}"
        for name in row.keys() & again.keys()
        if (name, stored[name]) != ("first_hit", None)  # not every file has this column
        and repr(stored[name]) != repr(again[name])
    )


def machine_differences(stored: str) -> list[str]:
    """How this machine differs from a stored `environment`."""
    there, here = json.loads(stored), json.loads(environment())
    return [
        f"{name} {there.get(name, 'unknown')} there, {value} here"
        for name, value in here.items()
        if there.get(name) != value
    ]


def replays_exactly(stored: str) -> bool:
    """Whether this process has the fixed arithmetic and the libraries of a stored `environment`."""
    there, here = json.loads(stored), json.loads(environment())
    numerical = ("numpy", "scipy", "numba", "ioh", "libc", "arithmetic")
    return here["arithmetic"] != "native" and all(there.get(n) == here[n] for n in numerical)


def _kind(setting: Setting) -> str:
    """Settings of one kind run the same lines of code."""
    switches = {k: v if isinstance(v, str | bool) else 0 for k, v in setting.options.items()}
    return canonical([switches, setting.problem, setting.problem_options.get("number")])


def outdated(pool: Pool) -> dict[tuple[str, str], str]:
    """The methods and fingerprints of which a sampled run does not repeat, with the reason.

    Where the code has changed since, the sample has a run of every kind of setting.
    """
    runs = pool.table.select(["run_id", "setting", "fingerprint", "cpu_seconds"]).to_pandas()
    runs = runs.astype({"setting": object})  # as categories, they would make empty groups
    settings = {key: Setting.from_key(key) for key in runs.setting.unique()}
    runs["method"] = runs.setting.map({key: own.method for key, own in settings.items()})
    runs["kind"] = runs.setting.map({key: _kind(own) for key, own in settings.items()})
    runs["distance"] = (runs.cpu_seconds - SAMPLE_SECONDS).abs()
    found: dict[Any, str] = {}
    for (method, code), own in runs.groupby(["method", "fingerprint"]):
        sample = own.sort_values("distance", kind="stable").drop_duplicates("kind")
        if code == fingerprint(method, settings[own.setting.iloc[0]].problem, ""):
            sample = sample.head(SAME_CODE_SAMPLE)
        for place, run_id in sample.run_id.items():
            if changed := differences(pool, place):
                found[method, code] = f"in run {run_id}, {changed[0]}"
                break
    return found


def without(pool: Pool, unwanted: Callable[[str, str], bool]) -> Pool:
    """The pool without the rows for which `unwanted(method, fingerprint)` holds."""
    settings, codes = (pool.table[name].to_pylist() for name in ("setting", "fingerprint"))
    methods = {key: Setting.from_key(key).method for key in set(settings)}
    kept = [not unwanted(methods[key], code) for key, code in zip(settings, codes, strict=True)]
    return Pool(pool.table.filter(pa.array(kept, pa.bool_())))
