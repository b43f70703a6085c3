"""Why points fail, sorted into kinds."""

import re

NOT_FINITE = "the objective or a constraint is NaN or infinite"
EXITED = "the program exited with code"
RAISED = "the function raised"
RETURNED = "the function returned"
OTHER_REASONS = "other reasons"
"""Stands for all the kinds that are too rare to be named."""

_NUMBER = re.compile(r"[-+]?\d[\d.]*(?:[eE][-+]?\d+)?")
_TELLING_START = re.compile(rf'{EXITED} \d+|output "[^"]*"')


def failure_kind(reason: str) -> str:
    """The same text for all reasons that differ only in their numbers.

    An exit code, and a digit in an output's name, do tell two reasons apart.
    """
    start = found[0] if (found := _TELLING_START.match(reason)) else ""
    return start + _NUMBER.sub("#", reason[len(start) :])
