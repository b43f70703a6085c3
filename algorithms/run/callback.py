"""The user's callback, which sees a run's progress and may end it."""

from collections.abc import Callable

from feasilab.algorithms.interface.search import RunOver
from feasilab.algorithms.trackers.best import BestTracker
from feasilab.algorithms.trackers.checkpoints import Progress


class EndedByCallback(RunOver):
    pass


class Callback:
    """A run that is rewound after an outage goes through its batches again. Each is shown once."""

    def __init__(self, function: Callable[[Progress], object]) -> None:
        self._function = function
        self._tracker: BestTracker | None = None
        self._shown = self._shown_before_rewind = -1
        self._wants_end = False

    def __call__(self, tracker: BestTracker) -> None:
        if tracker is not self._tracker:
            self._tracker, self._shown_before_rewind = tracker, self._shown
        if tracker.evaluations > self._shown_before_rewind and not self._wants_end:
            self._shown = tracker.evaluations
            try:
                self._wants_end = bool(self._function(tracker.progress()))
            except StopIteration:
                self._wants_end = True
        if self._wants_end and self._shown <= tracker.evaluations < tracker.last_evaluation:
            raise EndedByCallback("the callback ended the run")
