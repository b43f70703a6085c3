"""Executes claims on a Dask cluster. Only claims and updates travel: nodes see no database."""

import concurrent.futures
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, TypeVar

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.passwords import redact, storable
from feasilab.service.store.attempts import Claim, Outcome
from feasilab.service.store.rows import RunUpdate
from feasilab.service.worker.runner import Runner, Setup, Watch

CONNECT_SECONDS = 10
CALL_SECONDS = 20
"""A scheduler that takes longer to answer counts as lost."""
PARTING_SECONDS = 2
REPORT_SECONDS = 1.0
IDLE_CHILD_SECONDS = 30

Value = TypeVar("Value")


@dataclass
class _TaskState:
    """What the nodes have said of one task."""

    watch: Watch
    starts: set[str] = field(default_factory=set)
    received: int = 0
    """How many updates have arrived."""
    is_over: bool = False


class Cluster:
    """The worker's side. One object serves as the runner of every slot."""

    def __init__(self, address: str, setup: Setup, stop: threading.Event) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--dask needs Dask: pip install 'feasilab[dask]'") from None
        self._where, self._stop = redact(address), stop
        self._setup = setup
        self._topic = f"feasilab-{uuid.uuid4().hex}"
        self._tasks: dict[str, _TaskState] = {}
        self._slots = 0
        try:
            connect = partial(Client, address, timeout=CONNECT_SECONDS, set_as_default=False)
            self._client = self._call(connect)
            self._call(lambda: self._client.subscribe_topic(self._topic, self._receive))
        except (OSError, ValueError, TypeError) as error:
            cause = redact(str(error))
            raise InputError(f"cannot reach the Dask scheduler {self._where}: {cause}") from None

    def slots(self) -> int:
        """The threads that the cluster has now."""
        try:
            self._slots = sum(self._call(self._client.nthreads).values())
        except (OSError, RuntimeError) as error:
            if not self._stop.is_set():
                raise FeasilabError(f"lost the Dask scheduler {self._where}: {error}") from None
        return self._slots

    def execute(self, claim: Claim, watch: Watch, following: Sequence[Claim] = ()) -> Outcome:
        from distributed import KilledWorker

        key = f"feasilab-{claim.run_id}-{claim.token}"
        task = self._tasks[key] = _TaskState(watch)
        ended = threading.Event()
        # Dask begins a lost task again elsewhere. The queue should, so that it is on record.
        lost = Outcome(claim, "lost", "its Dask worker was lost")
        # As bytes, since Dask would search a long journal for tasks.
        job = pickle.dumps((self._setup, claim))
        future = self._client.submit(_on_node, self._topic, key, job, key=key)
        try:
            future.add_done_callback(lambda _: ended.set())
            while not ended.wait(0.25):
                if not watch.wanted():
                    future.release()
                    _wait(lambda: task.is_over or not task.starts, PARTING_SECONDS)
                    return Outcome(claim, "released")
                if len(task.starts) > 1:
                    return lost
            start, sent, outcome = self._call(future.result)
            # Updates travel apart from the result, and must be stored before it.
            is_whole = _wait(lambda: task.received >= sent, CALL_SECONDS)
            return outcome if is_whole and not task.starts - {start} else lost
        except (KilledWorker, concurrent.futures.CancelledError, OSError):
            return lost
        except Exception as error:
            cause = storable(f"{type(error).__name__}: {error}")
            raise FeasilabError(f"a node of {self._where} cannot execute runs: {cause}") from None
        finally:
            del self._tasks[key]
            future.release()

    def close(self) -> None:
        """A slot has nothing of its own to close."""

    def disconnect(self) -> None:
        with suppress(OSError):
            self._call(lambda: self._client.close(timeout=PARTING_SECONDS), 2 * PARTING_SECONDS)

    def _call(self, call: Callable[[], Value], seconds: float = CALL_SECONDS) -> Value:
        """Dask's client waits for ever on a scheduler that is paused, so a thread waits."""
        answer: concurrent.futures.Future[Value] = concurrent.futures.Future()

        def ask() -> None:
            try:
                answer.set_result(call())
            except BaseException as error:
                answer.set_exception(error)

        threading.Thread(target=ask, daemon=True).start()
        began = time.monotonic()
        while not concurrent.futures.wait([answer], 0.1).done:
            limit = min(seconds, 2 * PARTING_SECONDS) if self._stop.is_set() else seconds
            if time.monotonic() - began > limit:
                raise TimeoutError(f"no answer in {limit:g} s")
        return answer.result()

    def _receive(self, event: tuple[float, Any]) -> None:
        key, start, updates, compiling, is_over = event[1]
        if task := self._tasks.get(key):
            task.starts.add(start)
            task.watch.compiling = compiling
            # After a second start the attempt counts as lost, and only the first has numbered well.
            for each in pickle.loads(updates) if len(task.starts) == 1 else ():
                task.watch.send_update(each)
                task.received += 1
            task.is_over = is_over


def _wait(condition: Callable[[], bool], seconds: float) -> bool:
    deadline = time.monotonic() + seconds
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


class _NodeWatch(Watch):
    """Passes updates on to the worker, and notices when the worker has let go of the task."""

    def __init__(self, topic: str, key: str) -> None:
        from distributed import get_worker

        self._updates: list[RunUpdate] = []
        super().__init__(lambda update: self._updates.append(update))
        self._node, self._topic, self._key = get_worker(), topic, key
        self.start = uuid.uuid4().hex
        """Tells this start of the task from any other."""
        self.sent = 0
        self._sent_at = 0.0

    def wanted(self) -> bool:
        if time.monotonic() - self._sent_at >= REPORT_SECONDS * (0.2 if self._updates else 1):
            self.send(is_over=False)
        task = self._node.state.tasks.get(self._key)
        return task is not None and task.state != "cancelled"

    def send(self, is_over: bool) -> None:
        updates, self._updates, self._sent_at = self._updates, [], time.monotonic()
        self.sent += len(updates)
        event = [self._key, self.start, pickle.dumps(updates), self.compiling, is_over]
        self._node.log_event(self._topic, event)


_idle: dict[Runner, tuple[str, threading.Timer]] = {}
"""On a node: child processes between runs, each with its worker's topic."""
_idle_lock = threading.Lock()


def _on_node(topic: str, key: str, job: bytes) -> tuple[str, int, Outcome]:
    """The run gets a child process here too, so that its crash does not take the node down."""
    setup, claim = pickle.loads(job)
    with _idle_lock:
        runner = next((each for each in _idle if _idle[each][0] == topic), None) or Runner(setup)
        if runner in _idle:
            _idle.pop(runner)[1].cancel()
    try:
        watch = _NodeWatch(topic, key)
        outcome = runner.execute(claim, watch) if watch.wanted() else Outcome(claim, "released")
        watch.send(is_over=True)
        return (
            watch.start,
            watch.sent,
            replace(outcome, claim=replace(claim, journal=(), past=None)),
        )
    finally:
        timer = threading.Timer(IDLE_CHILD_SECONDS, _retire, [runner])
        timer.daemon = True
        with _idle_lock:
            _idle[runner] = topic, timer
        timer.start()


def _retire(runner: Runner) -> None:
    with _idle_lock:
        if _idle.pop(runner, None):
            runner.close()
