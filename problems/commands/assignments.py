"""Finds outputs that are printed as `name = value`, or in a JSON object."""

import json
import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from feasilab.problems.commands.printed import OVERLAP, Scanner, line_before
from feasilab.problems.commands.values import (
    LONGEST,
    Reading,
    begins_with_number,
    quoted,
    read_field,
    read_value,
)

_TOP_RANK = 3
_OPENING = re.compile(r"^\{|(?<=[ \t:])\{(?=[^\n]*\}[ \t]*$)", re.MULTILINE)
# Lines in which SPICE repeats its input, where `rise=1` is a setting and no result.
_ECHO = re.compile(
    r"(?i)\s*(?:\.[a-z]+\s|meas(?:ure)? +(?:tran|ac|dc|sp) |Circuit:|Doing analysis)"
)
_FAILED_MEASURE = r"(?im)^[ \t]*\.?meas(?:ure)? +\w+ +({}) .*failed!"
_COMPLAINT = re.compile(
    r"(?i)\W*(?:error|fatal)(?::| (?:in|at|on|while) )|.*(?<!\d) failed[!.]?\s*$"
)


class _Mention(NamedTuple):
    position: int
    rank: int
    reading: Reading


class Assignments(Scanner):
    """What was last said of each name, be it a number or not.

    One that begins its line counts before one inside a line, such as "loop gain = 3" for "gain".
    The name in other letter case counts last, since SPICE and Fortran change that.
    """

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__()
        self._names = names
        self._ranks: dict[str, int] = {}
        self._mentioned: set[str] = set()

    def scan(self, text: str) -> None:
        lowered = text.lower()
        if not (names := [name for name in self._names if name.lower() in lowered]):
            return
        self._mentioned.update(names)
        in_json = _in_json(text, names)
        for name in names:
            mentions = [*self._assigned(text, name), *in_json.get(name, ())]
            if "failed!" in lowered:
                mentions += self._failed_measures(text, name)
            for _, rank, reading in sorted(mentions, key=lambda each: each.position):
                if rank >= self._ranks.get(name, 0):
                    self._ranks[name], self.found[name] = rank, reading
                elif rank < 0:
                    self.found[name] = reading

    def close(self) -> dict[str, Reading]:
        found = super().close()
        vague = dict.fromkeys(self._mentioned, "the program speaks of it, but gives no number")
        return {**vague, **found}

    def _assigned(self, text: str, name: str) -> Iterator[_Mention]:
        """From the last one back, as far as they can matter.

        A rank of -1 stands for one like "step 9: drag = diverged", which is no other quantity with
        a longer name. It spoils an earlier value of any rank.
        """
        pattern = rf"(?<![\w.])((?i:{re.escape(name)}))[^\S\n]*=(?!=)[^\S\n]*"
        highest = -1
        for match in reversed(list(re.finditer(pattern, text))):
            before = line_before(text, match.start())
            if not self._may_mean(match[1], name) or _ECHO.match(before):
                continue
            rank = 2 * (not before.strip()) + (match[1] == name)
            if rank <= highest:
                continue
            highest = rank
            after = text[match.end() : match.end() + LONGEST].partition("\n")[0]
            line = before + match[0] + after
            is_complaint = before.strip() and begins_with_number(after) and _COMPLAINT.match(line)
            reading = (
                f"it stands only in {quoted(line)}" if is_complaint else read_value(after, True)
            )
            yield _Mention(match.start(), rank, reading)
            if rank == 1 and before.rstrip()[-1] in ":,;])>|" and not begins_with_number(after):
                yield _Mention(match.start(), -1, reading)
            if rank == _TOP_RANK:
                return

    def _failed_measures(self, text: str, name: str) -> Iterator[_Mention]:
        for match in re.finditer(_FAILED_MEASURE.format(re.escape(name)), text):
            if self._may_mean(match[1], name):
                reason = f"the measurement failed: {quoted(match[0], 120)}"
                yield _Mention(match.start(), 2 + (match[1] == name), reason)

    def _may_mean(self, printed: str, name: str) -> bool:
        return printed == name or printed not in self._names


def _in_json(text: str, names: list[str]) -> dict[str, list[_Mention]]:
    """For each name, its value in the last object that has it."""
    if not any(f'"{name}"' in text or not name.isascii() for name in names):
        return {}
    found: dict[str, list[_Mention]] = {}
    end, decoder = 0, json.JSONDecoder()
    for opening in _OPENING.finditer(text):
        if (start := opening.start()) < end:
            continue
        # A slice, since each error would count the lines of all the text before it.
        piece = text[start : start + OVERLAP]
        try:
            table, length = decoder.raw_decode(piece)
        except (ValueError, RecursionError):
            readings = _in_broken_json(piece, names)
        else:
            end = start + length
            readings = {name: _from_json(table[name]) for name in names if name in table}
        found |= {name: [_Mention(start, _TOP_RANK, each)] for name, each in readings.items()}
    return found


def _in_broken_json(piece: str, names: list[str]) -> dict[str, Reading]:
    """C prints {"drag": nan}, which is no JSON. It must not leave an earlier value standing."""
    own = re.split(r"\n(?![ \t\"])", piece, maxsplit=1)[0]
    matches = {name: re.search(rf'"{re.escape(name)}"\s*:.*', own) for name in names}
    return {
        name: f"{quoted(match[0])} stands in an object that is not valid JSON"
        for name, match in matches.items()
        if match
    }


def _from_json(value: Any) -> Reading:
    while isinstance(value, list) and len(value) == 1:
        value = value[0]
    if isinstance(value, bool):
        return "it is true or false: print a number that says how far it is from its limit"
    return 'it is NaN ("null")' if value is None else read_field(str(value))
