"""Methods on examples/amplifier at 200 calls of ngspice, and `auto`'s own time for each call."""

import shutil
import sys
import time

from benchmarks import ROOT
from benchmarks.shared.kept import kept
from benchmarks.shared.rows import NOT_MEASURED
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.service.studies.study_file import read_study_file

SEEDS, BUDGET, OWN_BUDGET = sized((range(1, 10), 200, 500), (range(1, 2), 8, 50))
BEST_KNOWN = 0.129
METHODS = {
    "auto": ("auto", {}),
    "auto[batch=4]": ("auto", {"batch": 4}),
    "cobyqa": ("cobyqa", {}),
    "cobyla": ("cobyla", {}),
}


def amplifier():
    study = read_study_file(ROOT / "examples" / "amplifier" / "amplifier.toml", trust=True)
    problem = study.definitions["amplifier"]
    problem.noisy = False
    return problem


def outcome(method, settings, seed):
    def make():
        result = solve(amplifier(), method, seed, BUDGET, settings)
        return result.violation, result.f

    return kept(method, ("amplifier", *settings.values(), seed), make)


def own_time():
    """g02 has 20 variables, and costs next to nothing itself."""
    solve("g02", budget=100)
    start = time.process_time()
    solve("g02", budget=OWN_BUDGET)
    return (time.process_time() - start) / OWN_BUDGET


if __name__ == "__main__":
    if not shutil.which("ngspice"):
        print(f"The amplifier is {NOT_MEASURED}: ngspice is not installed.")
        sys.exit()
    print("| Method | Feasible | Within 3% | Median, mW |\n|---|--:|--:|--:|")
    for label in sys.argv[1:] or METHODS:
        runs = sorted(outcome(*METHODS[label], seed) for seed in SEEDS)
        powers = [f for violation, f in runs if not violation]
        near = sum(f <= 1.03 * BEST_KNOWN for f in powers)
        median = f"{powers[len(runs) // 2]:.4f}" if len(powers) > len(runs) // 2 else "infeasible"
        print(f"| `{label}` | {len(powers)} of {len(runs)} | {near} | {median} |", flush=True)
    print(f"\nAt 20 variables and {OWN_BUDGET} evaluations, each takes {1000 * own_time():.1f} ms.")
