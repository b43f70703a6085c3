"""Errors that are shown to users as one message, with no traceback."""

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
    by_lower_case = {each.lower(): each for each in names}
    message = f'unknown {kind} "{name}".'
    if close := get_close_matches(name.lower(), by_lower_case, n=1):
        return InputError(f'{message} Did you mean "{by_lower_case[close[0]]}"?')
    if 0 < len(names) <= LISTED_NAMES:
        return InputError(f"{message} Choose from: {', '.join(names)}.")
    return InputError(message)


class EvaluationError(FeasilabError):
    """A problem's own code raised, or returned the wrong thing. The message gives the point."""
