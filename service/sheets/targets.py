"""Tables of how near runs came to the optimum, and of what it cost them to come near."""

from feasilab.service.analysis import order
from feasilab.service.analysis.curves import check_target_exists
from feasilab.service.analysis.data import IDENTITY, Data, has_probes
from feasilab.service.analysis.targets import COUNTS, PERCENTS, PLACES, expected_row, near_counts
from feasilab.service.sheets import sheet
from feasilab.service.sheets.sheet import Sheet
from feasilab.service.words import listing

_HEADINGS = (*(f"≤{percent}%" for percent in PERCENTS), ">50%", "infeas")


def within_percent(data: Data) -> Sheet:
    """Deb's (2000) counts of the runs within some per cent of the optimum."""
    rows, lines, at_zero = [], [], []
    for problem, block in data.by_problem.items():
        optimum = order.reference(block)
        at_zero += [problem] * (optimum == 0)
        own = [near_counts(sample, optimum) for sample in block]
        digits = sheet.digits_for((row["median"] for row in own), block[0].tie)
        for sample, row, best in zip(block, own, order.best_of(block), strict=True):
            cells = {heading: row[name] for name, heading in zip(COUNTS, _HEADINGS, strict=True)}
            cells["best"] = sheet.number(row["best"], 7)
            cells["median"] = sheet.number(row["median"], digits, best)
            cells["worst"] = sheet.number(row["worst"], 7)
            lines.append((sample, cells))
        rows += own
    notes = [
        "Feasible runs within a share of the optimum's size, cumulative. "
        "* The best median run, or one that ties with it."
    ]
    if unknown := [sample.problem for sample in data.samples if sample.best_known is None]:
        data.warn(f"No optimum is known on {listing(unknown)}: the best value found stands in.")
    if at_zero:
        data.warn(f"The optimum of {listing(at_zero)} is 0, so no run has a share of it.")
    shown = sheet.by_problem(data, "runs near the optimum", lines, notes)
    return Sheet([*IDENTITY, "optimum", *COUNTS, *PLACES], rows, [shown], data.warnings)


def expected_evaluations(data: Data, target: float | None = None) -> Sheet:
    """The expected running time: all evaluations spent short of the target, for each hit."""
    check_target_exists(data, target)
    rows, lines = [], []
    probes = has_probes(data)
    for block in data.by_problem.values():
        own = [expected_row(data, sample, target) for sample in block]
        least = min((row["ert"] for row in own if row["ert"]), default=None)
        for sample, row in zip(block, own, strict=True):
            cells = {
                "reached": row["reached"],
                "median": sheet.count(row["median_evaluations"]),
                "ERT": sheet.count(row["ert"], row["ert"] == least and len(block) > 1),
                "ratio": sheet.number(row["ert"] and row["ert"] / least),
                **({"probes": sheet.count(row["constraint_evaluations"])} if probes else {}),
            }
            lines.append((sample, cells))
        rows += own
    notes = [
        "ERT: the evaluations of all runs until they reached the target or ended, divided by the "
        "runs that reached it. The median covers those runs only. * The lowest, to which the "
        "ratio refers.",
        *[sheet.PROBES_NOTE] * probes,
    ]
    error = f"{target:g}" if target else sheet.accuracy_in_words(data)
    kind = f"ert {error}" if target else "ert"
    shown = sheet.by_problem(data, f"evaluations to an error of {error}", lines, notes, kind)
    columns = ("target", "reached", "median_evaluations", "ert", "constraint_evaluations")
    return Sheet([*IDENTITY, *columns], rows, [shown], data.warnings)
