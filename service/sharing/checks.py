"""Checks the rows that come from a pack or another database, before any is stored."""

import json
from collections.abc import Callable, Iterable
from functools import cache
from typing import Annotated, Any

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError
from pydantic_core import from_json

from feasilab.problems.models.identity import Identity
from feasilab.service.plugins.command_files import needs_trust
from feasilab.service.plugins.copies import NEED
from feasilab.service.store.merging import Arriving, Inconsistent
from feasilab.service.store.shared_rows import COLUMNS, NAMES, Batch
from feasilab.service.studies import frozen_past
from feasilab.service.studies.json_text import to_json
from feasilab.service.studies.specs import Group, NewerFormat, Spec
from feasilab.service.studies.versions.labels import Labelled
from feasilab.service.worker import journal_rows

_Shape = tuple[str, Callable[[Any], bool]]
_NUMBERS = {int, float, type(None)}
_ARRAY: _Shape = "JSON array", lambda value: type(value) is list
_OBJECT: _Shape = "JSON object", lambda value: type(value) is dict
_VECTOR: _Shape = "array of numbers", lambda v: type(v) is list and {*map(type, v)} <= _NUMBERS
_POINT: _Shape = "point", lambda v: type(v) is dict and {"variables", "constraints"} <= v.keys()

_OF_A_POINT = {"x": _VECTOR, "g": _VECTOR, "h": _VECTOR, "outputs": _OBJECT}
_OF_A_CALL = _OF_A_POINT | {"objective_values": _VECTOR}
_JSON = {
    "run_groups": dict.fromkeys(("spec", "outline", "model", "captions"), _OBJECT),
    "environments": {"libraries": _OBJECT},
    "results": {"targets": _VECTOR, "warnings": _ARRAY, "failures": _OBJECT},
    "result_details": {"best_x": _VECTOR, "checkpoints": _ARRAY, "point": _POINT},
    "front_points": _OF_A_POINT | {"f": _VECTOR},
    "evaluations": _OF_A_CALL,
    "explanation_calls": _OF_A_CALL,
    "explanations": {"findings": _OBJECT},
    "standings": {"best_x": _VECTOR, "point": _POINT, "curve": _ARRAY, "failures": _OBJECT},
    "campaigns": {"learnt": _OBJECT},
    "campaign_runs": {"result": _OBJECT},
    "trials": {"variables": _OBJECT, "outputs": _OBJECT, "x": _VECTOR},
    "replaced_trials": {"variables": _OBJECT, "outputs": _OBJECT},
}
"""The columns that hold JSON. On PostgreSQL, one text that is not would break a view for all."""
_CONFIG = ConfigDict(allow_inf_nan=False, val_json_bytes="base64")
_WHOLE = Annotated[int, Field(ge=-(2**63), lt=2**63)]
_SPEC = TypeAdapter(Spec)


class BadRow(Exception):
    def __init__(self, index: int, cause: str) -> None:
        super().__init__(cause)
        self.index = index


def from_lines(table: str, lines: list[bytes]) -> Batch:
    """Each line is a row, as a JSON array."""
    try:
        rows = _adapter(table).validate_json(b"[%b]" % b",".join(lines), strict=True)
        if len(rows) == len(lines):
            return _checked(table, rows)
    except ValidationError:
        pass
    for index, line in enumerate(lines):
        try:
            (_,) = _adapter(table).validate_json(b"[%b]" % line, strict=True)
        except ValueError as error:
            raise BadRow(index, _cause(table, error)) from None
    raise AssertionError("lines that are each one row are rows together")


def from_database(table: str, rows: Batch) -> Batch:
    """SQLite lets a column hold any type."""
    try:
        return _checked(table, _adapter(table).validate_python(rows))
    except ValidationError as error:
        raise BadRow(int(error.errors()[0]["loc"][0]), _cause(table, error)) from None


def first_cause(error: ValidationError) -> str:
    first = error.errors()[0]
    place = ".".join(map(str, first["loc"]))
    if first["type"] == "extra_forbidden":
        return f'it has the unknown field "{place}", perhaps of a newer release'
    cause = first["msg"].removeprefix("Value error, ")
    return f"{place}: {cause}" if place else cause


def groups(batches: Iterable[Batch], past: Callable[[str], bytes | None]) -> dict[int, Arriving]:
    """By their ids. `past` gives the frozen past evaluations of a digest."""
    found: dict[int, Arriving] = {}
    frozen = cache(lambda digest: _frozen(digest, past(digest)))
    for values in (row for batch in batches for row in batch):
        row = dict(zip(NAMES["run_groups"], values, strict=True))
        try:
            spec = _spec(row["spec"], row["method"])
            group = Group(
                spec=spec,
                label=Labelled.method(spec, "").unmarked(row["method"]),
                seeds=(),
                maximize=row["maximize"],
                best_known=row["best_known"],
                outline=row["outline"] and json.loads(row["outline"]),
                model=row["model"] and Identity.loads(row["model"]),
                captions=row["captions"] and json.loads(row["captions"]),
                frozen=frozen(spec.past["digest"]) if spec.past else None,
            )
            if group.model:
                _ = group.model.digest
        except (ValueError, TypeError, LookupError, AttributeError) as error:
            cause = first_cause(error) if isinstance(error, ValidationError) else error
            raise Inconsistent(f"its group {row['id']} cannot be read ({cause})") from None
        labels = row["problem"], row["method"]
        found[row["id"]] = Arriving(group, labels, (row["first_queued_at"], row["last_queued_at"]))
    if len({each.group.spec.key for each in found.values()}) < len(found):
        raise Inconsistent("it has two groups of one spec")
    return found


def _spec(text: str, label: str) -> Spec:
    spec = Spec.loads(text)
    _SPEC.validate_json(spec.dumps(), strict=True)
    if needs_trust(spec.definition):
        raise ValueError("its definition names a command or a function, as no stored one does")
    for need in spec.needs.items():
        NEED.validate_python(need)
    if not all(name and name.isprintable() for name in (spec.problem, spec.method, label)):
        raise ValueError("a name is empty or cannot be printed")
    if not 0 < spec.budget < 2**63:
        raise ValueError(f"its budget is {spec.budget}")
    return spec


def _frozen(digest: str, data: bytes | None) -> bytes:
    if data is None or frozen_past.digest_of(data) != digest:
        raise ValueError("the past evaluations that it learns from are lost or damaged")
    frozen_past.thaw(data)
    return data


@cache
def _adapter(table: str) -> TypeAdapter[Batch]:
    kinds: list[Any] = []
    for column in COLUMNS[table]:
        kind: Any = _WHOLE if column.type.python_type is int else column.type.python_type
        kinds.append(kind | None if column.nullable else kind)
    return TypeAdapter(list[tuple[*kinds]], config=_CONFIG)  # type: ignore[valid-type]


def _cause(table: str, error: ValueError) -> str:
    first = error.errors()[0] if isinstance(error, ValidationError) else None
    if first is None or len(first["loc"]) < 2:
        return f"it is no row of {len(NAMES[table])} values"
    return f"{NAMES[table][int(first['loc'][1])]}: {first['msg']}"


def _checked(table: str, rows: Batch) -> Batch:
    for name, (kind, fits) in _JSON.get(table, {}).items():
        at = NAMES[table].index(name)
        for index, row in enumerate(rows):
            if (text := row[at]) is None:
                continue
            try:
                value = from_json(text, allow_inf_nan=False)
            except ValueError:
                value = None
            if not fits(value):
                raise BadRow(index, f"{name} is no {kind}")
            # Where its program ran is a path on another machine.
            if name == "point" and value.pop("folder", None):
                rows[index] = (*row[:at], to_json(value), *row[at + 1 :])
    if "format" in NAMES[table]:
        at = NAMES[table].index("format")
        if (newest := max(row[at] for row in rows)) > journal_rows.FORMAT:
            raise NewerFormat(f"a run's journal in format {newest}")
    return rows
