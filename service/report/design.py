"""The part of a report that hands over a design: the best run of each of the user's problems."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from feasilab.problems.errors import FeasilabError
from feasilab.service.analysis.data import Data
from feasilab.service.analysis.designs import Design
from feasilab.service.analysis.journals import Journal, Ranked, journal_of, ranked_runs
from feasilab.service.explaining.options import Part as Findings
from feasilab.service.explaining.sentences import sentences
from feasilab.service.explaining.session import Explained, recall
from feasilab.service.explaining.sheets import sheet
from feasilab.service.report.parts import Part, Prose, Section, drawn
from feasilab.service.report.plots import journals, limits
from feasilab.service.report.repeating import repeating
from feasilab.service.sheets import designs
from feasilab.service.store import journal_tables, single_run
from feasilab.service.tables.amounts import figure, with_unit
from feasilab.service.words import counted, with_error

MOST_DESIGNS, MOST_RUNS = 6, 10


@dataclass(frozen=True)
class Handover:
    """One problem's design."""

    problem: str
    is_own: bool
    description: str
    summary: list[str]
    """What was found, and the first line of its explanation."""
    sections: list[Section]
    repeating: list[Part]


def handovers(data: Data) -> list[Handover]:
    """Of the newest version of each problem that is the user's own, or that has a journal."""
    with data.database.read() as connection:
        with_journals = {
            run.run_id for run in journal_tables.journalled(connection, list(data.groups))
        }
    newest: dict[str, list[Ranked]] = {}
    for runs in ranked_runs(data, with_journals).values():
        newest.setdefault(runs[0].group.spec.problem, runs)
    if len(newest) > MOST_DESIGNS:
        data.warn(
            f"The report has the first {MOST_DESIGNS} of {len(newest)} designs. -p chooses others."
        )
    return [*filter(None, (_handover(data, runs) for runs in [*newest.values()][:MOST_DESIGNS]))]


def _handover(data: Data, runs: list[Ranked]) -> Handover | None:
    best = runs[0]
    with data.database.read() as connection:
        design = Design.read(connection, best.run_id)
        journal = journal_of(connection, data, best)
        curves = (
            {} if journal else {r: single_run.curve(connection, r.run_id) for r in runs[:MOST_RUNS]}
        )
    if design.point is None:
        return None
    explained, why = None, ["The run has not ended, so its best point is not explained yet."]
    if best.status == "done" or design.spec.is_campaign:
        try:
            why = sentences(explained := recall(data.database, best.run_id))
        except FeasilabError as error:
            why = [f"{str(error)[:1].upper()}{str(error)[1:]}"]
    problem = best.group.problem + best.group.problem_version.remark
    history = [
        *_history(design, journal, explained),
        *drawn(partial(journals.progress, design, curves), "Each run's best point so far."),
        *([designs.runs(runs, MOST_RUNS, design)] if runs[1:] else []),
    ]
    sections = [
        Section("The problem", [*filter(None, [designs.problem(design)])]),
        Section(
            "The design", [Prose([designs.origin(design, best.title)]), *designs.values(design)]
        ),
        Section(
            "What holds it back" if best.violation == 0 else "Why nothing was feasible",
            [Prose(why, is_list=len(why) > 1), *(_findings(explained) if explained else ())],
        ),
        Section("The search", history),
    ]
    summary = [_headline(design, problem), *why[: bool(explained)]]
    sections = [each for each in sections if each.parts]
    return Handover(
        problem,
        not design.spec.is_built_in,
        design.captions["description"],
        summary,
        sections,
        [*repeating(design)],
    )


def _headline(design: Design, problem: str) -> str:
    point, so_far = design.point or {}, " so far" * (design.run["status"] != "done")
    if design.standing["violation"] != 0 or point["f"] is None:
        return f"No design of {problem} was found{so_far} that meets every limit."
    error = point.get("f_error")
    value = with_error(point["f"], error) if error else figure(point["f"], 5)
    value = with_unit(value, point.get("f_unit"))
    name = design.objective if point["objective"] == point["f"] else "the objective"
    hard = sum(not row["weight"] for row in point["constraints"])
    met = (
        "its constraint"
        if hard == 1
        else "both constraints"
        if hard == 2
        else f"all {counted(hard, 'constraint')}"
    )
    met = met.replace("constraint", "hard constraint") if point["constraints"][hard:] else met
    meets = f", and meets {met}" * bool(hard)
    return f"The best design of {problem}{so_far} brings {name} to {value}{meets}."


def _findings(explained: Explained) -> Iterator[Part]:
    found = explained.found
    caption = "The limits, in order." if found.feasible else "The limits in conflict."
    if any(each.kind != "constraint" for each in found.limits):
        caption += " Constraints are blue, and bounds orange."
    caption += " A line is one standard error." * (found.is_fitted and found.feasible)
    yield from drawn(partial(limits.limits, explained), caption)
    for part in Findings:
        yield from sheet(explained, part).shown


def _history(
    design: Design, journal: Journal | None, explained: Explained | None
) -> Iterator[Part]:
    if journal is None:
        return
    yield from drawn(partial(journals.evaluations, [journal]), "Each evaluation, in order.")
    yield from drawn(partial(journals.variables, journal), "Each evaluation, by each variable.")
    found = explained.found.limits if explained else ()
    binds = {e.name: e.binds for e in found if e.kind == "constraint" and e.binds is not None}
    yield from filter(None, [designs.breaches(journal, binds)])
