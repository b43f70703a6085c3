"""A digest of what a method computes. It uses only public names, so any release can execute it.

As a script, it turns JSON's {method: budget} on stdin into {method: digest} on stdout.
"""

import hashlib
import json
import sys
from contextlib import suppress
from pathlib import Path

from feasilab import algorithms
from feasilab.problems import InputError

# Between them: inequalities, equalities, linear constraints and stepped variables.
PROBLEMS = ("g07", "g11", "pressure-vessel")


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]


def run_digest(method: str, budget: int) -> str:
    found = []
    for problem in PROBLEMS:
        with suppress(InputError):  # a pair that is refused
            result = algorithms.solve(problem, method, budget=budget)
            found.append([result.x.tolist(), result.curve.tolist()])
    return digest(found)


if __name__ == "__main__":
    if not Path(algorithms.__file__).is_relative_to(sys.argv[1]):
        sys.exit(f"feasilab was imported from {algorithms.__file__}, and not from {sys.argv[1]}.")
    json.dump({name: run_digest(name, n) for name, n in json.load(sys.stdin).items()}, sys.stdout)
