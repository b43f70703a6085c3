"""The part of `Lab` that reads results. Each method imports what it needs when it is called."""

import logging
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from feasilab.problems.errors import InputError
from feasilab.service.analysis.options import ALPHA, Comparison, Names, Renames, Selection, choose
from feasilab.service.lab.core import LabCore
from feasilab.service.output_files import default_name, replacing
from feasilab.service.report.options import OFFSPRING, TRIALS, PlotKind, PlotOptions, read_window

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from feasilab.service.sheets.sheet import Sheet

log = logging.getLogger(__name__)


class Analysis(LabCore):
    """`study` is one name or several. `problems` and `methods` filter, as -p and -m do.

    `rename` gives methods and problems other names in the output, as in `{"de+epsilon": "εDE"}`.
    Warnings are logged, and a table also keeps them in its `attrs["warnings"]`.
    """

    def compare(
        self,
        study: Names,
        *,
        problems: Names = None,
        methods: Names = None,
        rename: Renames = None,
        table: str = "summary",
        baseline: str | None = None,
        at: int | None = None,
        target: float | None = None,
        alpha: float = ALPHA,
    ) -> "DataFrame":
        """The rows of `method_summary`, or the table "paper", "cec", "deb" or "ert".

        `baseline` adds rank-sum tests against a method, and `at` reads a smaller budget.

        With several objectives `best` to `std` are empty. Further columns then have the medians
        `hypervolume`, `igd_plus` and `front_points`; `hypervolume_best`, `_mean`, `_worst` and
        `_std`; and the `reference`. The table "paper" has a row for each of its cells.
        """
        asked = Comparison(table=table, baseline=baseline, at=at, target=target, alpha=alpha)
        return sheet_frame(
            self.comparison_sheet(Selection.of(study, problems, methods, rename), asked)
        )

    def comparison_sheet(self, selection: Selection, asked: Comparison) -> "Sheet":
        from feasilab.service.sheets.compare import compare

        return compare(self.database, selection, asked)

    def rank(
        self,
        study: Names,
        *,
        problems: Names = None,
        methods: Names = None,
        rename: Renames = None,
        baseline: str | None = None,
        at: int | None = None,
        alpha: float = ALPHA,
        by_problem: bool = False,
        score: bool = False,
        entrants: bool = True,
    ) -> "DataFrame":
        """Mean ranks with wins, ties and losses; or with `by_problem`, each rank-sum test.

        `score` gives a competition's own score instead, by default beside its published `entrants`.
        """
        asked = Comparison(baseline=baseline, at=at, alpha=alpha)
        return sheet_frame(
            self.rank_sheet(
                Selection.of(study, problems, methods, rename), asked, by_problem, score, entrants
            )
        )

    def rank_sheet(
        self, selection: Selection, asked: Comparison, by_problem: bool, score: bool, entrants: bool
    ) -> "Sheet":
        from feasilab.service.sheets.compare import rank

        return rank(self.database, selection, asked, by_problem, score, entrants)

    def plot(
        self,
        study: Names = None,
        kind: str | None = None,
        output: str | Path | None = None,
        *,
        problems: Names = None,
        methods: Names = None,
        rename: Renames = None,
        at: int | None = None,
        target: float | None = None,
        alpha: float = ALPHA,
        tau: float | None = None,
        setting: str | None = None,
        window: str | Sequence[float] | None = None,
        sigma: float | None = None,
        offspring: int = OFFSPRING,
        trials: int = TRIALS,
        title: str | None = None,
    ) -> "Figure":
        """A Matplotlib figure, which is also saved if `output` names a .png, .svg or .pdf file.

        By default its kind is "front" if each problem has several objectives, or "convergence".
        """
        from feasilab.service.report.plot import plot

        selection = Selection.of(study, problems, methods, rename)
        kind = self._usual_plot(selection) if kind is None else kind
        chosen, view = choose(PlotKind, "kind of plot", kind), read_window(window)
        options = PlotOptions(
            chosen, at, target, alpha, setting, view, sigma, offspring, trials, tau, title
        )
        path = None if output is None else Path(output)
        self.load()
        figure, warnings = plot(lambda: self.database, selection, options, path)
        warn(warnings)
        return figure

    def _usual_plot(self, selection: Selection) -> PlotKind:
        from feasilab.service.report.plot import usual_kind

        # The plot itself refuses a bad selection, once it has checked its options.
        with suppress(InputError):
            if self.exists:
                return usual_kind(self.database, selection)
        return PlotKind.convergence

    def report(
        self,
        study: Names,
        output: str | Path | None = None,
        *,
        problems: Names = None,
        methods: Names = None,
        rename: Renames = None,
        baseline: str | None = None,
        alpha: float = ALPHA,
        entrants: bool = True,
    ) -> Path:
        """Write one self-contained HTML page, by default STUDY-report.html, and return its path."""
        from feasilab.service.report.page import report

        selection = Selection.of(study, problems, methods, rename)
        path = Path(output or default_name(selection.studies, "report.html"))
        if path.suffix.lower() not in (".html", ".htm", ""):
            raise InputError(f"{path}: a report is an HTML page, so end its name in .html.")
        self.load()
        with replacing(path) as file:
            page, warnings = report(self.database, selection, baseline, alpha, entrants)
            file.write(page.encode())
        warn(warnings)
        return path


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        log.warning("%s", warning)


def sheet_frame(sheet: "Sheet") -> "DataFrame":
    warn(sheet.warnings)
    return sheet.frame()
