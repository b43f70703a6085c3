"""Calls to come within 1% after a limit is tightened: cold, from the old best, and having learnt.

The earlier run is `auto` on the old limit, with 30(n + 1) calls. The 1% is of the best value that
two long runs find under the new limit. A run that has not come so near in 60(n + 1) calls counts as
that many. Each figure is a median over the seeds.
"""

import logging
import shutil
import sys
import tomllib
from concurrent.futures import ProcessPoolExecutor
from statistics import geometric_mean, median

import numpy as np

from benchmarks import ROOT
from benchmarks.shared import designs
from benchmarks.shared.recorded import recorded
from benchmarks.shared.rows import NOT_MEASURED
from benchmarks.shared.size import sized
from feasilab.algorithms.run.stop_rules import StopRules
from feasilab.service.plugins.command_files import model_problem

SEEDS, EARLIER, MOST, LONG = sized((range(1, 10), 30, 60, 100), (range(1, 2), 5, 5, 5))
# For each example: its program, and the rule that is tightened.
EXAMPLES = {
    "amplifier": ("ngspice", "bandwidth", "ugf >= 12e6"),
    "cantilever": ("ccx", "stiffness", "-sag <= 0.0034"),
}
PROBLEMS = sized([*designs.DESIGNS, *EXAMPLES], ["three_bars"])
HELD_OUT = (*designs.HELD_OUT, *EXAMPLES)


def problem_of(name, is_tighter):
    if name in designs.DESIGNS:
        return model_problem(name, designs.table(name, is_tighter), ROOT / "benchmarks" / "shared")
    folder, (_, key, rule) = ROOT / "examples" / name, EXAMPLES[name]
    table = tomllib.loads((folder / f"{name}.toml").read_text("utf-8"))["problem"][name]
    table["subject_to"] |= {key: rule} if is_tighter else {}
    return model_problem(name, table | {"noisy": False}, folder)


def watched(name, is_tighter, seed, size, **more):
    return recorded(problem_of(name, is_tighter), seed, size, **more)


def wasted(name, earlier, later):
    """The calls that break a screened constraint, that repeat a point, and that test for an outage.

    Such a test is a repeat that directly follows a failure.
    """
    formulas, known = (
        problem_of(name, True)._free_formulas,
        {*map(tuple, earlier.x[~earlier.failed])},
    )
    repeats = [0, 0]
    for x, follows_failure in zip(map(tuple, later.x), [False, *later.failed], strict=False):
        repeats[int(follows_failure)] += x in known
        known.add(x)
    return int(np.count_nonzero(~formulas.passes(later.x))) if formulas else 0, *repeats


def measure(name):
    logging.disable(logging.WARNING)
    best = min(
        each.f
        for each in (watched(name, True, seed, LONG)[0] for seed in (101, 102))
        if each.feasible
    )
    stop = StopRules.checked(None, None, best + 0.01 * abs(best))
    rows = []
    for seed in SEEDS:
        old, past = watched(name, False, seed, EARLIER)
        ways = ({}, {"starts": old.x[None]}, {"past": past})
        ends = [watched(name, True, seed, MOST, stop_rules=stop, **way) for way in ways]
        whole = watched(name, True, seed, EARLIER, past=past)[1]
        rows.append([*(result.evaluations for result, _ in ends), *wasted(name, past, whole)])
    cold, start, learnt, *waste = zip(*rows, strict=True)
    return median(cold), median(start), median(learnt), *map(sum, waste)


def main():
    names = sys.argv[1:] or PROBLEMS
    for name in [each for each in names if each in EXAMPLES]:
        if not shutil.which(program := EXAMPLES[name][0]):
            print(f"The {name} is {NOT_MEASURED}: {program} is not installed.\n")
            names.remove(name)
    print("| Problem | Cold | From the old best | Learnt | Screened | Repeated | Outage tests |")
    print("|---|" + "--:|" * 6)
    found = {}
    with ProcessPoolExecutor() as pool:
        for name, row in zip(names, pool.map(measure, names), strict=True):
            found[name] = row
            print(f"| {name}{'*' * (name in HELD_OUT)} | {' | '.join(map(str, row))} |", flush=True)
    print()
    for title, some in (("All", names), ("Held out (*)", [e for e in names if e in HELD_OUT])):
        for k, (way, target) in enumerate((("a cold start", 0.2), ("the old best", 0.5))):
            # A mean of ratios needs each above 0, so a run that needed no call counts as one.
            if ratios := {name: max(found[name][2], 1) / max(found[name][k], 1) for name in some}:
                above = [name for name in some if ratios[name] > target]
                print(
                    f"{title}, against {way}: {geometric_mean(ratios.values()):.2f} "
                    f"(target {target}), above it on {above}."
                )


if __name__ == "__main__":
    main()
