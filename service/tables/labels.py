"""The labels by which a LaTeX document refers to tables."""

import re
import zlib
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

from feasilab.problems.errors import InputError
from feasilab.service.tables.table import Table

LONGEST_PART = 40


def label_from(*names: str) -> str:
    """Such as tab:demo-summary. A name that had to be changed gets its checksum, to stay apart."""
    parts = []
    for name in names:
        safe = re.sub(r"[^A-Za-z0-9_.]+", "-", name)[:LONGEST_PART].strip("-")
        is_whole = safe == name.replace(" ", "-")
        parts += [safe] if is_whole else [safe, f"{zlib.crc32(ascii(name).encode()):08x}"[:4]]
    return "tab:" + "-".join(filter(None, parts))


def label_of(table: Table) -> str:
    """Failing one of its own, from the start of its title, or from its headings."""
    if table.label:
        return table.label
    return label_from(*table.title.split(",")[0].split(": ") if table.title else table.columns[:3])


def labelled(tables: Iterable[Table], chosen: str | None = None) -> list[Table]:
    """The tables of one output, with no label twice. Later ones add -2, -3 and so on."""
    uses: Counter[str] = Counter()
    found = []
    for table in tables:
        uses[label := chosen or label_of(table)] += 1
        found.append(replace(table, label=label + f"-{uses[label]}" * (uses[label] > 1)))
    return found


def check_label(label: str) -> None:
    if not re.fullmatch(r"[A-Za-z0-9:._/+-]+", label):
        raise InputError(
            f'--label takes ASCII letters, digits and :._/+-, as in tab:results, not "{label}".'
        )
