"""The cache of compiled kernels."""

import os
import subprocess
import sys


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
