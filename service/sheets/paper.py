"""The table that papers print: a row for each problem, and a column for each method."""

from collections.abc import Sequence

import numpy as np

from feasilab.service.analysis import moments, order
from feasilab.service.analysis.contest import Contest
from feasilab.service.analysis.data import IDENTITY, Array, Data, Row, Sample, has_probes, identity
from feasilab.service.analysis.summary import TEST_COLUMNS
from feasilab.service.sheets import sheet
from feasilab.service.sheets.learning import learning_notes
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.sheets.summary import noise_notes
from feasilab.service.store.analysis import DIGESTS
from feasilab.service.tables.cells import Figure
from feasilab.service.tables.table import Table
from feasilab.service.words import listing

COLUMNS = (
    *IDENTITY,
    *("feasible_runs", "measure", "higher_is_better", "mean", "std", "is_best"),
    *TEST_COLUMNS,
    *DIGESTS,
)
SIGNS = {"win": "+", "tie": "=", "loss": "−"}
FEWEST_DIGITS, MOST_DIGITS = 4, 10
"""Of an objective or a hypervolume. An error has three."""
_SYMBOLS = {"error": "error", "objective": "f", "hypervolume": "HV"}
_MEANINGS = {
    "error": "The error is how much worse a run is than the best-known value, so lower is better.",
    "objective": "f is the objective itself, where no best value is known.",
    "hypervolume": "HV is the hypervolume, of all runs: one with no feasible point has 0.",
}


def paper(contest: Contest) -> Sheet:
    """Its rows for programs are one for each cell, with the exact figures."""
    data = contest.data
    methods = sorted(contest.methods, key=lambda name: name != contest.baseline)
    is_plain = all(_measure(sample) == "error" for sample in data.samples)
    rows, lines = [], []
    for problem, block in data.by_problem.items():
        own = [_row(contest, sample) for sample in block]
        cells = dict(zip((sample.method for sample in block), _cells(block, own), strict=True))
        arrow = "↑" if own[0]["higher_is_better"] else "↓"
        measure = [f"{_SYMBOLS[own[0]['measure']]} {arrow}"] * (not is_plain)
        lines.append([problem, *measure, *(cells.get(name, Figure("no runs")) for name in methods)])
        rows += own
    keys = ["problem", *["measure"] * (not is_plain)]
    if has_totals := bool(methods[1:]):
        records = (contest.records[name].values() for name in methods[1:])
        totals = [Figure("/".join(str(len(each)) for each in record)) for record in records]
        lines.append(
            ["/".join(SIGNS.values()), *[None] * len(keys[1:]), Figure("baseline"), *totals]
        )
    title = sheet.title_of(data, f"mean {'error ' * is_plain}± standard deviation", data.samples)
    notes, label = _notes(contest, rows), sheet.label_for(data, "paper")
    shown = Table([*keys, *methods], lines, title, notes, len(keys), totals=has_totals, label=label)
    return Sheet(COLUMNS, rows, [shown], data.warnings)


def _measure(sample: Sample) -> str:
    if sample.objectives:
        return "hypervolume"
    return "objective" if sample.best_known is None else "error"


def _values(sample: Sample) -> Array:
    if sample.objectives:
        return np.nan_to_num(sample.runs["hypervolume"], posinf=np.inf)
    if sample.best_known is None:
        return sample.feasible_f
    errors = sample.sign * (sample.feasible_f - sample.best_known)
    return np.where(np.abs(errors) < sample.tie, 0.0, errors)


def _row(contest: Contest, sample: Sample) -> Row:
    spread = moments.spread(_values(sample))
    duel = contest.duels.get((sample.problem, sample.method))
    return {
        **identity(sample),
        "feasible_runs": int(sample.runs["feasible"].sum()),
        "measure": _measure(sample),
        "higher_is_better": sample.sign < 0 and _measure(sample) != "error",
        "mean": spread["mean"],
        "std": spread["std"],
        "baseline": contest.baseline,
        **{name: getattr(duel, name, None) for name in TEST_COLUMNS[1:]},
    }


def _cells(block: Sequence[Sample], rows: Sequence[Row]) -> list[Figure]:
    """Those of one problem. It also notes in each row whether that is the best."""
    is_error = rows[0]["measure"] == "error"
    means = [row["mean"] for row in rows if row["feasible_runs"]]
    tie = max(block[0].tie, order.ROUNDING * max(map(abs, means), default=0))
    digits = 3 if is_error else min(sheet.digits_for(means, tie, FEWEST_DIGITS), MOST_DIGITS)

    def standing(row: Row) -> tuple[float, float]:
        """A mean of the feasible runs alone would flatter a method that often fails."""
        mean = float(f"{row['mean']:.{digits}g}") if row["feasible_runs"] else 0
        return -row["feasible_runs"] / row["runs"], -mean if row["higher_is_better"] else mean

    best = min(map(standing, rows))
    cells = []
    for row in rows:
        row["is_best"] = bool(rows[1:] and row["feasible_runs"]) and standing(row) == best
        text = "infeasible"
        if row["feasible_runs"]:
            text = _written(row["mean"], digits, is_error)
            text += "" if row["std"] is None else f" ± {_written(row['std'], 2, True)}"
            if row["feasible_runs"] < row["runs"]:
                text += f" ({row['feasible_runs']}/{row['runs']})"
        mark = f" {SIGNS[row['outcome']]}" if row["outcome"] else ""
        cells.append(Figure(text, row["is_best"], mark))
    return cells


def _written(value: float, digits: int, is_scientific: bool) -> str:
    if value == 0:
        return "0"
    text = f"{value:.{digits - 1}e}" if is_scientific else f"{value:#.{digits}g}".rstrip(".")
    return text.replace("e-0", "e-").replace("e+0", "e+")


def _notes(contest: Contest, rows: Sequence[Row]) -> list[str]:
    data, measures = contest.data, {row["measure"] for row in rows}
    notes = [text for measure, text in _MEANINGS.items() if measure in measures]
    if ties := {sample.tie for sample in data.samples if _measure(sample) == "error"}:
        floor = _written(ties.pop(), 1, True) if len(ties) == 1 else "1e-4 of the accuracy"
        notes.insert(1, f"Errors below {floor} count as 0.")
    notes += ["An arrow points the better way."] * bool(measures - {"error"})
    has_infeasible = any(row["feasible_runs"] < row["runs"] for row in rows)
    if any(0 < row["feasible_runs"] < row["runs"] for row in rows):
        notes.append("(k/n): only k of n runs were feasible.")
        of = listing(_SYMBOLS[each] for each in ("error", "objective") if each in measures)
        notes += [f"The mean {of} is of those alone."] * bool(of)
    if contest.methods[1:]:
        among = " among the methods that were feasible most often" * has_infeasible
        notes += [
            f"Bold: the best mean{among}.",
            f"+, = and −: the column's method is better than {contest.baseline}, not shown to "
            "differ, or worse, by a two-sided rank-sum test of all runs"
            + ", with infeasible ones last, by their violation" * has_infeasible
            + f" (Holm's correction on each problem, α = {contest.alpha:g}).",
        ]
        if not contest.named_baseline and contest.mean_ranks:
            notes.append("The baseline is the method that ranks best.")
    return notes + _terms(data) + learning_notes(data) + noise_notes(data)


def _terms(data: Data) -> list[str]:
    """What differs between the cells, and so cannot stand in the title."""
    notes = []
    for what, counts in (
        ("Runs", {len(sample.runs) for sample in data.samples}),
        ("Budgets", {sample.budget for sample in data.samples}),
    ):
        notes += (
            [f"{what} range from {min(counts):,} to {max(counts):,}."] if len(counts) > 1 else []
        )
    if has_probes(data):
        probing = (s.method for s in data.samples if (s.runs["constraint_evaluations"] > 0).any())
        notes.append(f"Probes of the constraints by {listing(probing)} are not counted.")
    if pooled := [s.problem for s in data.samples if s.reference and s.reference.is_pooled]:
        notes.append(f"On {listing(pooled)}, the reference of HV is taken from the pooled fronts.")
    return notes
