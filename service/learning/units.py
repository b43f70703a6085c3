"""Units are never converted, so all the past evaluations of an output must have one unit."""

import json
import struct
from collections.abc import Sequence

from feasilab.problems.commands.units import are_same
from feasilab.problems.errors import InputError
from feasilab.problems.past.evaluations import PastEvaluations


class Units:
    def __init__(self) -> None:
        self._printed: dict[str, tuple[str, str]] = {}
        """For each output, what its model printed after it, and where that was found."""
        self._stated: dict[str, tuple[str, str]] = {}
        """The same for the headings of files. One with no unit may have any."""
        self._settled: set[tuple[Sequence[str], bytes]] = set()

    def note_printed(self, outputs: Sequence[str], units: bytes, values: bytes, study: str) -> None:
        """Of one row of a journal, as it is stored."""
        if (key := (tuple(outputs), units)) in self._settled:
            return
        numbers = struct.unpack(f"<{len(outputs)}d", values)
        found = zip(outputs, json.loads(units), numbers, strict=True)
        # A bare 0 is right in any unit.
        telling = {name: unit for name, unit, number in found if unit or number}
        for name, unit in telling.items():
            self._note(self._printed, name, unit, f'study "{study}"')
        if len(telling) == len(outputs):
            self._settled.add(key)

    def note(self, outputs: Sequence[str], past: PastEvaluations, place: str) -> None:
        for known, units in ((self._printed, past.units), (self._stated, past.stated_units)):
            for name, unit in zip(outputs, units, strict=False):
                if unit:
                    self._note(known, name, unit, place)

    def printed(self, outputs: Sequence[str]) -> tuple[str, ...]:
        return _in_order(self._printed, outputs)

    def stated(self, outputs: Sequence[str]) -> tuple[str, ...]:
        return _in_order(self._stated, outputs)

    def _note(self, known: dict[str, tuple[str, str]], name: str, unit: str, place: str) -> None:
        first = known.setdefault(name, (unit, place))
        printed, stated = self._printed.get(name), self._stated.get(name)
        pairs = [(first, (unit, place))]
        pairs += [(printed, stated)] if printed and printed[0] and stated else []
        for (one, here), (other, there) in pairs:
            if not are_same(one, other):
                raise InputError(
                    f'output "{name}" has {_shown(one)} in {here}, and {_shown(other)} in {there}. '
                    "Units are never converted, so learn only from evaluations in one unit."
                )


def _in_order(known: dict[str, tuple[str, str]], outputs: Sequence[str]) -> tuple[str, ...]:
    units = tuple(known.get(name, ("",))[0] for name in outputs)
    return units if any(units) else ()


def _shown(unit: str) -> str:
    return f'the unit "{unit}"' if unit else "no unit"
