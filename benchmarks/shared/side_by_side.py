"""The rate of a call of `solve`, here and in an earlier release."""

import os
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

from benchmarks import ROOT
from benchmarks.shared.size import sized
from support import releases

ROUNDS = sized(11, 1)

_TIMER = """
import sys, time
from pathlib import Path
from feasilab import algorithms
from feasilab.algorithms import solve
from feasilab.problems import Problem
assert Path(algorithms.__file__).resolve().parents[1] == Path(sys.argv[1]), algorithms.__file__
for line in sys.stdin:
    run = eval(line)
    start = time.process_time()
    print(run().evaluations / (time.process_time() - start), flush=True)
"""


class Rates(NamedTuple):
    """Evaluations for each second of processor time. Each is the median over the rounds."""

    ours: float
    theirs: float
    ratio: float

    def __str__(self) -> str:
        return f"{self.ratio:.2f} times ({self.ours:,.0f} against {self.theirs:,.0f} a second)"


@contextmanager
def against_release(version: str) -> Iterator[Callable[[str], Rates]]:
    """Gives a function from a call of `solve`, as text, to its rates. May raise `MissingRelease`.

    Each side has a process of its own, and they take turns after one untimed run each.
    """
    packages = {ROOT: {}, releases.folder_of(version) / "feasilab": releases.variables_for(version)}
    with ExitStack() as stack:
        sides = [
            stack.enter_context(
                subprocess.Popen(
                    [sys.executable, "-P", "-c", _TIMER, package.resolve()],
                    env=os.environ | variables,
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    text=True,
                )
            )
            for package, variables in packages.items()
        ]

        def rates(call: str) -> Rates:
            pairs = [[_rate(side, call) for side in sides] for _ in range(ROUNDS + 1)][1:]
            ours, theirs = map(statistics.median, zip(*pairs, strict=True))
            return Rates(ours, theirs, statistics.median(a / b for a, b in pairs))

        yield rates


def _rate(side: "subprocess.Popen[str]", call: str) -> float:
    print(f"lambda: {call}", file=side.stdin, flush=True)
    if not (answer := side.stdout and side.stdout.readline()):
        raise RuntimeError(f"{call} failed in {side.args[-1]}.")
    return float(answer)
