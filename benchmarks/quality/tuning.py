"""`tune`'s race against random search with the same runs, by their winners' errors on a test.

Both tune on the odd problems of g01 to g13, and are tested on the even ones with fresh seeds. Both
start with the defaults among their candidates, see the same instances, and go by mean rank. Random
search draws its candidates uniformly, or on a log scale where the range is, and runs each twice on
every tuning problem, which served it no worse than once on the seeds from 101, where the race was
developed. The runs are solved in this process: the queue changes no result.

In a repeat, the two winners run on the same seeds of each test problem, and each pair is compared
by error, feasible first. `tune` is "no worse" unless the sign test on those pairs finds it worse at
5%. The stricter count is of the repeats in which it wins at least as many pairs as it loses.
"""

import argparse
from collections import Counter
from functools import cache

import numpy as np

from benchmarks.shared.rows import Row, print_rows
from benchmarks.shared.size import sized
from feasilab.algorithms import solve
from feasilab.algorithms.methods.method import Method
from feasilab.problems import get_problem
from feasilab.service.analysis.statistics import Friedman
from feasilab.service.tuning.candidates import Proposals
from feasilab.service.tuning.race import Instances, IteratedRace
from feasilab.service.tuning.ranges import Choices, read_ranges

RUNS, BUDGET, REPEATS, TEST_SEEDS = sized((420, 5_000, 10, 15), (28, 300, 1, 2))
TUNING, TEST = ([f"g{k:02}" for k in range(first, 14, 2)] for first in (1, 2))
METHODS = {
    "de+feasibility": ["f=0.1..1", "cr=0..1", "population=10..200:log", "variant"],
    "runarsson-sr": ["pf=0.2..0.6", "parents=5..60", "differential=0..1", "smoothing=0.1..1"],
    "de+epsilon": ["f=0.1..1", "cr=0..1", "epsilon_until=0..1", "epsilon_power=1..10"],
}
SOLVED, INFEASIBLE = 1e-8, 1e30


@cache
def error(method, settings, problem, seed):
    result = solve(problem, method, seed, BUDGET, settings=dict(settings))
    if not result.feasible:
        return INFEASIBLE * (1 + result.violation)
    return max(result.f - get_problem(problem).best_known, SOLVED)


def errors(method, candidates, instances):
    return np.array(
        [[error(method, (*each.items(),), *where) for each in candidates] for where in instances]
    )


def drawn(span, rng):
    if isinstance(span, Choices):
        return span.values[rng.integers(len(span.values))]
    return span.value_at_share(rng.random())


def winners(name, seed, rounds):
    """That of the race, that of random search, and the defaults."""
    method, order = Method.named(name), Instances.of(len(TUNING), seed)
    ranges = read_ranges(METHODS[name], method)
    defaults = {setting: method.settings[setting] for setting in ranges}

    def run(candidates, instances):
        wanted = (order[number] for number in range(instances))
        return errors(name, candidates, [(TUNING[p], 1000 * seed + turn) for p, turn in wanted])

    proposals = Proposals(ranges, lambda _: True, seed)
    raced = IteratedRace(defaults, proposals, run, RUNS, len(TUNING)).winner()
    rng, instances = np.random.default_rng(seed), rounds * len(TUNING)
    candidates = [defaults] + [
        {setting: drawn(span, rng) for setting, span in ranges.items()}
        for _ in range(RUNS // instances - 1)
    ]
    best = Friedman(run(candidates, instances)).mean_ranks.argmin()
    return raced.settings, candidates[best], defaults


def rows(first_seed, rounds):
    for name in METHODS:
        counts, pairs = Counter(), np.zeros(2, int)
        for seed in range(first_seed, first_seed + REPEATS):
            fresh = [(p, 1000 * seed + 500 + k) for p in TEST for k in range(TEST_SEEDS)]
            ours, theirs, defaults = errors(name, winners(name, seed, rounds), fresh).T
            won, lost = (ours < theirs).sum(), (ours > theirs).sum()
            is_clear = Friedman(np.column_stack([ours, theirs])).p < 0.05
            pairs += won, lost
            counts["no worse"] += won >= lost or not is_clear
            counts["better"] += won > lost and is_clear
            counts["not behind"] += won >= lost
            counts["gain"] += (ours < defaults).sum() > (ours > defaults).sum()
        value = f"{counts['no worse']} of {REPEATS}"
        met = counts["no worse"] >= 0.9 * REPEATS
        yield Row(f"`{name}`: no worse than random search", value, "9 of 10", met)
        yield Row("… significantly better", f"{counts['better']} of {REPEATS}")
        yield Row("… wins at least as many pairs", f"{counts['not behind']} of {REPEATS}")
        yield Row("… pairs won and lost, in all repeats", f"{pairs[0]} and {pairs[1]}")
        yield Row("… wins more pairs than the defaults", f"{counts['gain']} of {REPEATS}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--rounds", type=int, default=2, help="random search's seeds a problem")
    chosen = parser.parse_args()
    print_rows(rows(chosen.first_seed, chosen.rounds))
