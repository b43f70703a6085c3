"""The part of `Lab` that takes runs out of a study, and brings others in."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import Names, Selection
from feasilab.service.exchange.options import MAX_GIGABYTES, ImportOptions, read_columns
from feasilab.service.lab.core import LabCore
from feasilab.service.lab.results import sheet_frame, warn
from feasilab.service.output_files import replacing

if TYPE_CHECKING:
    from pandas import DataFrame

    from feasilab.service.exchange.exporting import Rows
    from feasilab.service.sheets.sheet import Sheet


class Exchange(LabCore):
    def results(
        self, study: Names, *, problems: Names = None, methods: Names = None
    ) -> "DataFrame":
        """A row for each run, whatever its status, with the columns of `run_results`."""
        return self._frame(Selection.of(study, problems, methods), "runs")

    def curves(self, study: Names, *, problems: Names = None, methods: Names = None) -> "DataFrame":
        """The rows of `run_curves`, each after its study, problem, method, budget and seed."""
        return self._frame(Selection.of(study, problems, methods), "curves")

    def evaluations(
        self, study: Names, *, problems: Names = None, methods: Names = None
    ) -> "DataFrame":
        """The journals, with a column for each variable, output and constraint."""
        return self._frame(Selection.of(study, problems, methods), "evaluations")

    def fronts(self, study: Names, *, problems: Names = None, methods: Names = None) -> "DataFrame":
        """The points of `run_fronts`, with a column for each variable, output and objective."""
        return self._frame(Selection.of(study, problems, methods), "fronts")

    def _frame(self, selection: Selection, what: "Rows") -> "DataFrame":
        from feasilab.service.exchange.exporting import frame

        rows = frame(self.database, selection, what)
        warn(rows.attrs["warnings"])
        return rows

    def export(
        self,
        study: Names,
        output: str | Path | BinaryIO,
        *,
        curves: bool = False,
        evaluations: bool = False,
        fronts: bool = False,
        format: str | None = None,
        problems: Names = None,
        methods: Names = None,
    ) -> None:
        """Write the runs, or what is asked for. Without `format`, the file's ending decides."""
        from feasilab.service.exchange.exporting import export, format_for

        selection = Selection.of(study, problems, methods)
        flags: dict[Rows, bool] = {"curves": curves, "evaluations": evaluations, "fronts": fronts}
        if len(asked := [name for name, is_on in flags.items() if is_on]) > 1:
            raise InputError(f"export the {' or the '.join(asked)}, one at a time.")
        what: Rows = asked[0] if asked else "runs"
        if isinstance(output, str | Path):
            chosen = format_for(Path(output), format)
            with replacing(Path(output)) as file:
                warn(export(self.database, selection, what, chosen, file))
        else:
            warn(export(self.database, selection, what, format_for(None, format), output))

    def import_results(
        self,
        file: str | Path,
        study: str | None = None,
        *,
        problem: str | None = None,
        method: str | None = None,
        budget: int | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        dry_run: bool = False,
        columns: Mapping[str, str] | Sequence[str] | None = None,
        sheet: str | None = None,
        seed: int | None = None,
        assume_feasible: bool = False,
        only: str | None = None,
        max_size: float | None = None,
    ) -> "DataFrame":
        """Add runs that were made elsewhere, all or none. Returns a row for each group.

        `file` is a pack or another feasilab database: a file, a home or a URL. Its studies keep
        their names unless `study` gives one, and `only` picks one of several. `max_size` is the
        most that a pack may unpack to, in GB.

        Or it is an outside solver's table, for `study`: CSV, .xlsx, JSON or Parquet. `columns`
        gives its heading for any of ours, as in {"best_f": "value"}.
        """
        options = ImportOptions(
            problem=problem,
            method=method,
            budget=budget,
            decimal=decimal,
            encoding=encoding,
            dry_run=dry_run,
            columns=read_columns(columns),
            sheet=sheet,
            seed=seed,
            assume_feasible=assume_feasible,
            only=only,
            max_size=max_size,
        )
        return sheet_frame(self.import_sheet(file, study, options))

    def import_sheet(self, file: str | Path, study: str | None, options: ImportOptions) -> "Sheet":
        from feasilab.service.sharing.origins import Origin

        origin = Origin.of(file)
        options.check_suits(origin.name if origin else str(file), is_table=origin is None)
        if origin:
            from feasilab.service.sharing.merging import merge, plans

            with origin.studies(1e9 * (options.max_size or MAX_GIGABYTES)) as sources:
                planned = plans(origin, sources, study, options.only)
                return merge(self.database, self.home, planned, options.dry_run)
        from feasilab.service.exchange.importing import import_results

        if study is None:
            raise InputError(
                f"{file} is no pack or database. If it is a table of results, name the study "
                "that it joins with --study."
            )
        self.load()
        return import_results(self.database, Path(file), study, options)
