"""Each preset's speed, the problem's share of its time, and how the cost grows with size."""

import statistics
import time

import numpy as np

from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.algorithms.methods.catalogue import catalogue
from feasilab.algorithms.methods.method import Method
from feasilab.problems import from_definition, get_problem

ROUNDS, BUDGET, SLOW_BUDGET, BATCHES = sized((3, 100_000, 200, 1000), (1, 1000, 15, 10))
GROWING = ("de+feasibility", "runarsson-sr", "deb", "koziel", "erichsen-ants")


def budget_of(method, budget=BUDGET):
    return SLOW_BUDGET if Method.named(method).engine.slow else budget


def seconds_each(problem, method, settings=None, budget=BUDGET):
    """The median cost of an evaluation. The first run compiles, and is not counted."""
    costs, budget = [], budget_of(method, budget)
    for seed in range(ROUNDS + 1):
        start = time.process_time()
        result = solve(problem, method, seed, budget, settings)
        costs.append((time.process_time() - start) / result.evaluations)
    return statistics.median(costs[1:])


def problem_seconds_each(problem, method):
    """What the problem alone costs for each evaluation, with its probes, in batches of 100."""
    result = solve(problem, method, 1, budget_of(method))
    points = np.random.default_rng(1).uniform(
        problem.lower, problem.upper, (100, problem.dimension)
    )
    start = time.process_time()
    for _ in range(BATCHES):
        problem.batch(points)
    each = (time.process_time() - start) / (100 * BATCHES)
    return each * (1 + result.constraint_evaluations / result.evaluations)


def sphere(dimension):
    names = [f"x{j}" for j in range(dimension)]
    definition = {
        "variables": {name: [-5, 5] for name in names},
        "minimize": " + ".join(f"{name}^2" for name in names),
        "subject_to": [" + ".join(names) + " >= 1"],
    }
    return from_definition("sphere", definition)


def proportioned(method, population):
    """The settings that keep a method's proportions at this population."""
    shares = {"runarsson-sr": ("parents", 0.15), "erichsen-ants": ("new_paths", 0.4)}
    settings = {"population": population}
    if method in shares:
        name, share = shares[method]
        settings[name] = round(share * population)
    return settings


def measure() -> list[Row]:
    rows, g07 = [], get_problem("g07")
    for method in ("de+feasibility", *catalogue().presets):
        cost = seconds_each(g07, method)
        share = problem_seconds_each(g07, method) / cost
        rows.append(
            Row(f"{method} on g07", f"{1 / cost:,.0f} a second, {share:.0%} in the problem")
        )
    small, large = sphere(10), sphere(100)
    for method in GROWING:
        usual = seconds_each(small, method, proportioned(method, 100))
        crowded = seconds_each(small, method, proportioned(method, 1000))
        wide = seconds_each(large, method, proportioned(method, 100))
        value = f"{crowded / usual:.1f} times for the population, {wide / usual:.1f} for variables"
        rows.append(Row(f"{method}: an evaluation's cost at ten times the size", value))
    return rows


if __name__ == "__main__":
    print_rows(measure())
