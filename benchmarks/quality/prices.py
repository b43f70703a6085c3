"""The prices that `explain` gives, against those from solving again with the limit moved.

Cheap: `auto` has 30,000 evaluations, and the explanation evaluates as it needs.
Costly: `auto` has 50(n + 1) calls, and the explanation has only those. The simulators among these
problems are run again with their outputs rounded to five digits, as a program would print them.

Only limits that bind, or that have a true price, are counted. The others' price of 0 is easy.
"""

import logging
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from benchmarks import ROOT
from benchmarks.shared import designs
from benchmarks.shared.recorded import recorded
from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from benchmarks.shared.true_prices import subject_at, true_prices
from feasilab.algorithms import solve
from feasilab.algorithms.explanation.explain import explain_cheap, explain_costly
from feasilab.algorithms.explanation.findings import Doubt
from feasilab.algorithms.explanation.of_problem import evidence_of, response_of
from feasilab.problems import get_problem
from feasilab.problems.variables.settable import free_columns
from feasilab.service.plugins.command_files import model_problem

# g12 and g17 have jumps, and g20 has no feasible point.
SMOOTH = [f"g{k:02}" for k in range(1, 25) if k not in (12, 17, 20)]
SMOOTH += ["welded-beam", "pressure-vessel", "spring", "speed-reducer", "three-bar-truss"]
HELD_OUT = (*SMOOTH[2::3], *(f"model:{name}" for name in designs.HELD_OUT))
MODELS = [f"model:{name}" for name in designs.DESIGNS]
SEEDS, SMOOTH, MODELS = sized(((1, 2), SMOOTH, MODELS), ((1,), ["g06"], ["model:three_bars"]))


def problem_of(name, digits=None):
    if not name.startswith("model:"):
        return get_problem(name)
    name = name.removeprefix("model:")
    problem = model_problem(name, designs.table(name), ROOT / "benchmarks" / "shared")
    if digits:
        exact = problem.evaluator._function
        problem.evaluator._function = lambda **x: {
            output: float(f"{value:.{digits}g}") for output, value in exact(**x).items()
        }
    return problem


def measure(way, name):
    logging.disable(logging.WARNING)
    counts, problem = Counter(), problem_of(name, 5 if way == "rounded" else None)
    for seed in SEEDS:
        if way == "cheap":
            result = solve(problem, seed=seed, budget=30_000)
        else:
            result, paid = recorded(problem, seed, 50)
        if not result.feasible:
            counts["infeasible"] += 1
            continue
        subject = subject_at(problem, result)
        if way == "cheap":
            found = explain_cheap(subject, response_of(problem, subject))
        else:
            found = explain_costly(subject, evidence_of(problem, subject, paid))
        counts += compared(problem_of(name), subject, found, 0.01 if way == "cheap" else 0.1)
    return counts


def compared(problem, subject, found, within):
    given = {(each.kind, each.name): each for each in found.limits}
    limits = [each for each in found.limits if each.kind == "constraint"]
    for j in free_columns(problem.box):
        for bound in (subject.bound_limit(j, side) for side in (-1, 1)):
            if bound.slack <= bound.one_percent or (bound.kind, bound.name) in given:
                limits.append(given.get((bound.kind, bound.name), bound))
                limits[-1].price = limits[-1].price if limits[-1] is not bound or found.doubt else 0
    true, counts = true_prices(problem, subject, limits), Counter(all=len(limits))
    for limit in limits:
        price = true[limit.kind, limit.name]
        if limit.binds or price:
            counts["counted"] += 1
            counts["withheld"] += limit.price is None
            counts["dependent"] += limit.doubt is Doubt.DEPENDENT
            is_near = limit.price is not None and abs(limit.price - price) <= within * abs(price)
            counts["near"] += bool(is_near)
            if limit.price is None and limit.gain is not None:
                gain = price * limit.one_percent
                counts["gain alone"] += bool(abs(limit.gain - gain) <= 0.1 * gain)
    gains = np.array([abs(true[e.kind, e.name]) * (e.one_percent or 0) for e in limits])
    if gains.any():
        first = found.limits[0]
        own = abs(true.get((first.kind, first.name), 0)) * (first.one_percent or 0)
        counts["runs"] += 1
        counts["dearest"] += bool(first.gain and own >= 0.99 * gains.max())
    return counts


def share(title, part, whole, target, is_most=False):
    met = (
        None
        if not (whole and target)
        else (part / whole <= target)
        if is_most
        else part / whole >= target
    )
    goal = f"{'at most ' * is_most}{target:.0%}" if target else ""
    return Row(title, f"{part / max(whole, 1):.1%} ({part} of {whole})", goal, met)


def rows(way, title, c):
    title, independent = f"{way}, {title}", c["counted"] - c["dependent"]
    if way == "cheap":
        yield share(f"{title}: given, within 1%", c["near"], c["counted"] - c["withheld"], 0.95)
        yield share(f"{title}: withheld", c["withheld"], c["counted"], 0.1, is_most=True)
        yield share(f"{title}: withheld, of all limits", c["withheld"], c["all"], None)
        rest = c["withheld"] - c["dependent"]
        yield share(f"{title}: withheld, of the independent", rest, independent, None)
        yield share(f"{title}: with a right gain even so", c["gain alone"], c["withheld"], None)
    else:
        yield share(f"{title}: given, and within 10%", c["near"], c["counted"], 0.8)
        yield share(f"{title}: withheld", c["withheld"], c["counted"], None)
        yield share(f"{title}: within 10%, of the independent", c["near"], independent, None)
        yield share(f"{title}: the dearest limit", c["dearest"], c["runs"], 0.9)


def main():
    ways = {"cheap": SMOOTH, "costly": SMOOTH + MODELS, "rounded": MODELS}
    table = []
    with ProcessPoolExecutor(2) as pool:
        for way in sys.argv[1:] or ways:
            found = dict(zip(ways[way], pool.map(partial(measure, way), ways[way]), strict=True))
            for name, c in found.items():
                if c["near"] < c["counted"] or c["dearest"] < c["runs"] or c["infeasible"]:
                    print(f"{way}, {name}{'*' * (name in HELD_OUT)}: {dict(c)}")
            table += rows(way, "all", sum(found.values(), Counter()))
            held_out = (c for name, c in found.items() if name in HELD_OUT)
            table += rows(way, "held out (*)", sum(held_out, Counter()))
    print()
    print_rows(table)


if __name__ == "__main__":
    main()
