"""Evaluations a second against pygmo and pymoo, each on its own form of the same problem.

The two sides alternate, and a ratio is the median over the rounds. Time is process CPU time. One
untimed run of each side comes first, so that compiling is left out. An argument keeps only the
contests that have that text in their name.
"""

import statistics
import sys
import time
from functools import partial

import pygmo
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.sres import SRES
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.problems import from_definition

ROUNDS = sized(11, 1)
POINTS = 100
LONG, MIDDLE, SHORT = sized((500_000, 350_000, 100_000), (1000, 1000, 1000))
PYMOO_BUDGET = sized(6_000, 400)


def ours(method, problem, budget, settings, seed):
    return solve(problem, method, seed, budget, settings).evaluations


def cec2006(name):
    problem = pygmo.problem(pygmo.cec2006(int(name[1:])))
    problem.c_tol = [1e-4] * problem.get_nec() + [0] * problem.get_nic()
    return problem


def pygmo_de(generations, seed):
    """The same variant, F and CR as our `de`, and no early stop."""
    return pygmo.de(generations, F=0.7, CR=0.9, variant=7, ftol=0, xtol=0, seed=seed)


def evolve(algorithm, problem, seed):
    population = pygmo.population(problem, POINTS, seed=seed)
    return pygmo.algorithm(algorithm).evolve(population).problem.get_fevals()


def pygmo_kuri(name, budget, seed):
    problem = pygmo.unconstrain(cec2006(name), "kuri")
    return evolve(pygmo_de(budget // POINTS - 1, seed), problem, seed)


def pygmo_self_adaptive(name, budget, seed):
    algorithm = pygmo.cstrs_self_adaptive(budget // POINTS - 1, pygmo_de(1, seed), seed)
    return evolve(algorithm, cec2006(name), seed)


def pygmo_nsga2(budget, seed):
    """On ZDT1, with the rates of our `nsga2`."""
    algorithm = pygmo.nsga2(budget // POINTS - 1, 0.9, 20, 1 / 30, 20, seed=seed)
    return evolve(algorithm, pygmo.zdt(1, 30), seed)


def zdt1():
    variables = {f"x{j}": [0, 1] for j in range(30)}
    let = {"g": f"1 + 9 * ({' + '.join([*variables][1:])}) / 29"}
    goals = {"minimize": ["x0", "g * (1 - sqrt(x0 / g))"], "reference": [1.1, 1.1]}
    return from_definition("zdt1", {"variables": variables, "let": let, **goals})


def pymoo_on(name, make, budget, seed):
    result = minimize(get_problem(name), make(), ("n_eval", budget), seed=seed)
    return result.algorithm.evaluator.n_eval


def contests():
    """(what, our run, the peer's run, the ratio aimed at). A run takes a seed."""
    hundred = {"population": POINTS}
    for name in ("g01", "g02", "g07", "g09", "g10", "g13"):
        yield (
            f"de+feasibility against pygmo's de, {name}",
            partial(ours, "de+feasibility", name, LONG, hundred),
            partial(pygmo_kuri, name, LONG),
            10,
        )
    yield (
        "de+farmani-wright against pygmo's cstrs_self_adaptive, g07",
        partial(ours, "de+farmani-wright", "g07", SHORT, hundred),
        partial(pygmo_self_adaptive, "g07", SHORT),
        4,
    )
    # pymoo's cost a generation is steady, so it runs for less. Ours run their whole schedules.
    yield (
        "runarsson-sr against pymoo's SRES, g07",
        partial(ours, "runarsson-sr", "g07", MIDDLE, {}),
        partial(pymoo_on, "g7", partial(SRES, n_offsprings=200), PYMOO_BUDGET),
        200,
    )
    yield (
        "deb against pymoo's GA, g07",
        partial(ours, "deb", "g07", MIDDLE, hundred),
        partial(pymoo_on, "g7", partial(GA, pop_size=POINTS), PYMOO_BUDGET),
        100,
    )
    # Ours also keeps every point of the front, and measures it along the way.
    for number in sized((1, 2, 4, 5, 7, 8, 11, 14), (1,)):
        yield (
            f"nsga2 against pymoo's, mw{number:02}",
            partial(ours, "nsga2", f"mw{number:02}", SHORT, hundred),
            partial(pymoo_on, f"mw{number}", partial(NSGA2, pop_size=POINTS), PYMOO_BUDGET),
            50,
        )
    yield (
        "nsga2 against pygmo's, zdt1",
        partial(ours, "nsga2", zdt1(), SHORT, hundred),
        partial(pygmo_nsga2, SHORT),
        2,
    )


def rate(run, seed):
    start = time.process_time()
    return run(seed) / (time.process_time() - start)


def measure(rounds=ROUNDS, wanted="") -> list[Row]:
    rows = []
    for what, our_run, peer_run, target in contests():
        if wanted not in what:
            continue
        our_run(0), peer_run(0)
        pairs = [(rate(our_run, seed), rate(peer_run, seed)) for seed in range(1, rounds + 1)]
        ratio = statistics.median(mine / theirs for mine, theirs in pairs)
        mine, theirs = map(statistics.median, zip(*pairs, strict=True))
        value = f"{ratio:.1f} times ({mine:,.0f} against {theirs:,.0f} a second)"
        rows.append(Row(what, value, f"at least {target} times", ratio >= target))
    return rows


if __name__ == "__main__":
    print_rows(measure(wanted=" ".join(sys.argv[1:])))
