"""Where a home keeps the folders in which outside programs ran."""

import shutil
from pathlib import Path

from feasilab.service.store.database import Database
from feasilab.service.store.manage import held_runs
from feasilab.service.studies.json_text import digest


def of_database(database: Database, home: Path) -> Path:
    """It has a folder for each run, by id. Two databases may share a home, and their ids."""
    is_embedded = database.path == home / "feasilab.db"
    return home / ("runs" if is_embedded else f"runs-{digest(database.where)[:8]}")


def remove_orphans(database: Database, home: Path) -> None:
    found = {
        int(each.name): each
        for each in of_database(database, home).glob("*")
        if each.name.isdecimal()
    }
    if found:
        with database.read() as connection:
            held = held_runs(connection, list(found))
        for run_id in found.keys() - held:
            shutil.rmtree(found[run_id], ignore_errors=True)
