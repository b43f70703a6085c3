"""What runs learnt from past evaluations, beside what they paid for."""

from feasilab.service.analysis import moments
from feasilab.service.analysis.data import Data
from feasilab.service.sheets import sheet
from feasilab.service.store import paid_for
from feasilab.service.studies.versions.digests import SHOWN
from feasilab.service.tables.table import Table
from feasilab.service.words import learnt, listing

MOST_NOTES = 3


def learning(data: Data) -> Table | None:
    """None if no finished run learnt."""
    rows = []
    for sample in data.samples:
        if past := sample.spec.past:
            with data.database.read() as connection:
                unbeaten = paid_for.best_from_past(connection, sample.group_ids)
            count = len(unbeaten & set(sample.runs["run_id"].tolist()))
            rows.append(
                [
                    *(sample.problem, sample.method, listing(past["sources"])),
                    sheet.count(past["evaluations"]),
                    sheet.count(moments.mean(sample.runs["evaluations"])),
                    f"in {count:,} of {len(sample.runs):,}",
                ]
            )
    columns = ["problem", "method", "learnt from", "learnt", "paid for", "best point was learnt"]
    note = (
        "Learnt: past evaluations, which cost nothing and count in no budget. Paid for: the mean "
        "of the runs' own evaluations. A row's runs share what they learnt, and so vary less."
    )
    return Table(columns, rows, "Past evaluations", [note]) if rows else None


def learning_notes(data: Data) -> list[str]:
    """What the `learnt` in the labels of a table stands for."""
    sets = {each.spec.past["digest"]: each.spec.past for each in data.samples if each.spec.past}
    if len(sets) > MOST_NOTES:
        return ["learnt: the runs began with past evaluations, which no budget counts."]
    return [f"learnt={key[:SHOWN]}: {learnt(past)}, free of charge." for key, past in sets.items()]
