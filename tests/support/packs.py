"""Looks into packs and databases, and alters packs as a stranger might."""

import hashlib
import json
import zipfile

from feasilab.service.store.read_only import query

PENALTY = """
from feasilab.algorithms import Handler
from weights import WEIGHT

class Pen(Handler):
    def keys(self, population):
        return population.objective + WEIGHT * population.violation
"""
_NAMES = "study, problem, method, budget, seed"
_VIEWS = ("results", "curves", "evaluations", "fronts", "attempts", "trials", "progress")


def write_penalty(folder, weight=1000):
    (folder / "weights.py").write_text(f"WEIGHT = {weight}\n")
    (folder / "pen.py").write_text(PENALTY)
    return folder / "pen.py"


def contents(lab):
    """The rows of each view about runs, with no id, as either database gives them."""
    found = {}
    for view in _VIEWS:
        names, rows = query(
            lab.database,
            f"SELECT * FROM (SELECT run_id AS id, {_NAMES} FROM run_results) r "
            f"JOIN run_{view} v ON v.run_id = r.id",
        )
        kept = [k for k, name in enumerate(names) if name not in ("id", "run_id", "mlflow_run_id")]
        found[view] = sorted(
            json.dumps([_plain(row[k]) for k in kept], sort_keys=True) for row in rows
        )
    return found


def _plain(value):
    if isinstance(value, str) and value[:1] in ("[", "{"):
        value = json.loads(value)
    if isinstance(value, dict):
        return {key: _plain(each) for key, each in value.items()}
    if isinstance(value, list):
        return [*map(_plain, value)]
    return value if value is None or isinstance(value, str) else float(value) + 0.0


def files_in(pack):
    with zipfile.ZipFile(pack) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def altered(pack, change, signs=True):
    """A copy after `change(files, manifest)`. With `signs`, its digests fit the new files."""
    files = files_in(pack)
    manifest = json.loads(files.pop("manifest.json"))
    change(files, manifest)
    if signs:
        manifest["sha256"] = {name: hashlib.sha256(e).hexdigest() for name, e in files.items()}
    copy = pack.with_name("altered.zip")
    with zipfile.ZipFile(copy, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (files | {"manifest.json": json.dumps(manifest)}).items():
            archive.writestr(name, data)
    return copy


def cell(table, column, new):
    """A change to the table's last row. `new` is a value, or a function of the old one."""

    def change(files, _):
        rows = [*map(json.loads, files[f"tables/{table}.jsonl"].splitlines())]
        at = rows[0].index(column)
        rows[-1][at] = new(rows[-1][at]) if callable(new) else new
        files[f"tables/{table}.jsonl"] = "".join(json.dumps(e) + "\n" for e in rows).encode()

    return change
