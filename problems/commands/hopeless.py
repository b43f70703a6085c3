"""Decides when a run whose points have all failed should stop, and says what to do."""

from collections.abc import Sequence

from feasilab.problems.commands.call import CANNOT_START
from feasilab.problems.commands.last_words import LAST_WORDS
from feasilab.problems.commands.outputs import ABSENT
from feasilab.problems.failures import EXITED, NOT_FINITE, RAISED, RETURNED, failure_kind

# A run stops once its first points have all failed alike. A program that speaks of an output is
# at least the right one, and may only have met bad designs, so it gets more. Both are our choice.
PATIENCE, LONG_PATIENCE = 10, 50


def is_hopeless(reasons: Sequence[str]) -> bool:
    """Whether to stop before the budget, given why each point so far has failed."""
    cause = _cause(reasons[-1])
    if cause.startswith(CANNOT_START):
        patience = 1
    elif cause.startswith("output") and not cause.endswith(ABSENT):
        patience = LONG_PATIENCE
    else:
        patience = PATIENCE
    is_due = len(reasons) >= patience and cause != NOT_FINITE
    return is_due and all(_cause(each) == cause for each in reasons)


def summary(reasons: Sequence[str]) -> str:
    points = "the first point" if len(reasons) == 1 else f"each of the first {len(reasons)} points"
    are_alike = len({_cause(each) for each in reasons}) == 1
    return f"{points} failed{'' if are_alike else ', the last because'}: {reasons[-1]}."


def advice(reason: str) -> str:
    """A further sentence, if a key of the table may mend this failure."""
    if not (cause := _cause(reason)).startswith(EXITED):
        return ""
    return f" If that code is a good one, write exit_codes = [0, {cause.split()[-1]}]."


def _cause(reason: str) -> str:
    """Without the program's own words, and without the digits of a value that was refused."""
    cause = reason.partition(LAST_WORDS)[0]
    return failure_kind(cause) if cause.startswith(("output", RAISED, RETURNED)) else cause
