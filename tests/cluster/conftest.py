import os
import shutil
import subprocess
import sys

import pytest
from helpers import ROOT

STUDY = """name: s
runs: 4
max_evaluations: 20
problems: {name: p, function: model.py:cost, bounds: [[0, 5], [0, 1]]}
algorithms: {name: mine, factory: my_optimizer.py:make}
"""
# Only in a job of runs, and until the test lets it go on.
SLOW = """
import os, time
while "MIXEDA_STEP" in os.environ and os.path.exists("hold"):
    open("started", "w").close()
    time.sleep(0.2)
"""
SHELL = """
running() { for _ in $(seq 400); do [ -e started ] && return; sleep 0.3; done; exit 3; }
"""
NEEDED = {"slurm": ("slurmdbd", "mariadbd", "qsub"), "sge": ("/usr/lib/gridengine/qsub",)}


@pytest.fixture
def cluster(tmp_path):
    """Runs a script as root beside a real scheduler. Its workflows run under `as-user`."""
    if os.geteuid() or subprocess.run(["unshare", "--net", "--mount", "--pid", "true"]).returncode:
        pytest.skip("needs root and private namespaces, to start a scheduler")
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    (tmp_path / "study.yaml").write_text(STUDY)
    (tmp_path / "model.py").write_text(SLOW + (tmp_path / "model.py").read_text())
    shared = "\n".join(map(str, [tmp_path, ROOT, sys.prefix, sys.base_prefix]))

    def run(script, code=0, scheduler="slurm", **settings):
        if not all(map(shutil.which, NEEDED[scheduler])):
            pytest.skip(f"needs what .ci/run installs for {scheduler}")
        subprocess.run(["chown", "-R", "nobody", tmp_path], check=True)
        start = [ROOT / f"scripts/with-{scheduler}", "timeout", "-k", "10", "400"]
        done = subprocess.run(
            [*start, "bash", "-c", SHELL + script],
            cwd=tmp_path,
            env=os.environ | settings | {"SHARED": shared},
            capture_output=True,
            text=True,
        )
        assert done.returncode == code, done.stdout + done.stderr
        assert "Traceback" not in done.stderr
        return done.stdout + done.stderr

    return run
