"""The commands that the rules run: `python steps.py STEP RECEIPT ARGUMENT...`.

A job has no receipt. Each imports only what it needs, since thousands pay for their own start.
"""

import json
import os
import pickle
import signal
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path


def run(output: str) -> None:
    from mixeda.runs.job import run_job
    from mixeda.support.processes import adopt_orphans, end_descendants

    if not Path(output).with_suffix(".json").is_file():
        sys.exit("FAILED the job has no description, which `onstart` writes; leave out --no-hooks")
    os.environ.pop("PYTHONSAFEPATH", None)  # it is for our own Pythons, not the user's
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that finished runs are saved
    adopt_orphans()
    try:
        is_complete = run_job(Path(output))
    except KeyboardInterrupt:
        is_complete = False
    finally:
        end_descendants()
    sys.exit(0 if is_complete else 1)


def gather(gathering: str, output: str) -> None:
    pickle.loads(Path(gathering).read_bytes()).write(Path(output))


def join(output: str, *experiments: str) -> None:
    from mixeda.workflow.collect import join

    join(list(map(Path, experiments)), Path(output))


def lay_out(folder: str, reading: str, output: str) -> None:
    from mixeda.workflow.recorded import lay_out

    lay_out(Path(folder).name, reading, Path(output), Path("results", folder, "readings.csv"))


def make(folder: str, part: str, origin: str, *runs: str) -> None:
    from mixeda.workflow.analyses import make

    make(folder, part, json.loads(origin), list(map(Path, runs)))


def study(folder: str, runs: str) -> None:
    from mixeda.workflow.analyses import of_study

    of_study(Path(folder).name, Path(runs), Path("results", folder), Path("figures", folder))


def judge_study(folder: str, runs: str) -> None:
    from mixeda.workflow.analyses import of_printed_table

    of_printed_table(
        Path(folder).name, Path(runs), Path("results", folder), Path("figures", folder)
    )


def report(output: str, *parts: str) -> None:
    from mixeda.analysis.report import write_report

    write_report(Path(output), list(map(Path, parts)))


def _import_this_package() -> None:
    """In a conda environment too, the code that runs is the code that planned."""
    start = Path(__file__).parents[1] / "__init__.py"
    if "mixeda" not in sys.modules and (spec := spec_from_file_location("mixeda", start)):
        assert spec.loader is not None
        spec.loader.exec_module(sys.modules.setdefault("mixeda", module_from_spec(spec)))


def main(name: str, *arguments: str) -> None:
    _import_this_package()
    from mixeda.support.arithmetic import fix_arithmetic
    from mixeda.support.collector import collect_seldom
    from mixeda.support.errors import InputError
    from mixeda.workflow.manifest import Manifest, Origin

    collect_seldom()
    fix_arithmetic()
    os.environ["MPLBACKEND"] = "agg"  # a notebook's own cannot be loaded outside it
    listed = gather, join, lay_out, make, study, judge_study, report
    steps = {step.__name__: step for step in listed}
    try:
        if name == "run":
            return run(*arguments)
        folder, step, *origin = json.loads(arguments[0])
        with Manifest(folder).recording(step, Origin(*origin)):
            steps[name](*arguments[1:])
    except (InputError, OSError) as error:
        sys.exit(f"FAILED {error}")


if __name__ == "__main__":
    main(*sys.argv[1:])
