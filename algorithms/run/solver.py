"""One run, from the first population to the end of the budget."""

import logging
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from feasilab.algorithms.evaluation.executors import MAX_PARALLEL
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.interface.engine import Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.search import RunOver, Search
from feasilab.algorithms.methods.method import DEFAULT_METHOD, MAX_SEED, Method, whole
from feasilab.algorithms.run.gate import Gate
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.result import Result
from feasilab.algorithms.run.threads import one_thread
from feasilab.algorithms.trackers.best import BestTracker
from feasilab.algorithms.trackers.checkpoints import Progress
from feasilab.problems import Problem, get_problem
from feasilab.problems.errors import FeasilabError, InputError
from feasilab.problems.past.rows import read_past

log = logging.getLogger(__name__)

MAX_IDLE_GENERATIONS = 10_000
_warned: WeakKeyDictionary[Problem, set[str]] = WeakKeyDictionary()


def solve(
    problem: Problem | str,
    method: str = DEFAULT_METHOD,
    seed: int = 1,
    budget: int | None = None,
    settings: Mapping[str, Any] | None = None,
    stop_on_success: bool = False,
    *,
    parallel: int | Executor = 1,
    callback: Callable[[Progress], object] | None = None,
    prior: Any = None,
) -> Result:
    """Find the best feasible point that `method` can within `budget` evaluations.

    `method` is a preset or ENGINE+HANDLER, and `settings` changes its defaults. Without a budget, a
    preset runs as long as in its publication. With `stop_on_success`, the run ends at the first
    feasible point within the problem's accuracy of its best-known value.

    `parallel` evaluates that many points at once, or hands them to an executor, and changes no
    result. `callback` gets the progress after each batch of points, and ends the run by returning
    True or raising `StopIteration`.

    `prior` holds past evaluations, as a DataFrame or a list of dicts with a value for each variable
    and output, or else for `f`, `g1`, `h1` and so on. They are free, and none is made again.
    """
    if isinstance(problem, str):
        problem = get_problem(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem or a problem's name, not {type(problem).__name__}.")
    chosen = Method.named(method, settings)
    if not isinstance(parallel, Executor):
        parallel = whole("parallel", 1 if parallel is None else parallel, 1, MAX_PARALLEL)
    plan = RunPlan(
        problem=problem,
        method=chosen,
        seed=whole("seed", seed, 0, MAX_SEED),
        budget=chosen.budget(budget, problem.dimension, problem.official_budget),
        stop_on_success=stop_on_success,
        past=None if prior is None else read_past(problem, prior),
        execution=ExecutionOptions(parallel=parallel),
        on_progress=callback and partial(_call_back, callback),
        reports_each_batch=callback is not None,
    )
    result = run(plan)
    logged = _warned.setdefault(problem, set())
    for warning in result.warnings:
        if warning not in logged:
            logged.add(warning)
            log.warning("%s", warning)
    return result


def run(plan: RunPlan) -> Result:
    """`solve`, for arguments that are already checked."""
    problem, method, gate = plan.problem, plan.method, Gate(plan)
    with closing(gate), one_thread():
        engine, handler = method.build(gate.space)
        limit = method.settings["generations"] if engine.limited_by_generations else None
        try:
            gate.evaluate_starts()
            engine.search = Search(gate, handler, plan.seed, limit)
            handler.prepare()
            _evolve(engine, gate)
        except RunOver as over:
            result = gate.result(note=str(over) or None)
        except MemoryError:
            raise FeasilabError(
                f'the memory ran out while "{method.name}" worked on the {problem.dimension:,} '
                f'variables of "{problem.name}". A smaller population or another method needs less.'
            ) from None
        else:
            result = gate.result()
    if plan.execution.parallel != 1 and not (problem.pointwise or problem.evaluator.traits.cheap):
        unsplit = (
            f'problem "{problem.name}": parallel has no effect on a vectorised function, whose '
            "last bits could depend on the split. Give it one point at a time."
        )
        return replace(result, warnings=(*result.warnings, unsplit))
    return result


def _call_back(callback: Callable[[Progress], object], tracker: BestTracker) -> None:
    try:
        is_over = callback(tracker.progress())
    except StopIteration:
        is_over = True
    if is_over and tracker.evaluations < tracker.last_evaluation:
        raise RunOver("the callback ended the run")


def _evolve(engine: Engine, gate: Gate) -> None:
    search, tracker = engine.search, gate.tracker
    variables = slice(gate.space.dimension)
    box = replace(
        search.space, lower=search.space.lower[variables], upper=search.space.upper[variables]
    )
    population = engine.begin()
    idle = 0
    while search.generation != search.generation_limit:
        if not isinstance(population, Population) or not len(population):
            raise TypeError(f'engine "{engine.name}" must return a Population, not {population!r}')
        tracker.population = population, box
        search.adapt(population)
        before = tracker.evaluations
        population = engine.step(population)
        search.generation += 1
        idle = idle + 1 if tracker.evaluations == before else 0
        if idle == MAX_IDLE_GENERATIONS:
            raise RunOver(f'engine "{engine.name}" evaluated nothing for {idle:,} generations')
