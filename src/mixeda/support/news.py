"""How the Snakemake that `mixeda reproduce` starts tells it what happens: a line of JSON each."""

import json
import os
import sys
from typing import Any

NEWS = "MIXEDA_NEWS"  # set in the environment by the listener; it also starts each line


def tell(kind: str, **facts: Any) -> None:
    if os.environ.get(NEWS):
        line = json.dumps({"kind": kind} | facts, default=str)
        sys.stderr.write(f"{NEWS} {line}\n")  # in one call, since threads share the stream
        sys.stderr.flush()
