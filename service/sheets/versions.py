"""The table of versions: what each changed, and when it was first queued."""

from feasilab.service.analysis.data import Data
from feasilab.service.analysis.selection import versions_of
from feasilab.service.studies.versions.digests import SHOWN
from feasilab.service.tables.table import Table
from feasilab.service.words import listing, moment


def versions(data: Data) -> Table | None:
    """Every version of each selected name that has several. None if there is no such name."""
    selected = versions_of(data.groups.values())
    shown = dict.fromkeys(
        each for own in selected if own.earlier or len(own.family) > 1 for each in own.family
    )
    rows = [
        [
            each.kind,
            listing(each.labels),
            each.digest[:SHOWN],
            "yes" if each is each.newest else "no",
            moment(each.first_queued_at),
            f"Since {each.earlier.title}: {'; '.join(each.changes())}." if each.earlier else None,
        ]
        for each in shown
    ]
    columns = ["kind", "labels", "version", "newest", "first queued", "what changed"]
    note = "The newest is the one that was queued last. In a filter, NAME@VERSION names a version."
    return Table(columns, rows, "Versions", [note]) if rows else None
