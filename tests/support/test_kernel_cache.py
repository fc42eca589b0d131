"""The cache of compiled kernels."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest

from mixeda.support.compiling import NOTICE
from mixeda.support.files import cache_root


def test_processes_that_fill_one_cold_cache_each_load_their_own_kernel(tmp_path):
    """Each saves another signature at the same moment, and is slow to write the index."""
    (tmp_path / "own.py").write_text(
        """
import sys, time, numpy as np
from numba.core.caching import IndexDataCacheFile as File
import mixeda.support.compiled as compiled, os
compiled.dependencies = lambda module: []
save = File._save_index
File._save_index = lambda *given: (time.sleep(1), save(*given))
first = compiled.kernel(lambda values: values[0])
for kind in sys.argv[1:]:
    open(kind, "w").close()
    while not (os.path.exists("float64") and os.path.exists("int64")):
        time.sleep(0.01)
    print(first(np.array([7], kind)))
print(sum(first.stats.cache_hits.values()))
"""
    )
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}}
    start = [sys.executable, "own.py"]
    for process in [subprocess.Popen([*start, kind], **options) for kind in ("float64", "int64")]:
        assert process.wait() == 0
    said = subprocess.check_output([*start, "float64", "int64"], text=True, **options)
    assert said.split() == ["7.0", "7", "2"]


@pytest.mark.parametrize(
    ("kind", "caches"), [("apfs", 1), ("ext4", 1), ("nfs4", 2), ("lustre", 2), ("fuse.new", 2)]
)
def test_the_host_name_matters_only_on_a_shared_file_system(kind, caches, tmp_path, monkeypatch):
    mounts = {"/": "xfs", str(tmp_path.resolve()): kind, f"{tmp_path.resolve()}/hom": "xfs"}
    table = [SimpleNamespace(mountpoint=path, fstype=fstype) for path, fstype in mounts.items()]
    monkeypatch.setattr("psutil.disk_partitions", lambda all: table)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "home"))
    for name in ("laptop.local", "dhcp-17.campus"):
        monkeypatch.setattr("platform.node", lambda name=name: name)
        cache_root.__wrapped__()
    assert len(list(tmp_path.glob("home/mixeda/*"))) == caches


SLOW_TO_COMPILE = """
import gc, numpy as np
import mixeda.support.compiling as compiling
from mixeda.models.moments import mean_and_covariance, standardise
compiling.SILENT_SECONDS = 0
for kernel in (mean_and_covariance, standardise):
    kernel(np.eye(2))
assert gc.isenabled()
"""


def test_only_a_first_call_in_a_terminal_says_that_it_compiles_and_only_once(tmp_path):
    def notices(cache, is_terminal):
        reader, writer = os.openpty() if is_terminal else os.pipe()
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / cache)}
        command = [sys.executable, "-c", SLOW_TO_COMPILE]
        subprocess.run(command, stderr=writer, env=environment, check=True)
        os.write(writer, b"end")
        said = b""
        while not said.endswith(b"end"):
            said += os.read(reader, 1000)
        os.close(reader)
        os.close(writer)
        return said.decode().count(NOTICE)

    assert notices("first", is_terminal=True) == 1
    assert notices("first", is_terminal=True) == 0
    assert notices("second", is_terminal=False) == 0
