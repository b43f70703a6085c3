"""The calls of a model that are under way, each handed back as it ends."""

from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from dataclasses import dataclass, field
from functools import partial
from queue import SimpleQueue

from feasilab.algorithms.evaluation.executors import MAX_PARALLEL, ModelExecutor, Timed
from feasilab.algorithms.evaluation.stage import Answer
from feasilab.problems.arrays import Vector
from feasilab.problems.evaluators.base import Evaluation, Evaluator


@dataclass(eq=False)
class Call:
    x: Vector
    with_objective: bool = True
    row: int = 0
    """Its place in its batch."""
    began_after: int = field(init=False)
    """How many calls had been handed back when this one was started."""
    number: int = field(init=False)
    """Its place, from 1, among the calls that have been handed back."""
    has_others: bool = field(init=False)
    """Whether other calls were still under way when it was handed back."""
    evaluation: Evaluation = field(init=False)
    seconds: float = field(init=False)

    @property
    def answer(self) -> Answer:
        return Answer([self.row], [self.evaluation], self.seconds)


class Calls:
    """Without an executor, a call is made in this process when it is asked for."""

    def __init__(
        self, model: Evaluator, executor: ModelExecutor | None, clock: Callable[[], float]
    ) -> None:
        self._model, self._executor, self._clock = model, executor, clock
        # An executor of no fixed size gets all the points, since it may grow with its queue.
        self._size = (executor.fixed_size or MAX_PARALLEL) if executor else 1
        self._under_way: dict[Call, Future[Timed] | None] = {}
        self._ended: SimpleQueue[Call] = SimpleQueue()
        self._handed_back = 0
        self._with_folders: list[Call] = []
        self._error: tuple[int, BaseException] | None = None
        """The first row that has raised, and what it raised."""

    def __len__(self) -> int:
        """Once a call has raised, this is never 0, so that whoever waits gets the error."""
        return len(self._under_way) + self.has_raised

    @property
    def points(self) -> list[Vector]:
        return [call.x for call in self._under_way]

    @property
    def has_raised(self) -> bool:
        return self._error is not None

    @property
    def has_room(self) -> bool:
        return len(self._under_way) < self._size and not self.has_raised

    @property
    def has_ended(self) -> bool:
        """Whether a call is waiting to be handed back."""
        return not self._ended.empty()

    def slots(self) -> int:
        return self._executor.slots() if self._executor else 1

    def start(self, call: Call) -> None:
        call.began_after, ended = self._handed_back, self._ended
        future = self._executor.submit(call.x, call.with_objective) if self._executor else None
        self._under_way[call] = future
        if future:
            future.add_done_callback(lambda _: ended.put(call))
        else:
            ended.put(call)

    def next_ended(self) -> Call:
        """If calls raise, the error is that of the first row, as it would be in a serial run.

        It is raised last, since the calls that are under way by then are being paid for.
        """
        while self._under_way:
            call = self._ended.get()
            future = self._under_way.pop(call)
            if future is None:
                began = self._clock()
                (call.evaluation,) = self._model.each(call.x[None], call.with_objective)
                call.seconds = self._clock() - began
            elif error := CancelledError() if future.cancelled() else future.exception():
                if self._error is None or call.row < self._error[0]:
                    self._error = call.row, error
                    self._cancel(after=call.row)
                continue
            else:
                call.evaluation, call.seconds = future.result()
            call.number = self._handed_back = self._handed_back + 1
            call.has_others = bool(self._under_way)
            if self._executor and call.evaluation.folder:
                self._with_folders.append(call)
            return call
        assert self._error is not None
        raise self._error[1]

    def abandon(self) -> None:
        """Forget the calls under way, and spare those that have not begun."""
        self._cancel(after=-1)
        for call, future in self._under_way.items():
            if future:
                future.add_done_callback(partial(self._drop_outcome, call.x))
        self._under_way, self._ended, self._error = {}, SimpleQueue(), None

    def drop_unused(self) -> None:
        """At the end of a run, remove what was left by the calls that it did not count."""
        self.abandon()
        for call in self._with_folders:
            self._drop(call.x, call.evaluation)

    def _drop_outcome(self, x: Vector, future: Future[Timed]) -> None:
        if not (future.cancelled() or future.exception()):
            self._drop(x, future.result()[0])

    def _drop(self, x: Vector, evaluation: Evaluation) -> None:
        """The folder of a failure would be kept, though it may only have been killed."""
        if evaluation.folder:
            self._model.tidy(x, evaluation._replace(failure=None), is_best=False)

    def _cancel(self, after: int) -> None:
        for call, future in self._under_way.items():
            if future and call.row > after:
                future.cancel()
