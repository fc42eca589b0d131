"""The flags that `reproduce` and `plan` share, turned into a plan."""

import argparse
import os
from dataclasses import replace
from pathlib import Path

from mixeda.grids.yamlfile import Node, load, parse_pair
from mixeda.support.errors import InputError
from mixeda.workflow.config import read_config
from mixeda.workflow.keys import KEYS
from mixeda.workflow.plan import Plan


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


def _options(pairs: list[str]) -> dict[str, dict[str, str]]:
    """Parse texts of the form METHOD.OPTION=VALUE into the values by method and option.

    Raise `InputError` if one is malformed, or if an option is given two different values.
    """
    options: dict[str, dict[str, str]] = {}
    for pair in pairs:
        key, equals, value = pair.partition("=")
        method, _, option = key.strip().lower().partition(".")
        if not (method and option and equals and value.strip()):
            raise InputError(f"--set takes METHOD.OPTION=VALUE, such as idea.tau=0.5, not {pair!r}")
        if options.setdefault(method, {}).setdefault(option, value) != value:
            raise InputError(f"--set gives {key} twice")
    return options


def plan_of(arguments: argparse.Namespace, extra: list[str]) -> Plan:
    """Return the workflow plan that the flags describe, after creating and entering `--directory`.

    Any `--config` and `--configfile` settings are removed from `extra`, the arguments for
    Snakemake, and merged into the plan. Raise `InputError` for flags that conflict.
    """
    is_variant = bool(arguments.set) or (arguments.seed, arguments.runs) != (None, None)
    if arguments.study and arguments.papers:
        raise InputError("give either papers or --study")
    if arguments.recorded and arguments.scale:
        raise InputError("--recorded draws the recorded runs at their own scale; leave out --scale")
    if arguments.recorded and is_variant:
        raise InputError("--recorded computes nothing, so leave out --seed, --runs and --set")
    if arguments.recorded + arguments.reuse_recorded + arguments.fresh > 1:
        raise InputError("give only one of --recorded, --reuse-recorded and --fresh")
    for name in (name for name, key in KEYS.items() if key.makes_variant):
        value = getattr(arguments, name)
        if value is not None and Node(value, f"--{name}").plain() is None:
            raise InputError(f"--{name} needs a value, and {value!r} stands for none")
    layers = [load(Path(file)) for file in _take_values(extra, "--configfile", "--configfiles")]
    layers += [parse_pair(pair) for pair in _take_values(extra, "--config", "-C")]
    given = {name: value for name, value in vars(arguments).items() if name in KEYS}
    layers.append(Node.of({k: v for k, v in given.items() if v}, "command line"))
    folder = Path(arguments.directory or ".")
    settings = read_config(*layers, folder=folder)
    if own := _options(arguments.set):
        merged = {m: settings.options.get(m, {}) | own.get(m, {}) for m in settings.options | own}
        settings = read_config(*layers, Node.of({"options": merged}, "--set"), folder=folder)
    if is_variant and not settings.name:
        settings = replace(settings, name=settings.name_from_changes())
    folder.mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    return Plan(settings)
