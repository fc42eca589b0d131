"""A paper's runs and its jobs' names owe nothing to the C library or to Python's version."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from helpers import ROOT

from mixeda.support.arithmetic import processor_has_level

ONE = "exp exp2 exp10 expm1 log log10 log1p sin cos tan tanh erf erfc lgamma tgamma cbrt"
# (Without log2, by whose whole part NumPy's sorts limit their depth.)
# A C library whose functions count their calls, and are wrong in the tenth digit.
WRONG = """#define _GNU_SOURCE
#include <dlfcn.h>
long calls;
#define ONE(f) double f(double x) { static double (*g)(double); if (!g) g = dlsym(RTLD_NEXT, #f); \\
    calls++; return g(x) * (1 + 1e-10); }
double pow(double x, double y) {
    static double (*g)(double, double); if (!g) g = dlsym(RTLD_NEXT, "pow");
    if (x == 2 && y == (long) y) return g(x, y);  /* exact everywhere */
    calls++; return g(x, y) * (1 + 1e-10);
}
""" + "".join(f"ONE({name})\n" for name in ONE.split())

# The start of one run of every kind of setting, under every reading.
RUNS = """
import ctypes, hashlib, json, sys
from dataclasses import replace
import numpy as np
from mixeda.grids.definitions import cells_of
from mixeda.grids.papers import paper, paper_names
from mixeda.runs.repeat import kind_of
from mixeda.runs.runner import run_once

cells = {
    kind_of(cell.setting): cell
    for name in paper_names()
    for reading in paper(name).readings
    for cell in cells_of(name, "smoke", 0, {}, reading)
}

def digests():
    for kind, cell in cells.items():
        seen = hashlib.sha256()
        watch = lambda state, _: seen.update(state.points.tobytes() + state.costs.tobytes())
        setting = replace(cell.setting, budget=5 * min(cell.population, 300))
        seen.update(repr(run_once(setting, 0, cell.record, show=watch)).encode())
        yield kind, seen.hexdigest()

first, calling = dict(digests()), []
if sys.argv[1:]:  # again, now that everything is imported and compiled
    for name in ["power", "logaddexp", *sys.argv[2:]]:
        vars(np).pop(name, None)
    calls = ctypes.c_long.in_dll(ctypes.CDLL(sys.argv[1]), "calls")
    calls.value = 0
    for kind, _ in digests():
        calling, calls.value = calling + [kind] * bool(calls.value), 0
    __import__("math").exp(0.5)
    assert calls.value == 1, "the wrong library is not in use"
print(json.dumps([first, calling]))
"""


def runs(*arguments, **variables):
    command = [sys.executable, "-c", RUNS, *map(str, arguments)]
    return json.loads(subprocess.check_output(command, env=os.environ | variables))


@pytest.fixture(scope="module")
def usual():
    digests, _ = runs()
    assert len(digests) > 100
    return digests


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("cc"), reason="needs Linux and cc")
def test_no_run_calls_an_elementary_function_of_the_c_library_or_numpy(usual, tmp_path):
    (tmp_path / "wrong.c").write_text(WRONG)
    library = tmp_path / "wrong.so"
    build = ["cc", "-shared", "-fPIC", "-fno-builtin", "-o", library, tmp_path / "wrong.c"]
    subprocess.run([*build, "-Wl,--no-as-needed", "-lm", "-ldl"], check=True)
    digests, calling = runs(library, *ONE.split(), LD_PRELOAD=str(library))
    assert calling == []
    assert digests == usual


@pytest.mark.skipif(not processor_has_level(), reason="needs x86-64 with AVX2")
def test_the_runs_are_the_same_when_glibc_takes_its_plain_functions(usual):
    assert runs(GLIBC_TUNABLES="glibc.cpu.hwcaps=-FMA,-FMA4,-AVX2")[0] == usual


def other_pythons():
    names = [f"python3.{minor}" for minor in range(11, 16) if minor != sys.version_info.minor]
    found = [shutil.which(name) for name in names]
    found += [path for name in names for path in Path.home().glob(f".pyenv/versions/*/bin/{name}")]
    return [p for p in found if p and not subprocess.run([p, "-V"], capture_output=True).returncode]


OUTLINES = """
import ast, json, pathlib, runpy
outline = runpy.run_path("src/mixeda/support/sources.py")["outline"]
print(json.dumps([outline(ast.parse(p.read_text())) for p in sorted(pathlib.Path("src").rglob("*.py"))]))
"""  # noqa: E501


def test_code_means_the_same_to_every_python():
    if not (others := other_pythons()):
        pytest.skip("needs another minor version of Python")
    outlines = {
        subprocess.check_output([python, "-c", OUTLINES], cwd=ROOT)
        for python in (sys.executable, *others)
    }
    assert len(outlines) == 1
