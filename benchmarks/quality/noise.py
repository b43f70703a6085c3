"""How honest and how good `auto`'s answers are under noise, judged by their true values.

`python -m benchmarks noise -- honesty`, `rivals` or `campaigns` runs one part. A rival has no
verdict of its own, so it gets each limit tightened by each of `MARGINS`, and on each problem the
best counts.
"""

import logging
import sys
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec

import numpy as np

from benchmarks.shared.kept import is_kept
from benchmarks.shared.noisy_gp import GP, trials_of_gp
from benchmarks.shared.noisy_problems import (
    HELD_OUT,
    KINDS,
    NAMES,
    Draws,
    deviations,
    exact,
    true_values,
)
from benchmarks.shared.rows import NOT_MEASURED, Row, print_rows
from benchmarks.shared.size import sized
from feasilab.algorithms import Adviser, solve

PROBLEMS, SEEDS, SEEDS_OF_RIVAL = sized((NAMES, range(1, 26), range(1, 10)), (NAMES[1:2], [1], [1]))
SIZE, SIZE_OF_GP = sized((200, 25), (30, 10))
"""Budgets, in n + 1. The GP sampler's time grows with the cube of its trials."""
MARGINS = (0, 1, 2, 3)
"""In standard deviations of what the rival sees."""
REPEATS, BATCH = 10, 4


def budget_of(name, size):
    return size * (exact(name).dimension + 1)


def kind_of(seed):
    return KINDS[(seed - 1) % len(KINDS)]


def excess(name, x):
    """The true value above the optimum, in deviations of the noise. Infinite if infeasible."""
    f, *g = true_values(name, x)[0]
    return (f - exact(name).best_known) / deviations(name)[0] if max(g) <= 0 else np.inf


def by_auto(name, kind, seed, size):
    logging.disable(logging.WARNING)
    result = solve(Draws(name, kind, seed).problem(noisy=True), "auto", seed, budget_of(name, size))
    return judged(name, result)


def judged(name, result):
    """Whether it is called feasible, its excess, and whether two errors cover the true value."""
    is_covered = abs(true_values(name, result.x)[0, 0] - result.f) <= 2 * result.f_error
    return result.feasible, excess(name, result.x), is_covered


def by_adviser(name, seed):
    draws, budget = Draws(name, kind_of(seed), seed), budget_of(name, SIZE_OF_GP)
    adviser = Adviser(problem := draws.problem(noisy=True), seed, budget)
    for done in range(0, budget, BATCH):
        trials = adviser.ask(min(BATCH, budget - done))
        rows = zip(trials.trial, draws(trials[[*problem.variables]].to_numpy(float)), strict=True)
        adviser.tell(
            [
                {"trial": trial}
                | ({"f": y[0], "g": [*y[1:]]} if np.isfinite(y).all() else {"failed": "no value"})
                for trial, y in rows
            ]
        )
    return judged(name, adviser.result())


def by_cobyqa(name, seed, margin):
    problem = Draws(name, kind_of(seed), seed).problem(REPEATS, margin / REPEATS**0.5, noisy=False)
    logging.disable(logging.WARNING)
    return excess(name, solve(problem, "cobyqa", seed, budget_of(name, SIZE) // REPEATS).x)


def by_gp(name, seed, margin):
    """Its best trial that seems to lie inside each limit by the margin, or else the nearest."""
    trials = trials_of_gp(name, kind_of(seed), seed, budget_of(name, SIZE_OF_GP))
    x, f, g = np.split(trials, exact(name).dimension + np.array([0, 1]), axis=1)
    violations = np.maximum(g / deviations(name)[1:] + margin, 0).sum(axis=1)
    return excess(name, x[np.lexsort((f[:, 0], violations))[0]])


def each_of(pool, function, arguments):
    return np.array(list(pool.map(function, *zip(*arguments, strict=True))), float)


def best_margin(pool, rival, name, seeds):
    return min(np.median(each_of(pool, rival, [(name, s, k) for s in seeds])) for k in MARGINS)


def honesty(pool):
    print("| Problem | Called feasible | Of those, truly | Covered | Median excess |")
    print("|---|--:|--:|--:|--:|")
    runs = {}
    for name in PROBLEMS:
        for kind in KINDS:
            runs[name, kind] = each_of(pool, by_auto, [(name, kind, s, SIZE) for s in SEEDS])
        print_shares(name, np.concatenate([runs[name, kind] for kind in KINDS]))
    parts = {"All": list(runs), "Held out (*)": [key for key in runs if key[0] in HELD_OUT]}
    parts |= {f"{kind.capitalize()} noise": [(n, kind) for n in PROBLEMS] for kind in KINDS}
    measures = (
        ("runs that end with a feasible design", 0.9),
        ("designs called feasible that truly are", 0.95),
        ("true values within two standard errors", 0.9),
    )
    print()
    print_rows(
        Row(f"{title}: {measure}", f"{share:.1%}", f"{target:.0%}", share >= target)
        for title, keys in parts.items()
        if keys
        for (measure, target), share in zip(
            measures, shares(np.concatenate([runs[key] for key in keys])), strict=True
        )
    )


def print_shares(name, runs):
    cells = " | ".join(f"{each:.0%}" for each in shares(runs))
    print(
        f"| {name}{'*' * (name in HELD_OUT)} | {cells} | {np.median(runs[:, 1]):.2f} |", flush=True
    )


def shares(runs):
    called = runs[:, 0] > 0
    return (
        called.mean(),
        np.isfinite(runs[called, 1]).sum() / max(called.sum(), 1),
        runs[:, 2].mean(),
    )


def rivals(pool):
    gp_seeds = SEEDS_OF_RIVAL[: len(KINDS)]
    keys = [
        ("noise", n, kind_of(s), s, budget_of(n, SIZE_OF_GP)) for n in PROBLEMS for s in gp_seeds
    ]
    contests = {f"COBYQA on means of ten, at {SIZE}(n + 1)": (by_cobyqa, SIZE, SEEDS_OF_RIVAL)}
    if find_spec("torch") or all(is_kept(GP, key) for key in keys):
        contests[f"Optuna's GP sampler, at {SIZE_OF_GP}(n + 1)"] = by_gp, SIZE_OF_GP, gp_seeds
    else:
        print(f"\nOptuna's GP sampler is {NOT_MEASURED}: PyTorch is not installed.")
    rows = []
    for title, (rival, size, seeds) in contests.items():
        print(f"\n| Median excess | auto | {title} |\n|---|--:|--:|")
        holds = {}
        for name in PROBLEMS:
            own = [(name, kind_of(seed), seed, size) for seed in SEEDS_OF_RIVAL]
            ours = np.median(each_of(pool, by_auto, own)[:, 1])
            holds[name] = ours <= (theirs := best_margin(pool, rival, name, seeds))
            print(f"| {name}{'*' * (name in HELD_OUT)} | {ours:.2f} | {theirs:.2f} |", flush=True)
        unseen = [holds[name] for name in holds if name in HELD_OUT]
        value = f"{sum(holds.values())} of {len(holds)}; held out {sum(unseen)} of {len(unseen)}"
        rows.append(Row(f"No worse than {title}", value, "80%", np.mean([*holds.values()]) >= 0.8))
    print()
    print_rows(rows)


def campaigns(pool):
    print(
        f"\n| Campaigns of {SIZE_OF_GP}(n + 1) trials | Called feasible | Of those, truly "
        "| Covered | Median excess |"
    )
    print("|---|--:|--:|--:|--:|")
    runs = {n: each_of(pool, by_adviser, [(n, s) for s in SEEDS_OF_RIVAL[:6]]) for n in PROBLEMS}
    for name, own in (runs | {"All": np.concatenate([*runs.values()])}).items():
        print_shares(name, own)


if __name__ == "__main__":
    with ProcessPoolExecutor() as processes:
        for part in (honesty, rivals, campaigns):
            if part.__name__ in (sys.argv[1:] or [part.__name__]):
                part(processes)
