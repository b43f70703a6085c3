"""A worker's progress on stderr: a bar on a terminal, and a line now and then in a log."""

import sys
import time

from rich.console import Console
from rich.progress import (
    BarColumn,
    MofNCompleteColumn,
    Progress,
    TextColumn,
    TimeElapsedColumn,
    TimeRemainingColumn,
)

LINE_SECONDS = 10


class Display:
    def __init__(self, shown: bool) -> None:
        self._shown = shown
        self._has_terminal = shown and sys.stderr.isatty()
        self._bar = Progress(
            TextColumn("{task.description:<10}"),
            *(BarColumn(), MofNCompleteColumn(), TimeElapsedColumn(), TimeRemainingColumn()),
            console=Console(stderr=True),
            refresh_per_second=4,
            redirect_stdout=False,
        )
        self._tasks: dict[str, int] = {}
        self._line = ""
        self._line_due = time.monotonic() + LINE_SECONDS

    def say(self, text: str) -> None:
        if self._shown:
            print(text, file=sys.stderr, flush=True)

    def update(self, stage: str, done: float, total: int) -> None:
        if not total:
            return
        if self._has_terminal:
            if stage not in self._tasks:
                self._bar.start()
                self._tasks[stage] = self._bar.add_task(stage)
            self._bar.update(self._tasks[stage], completed=done, total=total)  # type: ignore[arg-type]
        elif time.monotonic() >= self._line_due:
            line = f"{stage}: {int(done):,} of {total:,}"
            if line != self._line:
                self.say(line)
                self._line, self._line_due = line, time.monotonic() + LINE_SECONDS

    def close(self) -> None:
        if self._tasks:
            self._bar.stop()
