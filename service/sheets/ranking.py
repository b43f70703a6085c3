"""The tables of `rank`: one row for each method, or one for each test."""

from feasilab.service.analysis.contest import Contest
from feasilab.service.analysis.data import IDENTITY, has_probes
from feasilab.service.analysis.ranking import COLUMNS, RECORD, duel_rows, method_rows
from feasilab.service.analysis.summary import TEST_COLUMNS
from feasilab.service.sheets import sheet
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.sheets.summary import BY_HYPERVOLUME, tests_note
from feasilab.service.tables.cells import Figure
from feasilab.service.tables.table import Table
from feasilab.service.words import counted, listing


def ranking(contest: Contest) -> Sheet:
    data = contest.data
    rows = method_rows(contest)
    least = min(contest.mean_ranks.values(), default=None)
    probes = has_probes(data)
    lines = []
    for row in rows:
        rank = row["mean_rank"]
        best = rank == least
        lines.append(
            {
                "method": row["method"],
                "mean rank": rank and Figure(f"{rank:.2f}", best, "*" if best else ""),
                "post-hoc p": sheet.p_value(row["post_hoc_p"]),
                **{name: row[name] for name in RECORD},
                "feas": sheet.percent(row["feasible_rate"]),
                "succ": sheet.percent(row["success_rate"]),
                "evaluations": sheet.count(row["evaluations"]),
                **({"probes": sheet.count(row["constraint_evaluations"])} if probes else {}),
            }
        )
    title = f"{data.name}: ranks over {counted(len(contest.shared), 'problem')}"
    title += f", read at {data.at:,} evaluations" if data.at else ""
    notes = [*_notes(contest), *[sheet.PROBES_NOTE] * probes]
    columns, label = list(lines[0] if lines else ["method"]), sheet.label_for(data, "ranks")
    shown = Table(columns, [[*line.values()] for line in lines], title, notes, label=label)
    return Sheet(COLUMNS, rows, [shown], data.warnings)


def tests(contest: Contest) -> Sheet:
    rows, lines = duel_rows(contest), []
    for duel in contest.duels.values():
        cells = {
            "p": sheet.p_value(duel.p),
            "p (Holm)": sheet.p_value(duel.p_holm),
            "A12": Figure(f"{duel.a12:.2f}"),
            "effect": _magnitude(duel.a12),
            "outcome": duel.outcome,
        }
        lines.append((duel.sample, cells))
    notes = [tests_note(contest)]
    notes += [BY_HYPERVOLUME] * any(sample.objectives for sample in contest.data.samples)
    shown = sheet.by_problem(contest.data, "rank-sum tests", lines, notes)
    return Sheet([*IDENTITY, *TEST_COLUMNS], rows, [shown], contest.data.warnings)


def _magnitude(a12: float) -> str:
    """Vargha and Delaney's words for the size of an effect."""
    size = round(max(a12, 1 - a12), 12)
    limits = ((0.71, "large"), (0.64, "medium"), (0.56, "small"))
    return next((word for limit, word in limits if size >= limit), "negligible")


def _notes(contest: Contest) -> list[str]:
    notes = []
    if friedman := contest.friedman:
        notes.append("Methods are ranked on each problem by their median run. * The best rank.")
    if any(sample.objectives for sample in contest.data.samples):
        notes.append(BY_HYPERVOLUME)
    if friedman and contest.post_hoc:
        p = sheet.p_value(friedman.p)
        if len(contest.methods) == 2:
            notes.append(f"Friedman's test, exact for two methods (the sign test): p = {p}.")
        else:
            test = "Holm's" if contest.named_baseline else "Nemenyi's"
            notes.append(
                f"Friedman's test: χ² = {friedman.statistic:.2f}, p = {p}. The post-hoc test is "
                f"{test}, against {contest.baseline}."
            )
    if contest.duels and contest.shared:
        notes.append(
            f"Wins, ties and losses count problems, against {contest.baseline}: rank-sum tests "
            f"with Holm's correction, at α = {contest.alpha:g}."
        )
    if left_out := [name for name in contest.data.by_problem if name not in contest.shared]:
        notes.append(f"Every column leaves out {listing(left_out)}: not every method has runs.")
    return notes
