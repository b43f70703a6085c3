"""`export`: runs, curves or journals, in batches, so that a study of any size fits in memory."""

import json
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal

from feasilab.problems.errors import InputError
from feasilab.service.analysis.data import Data, campaigns_among, warn_of_missing_runs
from feasilab.service.analysis.options import Selection, choose
from feasilab.service.analysis.selection import StoredGroup, select, version_notes
from feasilab.service.exchange.options import ExportFormat
from feasilab.service.store import analysis as store
from feasilab.service.store import journal_tables
from feasilab.service.store.database import Database
from feasilab.service.studies.json_text import to_json
from feasilab.service.tables.formats import Format, csv_lines, render
from feasilab.service.tables.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

_TEXT, _WHOLE, _REAL, _FLAG = "string", "int64", "float64", "bool"
RUN_COLUMNS = {
    "run_id": _WHOLE,
    **dict.fromkeys(("study", "problem", "method", "engine", "handler", "settings"), _TEXT),
    "seed": _WHOLE,
    "budget": _WHOLE,
    "status": _TEXT,
    "attempts": _WHOLE,
    "failure": _TEXT,
    "feasible": _FLAG,
    "best_f": _REAL,
    "violation": _REAL,
    "error": _REAL,
    "success": _FLAG,
    "best_x": _TEXT,
    **dict.fromkeys(("evaluations", "constraint_evaluations"), _WHOLE),
    **dict.fromkeys(("evaluations_to_feasible", "evaluations_to_success"), _WHOLE),
    "seconds": _REAL,
    "version": _TEXT,
    "mlflow_run_id": _TEXT,
    "imported": _FLAG,
    "host": _TEXT,
    "revision": _TEXT,
    "best_point": _TEXT,
    **dict.fromkeys(store.DIGESTS, _TEXT),
    "failed_evaluations": _WHOLE,
    "stopped_by": _TEXT,
    "past_digest": _TEXT,
    "past_evaluations": _WHOLE,
    "is_from_past": _FLAG,
    "f_error": _REAL,
}
CURVE_COLUMNS = {
    **dict.fromkeys(("study", "problem", "method"), _TEXT),
    **dict.fromkeys(("budget", "seed", "run_id", "evaluations"), _WHOLE),
    **dict.fromkeys(("best_f", "violation", "feasible_ratio", "diversity"), _REAL),
    **dict.fromkeys(store.DIGESTS, _TEXT),
}
_JSON_COLUMNS = ("settings", "best_x", "best_point")
_BY_ENDING = {"csv": "csv", "json": "json", "parquet": "parquet", "md": "markdown", "tex": "latex"}

Rows = Literal["runs", "curves", "evaluations"]
Columns = Mapping[str, str]
Batches = Iterable[Sequence[Sequence[Any]]]


def format_for(path: Path | None, format: str | None) -> ExportFormat:
    if format is not None:
        return choose(ExportFormat, "format", format)
    ending = path.suffix[1:].lower() if path else "csv"
    if ending not in _BY_ENDING:
        raise InputError(f"{path}: end the name in .csv, .json or .parquet, or give --format.")
    return ExportFormat(_BY_ENDING[ending])


def export(
    database: Database, selection: Selection, what: Rows, format: ExportFormat, file: BinaryIO
) -> list[str]:
    """Write the rows, and return the warnings."""
    with _rows(database, selection, what) as (columns, batches, warnings):
        if format is ExportFormat.parquet:
            _write_parquet(columns, batches, file)
        else:
            file.writelines(text.encode() for text in _texts(columns, batches, Format(format)))
    return warnings


def frame(database: Database, selection: Selection, what: Rows) -> "DataFrame":
    """`settings` holds dicts and `best_x` lists. `feasible` and `success` are nullable."""
    import pandas as pd
    import pyarrow as pa

    with _rows(database, selection, what) as (columns, batches, warnings):
        table = pa.Table.from_batches(_arrow(columns, batches), _schema(columns))
    rows = table.to_pandas()
    for name in ("feasible", "success", "is_from_past"):
        if columns.get(name) == _FLAG:
            rows[name] = rows[name].astype("boolean")
    for name in _JSON_COLUMNS:
        if name in rows and what == "runs":
            values = [json.loads(text or "null") for text in table[name].to_pylist()]
            rows[name] = pd.Series(values, dtype=object)
    rows.attrs["warnings"] = warnings
    return rows


@contextmanager
def _rows(
    database: Database, selection: Selection, what: Rows
) -> Iterator[tuple[Columns, Batches, list[str]]]:
    with database.read() as connection:
        data = Data(database, selection.studies, [], {})
        groups = select(connection, selection, data.warn)
        data.warnings += version_notes(groups)
        ids = sorted(group.row.id for group in groups)
        data.not_done = store.not_done(connection, ids)
        data.campaigns = campaigns_among(connection, groups)
        total = sum(group.row.size for group in groups)
        warn_of_missing_runs(data, total - sum(data.not_done.values()))
        # A reader such as `less` may take its time over what we write.
        store.allow_pauses(connection)
        if what == "curves":
            yield CURVE_COLUMNS, store.curve_rows(connection, ids), data.warnings
        elif what == "evaluations":
            yield *_journals(connection, groups, data), data.warnings
        else:
            yield RUN_COLUMNS, _runs(connection, ids), data.warnings


def _runs(connection: Any, group_ids: Sequence[int]) -> Batches:
    of_view = [name for name in RUN_COLUMNS if name != "best_point"]
    at = list(RUN_COLUMNS).index("best_point")
    for batch in store.run_rows(connection, group_ids, of_view):
        yield [(*row[:at], _variables(row[-1]), *row[at:-1]) for row in batch]


def _variables(point: str | None) -> str | None:
    return point and to_json(json.loads(point)["variables"])


def _journals(
    connection: Any, groups: Sequence[StoredGroup], data: Data
) -> tuple[Columns, Batches]:
    """Where problems differ, each leaves the others' columns empty."""
    by_id = {group.row.id: group for group in groups}
    runs = journal_tables.journalled(connection, sorted(by_id))
    if not runs:
        data.warn("No run has a journal. Cheap runs get one only with --keep-evaluations.")
    kinds = (*[_TEXT] * 3, *[_WHOLE] * 4, _REAL, _REAL, _FLAG, _REAL, _TEXT)
    columns = dict(zip((*journal_tables.RUN_COLUMNS, *journal_tables.LEADING), kinds, strict=True))
    for run in runs:
        for j, name in enumerate(run.columns[len(journal_tables.LEADING) :]):
            is_text = j < len(run.variables) and run.variables[j] in run.spec.texts
            columns[name] = _TEXT if is_text else columns.get(name, _REAL)
    own = list(columns.items())[len(journal_tables.RUN_COLUMNS) :]
    for name in store.DIGESTS:
        while name in columns:  # a variable or an output has that name
            name += " (feasilab)"
        columns[name] = _TEXT

    def rows() -> Iterator[list[list[Any]]]:
        for run in runs:
            row = by_id[run.group_id].row
            head = [
                by_id[run.group_id].study,
                row.problem,
                row.method,
                row.budget,
                run.seed,
                run.run_id,
            ]
            places = {name: j for j, name in enumerate(run.columns)}
            wanted = [(places.get(name), kind == _TEXT) for name, kind in own]
            tail = [row.problem_digest, row.method_digest]
            for batch in journal_tables.rows_of(connection, run):
                yield [[*head, *(_cell(each, *how) for how in wanted), *tail] for each in batch]

    return columns, rows()


def _cell(row: Sequence[Any], place: int | None, is_text: bool) -> Any:
    value = None if place is None else row[place]
    return str(value) if is_text and value is not None else value


def _texts(columns: Columns, batches: Batches, format: Format) -> Iterator[str]:
    names = list(columns)
    if format is Format.csv:
        yield csv_lines([names])
        yield from map(csv_lines, batches)
    elif format is Format.json:
        opening = "[\n  "
        for batch in batches:
            yield opening + ",\n  ".join(json.dumps(_nested(names, row)) for row in batch)
            opening = ",\n  "
        yield "[]\n" if opening.startswith("[") else "\n]\n"
    else:
        rows = [dict(zip(names, row, strict=True)) for batch in batches for row in batch]
        yield render(Table.of(rows, names), format)


def _nested(names: Sequence[str], row: Sequence[Any]) -> dict[str, Any]:
    pairs = zip(names, row, strict=True)
    return {
        k: json.loads(v) if k in _JSON_COLUMNS and isinstance(v, str) and v[:1] in ("[", "{") else v
        for k, v in pairs
    }


def _schema(columns: Columns) -> Any:
    import pyarrow as pa

    return pa.schema([(name, pa.type_for_alias(kind)) for name, kind in columns.items()])


def _arrow(columns: Columns, batches: Batches) -> Iterator[Any]:
    import pyarrow as pa

    schema = _schema(columns)
    return (pa.record_batch(list(zip(*batch, strict=True)), schema=schema) for batch in batches)


def _write_parquet(columns: Columns, batches: Batches, file: BinaryIO) -> None:
    from pyarrow import parquet

    with parquet.ParquetWriter(file, _schema(columns)) as writer:
        for batch in _arrow(columns, batches):
            writer.write_batch(batch)
