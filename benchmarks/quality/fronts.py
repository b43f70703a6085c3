"""Fronts beside pymoo's and the published ones: `mw`, `ccmo`, `cec2021`, `small` and `amplifier`.

Every third problem was kept out of tuning.
"""

import argparse
import shutil
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import product

import numpy as np
from pymoo.problems import get_problem as pymoo_problem
from scipy.stats import mannwhitneyu

from benchmarks import ROOT
from benchmarks.shared.kept import kept
from benchmarks.shared.pymoo_fronts import as_pymoo, pymoo_front
from benchmarks.shared.rows import Row, not_measured, print_rows
from benchmarks.shared.size import IS_TINY, sized
from feasilab.algorithms import solve
from feasilab.algorithms.methods.method import Method
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.solver import run
from feasilab.problems import SUITES, get_problem
from feasilab.problems.fronts.indicators import hypervolume, reference_of
from feasilab.problems.suites.cec2021 import nadirs
from feasilab.service.analysis.scores.cec2021 import (
    baselines,
    official_hypervolume,
    scaled_hypervolume,
)
from feasilab.service.studies.study_file import read_study_file

MW, RCM = (sized(SUITES[name], SUITES[name][:1]) for name in ("mw", "cec2021"))
MW_BUDGET = sized(20_000, 300)
SMALL_BUDGETS = sized((100, 300, 1000), (20,))
CALLS, PYMOO_CALLS = sized((300, 3000), (12, 12))
# By the number of objectives. Each official budget is 250 generations of one of these.
POPULATIONS = {2: 80, 3: 105, 4: 143, 5: 212}
# The worst values of these two true fronts. The published nadir points have 45.4 and 438.
OWN_NADIRS = {"rcm07": [3.4655, 11.51 * 6.931**0.5], "rcm12": [850, 0.061459097]}


def seeds(count):
    return range(1, 1 + sized(count, 1))


def front(name, method, seed, budget=None, **settings):
    def make():
        return solve(name, method, seed, budget or sized(None, 300), settings).front.f.tolist()

    found = kept(method, (name, budget, *settings.values(), seed), make)
    return np.reshape(found, (-1, len(get_problem(name).objectives)))


def compute_ahead(function, *choices):
    """On all cores, for each combination of arguments. The function keeps its results on disk."""
    if not IS_TINY:
        with ProcessPoolExecutor() as pool:
            list(pool.map(function, *zip(*product(*choices), strict=True)))


def counted(names, among):
    """So many of them, with the held-out ones apart."""
    held_out = {name for name in among if int(name[-2:]) % 3 == 0}
    own = len(held_out & set(names))
    return f"{len(names)} of {len(among)}; held out, {own} of {len(held_out)}"


def listed(names):
    return " ".join(names) or "none"


def mw():
    """By a rank-sum test at 5% for each problem, with no correction, which is against us."""
    methods = ("nsga2", "ccmo", "pps", "auto")
    losses, wins, leads = [], [], []
    compute_ahead(front, MW, methods, seeds(11), [MW_BUDGET])
    compute_ahead(_pymoo_mw, MW, seeds(11))
    for name in MW:
        reference = get_problem(name).objectives.reference
        fronts = [_pymoo_mw(name, s) for s in seeds(11)]
        theirs = [hypervolume(np.array(each), reference) for each in fronts]
        ours = {
            method: [hypervolume(front(name, method, s, MW_BUDGET), reference) for s in seeds(11)]
            for method in methods
        }
        losses += [name] * _is_lower(ours["nsga2"], theirs)
        wins += [name] * _is_lower(theirs, ours["nsga2"])
        leads += [name] * (not any(_is_lower(ours["auto"], each) for each in ours.values()))
        medians = (f"{method} {np.median(each):.4f}" for method, each in ours.items())
        print(f"{name}: pymoo {np.median(theirs):.4f},", ", ".join(medians), flush=True)
    yield Row("`nsga2` on MW: losses to pymoo's", listed(losses), "none", not losses)
    yield Row("Its wins", counted(wins, MW))
    yield Row("`auto` on MW: beaten by none of the three", counted(leads, MW))


def _pymoo_mw(name, seed):
    def make():
        return pymoo_front(pymoo_problem(f"mw{int(name[2:])}"), 100, MW_BUDGET, seed).tolist()

    return kept("pymoo", (name, seed), make)


def _is_lower(ours, theirs):
    is_lower = np.mean(ours) < np.mean(theirs)
    return bool(is_lower and mannwhitneyu(ours, theirs).pvalue < 0.05)


def ccmo():
    """The published runs are scored by their last population, so ours are too."""
    names, near, near_if_mended = RCM[:21], [], []
    for name in names:
        theirs, nadir = baselines()[name]["CCMO"], np.array(OWN_NADIRS.get(name, nadirs()[name]))
        fronts = [kept("ccmo", (name, "population", s), partial(_last, name, s)) for s in seeds(25)]
        score = np.mean([official_hypervolume(name, f) for f in fronts])
        mended = np.mean([scaled_hypervolume(np.array(f), nadir) if f else 0 for f in fronts])
        near += [name] * bool(abs(score - theirs.mean) <= 2 * theirs.deviation)
        near_if_mended += [name] * bool(abs(mended - theirs.mean) <= 2 * theirs.deviation)
        published = f"{theirs.mean:.6f} ± {theirs.deviation:.6f}"
        print(f"{name}: {score:.6f}, or mended {mended:.6f}, against {published}", flush=True)
    for what, found in {
        "`ccmo`, within two deviations of its published mean": near,
        "The same, with the whole population and two fronts' own nadirs": near_if_mended,
    }.items():
        yield Row(what, counted(found, names), "18", len(found) >= 18)
        yield Row("The others", listed(each for each in names if each not in found))


def _last(name, seed):
    problem, trackers = get_problem(name), set()
    method = Method.named("ccmo", {"population": POPULATIONS[len(problem.objectives)]})
    budget = sized(problem.official_budget, 400)
    run(RunPlan(problem=problem, method=method, seed=seed, budget=budget, on_progress=trackers.add))
    last = trackers.pop().population[0]
    return last.objectives[last.feasible].tolist()


def cec2021():
    no_worse, by_fixed, feasible = [], [], []
    compute_ahead(front, RCM, ("auto", "ccmo"), seeds(5))
    never = [n for n in RCM if not any(each.feasible_rate for each in baselines()[n].values())]
    for name in RCM:
        fronts = {m: [front(name, m, seed) for seed in seeds(5)] for m in ("auto", "ccmo")}
        score = np.mean([official_hypervolume(name, each) for each in fronts["auto"]])
        best, reference = max(baselines()[name].values()), get_problem(name).objectives.reference
        ours, theirs = (np.mean([hypervolume(f, reference) for f in e]) for e in fronts.values())
        no_worse += [name] * bool(score >= best.mean - best.deviation)
        by_fixed += [name] * bool(ours >= theirs * (1 - 1e-3) and ours > 0)
        feasible += [name] * all(map(len, fronts["auto"]))
        print(
            f"{name}: {score:.6g} against {best.mean:.6g} ± {best.deviation:.2g}. With the fixed "
            f"reference, {ours:.6g} against ccmo's {theirs:.6g}",
            flush=True,
        )
    what = "`auto` on CEC 2021: no worse than the best baseline's mean less its deviation"
    yield Row(what, counted(no_worse, RCM), "45", len(no_worse) >= 45)
    yield Row("The others", listed(each for each in RCM if each not in no_worse))
    yield Row("With the fixed reference: within 0.1% of `ccmo`, or better", counted(by_fixed, RCM))
    yield Row("The others", listed(each for each in RCM if each not in by_fixed))
    reached = [each for each in never if each in feasible]
    what = "Feasible in every run, where no baseline ever was"
    yield Row(what, counted(reached, never), "10", len(reached) >= 10)


def small():
    """On those of up to 10 variables. A share is of the hypervolume of `auto`'s full runs."""
    names = [name for name in RCM if get_problem(name).dimension <= 10]
    for budget in SMALL_BUDGETS:
        shares = {"auto": [], "nsga2": []}
        for name in names:
            best = np.vstack([front(name, "auto", seed) for seed in seeds(5)])
            reference = reference_of([best])
            for method, settings in {"auto": {}, "nsga2": {"population": 20}}.items():
                found = hypervolume(front(name, method, 1, budget, **settings), reference)
                shares[method].append(found / hypervolume(best, reference))
        is_held_out = np.array([int(name[-2:]) % 3 == 0 for name in names])
        for method, own in shares.items():
            held_out = np.median(np.array(own)[is_held_out]) if is_held_out.any() else np.nan
            value = f"{np.median(own):.1%}; held out, {held_out:.1%}"
            yield Row(f"`{method}` in {budget:,} evaluations: median share of {len(names)}", value)


def amplifier():
    """pymoo too searches logarithms and keeps all that it finds. Each limit has its own scale."""
    if not shutil.which("ngspice"):
        yield not_measured("The amplifier", FileNotFoundError("ngspice is not installed."))
        return
    study = read_study_file(ROOT / "examples" / "amplifier" / "trade-off.toml", trust=True)
    (problem,) = study.definitions.values()
    problem.noisy = False
    reference = problem.objectives.signs * problem.objectives.reference

    def ours(seed):
        return solve(problem, "auto", seed, CALLS).hypervolume

    def theirs(size, seed):
        own = as_pymoo(problem, scales=[80, 60, 10])
        pymoo_front(own, size, PYMOO_CALLS, seed)
        return hypervolume(np.vstack(own.feasible), reference)

    auto = [kept("auto", ("amplifier-front", s), partial(ours, s)) for s in seeds(5)]
    for size in sized((40, 100), (6,)):
        rival = [kept("pymoo", ("amplifier", size, s), partial(theirs, size, s)) for s in seeds(5)]
        ratio = np.median(auto) / max(np.median(rival), 1)
        what = f"The amplifier: `auto` in {CALLS} calls, to NSGA-II of {size} in {PYMOO_CALLS:,}"
        value = f"{ratio:.2f} times ({np.median(auto):.3g} against {np.median(rival):.3g})"
        yield Row(what, f"{value}; our worst {min(auto):.3g}", "1", ratio >= 1)


WORKS = {each.__name__: each for each in (mw, ccmo, cec2021, small, amplifier)}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("works", nargs="*", default=WORKS, help=f"of {', '.join(WORKS)}")
    chosen = parser.parse_args().works
    if unknown := set(chosen) - set(WORKS):
        parser.error(f"there is no {', '.join(unknown)}. Choose from {', '.join(WORKS)}.")
    print_rows([row for work in chosen for row in WORKS[work]()])
