"""Checks that the fronts which arrive have the shapes that their readers rely on."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from feasilab.service.store.merging import Arriving, Inconsistent
from feasilab.service.store.rows import FRONT_FLOAT
from feasilab.service.store.shared_rows import NAMES, Batch, Reader

_VECTORS = ("x", "f", "g", "h")


class CheckedFronts:
    """A `Reader` that passes the rows of another on. The runs must be read before their parts."""

    def __init__(self, read: Reader, groups: Mapping[int, Arriving]) -> None:
        self._read = read
        self._of_group = {key: len(e.group.spec.objectives or ()) for key, e in groups.items()}
        self._lengths: dict[tuple[int, str], int] = {}
        """By run and by vector. Only a run with several objectives has one for f."""

    def __call__(self, table: str) -> Iterator[Batch]:
        check = {
            "runs": self._note_run,
            "result_details": self._note_best_point,
            "front_points": self._check_point,
            "front_curves": self._check_earlier_front,
        }.get(table)
        is_needed = any(self._of_group.values()) or table.startswith("front_")
        for batch in self._read(table):
            if check and is_needed:
                for row in batch:
                    check(dict(zip(NAMES[table], row, strict=True)))
            yield batch

    def _note_run(self, run: Mapping[str, Any]) -> None:
        if count := self._of_group.get(run["group_id"]):
            self._lengths[run["id"], "f"] = count

    def _note_best_point(self, details: Mapping[str, Any]) -> None:
        if length := _length(details["best_x"] or "[]"):
            self._lengths[details["run_id"], "x"] = length

    def _check_point(self, point: Mapping[str, Any]) -> None:
        self._objectives_of(run := point["run_id"])
        for name in _VECTORS:
            length = _length(point[name])
            if length != (due := self._lengths.setdefault((run, name), length)):
                raise Inconsistent(
                    f"in the front of its run {run}, point {point['point']} has {length} values "
                    f"of {name}, and not {due}"
                )

    def _check_earlier_front(self, row: Mapping[str, Any]) -> None:
        point_bytes = self._objectives_of(run := row["run_id"]) * np.dtype(FRONT_FLOAT).itemsize
        if len(row["front"] or b"") % point_bytes:
            raise Inconsistent(f"an earlier front of its run {run} is cut short")

    def _objectives_of(self, run: int) -> int:
        if (run, "f") not in self._lengths:
            raise Inconsistent(f"it has a front for run {run}, which is no run of a trade-off")
        return self._lengths[run, "f"]


def _length(vector: str) -> int:
    """Of a JSON array of numbers. Counting its commas is far quicker than parsing it."""
    return vector.count(",") + 1 if vector.strip("[] \t\r\n") else 0
