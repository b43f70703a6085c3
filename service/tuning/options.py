"""What `tune` is asked for. This module is light enough for `--help`."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, TypeAlias

from feasilab.problems.models.durations import Duration
from feasilab.service.analysis.options import ALPHA
from feasilab.service.studies import lists
from feasilab.service.studies.options import as_in, option
from feasilab.service.studies.request import Problems, Seeds, Settings, StudyOptions

if TYPE_CHECKING:
    from feasilab.algorithms import Preset

DEFAULT_STUDY = "tuning"
DEFAULT_RUNS = 500

Ranges: TypeAlias = str | Sequence[str] | Mapping[str, object] | None
_TEXTS = list[str] | None


@dataclass(frozen=True)
class TuneOptions:
    study: str | None = option(
        None,
        *("--study", "-s"),
        metavar="NAME",
        help=f'It gets the test, and NAME-race the race. By default "{DEFAULT_STUDY}".',
    )
    method: "str | Preset | Sequence[str] | None" = option(
        None, "--method", "-m", metavar="NAME", help="A preset or ENGINE+HANDLER.", typed=_TEXTS
    )
    ranges: Ranges = option(
        None,
        "--range",
        metavar="NAME=VALUES",
        help="Such as pf=0.2..0.6, weight=1..1e6:log or elite=0,1,5. NAME alone takes all the "
        "values of a switch or a choice.",
        typed=_TEXTS,
    )
    problems: Problems = option(
        None,
        *("--problem", "--problems", "-p"),
        metavar="LIST",
        help="To tune on, such as g01..g07.",
        typed=_TEXTS,
    )
    test: Problems = option(
        None, metavar="LIST", help="Other problems, to test the winner on.", typed=_TEXTS
    )
    runs: int | str = option(
        DEFAULT_RUNS, metavar="N", help="The most runs in all: race and test.", typed=str
    )
    _: KW_ONLY
    file: str | os.PathLike[str] | None = as_in(StudyOptions, "file")
    seeds: Seeds = option(
        None,
        metavar="LIST",
        help="Of the test. By default as many as a quarter of the runs allows, up to 1..25.",
        typed=_TEXTS,
    )
    race_seed: int | str = option(
        1, metavar="N", help="Another gives other candidates, raced on other seeds.", typed=str
    )
    alpha: float = option(ALPHA, help="The test's level of significance.")
    budget: int | str | None = as_in(StudyOptions, "budget")
    settings: Settings | None = option(
        None,
        "--set",
        metavar="NAME=VALUE",
        help="Fix a setting, or give a tuned one the value to beat.",
        typed=_TEXTS,
        read=lambda texts: lists.assignments(texts or ()),
    )
    max_time: Duration | None = as_in(StudyOptions, "max_time")
    stall: int | str | None = as_in(StudyOptions, "stall")
    priority: int | str | None = as_in(StudyOptions, "priority")
    keep_evaluations: bool | None = as_in(StudyOptions, "keep_evaluations")
    trust: bool = as_in(StudyOptions, "trust")
    dry_run: bool = option(False, help="Check it, say how the runs are shared, and queue nothing.")
