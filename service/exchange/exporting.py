"""`export`: runs, curves, journals or fronts, in batches, so that any study fits in memory."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO, Literal

from feasilab.problems.errors import InputError
from feasilab.service.analysis.data import Data, campaigns_among, warn_of_missing_runs
from feasilab.service.analysis.options import Selection, choose
from feasilab.service.analysis.selection import select, version_notes
from feasilab.service.exchange import point_tables
from feasilab.service.exchange.options import ExportFormat
from feasilab.service.exchange.point_tables import FLAG, REAL, TEXT, WHOLE, Batches, Columns
from feasilab.service.store import analysis as store
from feasilab.service.store.database import Database
from feasilab.service.studies.json_text import to_json
from feasilab.service.tables.formats import Format, csv_lines, render
from feasilab.service.tables.table import Table

if TYPE_CHECKING:
    from pandas import DataFrame

RUN_COLUMNS = {
    "run_id": WHOLE,
    **dict.fromkeys(("study", "problem", "method", "engine", "handler", "settings"), TEXT),
    "seed": WHOLE,
    "budget": WHOLE,
    "status": TEXT,
    "attempts": WHOLE,
    "failure": TEXT,
    "feasible": FLAG,
    "best_f": REAL,
    "violation": REAL,
    "error": REAL,
    "success": FLAG,
    "best_x": TEXT,
    **dict.fromkeys(("evaluations", "constraint_evaluations"), WHOLE),
    **dict.fromkeys(("evaluations_to_feasible", "evaluations_to_success"), WHOLE),
    "seconds": REAL,
    "version": TEXT,
    "mlflow_run_id": TEXT,
    "imported": FLAG,
    "host": TEXT,
    "revision": TEXT,
    "best_point": TEXT,
    **dict.fromkeys(store.DIGESTS, TEXT),
    "failed_evaluations": WHOLE,
    "stopped_by": TEXT,
    "past_digest": TEXT,
    "past_evaluations": WHOLE,
    "is_from_past": FLAG,
    "f_error": REAL,
    "objectives": TEXT,
    "front_points": WHOLE,
    **dict.fromkeys(("hypervolume", "igd_plus"), REAL),
}
CURVE_COLUMNS = {
    **dict.fromkeys(("study", "problem", "method"), TEXT),
    **dict.fromkeys(("budget", "seed", "run_id", "evaluations"), WHOLE),
    **dict.fromkeys(("best_f", "violation", "feasible_ratio", "diversity"), REAL),
    **dict.fromkeys(store.DIGESTS, TEXT),
    **dict.fromkeys(("hypervolume", "igd_plus", "curve_error"), REAL),
}
_JSON_COLUMNS = ("settings", "best_x", "best_point", "objectives")
_BY_ENDING = {"csv": "csv", "json": "json", "parquet": "parquet", "md": "markdown", "tex": "latex"}

Rows = Literal["runs", "curves", "evaluations", "fronts"]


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
            file.writelines(
                text.encode() for text in _texts(columns, batches, Format(format), what)
            )
    return warnings


def frame(database: Database, selection: Selection, what: Rows) -> "DataFrame":
    """`settings` holds dicts and `best_x` lists. `feasible` and `success` are nullable."""
    import pandas as pd
    import pyarrow as pa

    with _rows(database, selection, what) as (columns, batches, warnings):
        table = pa.Table.from_batches(_arrow(columns, batches), _schema(columns))
    rows = table.to_pandas()
    for name in ("feasible", "success", "is_from_past"):
        if columns.get(name) == FLAG:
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
            yield *point_tables.journals(connection, groups, data.warnings), data.warnings
        elif what == "fronts":
            yield *point_tables.front_points(connection, groups, data.warnings), data.warnings
        else:
            yield RUN_COLUMNS, _runs(connection, ids), data.warnings


def _runs(connection: Any, group_ids: Sequence[int]) -> Batches:
    of_view = [name for name in RUN_COLUMNS if name != "best_point"]
    at = list(RUN_COLUMNS).index("best_point")
    for batch in store.run_rows(connection, group_ids, of_view):
        yield [(*row[:at], _variables(row[-1]), *row[at:-1]) for row in batch]


def _variables(point: str | None) -> str | None:
    return point and to_json(json.loads(point)["variables"])


def _texts(columns: Columns, batches: Batches, format: Format, what: Rows) -> Iterator[str]:
    names, nested = list(columns), _JSON_COLUMNS if what == "runs" else ()
    if format is Format.csv:
        yield csv_lines([names])
        yield from map(csv_lines, batches)
    elif format is Format.json:
        opening = "[\n  "
        for batch in batches:
            yield opening + ",\n  ".join(json.dumps(_nested(names, row, nested)) for row in batch)
            opening = ",\n  "
        yield "[]\n" if opening.startswith("[") else "\n]\n"
    else:
        rows = [dict(zip(names, row, strict=True)) for batch in batches for row in batch]
        yield render(Table.of(rows, names), format)


def _nested(names: Sequence[str], row: Sequence[Any], nested: Sequence[str]) -> dict[str, Any]:
    pairs = zip(names, row, strict=True)
    return {k: json.loads(v) if k in nested and v else v for k, v in pairs}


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
