"""The chaos run's model with outputs. It takes no time unless CHAOS_CALLS names a file.

Each call that works leaves a line in that file. `licensed` also counts its calls in a file beside
it, and finds no licence from the call whose number a file `away` holds.
"""

import os
import time
from contextlib import suppress
from pathlib import Path

SECONDS = 0.02


def simulate(a, b, c):
    if file := os.environ.get("CHAOS_CALLS"):
        time.sleep(SECONDS)
        with open(file, "a") as calls:
            calls.write("\n")
    if a < -2:
        raise ValueError("the mesh is tangled")
    return {"mass": (a - 1) ** 2 + (b - 2) ** 2 + c**2, "sag": a + b}


def licensed(a, b, c):
    if file := os.environ.get("CHAOS_CALLS"):
        with Path(file).with_name("licensed").open("a") as calls:
            calls.write("\n")
            number = calls.tell()
        with suppress(FileNotFoundError):
            if number >= int(Path(file).with_name("away").read_text()):
                raise ConnectionError("the licence server is away")
    return simulate(a, b, c)
