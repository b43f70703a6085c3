"""Why points fail, sorted into kinds."""

import re

NOT_FINITE = "the objective or a constraint is NaN or infinite"

_NUMBER = re.compile(r"[-+]?\d[\d.]*(?:[eE][-+]?\d+)?")


def failure_kind(reason: str) -> str:
    """The same text for all reasons that differ only in their numbers."""
    return _NUMBER.sub("#", reason)
