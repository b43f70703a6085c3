"""Errors that are shown to users as one message, with no traceback."""

import re
from collections.abc import Iterable
from difflib import get_close_matches

LISTED_NAMES = 24


class FeasilabError(Exception):
    """Something failed, and the message says what and how to mend it. Exit code 1."""


class InputError(FeasilabError, ValueError):
    """The user's input is wrong. The message names the place and the cause. Exit code 2."""


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the closest one that does."""
    names = sorted(known)
    by_gist = {_gist(each): each for each in names}
    message = f'unknown {kind} "{name}".'
    if close := get_close_matches(_gist(name), by_gist, n=1):
        return InputError(f'{message} Did you mean "{by_gist[close[0]]}"?')
    if 0 < len(names) <= LISTED_NAMES:
        return InputError(f"{message} Choose from: {', '.join(names)}.")
    return InputError(message)


def brief(values: list[float], most: int = 12) -> str:
    """A point for a message: whole if it is short, else its ends."""
    if len(values) <= most:
        return str(values)
    first, last = (", ".join(map(str, part)) for part in (values[: most - 4], values[-2:]))
    return f"[{first}, … {len(values) - most + 2:,} more …, {last}]"


def _gist(name: str) -> str:
    """Without case and leading zeros, so that "G6" leads to "g06" and not to "g16"."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", name.lower())


class EvaluationError(FeasilabError):
    """A problem's own code raised, or returned the wrong thing. The message gives the point."""


class Hopeless(EvaluationError):
    """A run cannot usefully go on. Only `private` may name an outside program's command."""

    def __init__(self, public: str, private: str = "") -> None:
        super().__init__(public, private)
        self.public, self.private = public, private

    def __str__(self) -> str:
        return f"{self.public}\n{self.private}".rstrip()
