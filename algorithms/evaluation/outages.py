"""Tells an outage of a costly model from a region where it fails, and waits for its end.

A failure is in doubt until a call that began after it has worked. If none comes in time, a point
that once worked is called again, as a check. If that fails too, the failures in doubt were the
outage's. The method may have been told of them, so the run is rewound: it starts again, and its
journal, which never took them, answers every other point.

A check is not charged. It is made once three failures are in doubt, or when the run is about to end
with any. If it works, that kind of failure needs twice as many for the next check. In an outage,
checks come after 0.5 s, and then after pauses that grow by half, up to a minute. These counts and
times are our own choice.
"""

import math
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from feasilab.algorithms.evaluation.calls import Call, Calls
from feasilab.algorithms.evaluation.clock import RunClock
from feasilab.algorithms.evaluation.held_journal import HeldJournal
from feasilab.algorithms.evaluation.journal import Journal
from feasilab.algorithms.evaluation.stage import Answer
from feasilab.problems import Problem
from feasilab.problems.arrays import Matrix, Vector
from feasilab.problems.errors import Hopeless
from feasilab.problems.evaluators.base import Evaluation
from feasilab.problems.failures import NOT_FINITE, OTHER_REASONS, failure_kind
from feasilab.problems.models.durations import spelt
from feasilab.problems.past.evaluations import PastEvaluations

# All of these are our own choice.
FAILURES_BEFORE_CHECK = 3
"""For each kind of failure, this doubles whenever a check works."""
MOST_KINDS = 8
"""Further kinds count as one, since a reason may hold words that are new each time."""
WORKING_POINTS = 3
"""Checks go round so many points, in case one of them no longer works for a cause of its own."""
FIRST_PAUSE, GROWTH, LONGEST_PAUSE = 0.5, 1.5, 60.0


class Outage(NamedTuple):
    reason: str
    """Why the last check failed."""
    seconds: float
    """How long the run has waited."""
    is_new: bool

    def __str__(self) -> str:
        return f"the run waits for its model, as a point that had worked now fails: {self.reason}"


class Rewind(Exception):
    """The run must start again, without the failures that are in doubt."""


class OutageWatch:
    """One serves a run through all its rewinds."""

    def __init__(
        self,
        problem: Problem,
        past: PastEvaluations | None,
        stored: Journal | None,
        clock: RunClock,
        patience: float,
        listener: Callable[[Outage | None], None] | None,
    ) -> None:
        """`listener` is told before each pause, and with None of the outage's end."""
        self._name, self._model = problem.name, problem.evaluator
        self._clock, self._patience = clock, patience
        self._listener = listener or (lambda _: None)
        self.in_doubt: dict[int, Call] = {}
        """By the identity of their evaluations, oldest first."""
        self.undone: list[Vector] = []
        """The points whose failures the last rewind took back."""
        self.journal = HeldJournal(stored, lambda each: id(each) in self.in_doubt)
        self._working: deque[Vector] = deque(_trusted_points(problem, past), WORKING_POINTS)
        """The last is the one for the next check."""
        self.worked_before = bool(self._working)
        """Whether past evaluations show that the model can work."""
        self._working.extend(each.x for each in self.journal if _has_worked(each.evaluation))
        self.checks: list[Call] = []
        """Those that have worked. Each repeats a point, and so may show noise."""
        self._allowed: dict[str, int] = {}
        """For each kind of failure, how many may be in doubt before a check."""
        self._due_at = math.inf
        self._reason: str | None = None
        self._waited, self._pause = 0.0, FIRST_PAUSE

    @property
    def is_check_due(self) -> bool:
        return len(self.in_doubt) >= self._due_at

    def note(self, call: Call) -> Call:
        """Take note of a call that has ended, before its evaluation is passed on."""
        if _has_worked(call.evaluation):
            self._working.append(call.x)
            if self._reason is None:
                self._confirm(call.began_after)
        elif self._working or call.has_others:  # one of those may yet work
            self.in_doubt[id(call.evaluation)] = call
            self._due_at = min(self._due_at, self._allowed[self._kind(call)])
        return call

    def check(self, calls: Calls) -> Iterator[Call]:
        """Call a point that once worked, and raise `Rewind` if it fails.

        Yields the other calls that end meanwhile, and before a rewind all that were under way.
        """
        while calls and not self._working:
            yield self.note(calls.next_ended())
        if not (self._working and self.in_doubt):
            self._confirm(math.inf)
            return
        calls.start(check := Call(self._working[-1]))
        while (call := calls.next_ended()) is not check:
            yield self.note(call)
        if self._passes(check):
            for kind in {self._kind(each) for each in self.in_doubt.values()}:
                self._allowed[kind] *= 2
            self._confirm(check.began_after)
            return
        while calls:
            yield self.note(calls.next_ended())
        raise Rewind

    def undo(self) -> None:
        """After a rewind, forget the failures in doubt."""
        self.journal.drop_held()
        self.undone = [call.x for call in self.in_doubt.values()]
        for call in self.in_doubt.values():
            self._allowed[self._kind(call)] = FAILURES_BEFORE_CHECK
            self._model.tidy(call.x, call.evaluation, is_best=False)
        self.in_doubt, self._due_at = {}, math.inf

    def wait(self, calls: Calls) -> None:
        """Return once the model works, which is at once if there is no outage."""
        if self._reason is None:
            return
        own_seconds, since = self._clock(), time.monotonic() - self._waited
        is_new = True
        while self._reason is not None:
            self._waited = time.monotonic() - since
            if (left := self._patience - self._waited) <= 0:
                raise Hopeless(
                    f'problem "{self._name}": its model was still out after '
                    f"{spelt(self._patience)} (max_outage). A point that had worked now fails: "
                    f"{self._reason}."
                )
            self._listener(Outage(self._reason, self._waited, is_new))
            is_new = False
            time.sleep(min(self._pause, left))
            self._pause = min(self._pause * GROWTH, LONGEST_PAUSE)
            calls.start(Call(self._working[-1]))
            self._passes(calls.next_ended())
        self._waited = time.monotonic() - since
        self._clock.set(own_seconds)
        self._listener(None)

    def _passes(self, check: Call) -> bool:
        self._model.tidy(check.x, check.evaluation, is_best=False)
        self._reason = None if _has_worked(check.evaluation) else check.evaluation.failure
        if self._reason is not None:
            self._working.rotate()
        else:
            self.checks.append(check)
        return self._reason is None

    def _confirm(self, last: float) -> None:
        """The failures up to the call of this number were the points' own."""
        # Only now is an outage over for good. A point that brings the model down each time that
        # it is tried thus ends the run, and does not hold it for ever.
        self._waited, self._pause = 0.0, FIRST_PAUSE
        if self.in_doubt:
            doubts = self.in_doubt.items()
            self.in_doubt = {key: call for key, call in doubts if call.number > last}
            allowed = (self._allowed[self._kind(call)] for call in self.in_doubt.values())
            self._due_at = min(allowed, default=math.inf)
            self.journal.release()

    def _kind(self, call: Call) -> str:
        kind = failure_kind(str(call.evaluation.failure))
        if kind not in self._allowed and len(self._allowed) >= MOST_KINDS:
            kind = OTHER_REASONS
        self._allowed.setdefault(kind, FAILURES_BEFORE_CHECK)
        return kind


class OutageStage:
    """The last stage for a costly model. It starts a call only when a slot is free for it."""

    def __init__(self, calls: Calls, watch: OutageWatch, with_objective: bool) -> None:
        self._calls, self._watch, self._with_objective = calls, watch, with_objective

    def evaluate(self, points: Matrix) -> Iterator[Answer]:
        calls, watch = self._calls, self._watch
        waiting = deque(Call(x, self._with_objective, row) for row, x in enumerate(points.copy()))
        if not waiting:
            return
        watch.wait(calls)
        while waiting or calls:
            while waiting and calls.has_room:
                calls.start(waiting.popleft())
            yield watch.note(calls.next_ended()).answer
            if watch.is_check_due:
                yield from (call.answer for call in watch.check(calls))

    def finish(self) -> None:
        """A run must not end on a failure that is in doubt."""
        self._calls.abandon()
        if self._watch.in_doubt:
            for _ in self._watch.check(self._calls):
                pass


def _has_worked(evaluation: Evaluation) -> bool:
    """Also if the model gave all its outputs, and only a formula could make nothing of them."""
    if evaluation.failure == NOT_FINITE:
        return len(evaluation.outputs) > 0 and not np.isnan(evaluation.outputs).any()
    return evaluation.failure is None


def _trusted_points(problem: Problem, past: PastEvaluations | None) -> Iterable[Vector]:
    """The newest past points that worked. One outside the bounds serves only if no other does."""
    if not past:
        return ()
    points = past.x[~(past.failed | past.only_guides)]
    inside = points[((problem.lower <= points) & (points <= problem.upper)).all(axis=1)]
    return (inside if len(inside) else points)[-WORKING_POINTS:].copy()
