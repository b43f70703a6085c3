"""One attempt at a run, as plain data: the claim that begins it, and the outcome that ends it."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Literal

from feasilab.service.store.rows import JournalRow, ResultRows
from feasilab.service.studies.specs import Group


@dataclass(frozen=True, kw_only=True)
class Repeat:
    """What timing decided in a finished run that is to be verified."""

    clock_fell_at: tuple[int, int] | None
    """The evaluations and the probes after which its time ran out, if it did."""
    order: Sequence[JournalRow]
    """Its journal, if it was asynchronous."""


@dataclass(frozen=True, kw_only=True)
class Claim:
    """The right to execute one run, until the lease ends."""

    run_id: int
    token: str
    spec: str
    seed: int
    keep_evaluations: bool | None = None
    """None means: keep a journal only if evaluations are costly."""
    journal: Sequence[JournalRow] = field(default=(), compare=False, repr=False)
    """The evaluations that earlier attempts have paid for."""
    past: bytes | None = field(default=None, compare=False, repr=False)
    """The frozen past evaluations that the run learns from."""
    spares_calls: bool = True
    """False for a run that 0.2.0 queued."""
    looks_for_noise: bool = True
    """False for a run that began under a release that did not."""
    repeats: Repeat | None = field(default=None, compare=False, repr=False)


Ending = Literal[
    "done",
    "raised",
    "crashed",
    "timeout",
    "lost",
    "released",
    "cancelled",
    "unstarted",
    "lacking",
    "outdated",
]
"""The last three are no attempts: the run was never begun, the code or data that it needs was
missing, or it was queued under an older revision."""


@dataclass(frozen=True)
class Outcome:
    """How an attempt ended."""

    claim: Claim
    ending: Ending
    detail: str | None = None
    _: KW_ONLY
    result: ResultRows | None = None
    present: Group | None = None
    """The group to which an outdated run now belongs. It has neither a label nor seeds."""
    lacking_suite: str | None = None
    """The suite whose data is what was lacking."""
    private: str = ""
    """More about a failure, for the worker's own log and never for the database."""
