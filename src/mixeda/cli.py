"""The `mixeda` command."""

import argparse
import io
import os
import shlex
import signal
import subprocess
import sys
from importlib import import_module
from pathlib import Path
from typing import Any, NoReturn

from mixeda.support.arithmetic import fix_arithmetic
from mixeda.support.collector import collect_seldom
from mixeda.support.errors import InputError, choice, unknown
from mixeda.workflow.keys import KEYS


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        """Raise `InputError` with the message and a pointer to `--help`, instead of exiting."""
        raise InputError(f"{message} (see `{self.prog} --help`)")


def _add_command(commands: Any, name: str, summary: str, **more: str) -> Any:
    return commands.add_parser(name, help=summary, description=summary, **more)


def _add_settings(command: argparse.ArgumentParser) -> None:
    """Add the arguments that `reproduce` and `plan` share: the papers and the settings."""
    add = command.add_argument
    add(
        "papers",
        nargs="*",
        metavar="PAPER[/NAME]",
        help="The papers to replicate, such as pena2002, or one table, figure or experiment, such"
        " as pena2002/table4.1. The default is all five papers.",
    )
    add("--fresh", action="store_true", help="Compute the runs again, even if they are stored.")
    variant = command.add_argument_group(
        "variants", "These flags change the experiments, and the results get a folder of their own."
    ).add_argument
    variant(
        "--set",
        action="append",
        default=[],
        metavar="METHOD.OPTION=VALUE",
        help="Set an option of an algorithm, as in emda.replacement=worst. It can be repeated.",
    )
    for name, key in KEYS.items():
        if key.metavar is not None:
            kind: dict[str, Any] = (
                {"metavar": key.metavar} if key.metavar else {"action": "store_true"}
            )
            default = f" The default is {key.default}." if key.default else ""
            (variant if key.makes_variant else add)(
                f"--{name.replace('_', '-')}", help=key.meaning + default, **kind
            )


def _add_export(commands: Any) -> Any:
    export = _add_command(commands, "export", "Write all the runs of a paper or a study to a file.")
    add = export.add_argument
    add("name", metavar="NAME", help="The paper, such as bosman2008, or the study.")
    add("-o", "--output", metavar="FILE", help="The file to write, as .csv or .parquet.")
    add("--experiment", help="Write only the runs of this experiment.")
    return export


def _add_figure(commands: Any) -> Any:
    figure = _add_command(commands, "figure", "Draw one figure from stored runs.")
    figure.set_defaults(experiment=None)
    add = figure.add_argument
    add("name", nargs="?", metavar="PAPER/NAME", help="The figure, such as bosman2008/figure7.")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="The file to write, as .pdf, .svg or .png. A .csv file gets the plotted numbers.",
    )
    add("--list", action="store_true", help="List the names of all figures.")
    add("--only", action="append", metavar="A,B", help="Show only these algorithms.")
    add("--panels", action="append", metavar="P,Q", help="Show only these problems.")
    add("--width", help="The width, in inches or as text such as 8.5cm. The default is 17cm.")
    add("--style", action="append", help="Use this Matplotlib style, given as a name or a file.")
    add("--dpi", type=float, help="The resolution of a PNG file. The default is 300.")
    return figure


def _add_table(commands: Any) -> Any:
    table = _add_command(commands, "table", "Make one table from stored runs.")
    table.set_defaults(experiment=None)
    add = table.add_argument
    add("name", nargs="?", metavar="PAPER/NAME", help="The table, such as bosman2008/table3.")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="The file to write, as .tex, .md, .html or .csv. Without it, the table is printed.",
    )
    add("--list", action="store_true", help="List the names of all tables.")
    add(
        "--show",
        default="both",
        help="Show our values (ours), the published ones (printed) or both, which is the default.",
    )
    add("--width", help="The width that a .tex or .html table may take, such as 8.5cm.")
    add("--caption", metavar="TEXT", help="Use this caption in place of ours.")
    return table


def _add_readers(commands: Any) -> list[argparse.ArgumentParser]:
    """Add the subcommands `export`, `figure` and `table`, and return their parsers."""
    export, figure, table = _add_export(commands), _add_figure(commands), _add_table(commands)
    for command in (figure, table):
        command.add_argument(
            "--no-stamp",
            dest="stamp",
            action="store_false",
            help="Leave out the text that says which runs were used.",
        )
    for command in (export, figure, table):
        command.add_argument(
            "--scale",
            help="Use the runs that you computed into this folder under results/, such as quick."
            " By default the runs that come with mixeda are used.",
        )
        command.add_argument(
            "--reading",
            help="Use this interpretation of the paper: corrected, text or best. The default is"
            " corrected, or that of the runs that you computed.",
        )
    return [export, figure, table]


def _add_compare(commands: Any) -> Any:
    compare = _add_command(commands, "compare", "Say what differs between two folders of results.")
    for name in ("first", "second"):
        compare.add_argument(
            name,
            help="A folder such as results/quick, or the word recorded for the runs that come with"
            " mixeda.",
        )
    compare.add_argument(
        "-o",
        "--output",
        metavar="FILE",
        help="Write every configuration to a .csv file, or draw them in a .pdf, .svg or .png file.",
    )
    return compare


def _add_replay(commands: Any) -> Any:
    replay = _add_command(commands, "replay", "Repeat one stored run, generation by generation.")
    add = replay.add_argument
    add("run_id", metavar="RUN_ID", help="The run, from the column run_id of `mixeda export`.")
    add(
        "-o",
        "--output",
        metavar="FILE",
        help="Write an animation (.gif), some generations (.png or .pdf) or a table (.csv).",
    )
    add("--variables", default="0,1", metavar="I,J", help="The two variables to draw, from 0.")
    return replay


def _add_verify(commands: Any) -> Any:
    summary = "Check that a sample of the runs that come with mixeda repeats on this machine."
    verify = _add_command(commands, "verify", summary)
    add = verify.add_argument
    add("papers", nargs="*", metavar="PAPER", help="The papers to check. The default is all five.")
    add("--runs", default="40", metavar="N", help="The runs of each paper. The default is 40.")
    add("--seed", default="0", metavar="S", help="The seed of the sample. The default is 0.")
    return verify


def _parsers() -> tuple[argparse.ArgumentParser, dict[str, argparse.ArgumentParser]]:
    """Build and return the top-level argument parser, and each subcommand's parser by name."""
    parser = _Parser(
        prog="mixeda", description="Replicate five papers on Estimation-of-Distribution Algorithms."
    )
    parser.add_argument("--version", action="version", version=import_module("mixeda").__version__)
    commands = parser.add_subparsers(dest="command", required=True)
    reproduce = _add_command(
        commands,
        "reproduce",
        "Run the experiments, and make the tables, the figures and the report.",
        epilog="Arguments after -- go to Snakemake, as in: -- --profile profiles/slurm",
    )
    plan = _add_command(commands, "plan", "Count the runs, jobs and CPU-hours without running any.")
    for command in (reproduce, plan):
        _add_settings(command)
    reproduce.add_argument(
        "--cores", default="all", metavar="N", help="The cores to use. The default is all."
    )
    compare, replay, verify = _add_compare(commands), _add_replay(commands), _add_verify(commands)
    record = _add_command(commands, "record", "Add finished runs to those that come with mixeda.")
    record.add_argument("papers", nargs="+", metavar="PAPER", help="The papers whose runs to add.")
    for command in (plan, verify):
        command.add_argument("--json", action="store_true", help="Print the result as JSON.")
    for each in (reproduce, plan, compare, replay, record, *_add_readers(commands)):
        each.add_argument(
            "--directory",
            metavar="D",
            help="The folder that holds results/ and figures/. The default is the working folder.",
        )
    return parser, dict(commands.choices)


def _parse(words: list[str]) -> argparse.Namespace:
    """Parse a subcommand and its arguments, and raise `InputError` for any that is unknown."""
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


def _count(flag: str, text: str, least: int) -> int:
    """Return a flag's text as a whole number of at least `least`, or raise `InputError`."""
    if not (text.isdecimal() and int(text) >= least):
        raise InputError(f"{flag} must be a whole number of at least {least}, not {text!r}")
    return int(text)


def _papers(names: list[str]) -> tuple[str, ...]:
    """Return the named papers, or all of them if none is named.

    Raise `InputError` for an unknown name, or for a part of a paper such as one table.
    """
    from mixeda.grids.yamlfile import Node
    from mixeda.workflow.config import chosen_papers

    if parts := [name for name in names if name.partition("/")[2]]:
        raise InputError(f"this command takes whole papers, not {parts[0]}")
    return chosen_papers(Node.of(names or "all", "command line"))


def _verify(arguments: argparse.Namespace) -> int:
    from mixeda.commands.verify import verify

    sample = _count("--runs", arguments.runs, 1), _count("--seed", arguments.seed, 0)
    return verify(_papers(arguments.papers), *sample, arguments.json)


def _record(arguments: argparse.Namespace) -> int:
    """Run `mixeda record`, which adds finished runs to the recorded ones, and return the status.

    If any paper's new runs are now in use, its tables and figures are made again, and so are the
    results in the documentation. Raise `InputError` outside a checkout of mixeda.
    """
    from mixeda.commands.record import record
    from mixeda.support.locations import ROOT

    papers, docs_script = _papers(arguments.papers), ROOT / "scripts/scoreboard.py"
    if not docs_script.is_file():
        raise InputError("recording needs a checkout of mixeda, not an installed copy")
    os.chdir(arguments.directory or ".")
    if not (papers := tuple(filter(record, papers))):
        return 0
    if code := _run(["reproduce", *papers, "--recorded", "--directory", str(ROOT)]):
        return code
    return subprocess.run([sys.executable, docs_script]).returncode


def _enter(arguments: argparse.Namespace, *suffixes: str) -> Path | None:
    """Change to `--directory`, and return the absolute path of the `-o` file, or None without one.

    Raise `InputError` unless that file has one of the `suffixes`. Matplotlib is also set to draw
    without a display.
    """
    from mixeda.commands.export import output_of

    output = output_of(arguments, *suffixes).resolve() if arguments.output else None
    os.environ["MPLBACKEND"] = "agg"
    os.chdir(arguments.directory or ".")
    return output


def _compare(arguments: argparse.Namespace) -> int:
    from mixeda.commands.compare import compare

    output = _enter(arguments, ".csv", ".pdf", ".svg", ".png")
    return compare(arguments.first, arguments.second, output)


def _export(arguments: argparse.Namespace) -> int:
    from mixeda.commands.export import export

    return export(arguments)


def _table(arguments: argparse.Namespace) -> int:
    from mixeda.commands.export import table

    return table(arguments)


def _figure(arguments: argparse.Namespace) -> int:
    os.environ["MPLBACKEND"] = "agg"  # a backend inherited from a notebook would fail to load
    from mixeda.commands.export import figure

    return figure(arguments)


def _replay(arguments: argparse.Namespace) -> int:
    from mixeda.commands.replay import replay

    output = _enter(arguments, ".gif", ".png", ".pdf", ".csv")
    return replay(arguments.run_id, output, arguments.variables)


def _plan(arguments: argparse.Namespace) -> int:
    from mixeda.commands.options import plan_of
    from mixeda.commands.plan import show

    return show(plan_of(arguments, arguments.extra), arguments.json)


def _reproduce(arguments: argparse.Namespace) -> int:
    from mixeda.commands.options import plan_of
    from mixeda.commands.reproduce import launch

    cores = arguments.cores
    if cores != "all" and not (cores.isdecimal() and int(cores) > 0):
        raise InputError(f"--cores must be a positive whole number or 'all', not {cores!r}")
    return launch(plan_of(arguments, arguments.extra), cores, arguments.extra, arguments.fresh)


def _run(words: list[str]) -> int:
    """Parse the command line, run its subcommand, and return the exit status.

    Words after `--` are kept for Snakemake, and the whole line is stored in the environment for the
    report. Raise `InputError` if the subcommand needs a POSIX system and this is none.
    """
    split = words.index("--") if "--" in words else len(words)
    arguments = _parse(words[:split])
    arguments.extra = words[split + 1 :]
    if os.name != "posix" and arguments.command not in ("export", "table", "figure", "compare"):
        raise InputError("the workflow needs a POSIX system; on Windows, use WSL")
    os.environ["MIXEDA_COMMAND"] = shlex.join(["mixeda", *words])  # for the report
    commands = (_reproduce, _plan, _compare, _export, _table, _figure, _replay, _verify, _record)
    return {own.__name__: own for own in commands}[f"_{arguments.command}"](arguments)


def main(words: list[str] | None = None) -> int:
    """Run the `mixeda` command with `words`, or else `sys.argv`, and return the exit status.

    Bad input and system errors are printed and give 2, an interrupt or SIGTERM gives 130, and a
    closed pipe 141. It first sets up the process: reproducible arithmetic, and UTF-8 for output
    that is redirected.
    """
    fix_arithmetic()
    if words is None:  # else it is called from another program
        collect_seldom()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A file or a pipe gets UTF-8, like every file that we write. A terminal keeps its own.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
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
