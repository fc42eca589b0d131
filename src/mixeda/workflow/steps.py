"""The commands that the rules run: `python steps.py COMMAND --OPTION VALUE...`.

Each imports only what it needs, because thousands of them may be started.
"""

import argparse
import json
import os
import pickle
import signal
import sys
from collections.abc import Callable
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

Maker = Callable[[str], None]  # takes the name of a step, and writes that step's files


def run(description: Path, output: Path, state: Path) -> None:
    """Compute and store the runs of one job, then exit with 0 if all have finished, or else 1.

    Progress and errors are written to the file `state`. SIGTERM interrupts the job like Ctrl-C, so
    that finished runs are saved, and any child processes are ended before exiting.
    """
    from mixeda.runs.job import run_job
    from mixeda.runs.job_state import StateWriter
    from mixeda.support.processes import adopt_orphans, end_descendants

    for name in ("PYTHONSAFEPATH", "MIXEDA_PLAN", "MIXEDA_NEWS"):  # they are not for users' code
        os.environ.pop(name, None)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that finished runs are saved
    adopt_orphans()
    try:
        is_complete = run_job(description, output, state)
    except KeyboardInterrupt:
        is_complete = False
    except Exception as error:
        StateWriter(state).run_has_failed(str(error) or repr(error))
        raise
    finally:
        end_descendants()
    sys.exit(0 if is_complete else 1)


def gather(given: argparse.Namespace) -> Maker:
    """Return a function that writes the file of an experiment's or a study's runs."""
    return lambda _: pickle.loads(given.inputs[0].read_bytes()).write(given.output)


def join(given: argparse.Namespace) -> Maker:
    """Return a function that writes the file of all the runs of a paper."""
    from mixeda.workflow.collect import join

    return lambda _: join(given.inputs, given.output)


def paper(given: argparse.Namespace) -> Maker:
    """Return a function that writes a paper's table, figure or verdicts, given the step's name."""
    from mixeda.workflow.analyses import PaperSteps

    origin = {"scale": given.scale, "reading": given.reading, "changes": given.changes}
    return PaperSteps(given.name, given.folder, given.inputs, origin).make


def study(given: argparse.Namespace) -> Maker:
    """Return a function that writes a study's analysis or its verdicts, given the step's name."""
    from mixeda.workflow.analyses import analyse_study, judge_study

    steps = {"analysis": analyse_study, "verdicts": judge_study}
    return lambda step: steps[step](given.name, given.folder, given.inputs[0])


def report(given: argparse.Namespace) -> Maker:
    """Return a function that writes the report."""
    from mixeda.outputs.report import write_report

    return lambda _: write_report(given.output, given.inputs)


MAKERS = {"gather": gather, "join": join, "paper": paper, "study": study, "report": report}


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser()
    parser.add_argument("command", choices=["run", *MAKERS])
    parser.add_argument("--name", help="of the paper or the study")
    parser.add_argument("--folder", help="under results/ and figures/")
    parser.add_argument(
        "--origins", type=json.loads, help="the steps to make, each with its origin"
    )
    parser.add_argument("--inputs", nargs="*", type=Path)
    parser.add_argument("--output", type=Path)
    parser.add_argument("--state", type=Path, help="where a job says how far it has got")
    parser.add_argument("--scale")
    parser.add_argument("--reading")
    parser.add_argument("--changes", default="")
    return parser.parse_args()


def _import_this_package() -> None:
    """Import the package beside this file, so that a conda job runs the code that planned."""
    start = Path(__file__).parents[1] / "__init__.py"
    if "mixeda" not in sys.modules and (spec := spec_from_file_location("mixeda", start)):
        assert spec.loader is not None
        spec.loader.exec_module(sys.modules.setdefault("mixeda", module_from_spec(spec)))


def main(given: argparse.Namespace) -> None:
    """Run the command given on the command line: one job of runs, or the steps in `origins`.

    The files that each step writes are recorded in its folder's manifest. Bad input or a failed
    file operation exits with a message, and no traceback.
    """
    _import_this_package()
    from mixeda.support.arithmetic import fix_arithmetic
    from mixeda.support.collector import collect_seldom
    from mixeda.support.errors import InputError
    from mixeda.workflow.manifest import Manifest, Origin

    collect_seldom()
    fix_arithmetic()
    os.environ["MPLBACKEND"] = "agg"  # a notebook's own cannot be loaded outside it
    try:
        if given.command == "run":
            return run(given.inputs[0], given.output, given.state)
        make = MAKERS[given.command](given)
        for step, origin in given.origins.items():
            with Manifest(given.folder).recording(step, Origin(*origin)):
                make(step)
    except (InputError, OSError) as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main(_arguments())
