"""`plugins`: the copies that a home keeps, and the runs that each made."""

import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from feasilab.service.plugins import copies
from feasilab.service.plugins.own_code import Need
from feasilab.service.store import groups
from feasilab.service.store.database import Database
from feasilab.service.words import listing

COLUMNS = ("file", "used_by", "source")


def plugin_list(database: Database | None, home: Path) -> list[dict[str, Any]]:
    users: dict[Need, list[str]] = defaultdict(list)
    if database:
        with database.read() as connection:
            for study, problem, method, needs in groups.with_needs(connection):
                for need in json.loads(needs).items():
                    label = problem if need[0].startswith("problem:") else method
                    users[need].append(f"{label} in {study}")
    return [
        {
            "file": copies.shown(copy.path_in(home)),
            "used_by": listing(label for need in copy.listing.provides for label in users[need]),
            "source": copy.listing.source,
        }
        for copy in copies.kept(home)
    ]
