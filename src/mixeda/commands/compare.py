"""`mixeda compare`: the verdicts that differ between two folders of results."""

from pathlib import Path

from mixeda.analysis.filed import Filed, changed, verdicts_in
from mixeda.analysis.verdicts import NOT_RUN
from mixeda.grids.definitions import paper_names
from mixeda.support.errors import InputError
from mixeda.support.locations import RECORDED


def _verdicts(name: str) -> Filed:
    """Of a scale's folder, or of one paper's or study's in it."""
    if Path(name).parts[:1] == ("recorded",):
        folder = RECORDED.joinpath(*Path(name).parts[1:])
    else:
        folder = Path(name) if Path(name).is_dir() else Path("results", name)
    if not folder.is_dir():
        others = sorted(str(path) for path in Path("results").glob("*/") if path.name != "jobs")
        raise InputError(f"{name} is no folder. Choices: {', '.join(['recorded', *others])}")
    found = verdicts_in(folder) or {
        key: value for own in sorted(folder.glob("*/")) for key, value in verdicts_in(own).items()
    }
    if not found:
        raise InputError(f"{folder} holds no verdicts; give a folder such as results/quick")
    return found


def _are_variants(first: set[str], second: set[str]) -> bool:
    """A study and its variant have folders of different names."""
    return len(first) == len(second) == 1 and not (first | second) & set(paper_names())


def compare(first: str, second: str) -> int:
    before, after = _verdicts(first), _verdicts(second)
    names = [{key[0] for key in filed} for filed in (before, after)]
    if _are_variants(*names):
        after = {(min(names[0]), *key[1:]): judged for key, judged in after.items()}
    shared, differing = before.keys() & after.keys(), changed(before, after)
    if not shared:
        raise InputError(f"{first} and {second} judge nothing in common")
    unjudged = [key for key in differing if NOT_RUN in (before[key].verdict, after[key].verdict)]
    for key in sorted(differing, key=unjudged.__contains__):
        printed = f" (printed {before[key].printed})" if before[key].printed else ""
        print(f"{key[0]}: {key[1]}, {key[2]}{printed}")
        for name, own in ((first, before[key]), (second, after[key])):
            print(f"  {own.verdict:<8} {own.ours}  [{name}]")
    line = f"{len(differing)} of the {len(shared)} verdicts that both have changed"
    print(f"{line}; the last {len(unjudged)} were not run in one." if unjudged else f"{line}.")
    return 0
