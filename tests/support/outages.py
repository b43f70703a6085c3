"""A costly model whose licence server can be away, and a journal in memory."""

import threading
from pathlib import Path

from feasilab.problems.models.function import Code
from feasilab.problems.models.function_table import from_table

TABLE = {
    "function": "beam.py:simulate",
    "variables": {"a": [-2, 2], "b": [-2, 2]},
    "outputs": ["mass", "sag"],
    "minimize": "mass",
    "subject_to": ["sag <= 0"],
}


class Killed(BaseException):
    pass


class Licensed:
    """Calls whose numbers are in `away` find no licence. Where `breaks`, a call always fails."""

    def __init__(self, away=(), breaks=lambda a, b: False, before=lambda number: None, **table):
        self.away, self._breaks, self._before = away, breaks, before
        self.calls, self.refused, self._lock = [], [], threading.Lock()
        code = Code(self._simulate, {Path("beam.py"): ""})
        self.problem = from_table("beam", TABLE | table, Path(), lambda *_: code)

    def _simulate(self, a, b):
        with self._lock:
            self.calls.append((a, b))
            number = len(self.calls)
        self._before(number)
        if number in self.away:
            self.refused.append((a, b))
            raise OSError("no licence")
        if self._breaks(a, b):
            raise ValueError("the mesh is tangled")
        return {"mass": (a - 1) ** 2 + b**2 + a**4 / 9, "sag": 0.5 - b}


class Memory:
    def __init__(self, keep=None):
        self.keep, self.entries = keep, {"evaluation": {}, "probe": {}}
        self.advances = []

    def read(self, kind):
        return [self.entries[kind][number] for number in sorted(self.entries[kind])]

    def write(self, kind, entries, is_advance):
        self.advances.append(is_advance)
        assert not self.entries[kind].keys() & {each.number for each in entries}
        self.entries[kind] |= {each.number: each for each in entries}

    def truncate(self, kind, last_kept):
        self.entries[kind] = {k: v for k, v in self.entries[kind].items() if k <= last_kept}

    def rows(self):
        return [
            (k, e.number, e.x.tolist(), repr(e.evaluation))
            for k in self.entries
            for e in self.read(k)
        ]


def bits(result):
    return (
        *(result.x.tobytes(), result.curve.tobytes(), result.failures, result.stopped_by),
        *(result.evaluations, result.constraint_evaluations),
    )
