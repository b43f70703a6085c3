"""A study as it is asked for: by flags, by a study file, or from Python."""

import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from feasilab.problems.errors import InputError
from feasilab.problems.models.durations import Duration
from feasilab.service.studies import lists
from feasilab.service.studies.options import option

if TYPE_CHECKING:
    from feasilab.algorithms import Engine, Handler, Preset
    from feasilab.problems import Problem

DEFAULT_STUDY = "default"
DEFAULT_SEEDS = "1..10"
MAX_NAME_LENGTH = 200
MAX_PRIORITY = 10**9
_SHEETS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")

Problems: TypeAlias = "str | Problem | Iterable[str | Problem] | None"
Methods: TypeAlias = "str | Preset | Iterable[str | Preset] | None"
Parts: TypeAlias = "str | type[Engine | Handler] | Iterable[str | type[Engine | Handler]] | None"
Seeds: TypeAlias = int | str | Iterable[int | str] | None
Sources: TypeAlias = int | str | os.PathLike[str] | Iterable[int | str | os.PathLike[str]] | None
Settings: TypeAlias = Mapping[str, object]
_TEXT, _TEXTS = str | None, list[str] | None


@dataclass(frozen=True)
class StudyOptions:
    """None means that nothing was said. A list may also be one value, or text with commas."""

    study: str | None = option(
        None, "--study", "-s", metavar="NAME", help=f'By default "{DEFAULT_STUDY}".', in_file=True
    )
    problems: Problems = option(
        None,
        *("--problem", "--problems", "-p"),
        metavar="LIST",
        help="Such as g01..g13,engineering.",
        typed=_TEXTS,
        in_file=True,
    )
    methods: Methods = option(
        None,
        *("--method", "--methods", "-m"),
        metavar="LIST",
        help="Presets or ENGINE+HANDLER. By default auto.",
        typed=_TEXTS,
        in_file=True,
    )
    seeds: Seeds = option(
        None, metavar="LIST", help=f"By default {DEFAULT_SEEDS}.", typed=_TEXTS, in_file=True
    )
    _: KW_ONLY
    file: str | os.PathLike[str] | None = option(
        None, "FILE", help="A study file. Flags override it.", typed=Path | None
    )
    engines: Parts = option(
        None, "--engine", metavar="LIST", help="Crossed with --handler.", typed=_TEXTS, in_file=True
    )
    handlers: Parts = option(
        None, "--handler", metavar="LIST", help="Crossed with --engine.", typed=_TEXTS, in_file=True
    )
    budget: int | str | None = option(
        None,
        metavar="N",
        help="Evaluations a run. By default the problem's own, or else the method's.",
        typed=_TEXT,
        in_file=True,
    )
    settings: Settings | None = option(
        None,
        "--set",
        metavar="NAME=VALUES",
        help="For each method that has it. A list is swept.",
        typed=_TEXTS,
        read=lambda texts: lists.assignments(texts or ()),
    )
    method_settings: Mapping[str, Settings] | None = None
    """The same for single methods, by the method's name. These win over `settings`."""
    stop_on_success: bool | None = option(
        None,
        "--stop-on-success/--no-stop-on-success",
        help="End within the accuracy, by default 1e-4, of the best-known value.",
        in_file=True,
    )
    max_time: Duration | None = option(
        None,
        metavar="TIME",
        help="End a run after so much of its own time, such as 2h, with its best point.",
        typed=_TEXT,
        in_file=True,
    )
    stall: int | str | None = option(
        None,
        metavar="N",
        help="End a run after N evaluations with no gain.",
        typed=_TEXT,
        in_file=True,
    )
    stop_at: float | str | None = option(
        None,
        metavar="F",
        help="End a run at a feasible value as good as F.",
        typed=_TEXT,
        in_file=True,
    )
    asynchronous: bool | None = option(
        None,
        "--asynchronous/--no-asynchronous",
        help="With --parallel, start a point as soon as any ends. Results then depend on timing.",
        in_file=True,
    )
    priority: int | str | None = option(
        None, metavar="N", help="Higher goes first. Default 0.", typed=_TEXT, in_file=True
    )
    keep_evaluations: bool | None = option(
        None,
        "--keep-evaluations/--no-keep-evaluations",
        help="Journal each evaluation. By default, if the model has outputs or takes 5 ms.",
        in_file=True,
    )
    start_from: int | str | None = option(
        None, metavar="RUN", help="Start from that run's best point.", typed=_TEXT
    )
    learn_from: Sources = option(
        None,
        metavar="SOURCE",
        help="Use past evaluations free of charge: a study, a run's id, or a CSV or .xlsx file.",
        typed=_TEXTS,
        in_file=True,
    )
    relearn: bool = option(
        False, "--relearn", help="Read those sources anew, though this request was made before."
    )
    trust: bool = option(False, help="Let the study file run the programs and code that it names.")
    dry_run: bool = option(False, help="List it, and queue nothing.")


@dataclass(frozen=True, kw_only=True)
class StudyRequest(StudyOptions):
    """The options, with what a study file adds and where each was said."""

    settings: Settings = field(default_factory=dict)
    method_settings: Mapping[str, Settings] = field(default_factory=dict)
    definitions: Mapping[str, "Problem"] = field(default_factory=dict)
    """Problems that `problems` may name, beside the built-in and registered ones."""
    places: Mapping[str, str] = field(default_factory=dict)
    """What an error's message starts with, by field: {"seeds": "study.toml, line 4: seeds"}.

    Keys may be finer: "settings.NAME", "method_settings.METHOD" and "method_settings.METHOD.NAME".
    """

    @classmethod
    def of(cls, options: StudyOptions, places: Mapping[str, str]) -> "StudyRequest":
        tables: dict[str, Any] = {
            name: getattr(options, name) or {} for name in ("settings", "method_settings")
        }
        said: dict[str, Any] = {
            each.name: getattr(options, each.name) for each in fields(StudyOptions)
        }
        said |= tables
        return cls(**said, places=places)

    def place(self, key: str) -> str:
        """The most exact place known for a key such as "settings.pf"."""
        while key not in self.places and "." in key:
            key = key.rpartition(".")[0]
        return self.places.get(key, key)

    def name(self) -> str:
        with at_place(self.place("study")):
            return study_name(DEFAULT_STUDY if self.study is None else self.study)

    def urgency(self) -> int:
        with at_place(self.place("priority")):
            return lists.whole("it", self.priority or 0, -MAX_PRIORITY, MAX_PRIORITY)


def is_sheet(source: object) -> bool:
    """Whether a text under `learn_from` names a file, and neither a study nor a run."""
    is_text = isinstance(source, str) and not source.startswith("study:")
    return is_text and str(source).lower().endswith(_SHEETS)


def study_name(name: object) -> str:
    if not (
        isinstance(name, str)
        and name.isprintable()
        and name == name.strip()
        and 0 < len(name) <= MAX_NAME_LENGTH
    ):
        raise InputError(
            f"{name!r} cannot name a study: use 1 to {MAX_NAME_LENGTH} printable characters, "
            "with no space at either end."
        )
    return name


@contextmanager
def at_place(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
