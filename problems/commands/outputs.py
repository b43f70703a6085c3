"""Reads all the outputs of one call, from what it printed and from the files that it wrote."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from feasilab.problems.arrays import Vector
from feasilab.problems.commands.assignments import Assignments
from feasilab.problems.commands.patterns import Pattern, Patterns
from feasilab.problems.commands.printed import BLOCK, Scanner
from feasilab.problems.commands.values import Reading, Value

ABSENT = "is missing"


@dataclass(frozen=True)
class Output:
    file: str | None = None
    """None for stdout."""
    pattern: Pattern | None = None
    """None for `name = number`, or JSON."""
    has_unit: bool = True
    """False where the word after the number is no unit, and is free to change."""


class Outputs(NamedTuple):
    numbers: Vector
    """NaN for each output that has no value."""
    units: tuple[str, ...]
    fault: str | None
    """What is wrong with one such output."""


class OutputReader:
    """For one call. Its `of_stdout` must be fed what the program prints."""

    def __init__(self, outputs: Mapping[str, Output]) -> None:
        self._outputs = outputs
        files = {None, *(each.file for each in outputs.values())}
        self._scanners = {file: self._scanners_of(file) for file in files}
        self.of_stdout = self._scanners[None]

    def read(self, folder: Path) -> Outputs:
        found = self._readings(folder)
        numbers, units, faults = [], [], []
        for name, output in self._outputs.items():
            value, place = found.get(name), f' of "{output.file}"' * bool(output.file)
            numbers.append(value.number if isinstance(value, Value) else math.nan)
            units.append(value.unit if isinstance(value, Value) and output.has_unit else "")
            if value is None:  # these lead, so that a misspelt name is what every point reports
                faults.append((0, f'output "{name}"{place} {ABSENT}'))
            elif isinstance(value, str):
                faults.append((1, f'output "{name}"{place}: {value}'))
        return Outputs(np.array(numbers), tuple(units), min(faults)[1] if faults else None)

    def _scanners_of(self, file: str | None) -> list[Scanner]:
        own = {name: each.pattern for name, each in self._outputs.items() if each.file == file}
        named = [name for name, pattern in own.items() if pattern is None]
        patterns = {name: pattern for name, pattern in own.items() if pattern}
        return [
            *([Assignments(named)] if named else []),
            *([Patterns(patterns)] if patterns else []),
        ]

    def _readings(self, folder: Path) -> dict[str, Reading]:
        found: dict[str, Reading] = {}
        for file, scanners in self._scanners.items():
            if file and (folder / file).is_file():
                with (folder / file).open("rb") as opened:
                    while data := opened.read(BLOCK):
                        for each in scanners:
                            each.feed(data)
            for each in scanners:
                found |= each.close()
        return found
