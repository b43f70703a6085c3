"""What a program said before it failed, in a form that may be stored."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path, PurePath

from feasilab.problems.commands.printed import decoded
from feasilab.problems.commands.templates import PLACE
from feasilab.problems.commands.values import NUMBER, quoted

LAST_WORDS = "; its last words: "
"""Stands between a failure's cause and what the program said."""
# These three are our own choice.
_LINES, _CHARACTERS = 12, 160
_SHORTEST_SECRET = 4
_ERROR = re.compile(r"(?i)\b(?:error|fatal|failed|abort|exception)|Error\b")
_OPTION = re.compile(r"(?:\b(\w+)=|(?<!\S)--?\w[\w-]* +)['\"]?([^\s;'\"-][^\s;'\"]*)")
_RESULT = re.compile(rf"\w+ *= *(?:{NUMBER})")


class LastWords:
    """The database never holds a command, so its words are hidden if a program repeats them."""

    def __init__(self, command: Iterable[str], outputs: Collection[str]) -> None:
        words = sorted(_private_words(command, outputs), key=len, reverse=True)
        either = "|".join(map(re.escape, words)) or "(?!)"
        self._private = re.compile(rf"(?<![^\W_])(?:{either})(?![^\W_])")

    def hidden(self, text: str) -> str:
        return self._private.sub("***", text)

    def of(self, folder: Path, *streams: bytes) -> str:
        """The last line of the first stream that has one, after the last error of any stream."""
        tails = [_tail(each) for each in streams]
        last = next((each[-1] for each in tails if each), None)
        if last is None:
            return ""
        errors = (line for each in tails for line in reversed(each) if _ERROR.search(line))
        # Each call has a folder of another name, which would make each reason a new one.
        lines = (
            each.replace(str(folder), ".") for each in dict.fromkeys([next(errors, last), last])
        )
        return LAST_WORDS + ", ".join(quoted(self.hidden(each), _CHARACTERS) for each in lines)


def _tail(stream: bytes) -> list[str]:
    """Without rules, blank lines and plain results, which say nothing of a cause."""
    lines = (each.strip() for each in decoded(stream).splitlines()[-_LINES:])
    return [each for each in lines if re.search(r"\w", each) and not _RESULT.fullmatch(each)]


def _private_words(command: Iterable[str], outputs: Collection[str]) -> set[str]:
    """Each argument, the name of a file in it, and the value of each option in it."""
    words = set()
    for part in (part for each in command for part in PLACE.sub("\0", each).split("\0")):
        if part.partition("=")[0].strip() not in outputs:
            words |= {part.strip(), "" if " " in part else PurePath(part).name}
            words |= {value for name, value in _OPTION.findall(part) if name not in outputs}
    return {each for each in words if len(each) >= _SHORTEST_SECRET}
