"""Sends events from Snakemake's process to `mixeda reproduce`, each as a line of JSON."""

import json
import os
import sys
from typing import Any

NEWS = "MIXEDA_NEWS"  # set in the environment by the listener; it also starts each line


def tell(kind: str, **facts: Any) -> None:
    """Write an event to the error stream as a line of JSON, for `mixeda reproduce` to read.

    It does nothing unless the environment variable MIXEDA_NEWS is set. That name starts the line.
    """
    if os.environ.get(NEWS):
        line = json.dumps({"kind": kind} | facts, default=str)
        sys.stderr.write(f"{NEWS} {line}\n")  # in one call, since threads share the stream
        sys.stderr.flush()
