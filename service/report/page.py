"""`report`: one page that holds everything, and opens offline."""

import base64
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from importlib import metadata
from typing import cast

from jinja2 import Environment, PackageLoader, StrictUndefined
from matplotlib.figure import Figure

from feasilab.service.analysis import failures
from feasilab.service.analysis.contest import Contest
from feasilab.service.analysis.data import Data
from feasilab.service.analysis.journals import best_journals
from feasilab.service.analysis.options import Selection, check_terms
from feasilab.service.analysis.reading import read, warn_of_early_stops
from feasilab.service.analysis.scores.standings import standings
from feasilab.service.report import background
from feasilab.service.report.finding import finding, open_campaigns, standing
from feasilab.service.report.options import PlotKind
from feasilab.service.report.plots import (
    drawing,
    journals,
    outcomes,
    over_time,
    plane,
    style,
    sweep,
)
from feasilab.service.sheets import designs, ranking, scores, summary, targets
from feasilab.service.sheets.cec import cec
from feasilab.service.sheets.failures import failure_table
from feasilab.service.sheets.learning import learning
from feasilab.service.sheets.versions import versions
from feasilab.service.store.database import Database
from feasilab.service.store.failures import MOST_PLACES
from feasilab.service.tables.table import Table
from feasilab.service.words import counted, moment

_CAPTIONS = {
    PlotKind.convergence: "The error of the best point so far, down to a tie. Infeasible runs "
    "count as the worst, so a line begins where the median run is feasible.",
    PlotKind.violation: "The violation of the best point so far. At 0 it is feasible.",
    PlotKind.feasible_ratio: "The share of the population that is feasible.",
    PlotKind.diversity: "The population's standard deviation ÷ range, averaged over the variables.",
}


@dataclass(frozen=True)
class Picture:
    caption: str
    address: str


def report(
    database: Database,
    selection: Selection,
    baseline: str | None,
    alpha: float,
    entrants: bool = True,
) -> tuple[str, list[str]]:
    """The page, and the warnings that stand on it."""
    check_terms(None, alpha)
    data = read(database, selection, None)
    warn_of_early_stops(data)
    contest = Contest(data, baseline, alpha)
    with database.read() as connection:
        failing = failures.by_problem(connection, data.groups.values())
    for problem, own in list(failing.items())[:MOST_PLACES]:
        data.warn(f"On {problem}, {own.summary}. The report gives the reasons under Runs.")
    content = (
        _content(contest, entrants) if data.samples else {"finding": ["No run has finished yet."]}
    )
    if so_far := open_campaigns(data):  # they are newer than any run that they took over from
        ended = content["finding"] if data.samples else []
        content["finding"] = [*so_far, *cast("list[str]", ended)]
    environment = Environment(
        loader=PackageLoader(__package__, "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    sizes = {"method": len(data.colours), "problem": len(data.by_problem)}
    sizes["finished run"] = sum(len(sample.runs) for sample in data.samples)
    page = environment.get_template("page.html.j2").render(
        name=data.name,
        size=", ".join(counted(count, noun) for noun, count in sizes.items()),
        made=f"feasilab {metadata.version('feasilab')}, {moment(time.time())}",
        warnings=data.warnings,
        colours=_colours(data),
        has_runs=bool(data.samples),
        versions=versions(data),
        runs=[
            *filter(None, [failing and failure_table(failing), learning(data)]),
            *_single_runs(data),
        ],
        **content,
    )
    return page, data.warnings


def _content(contest: Contest, entrants: bool) -> dict[str, object]:
    data, rivalry = contest.data, len(contest.methods) > 1
    tables = [*(ranking.ranking(contest).shown if rivalry else ()), *summary.summary(data).shown]
    scored = [each for each in standings(data, entrants) if len(each.rows) > 1]
    more: list[Table] = [*scores.scores_by_problem(data, scored).shown]
    more += ranking.tests(contest).shown if rivalry else ()
    if any(sample.best_known is not None for sample in data.samples):
        more += targets.expected_evaluations(data).shown
    more += [*targets.within_percent(data).shown, *cec(data).shown]
    return {
        "finding": [*map(standing, scored), *finding(contest)],
        "tables": [*scores.scores(data, scored).shown, *tables, background.best_points(data)],
        "more_tables": more,
        "pictures": list(_pictures(contest)),
        "settings": background.settings(data),
        "provenance": background.provenance(data),
        "references": background.references(data, rivalry, scored),
    }


def _single_runs(data: Data) -> Iterator[Table | Picture]:
    """Unfinished runs, and what the journals of the best runs show."""
    if data.unfinished:
        yield designs.unfinished(data)
        if not data.samples:  # or else they stand among the plots
            yield from _drawn(
                partial(over_time.medians, data, PlotKind.convergence), "The runs so far."
            )
    for journal in style.first_panels(data, best_journals(data)):
        yield from designs.design(journal)
        yield from _drawn(partial(journals.evaluations, [journal]), "Each evaluation, in order.")
        yield from _drawn(
            partial(journals.variables, journal), "Each evaluation, by each variable."
        )


def _drawn(draw: Callable[[], Figure], caption: str) -> Iterator[Picture]:
    try:
        with drawing.styled([]):
            picture = drawing.to_bytes(draw(), "svg")
    except style.NothingToDraw:
        return
    yield Picture(caption, f"data:image/svg+xml;base64,{base64.b64encode(picture).decode()}")


def _pictures(contest: Contest) -> Iterator[Picture]:
    data = contest.data
    plots: list[tuple[Callable[[], Figure], str]] = [
        (partial(outcomes.critical_difference, contest), "Mean ranks: further left is better."),
        (partial(outcomes.heatmap, data), "The share of runs, by method and problem."),
        (
            partial(over_time.ecdf, data, None),
            "Targets reached: higher and further left is better.",
        ),
        (partial(outcomes.boxes, data), "Final errors. Infeasible runs lie beyond the right edge."),
        *((partial(over_time.medians, data, kind), text) for kind, text in _CAPTIONS.items()),
        *((partial(sweep.sweep, data, s), f"The final error by {s}.") for s in sweep.swept(data)),
        # A function that is called for each point may be a simulation that takes minutes.
        (partial(plane.region, data, None, False), "Grey lines are levels of the objective."),
    ]
    for draw, caption in plots[len(contest.methods) < 2 :]:  # one method has no mean ranks
        yield from _drawn(draw, caption)


def _colours(data: Data) -> dict[str, str]:
    """By each method's name in tables, unless several budgets share that name."""
    names = {s.method: s.groups[0].label for s in data.samples}
    return {m: style.Look(n).colour for m, n in data.colours.items() if m == names[m]}
