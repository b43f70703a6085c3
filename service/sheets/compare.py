"""Selects the runs, and chooses the table. Each kind imports only what it needs."""

from dataclasses import replace

from feasilab.problems.errors import InputError
from feasilab.service.analysis.data import Data
from feasilab.service.analysis.options import Comparison, Selection, TableKind
from feasilab.service.analysis.reading import read, warn_of_early_stops
from feasilab.service.sheets import targets
from feasilab.service.sheets.cec import cec
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.sheets.summary import against_baseline, summary
from feasilab.service.store.database import Database


def compare(database: Database, selection: Selection, asked: Comparison) -> Sheet:
    plain = asked.kind is TableKind.summary and asked.baseline is None and asked.at is None
    data = read(database, selection, asked.at, from_view=plain)
    data = suited(data, asked)
    match asked.kind:
        case TableKind.cec:
            return cec(data)
        case TableKind.deb:
            return targets.within_percent(data)
        case TableKind.ert:
            return targets.expected_evaluations(data, asked.target)
    if asked.kind is TableKind.summary and asked.baseline is None:
        return summary(data)
    from feasilab.service.analysis.contest import Contest
    from feasilab.service.sheets.paper import paper

    warn_of_early_stops(data)
    contest = Contest(data, asked.baseline, asked.alpha)
    return paper(contest) if asked.kind is TableKind.paper else against_baseline(contest)


def suited(data: Data, asked: Comparison) -> Data:
    """The other tables cannot serve problems with several objectives."""
    serves_all = asked.kind in (TableKind.summary, TableKind.paper)
    return data if serves_all else data.with_one_objective(f"--table {asked.kind}")


def rank(
    database: Database,
    selection: Selection,
    asked: Comparison,
    by_problem: bool,
    score: bool = False,
    entrants: bool = True,
) -> Sheet:
    """Where the problems are a competition's, its score follows the ranks, or stands alone."""
    from feasilab.service.analysis.contest import Contest
    from feasilab.service.analysis.scores.standings import standings
    from feasilab.service.sheets import ranking, scores

    has_own_terms = asked.at is not None or asked.baseline is not None
    if score and has_own_terms:
        raise InputError(
            "--score is of final results, with no tests: leave out --at and --baseline."
        )
    data = read(database, selection, asked.at)
    warn_of_early_stops(data)
    alone = len(data.colours) == 1
    is_wanted = score or not (has_own_terms or (by_problem and not alone))
    scored = standings(data, entrants) if is_wanted else []
    if score and not scored:
        data.require_runs()
        raise InputError(
            f'"{data.name}" has no problem of cec2020, cec2021 or a cec2017 suite on which all '
            "its methods have runs, so it has no score. -m picks methods."
        )
    if score or (scored and alone):
        return (scores.scores_by_problem if by_problem else scores.scores)(data, scored)
    contest = Contest(data, asked.baseline, asked.alpha)
    ranks = ranking.tests(contest) if by_problem else ranking.ranking(contest)
    return replace(ranks, shown=[*ranks.shown, *scores.scores(data, scored).shown])
