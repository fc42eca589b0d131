"""The `mixeda` command."""

import argparse
import io
import json
import os
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from mixeda.support.arithmetic import fix_arithmetic
from mixeda.support.errors import InputError, choice, unknown

if TYPE_CHECKING:
    from mixeda.workflow.plan import Plan


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    parser = _Parser(prog="mixeda", description="Replicate five papers on mixture EDAs.")
    parser.add_argument("--version", action="version", version=version("mixeda"))
    commands = parser.add_subparsers(dest="command", required=True)
    reproduce = commands.add_parser(
        "reproduce",
        help="make the tables, figures and report",
        epilog="Arguments after -- go to Snakemake: -- --profile profiles/slurm",
    )
    plan = commands.add_parser("plan", help="count runs, jobs and CPU-hours without running any")
    replay = commands.add_parser("replay", help="repeat one stored run, generation by generation")
    verify = commands.add_parser("verify", help="compute a sample of the recorded runs again")
    record = commands.add_parser("record", help="make the finished runs the recorded ones")
    record.add_argument("papers", nargs="+", metavar="PAPER")
    for command in (reproduce, plan, verify):
        command.add_argument("papers", nargs="*", metavar="PAPER", help="default: all five")
    verify.add_argument("--runs", default="40", metavar="N", help="of each paper; default: 40")
    verify.add_argument("--seed", default="0", metavar="S", help="of the sample; default: 0")
    for command in (reproduce, plan):
        command.add_argument("--scale", help="smoke, quick (default), reference or full")
        command.add_argument("--reading", help="best (default), or text: the paper as printed")
        command.add_argument(
            "--study", metavar="FILE", help="a study's YAML file, or a shipped one"
        )
    reproduce.add_argument("--recorded", action="store_true", help="only draw, from recorded runs")
    reproduce.add_argument("--cores", default="all", metavar="N", help="default: all")
    reproduce.add_argument(
        "--reuse-recorded", action="store_true", help="compute only the runs that are not recorded"
    )
    reproduce.add_argument("--fresh", action="store_true", help="compute the stored runs anew")
    for command in (plan, verify):
        command.add_argument("--json", action="store_true", help="print JSON")
    replay.add_argument("run_id", metavar="RUN_ID", help="from the column run_id of runs.parquet")
    for command in (reproduce, plan, replay, record):
        command.add_argument("--directory", metavar="D", help="where results/ and figures/ are")
    return parser, dict(commands.choices)


def _parse(words: list[str]) -> argparse.Namespace:
    parser, commands = _parsers()
    if not words or words[0].startswith("-"):
        parser.parse_args(words)
    command = commands[name := choice("command", words[0], commands)]
    arguments, stray = command.parse_known_intermixed_args(
        words[1:], argparse.Namespace(command=name)
    )
    if stray:
        flags = [
            word for word in command.format_usage().replace("[", " ").split() if word[:2] == "--"
        ]
        raise unknown("argument", stray[0], [flag.rstrip("]") for flag in flags])
    return arguments


def _take_values(words: list[str], *flags: str) -> list[str]:
    """Remove a Snakemake flag and its values from `words`, and return the values."""
    values, taking, kept = [], False, []
    for word in words:
        flag, equals, value = word.partition("=")
        if flag in flags:
            taking = not equals
            values += [value] if equals else []
        elif taking and not word.startswith("-"):
            values.append(word)
        else:
            taking = False
            kept.append(word)
    words[:] = kept
    return values


def _plan(arguments: argparse.Namespace, extra: list[str]) -> "Plan":
    """The plan, in its working folder. Takes the settings out of Snakemake's arguments."""
    from mixeda.grids.yamlfile import Node, load, parse_pair
    from mixeda.workflow.plan import Plan
    from mixeda.workflow.settings import read_settings

    recorded = getattr(arguments, "recorded", False)
    if arguments.study and arguments.papers:
        raise InputError("give either papers or --study")
    if recorded and arguments.scale:
        raise InputError("--recorded draws the recorded runs at their own scale; leave out --scale")
    if sum(getattr(arguments, name, False) for name in ("recorded", "reuse_recorded", "fresh")) > 1:
        raise InputError("give only one of --recorded, --reuse-recorded and --fresh")
    layers = [load(Path(file)) for file in _take_values(extra, "--configfile", "--configfiles")]
    layers += [parse_pair(pair) for pair in _take_values(extra, "--config", "-C")]
    given = {
        "papers": arguments.papers,
        "scale": arguments.scale,
        "reading": arguments.reading,
        "recorded": recorded,
        "study": arguments.study,
    }
    layers.append(Node.of({key: value for key, value in given.items() if value}, "command line"))
    folder = Path(getattr(arguments, "directory", None) or ".")
    settings = read_settings(*layers, folder=folder)
    folder.mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    return Plan(settings)


def _show_plan(plan: "Plan", as_json: bool) -> None:
    totals = plan.totals()
    for warning in plan.warnings:
        print(f"mixeda: {warning}", file=sys.stderr)
    if as_json:
        print(json.dumps(totals, indent=2))
        return
    print(f"{'scale ' + plan.settings.scale:<16}{'runs':>10}{'jobs':>8}{'CPU-hours':>12}")
    for name, row in totals.items():
        print(f"{name:<16}{row['runs']:>10,}{row['jobs']:>8,}{row['cpu_hours']:>12.2f}")
    if plan.settings.study:
        print("\n".join(plan.expansion()))


def _count(flag: str, text: str, least: int) -> int:
    if not (text.isdecimal() and int(text) >= least):
        raise InputError(f"{flag} must be a whole number of at least {least}, not {text!r}")
    return int(text)


def _papers(names: list[str]) -> tuple[str, ...]:
    from mixeda.grids.yamlfile import Node
    from mixeda.workflow.settings import chosen_papers

    return chosen_papers(Node.of(names or "all", "command line"))


def _verify(arguments: argparse.Namespace) -> int:
    from mixeda.workflow.verify import verify

    sample = _count("--runs", arguments.runs, 1), _count("--seed", arguments.seed, 0)
    return verify(_papers(arguments.papers), *sample, arguments.json)


def _record(arguments: argparse.Namespace) -> int:
    from mixeda.support.locations import ROOT
    from mixeda.workflow.record import record

    papers, docs_script = _papers(arguments.papers), ROOT / "scripts/scoreboard.py"
    if not docs_script.is_file():
        raise InputError("recording needs a checkout of mixeda, not an installed copy")
    os.chdir(arguments.directory or ".")
    if not (papers := tuple(filter(record, papers))):
        return 0
    if code := _run(["reproduce", *papers, "--recorded", "--directory", str(ROOT)]):
        return code
    return subprocess.run([sys.executable, docs_script]).returncode


def _run(words: list[str]) -> int:
    split = words.index("--") if "--" in words else len(words)
    arguments, extra = _parse(words[:split]), words[split + 1 :]
    if arguments.command in ("verify", "record"):
        return (_verify if arguments.command == "verify" else _record)(arguments)
    if arguments.command == "replay":
        from mixeda.workflow.replay import replay

        os.chdir(arguments.directory or ".")
        return replay(arguments.run_id)
    cores = getattr(arguments, "cores", "all")
    if cores != "all" and not (cores.isdecimal() and int(cores) > 0):
        raise InputError(f"--cores must be a positive whole number or 'all', not {cores!r}")
    plan = _plan(arguments, extra)
    if arguments.command == "plan":
        _show_plan(plan, arguments.json)
        return 0
    from mixeda.workflow.launch import launch

    return launch(plan, cores, extra, arguments.reuse_recorded, arguments.fresh)


def main(words: list[str] | None = None) -> int:
    fix_arithmetic()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # names may not fit the locale
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return _run(sys.argv[1:] if words is None else words)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, OSError) as error:
        print(f"mixeda: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("mixeda: interrupted. The same command goes on from here.", file=sys.stderr)
        return 130
