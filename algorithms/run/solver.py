"""One run, from the first population to the end of the budget."""

import logging
from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from feasilab.algorithms.evaluation.clock import RunClock
from feasilab.algorithms.evaluation.executors import MAX_PARALLEL
from feasilab.algorithms.evaluation.line import ExecutionOptions
from feasilab.algorithms.evaluation.outages import Outage, OutageWatch, Rewind
from feasilab.algorithms.interface.engine import Engine
from feasilab.algorithms.interface.population import Population
from feasilab.algorithms.interface.search import RunOver, Search
from feasilab.algorithms.methods.method import DEFAULT_METHOD, MAX_SEED, Method, whole
from feasilab.algorithms.run.asynchronous import AsynchronousRun, check_method
from feasilab.algorithms.run.callback import Callback, EndedByCallback
from feasilab.algorithms.run.gate import Gate
from feasilab.algorithms.run.plan import RunPlan
from feasilab.algorithms.run.result import Result
from feasilab.algorithms.run.several import check_options
from feasilab.algorithms.run.stop_rules import StoppedBy, StopRules
from feasilab.algorithms.run.tally import Tally
from feasilab.algorithms.run.threads import one_thread
from feasilab.algorithms.run.uncertainty.noise import UnderNoise
from feasilab.algorithms.run.uncertainty.scatter import UnderScatter
from feasilab.algorithms.trackers.checkpoints import Progress
from feasilab.problems import Problem, get_problem
from feasilab.problems.errors import FeasilabError, InputError
from feasilab.problems.models.durations import MAX_OUTAGE, Duration, seconds_of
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
    max_time: Duration | None = None,
    stall: int | None = None,
    stop_at: float | None = None,
    asynchronous: bool = False,
    max_outage: Duration = MAX_OUTAGE,
) -> Result:
    """Find the best feasible point that `method` can within `budget` evaluations.

    For a problem with several objectives, the result's `front` has the best trade-offs.

    `method` is a preset or ENGINE+HANDLER, and `settings` changes its defaults. Without a budget, a
    preset runs as long as in its publication. With `stop_on_success`, the run ends at the first
    feasible point within the problem's accuracy of its best-known value.

    It also ends after `max_time`, in seconds or as in "2h", after `stall` evaluations with no gain,
    or at a feasible value as good as `stop_at`. The result's `stopped_by` says what ended it.

    `parallel` evaluates that many points at once, or hands them to an executor, and changes no
    result. With `asynchronous`, a new point starts as soon as any ends, and the result depends on
    timing. `callback` gets the progress after each batch of points, and ends the run by returning
    True or raising `StopIteration`. If a costly model stops working, the run waits `max_outage`.

    `prior` holds past evaluations, as a DataFrame or a list of dicts with a value for each variable
    and output, or else for `f`, `g1`, `h1` and so on. They are free, and none is made again.
    """
    if isinstance(problem, str):
        problem = get_problem(problem)
    if not isinstance(problem, Problem):
        raise InputError(f"expected a Problem or a problem's name, not {type(problem).__name__}.")
    chosen = Method.named(method, settings)
    if asynchronous not in (True, False):
        raise InputError(f"asynchronous must be True or False, not {asynchronous!r}.")
    if asynchronous:
        check_method(chosen)
    if not isinstance(parallel, Executor):
        parallel = whole("parallel", 1 if parallel is None else parallel, 1, MAX_PARALLEL)
    plan = RunPlan(
        problem=problem,
        method=chosen,
        seed=whole("seed", seed, 0, MAX_SEED),
        budget=chosen.budget(budget, problem.dimension, problem.official_budget),
        stop_on_success=stop_on_success,
        past=None if prior is None else read_past(problem, prior),
        stop_rules=StopRules.checked(max_time, stall, stop_at),
        asynchronous=asynchronous,
        execution=ExecutionOptions(
            parallel=parallel,
            on_warning=partial(_warn_once, problem),
            max_outage=seconds_of("max_outage", max_outage, may_be_zero=True),
            on_outage=partial(_log_outage, problem),
        ),
        on_progress=None if callback is None else Callback(callback),
        reports_each_batch=callback is not None,
    )
    result = run(plan)
    for warning in result.warnings:
        _warn_once(problem, warning)
    return result


def run(plan: RunPlan) -> Result:
    """`solve`, for arguments that are already checked."""
    options, problem = plan.execution, plan.problem
    check_options(problem, plan.stop_on_success, plan.stop_rules)
    clock, watch = options.own_time or RunClock(options.clock), None
    if problem.evaluator.traits.costly:
        watch = OutageWatch(
            problem, plan.past, options.journal, clock, options.max_outage, options.on_outage
        )
        options = replace(options, journal=watch.journal, outages=watch, own_time=clock)
        plan = replace(plan, execution=options)
    while True:
        try:
            return _run_through(plan)
        except Rewind:
            assert watch is not None
            watch.undo()
            clock.set(0)  # the journal adds the time of its entries again
            if options.on_rewind:
                options.on_rewind()


def _run_through(plan: RunPlan) -> Result:
    problem, tally = plan.problem, Tally(plan)
    # One thread keeps results the same on every worker, and workers off each other's cores.
    with closing(tally.line), one_thread():
        try:
            result = _search_and_conclude(plan, tally)
        except MemoryError:
            raise FeasilabError(
                f'the memory ran out while "{plan.method.name}" worked on the '
                f'{problem.dimension:,} variables of "{problem.name}". A smaller population or '
                "another method needs less."
            ) from None
    if warnings := tally.bounds.warnings(result):
        result = replace(result, warnings=(*result.warnings, *warnings))
    if plan.execution.parallel != 1 and not (problem.pointwise or problem.evaluator.traits.cheap):
        unsplit = (
            f'problem "{problem.name}": parallel has no effect on a vectorised function, whose '
            "last bits could depend on the split. Give it one point at a time."
        )
        return replace(result, warnings=(*result.warnings, unsplit))
    return result


def _search_and_conclude(plan: RunPlan, tally: Tally) -> Result:
    scatter = UnderScatter(plan, tally) if plan.problem.reliability else None
    if plan.problem.scatter and not scatter:
        tally.warn(
            f'problem "{plan.problem.name}" has scatter but no reliability, so the search ignores '
            "the scatter. To keep the limits under it, give one, such as reliability = 0.999."
        )
    noise = UnderNoise(plan, tally, scatter)
    asynchronous = AsynchronousRun(plan, tally, noise) if plan.is_asynchronous else None
    calls_a_point = scatter.calls_a_point if scatter else 1
    gate = asynchronous.gate if asynchronous else Gate(plan, tally, calls_a_point)
    note, unless_over = _search(plan, gate, asynchronous, noise)
    if not (tally.is_noisy or scatter):
        return gate.result(note, unless_over)
    ended_at = tally.tracker.evaluations, tally.tracker.probes.item()
    stopped_by = tally.end_search()
    verdict = (scatter if scatter and not tally.is_noisy else noise).finish(stopped_by)
    if not (note or stopped_by or tally.is_noisy):
        note = "no further correction for the scatter was called for, or could be paid for"
    result = gate.result(note if tally.left else None, stopped_by or "exhausted")
    return replace(
        result,
        verdict=verdict,
        search_ended_at=ended_at,
        stopped_by=stopped_by or result.stopped_by,
        is_from_past=result.is_from_past and not tally.is_noisy,
    )


def _search(
    plan: RunPlan, gate: Gate, asynchronous: AsynchronousRun | None, noise: UnderNoise
) -> tuple[str | None, StoppedBy]:
    """The method's own search. Returns the arguments of `Gate.result`."""
    engine, handler = plan.method.build(gate.space)
    limit = plan.method.settings["generations"] if engine.limited_by_generations else None
    try:
        if asynchronous:
            asynchronous.search()
        if noise.is_looking:
            gate.after_evaluating = partial(noise.look, gate)
        gate.evaluate_starts()
        engine.search = Search(gate, handler, plan.seed, limit)
        handler.prepare()
        _evolve(engine, gate)
    except EndedByCallback as over:
        return str(over), "callback"
    except RunOver as over:
        with suppress(RunOver):  # a search may run out of points before it has looked for noise
            noise.look(gate, is_last_chance=True)
        return str(over) or None, "exhausted"
    return None, "budget"


def _warn_once(problem: Problem, warning: str) -> None:
    if warning not in (logged := _warned.setdefault(problem, set())):
        logged.add(warning)
        log.warning("%s", warning)


def _log_outage(problem: Problem, outage: Outage | None) -> None:
    if outage is None:
        log.warning('problem "%s": its model works again, and the run goes on.', problem.name)
    elif outage.is_new:
        log.warning('problem "%s": %s', problem.name, outage)


def _evolve(engine: Engine, gate: Gate) -> None:
    search, tracker = engine.search, gate.tracker
    variables = slice(gate.space.dimension)
    box = replace(
        whole := search.space.region, lower=whole.lower[variables], upper=whole.upper[variables]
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
