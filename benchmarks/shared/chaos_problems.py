"""The chaos run's costly problem. Each call leaves a line in the file that CHAOS_CALLS names."""

import os
import time

from feasilab.problems import Problem

SECONDS = 0.02


def values(x):
    return (x[0] - 1) ** 2 + (x[1] - 2) ** 2 + x[2] ** 2, [x[0] + x[1] - 2, x[0] ** 2 - x[1] - x[2]]


def _simulate(x):
    time.sleep(SECONDS)
    with open(os.environ["CHAOS_CALLS"], "a") as calls:
        calls.write("\n")
    return values(x)


COSTLY = Problem("costly", [(-3, 3)] * 3, evaluate=_simulate)
