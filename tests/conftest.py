from mixeda.support.arithmetic import fix_arithmetic
from mixeda.support.collector import collect_seldom

collect_seldom()
fix_arithmetic()  # as in the workflow's jobs, so that recorded runs replay and kernels are shared

import signal

import numpy as np
import pytest
from hypothesis import settings

HANDLED = signal.SIGINT, signal.SIGTERM, signal.SIGHUP
settings.register_profile("quick", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("quick")
# A shell's `&` ignores Ctrl-C, and the processes that tests interrupt would inherit that.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def restored_signal_handlers():
    """The command sets handlers for its process, which later forked workers would inherit."""
    before = {number: signal.getsignal(number) for number in HANDLED}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def pytest_collection_modifyitems(items):
    """The longest files first, so that no worker is left with one at the end."""
    first = ["test_workflow.py", "test_slurm.py", "test_studies.py"]
    slow = ["cluster", "workflow", "studies", "explore", "library"]
    items.sort(key=lambda item: (item.path.name not in first, item.path.parent.name not in slow))
