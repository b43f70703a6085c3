"""The note inside a pack, which says what it holds and how to repeat it."""

import shlex
from collections.abc import Mapping, Sequence
from importlib import metadata
from pathlib import Path

from feasilab.service.plugins import copies, own_code
from feasilab.service.plugins.copies import Copy
from feasilab.service.sharing import pack_layout as layout
from feasilab.service.sharing.sources import lacking_code, needs_of, unfinished
from feasilab.service.store.merging import Arriving
from feasilab.service.tables.formats import Format, render
from feasilab.service.tables.table import Table
from feasilab.service.words import counted, listing

SAMPLE = 10


def note(
    study: str,
    file: str,
    groups: Sequence[Arriving],
    left_out: Mapping[str, int],
    plugins: Sequence[Copy],
) -> str:
    version, name = metadata.version("feasilab"), _argument(study)
    parts = [
        "# A study packed by feasilab",
        f"feasilab {version} packed {counted(sum(each.held for each in groups))} with their specs, "
        "results, curves, journals and fronts, and with the machines that made them."
        + (f" It left out {unfinished(left_out)}." if left_out else ""),
        "## Reading the results",
        f"With feasilab {version} or later, in a folder that holds only this pack:",
        _commands(
            f"feasilab import {shlex.quote('./' * file.startswith('-') + file)}",
            f"feasilab compare {name}",
            f"feasilab report {name}",
        ),
    ]
    if any(each.group.spec.engine and not each.group.spec.is_campaign for each in groups):
        parts += [
            "## Repeating them",
            f"This makes {SAMPLE} of the runs again from their specs and seeds, and compares every "
            "number. Without `--sample` it repeats them all. Another processor, or other versions "
            f"of the libraries in `{layout.table_file('environments')}`, may change the results.",
            _commands(*verifying(study, plugins, Path(".feasilab"))),
        ]
    if plugins:
        parts += [
            "## Code",
            "`import` copies these files into the home, and runs none of them. `--plugin` does "
            "run them, so read them first.",
            _commands(*(each.described(Path()) for each in plugins)),
        ]
    if unkept := listing(name for each in plugins for name in each.listing.left_out):
        parts += ["The pack lacks these files that the code uses:", _commands(unkept)]
    if lacking := lacking_code(needs_of(groups), plugins):
        parts += ["The pack lacks this code. Ask its author:", _commands(own_code.names(lacking))]
    rows = [
        {
            "problem": e.labels[0],
            "method": e.labels[1],
            "budget": e.group.spec.budget,
            "runs": e.held,
        }
        for e in groups
    ]
    return "\n\n".join([*parts, "## Runs", render(Table.of(rows), Format.markdown)])


def verifying(study: str, plugins: Sequence[Copy], home: Path) -> list[str]:
    """The commands that check a study: one, or more if it has several versions of a plugin."""
    start = shlex.join(["feasilab", "verify", "--study", study, "--sample", str(SAMPLE)])
    sets = copies.one_version_each(plugins)
    return [f"{start} {copies.flags(home, each)}" for each in sets] or [start]


def _argument(study: str) -> str:
    return "-- " * study.startswith("-") + shlex.quote(study)


def _commands(*texts: str) -> str:
    """Indented, so that no name can end the block."""
    return "\n".join(f"    {line}" for text in texts for line in text.splitlines())
