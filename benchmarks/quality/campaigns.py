"""`Adviser` in batches of 4, against Optuna's TPE and GP samplers, and against `auto`.

Every method gets 15(n + 1) trials. Each setting and each value is rounded to three digits, and the
method is told the rounded setting. Methods are compared by their median runs, feasible first.
Optuna's GP sampler needs PyTorch and takes minutes for a run, so its results are kept. Nearly all
of its time goes on problems of five variables or more, which `--gp-up-to 4` leaves to TPE alone.
"""

import argparse
import logging
from concurrent.futures import ProcessPoolExecutor
from importlib.util import find_spec
from statistics import geometric_mean

import numpy as np

from benchmarks.quality.small_budgets import HELD_OUT, SMALL, no_worse, rounded
from benchmarks.shared.kept import is_kept, kept
from benchmarks.shared.rows import NOT_MEASURED
from benchmarks.shared.size import sized
from feasilab.algorithms import Adviser, solve
from feasilab.problems import Problem, get_problem

BATCH, DIGITS, ACCURACY = 4, 3, 0.01
SEEDS, SEEDS_OF_GP, SIZE = sized((range(1, 10), range(1, 4), 15), (range(1, 2), range(1, 2), 4))
# No equality can be met to 1e-4 with three digits.
PROBLEMS = sized([name for name in SMALL if not get_problem(name).constraint_counts[1]], ["g24"])
TPE, GP = "optuna-tpe", "optuna-gp"


class Bench:
    """Makes the trials of one run, and keeps each one's (violation, f)."""

    def __init__(self, name):
        self.problem = get_problem(name)
        self.budget, self.log = SIZE * (self.problem.dimension + 1), []

    def batches(self):
        while left := self.budget - len(self.log):
            yield min(BATCH, left)

    def measure(self, x):
        problem = self.problem
        x = np.where(problem.steps > 0, x, rounded(x, DIGITS).clip(problem.lower, problem.upper))
        f, g, _ = (rounded(each, DIGITS) for each in problem.evaluate(x))
        violation = np.maximum(g, 0).sum(axis=1)
        self.log += np.where(np.isfinite(f + violation), [violation, f], np.inf).T.tolist()
        return x, f, g


def by_adviser(bench, seed):
    names = list(bench.problem.variables)
    adviser = Adviser(bench.problem, seed, bench.budget)
    for count in bench.batches():
        trials = adviser.ask(count)
        rows = zip(trials.trial, *bench.measure(trials[names].to_numpy(float)), strict=True)
        adviser.tell(
            [
                dict(zip(names, x, strict=True), trial=trial)
                | ({"f": f, "g": [*g]} if np.isfinite(f + g.sum()) else {"failed": "no value"})
                for trial, x, f, g in rows
            ]
        )


def by_auto(bench, seed):
    def evaluate(x):
        _, f, g = bench.measure(x)
        return f, g, g[:, :0]

    base = bench.problem
    bounds = list(zip(base.lower, base.upper, strict=True))
    problem = Problem(
        base.name, bounds, evaluate=evaluate, vectorized=True, steps=base.steps, noisy=False
    )
    solve(problem, "auto", seed, bench.budget)


def by_optuna(bench, sampler):
    import optuna
    from optuna.distributions import FloatDistribution

    optuna.logging.set_verbosity(optuna.logging.ERROR)
    problem, study = bench.problem, optuna.create_study(sampler=sampler)
    ranges = zip(problem.variables, problem.lower, problem.upper, problem.steps, strict=True)
    space = {name: FloatDistribution(a, b, step=step or None) for name, a, b, step in ranges}
    for count in bench.batches():
        trials = [study.ask(space) for _ in range(count)]
        asked = np.array([[each.params[name] for name in space] for each in trials])
        for trial, x, f, g in zip(trials, *bench.measure(asked), strict=True):
            # A trial's settings cannot be changed, so it gives way to one with the rounded ones.
            study.tell(trial, state=optuna.trial.TrialState.FAIL)
            if np.isfinite(f + g.sum()):
                told = optuna.trial.create_trial(
                    params=dict(zip(space, x.tolist(), strict=True)),
                    distributions=space,
                    value=f,
                    constraints={f"g{j}": value for j, value in enumerate(g.tolist())},
                )
                study.add_trial(told)


def by_tpe(bench, seed):
    from optuna.samplers import TPESampler

    by_optuna(bench, TPESampler(seed=seed, multivariate=True, constant_liar=True))


def by_gp(bench, seed):
    from optuna.samplers import GPSampler

    by_optuna(bench, GPSampler(seed=seed))


METHODS = {"adviser": by_adviser, "auto": by_auto, TPE: by_tpe, GP: by_gp}


def best_so_far(method, name, seed):
    def make():
        logging.disable(logging.WARNING)
        METHODS[method](bench := Bench(name), seed)
        return bench.log

    log = kept(method, ("campaign", name, seed), make)
    return [min(log[:count]) for count in range(1, len(log) + 1)]


def median_curve(method, name):
    seeds = SEEDS_OF_GP if method == GP else SEEDS
    curves = [best_so_far(method, name, seed) for seed in seeds]
    return [sorted(each)[len(each) // 2] for each in zip(*curves, strict=True)]


def trials_to_same_accuracy(name, ours, theirs):
    """To within 1% of the best-known value, or else to what the worse of the two reaches."""
    best = get_problem(name).best_known
    level = max([0, best + ACCURACY * abs(best)], ours[-1], theirs[-1])
    return [1 + sum(each > level for each in curve) for curve in (ours, theirs)]


def shown(best):
    return "infeasible" if best[0] else f"{best[1]:.3g}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", help=f"only keep results, of {', '.join(METHODS)}")
    parser.add_argument("--gp-up-to", type=int, default=np.inf, metavar="VARIABLES")
    given = parser.parse_args()
    for_gp = [name for name in PROBLEMS if get_problem(name).dimension <= given.gp_up_to]
    keys = [("campaign", name, seed) for name in for_gp for seed in SEEDS_OF_GP]
    has_gp = find_spec("torch") or all(is_kept(GP, key) for key in keys)
    if not has_gp:
        print(f"Optuna's GP sampler is {NOT_MEASURED}: PyTorch is not installed.\n")
    rivals = [TPE, GP] if has_gp else [TPE]
    methods = given.methods or ["adviser", "auto", *rivals]
    work = [(m, name) for m in methods for name in (for_gp if m == GP else PROBLEMS)]
    with ProcessPoolExecutor() as pool:
        curves = dict(zip(work, pool.map(median_curve, *zip(*work, strict=True)), strict=True))
    if given.methods:
        print(f"The results of {', '.join(methods)} are kept.")
        return
    print(f"| Problem | Best known | {' | '.join(methods)} | Trials | Trials of auto |")
    print("|---|" + "--:|" * (len(methods) + 3))
    holds, ratios = {}, {}
    for name in PROBLEMS:
        ours = curves["adviser", name]
        last = {m: curves[m, name][-1] for m in methods if (m, name) in curves}
        holds[name] = no_worse(ours[-1], min(last[each] for each in rivals if each in last))
        trials = trials_to_same_accuracy(name, ours, curves["auto", name])
        ratios[name] = trials[0] / trials[1]
        cells = [
            f"{get_problem(name).best_known:.3g}",
            *(shown(last[m]) if m in last else "not run" for m in methods),
        ]
        print(f"| {name}{'*' * (name in HELD_OUT)} | {' | '.join(map(str, cells + trials))} |")
    print()
    for title, names in (("All", PROBLEMS), ("Held out (*)", sorted({*HELD_OUT} & {*PROBLEMS}))):
        if names:
            lost = [name for name in names if not holds[name]]
            slow = [name for name in names if ratios[name] > 1.5]
            print(
                f"{title}: no worse than Optuna on {len(names) - len(lost)} of {len(names)} "
                f"(target 90%), worse on {lost}. Trials against auto: "
                f"{geometric_mean(ratios[name] for name in names):.2f} (target 1.5), "
                f"above it on {slow}."
            )


if __name__ == "__main__":
    main()
