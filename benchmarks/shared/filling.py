"""Fills a database with finished runs through the real queue, without solving each of them."""

from dataclasses import replace

import numpy as np

from feasilab.algorithms import solve
from feasilab.algorithms.evaluation.judge import Judge
from feasilab.problems import get_problem
from feasilab.service.store import queue
from feasilab.service.store.attempts import Outcome
from feasilab.service.worker.result_rows import result_rows

AT_ONCE = 2000
WORKER = "benchmark"


def real_result_rows(budget):
    """What a worker stores for one run on g07."""
    problem = get_problem("g07")
    result = solve(problem, "de+feasibility", budget=budget)
    return result_rows(problem, Judge(problem, tolerance=1e-4), result, seconds=0.1)


def finish_queued(lab):
    """Each run gets a copy of one real result, with a random objective and no curve."""
    problem, random = get_problem("g07"), np.random.default_rng(1)
    model = replace(real_result_rows(5000), curve=[], details={"best_x": "[]"})

    def result(claim):
        error = random.lognormal(-9, 3)
        drawn = {"best_f": problem.best_known + error, "error": error, "success": error <= 1e-4}
        return replace(model, summary=model.summary | drawn)

    settle_queued(lab, result)


def settle_queued(lab, result):
    """Each run gets what `result` makes of its claim."""
    while True:
        with lab.database.write() as connection:
            if not (claims := queue.claim(connection, WORKER, AT_ONCE, 3600)):
                return
            queue.settle(connection, [Outcome(c, "done", result=result(c)) for c in claims])
