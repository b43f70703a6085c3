"""Stored runs need this file by its digest, so it must never be edited."""

import os
import time
from pathlib import Path

from feasilab.problems import Problem


def _values(x):
    """Notes each call in the file $CALLS, and waits while that has more than $ALLOWED lines."""
    calls = Path(os.environ["CALLS"])
    with calls.open("a") as file:
        print(*x.tolist(), file=file)
    while len(calls.read_text().splitlines()) > int(os.environ.get("ALLOWED", 10**6)):
        time.sleep(0.05)
    if x[0] > 0.9:
        raise ValueError("no mesh")
    return (x[0] - 0.5) * (x[0] - 0.5) + x[1], [0.25 - x[1]]


FUNCTION = Problem("function", [(0, 1)] * 2, evaluate=_values, on_error="infeasible")
