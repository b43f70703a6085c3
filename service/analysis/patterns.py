"""Which labels a filter or a baseline names."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from feasilab.problems.catalogue import LATER, SUITES
from feasilab.problems.errors import InputError, unknown
from feasilab.service.analysis.versions import Version
from feasilab.service.studies.versions.digests import SHOWN
from feasilab.service.studies.versions.labels import marked
from feasilab.service.words import listing

Notify = Callable[[str], None]


@dataclass(frozen=True)
class Candidate:
    """What else a label answers to."""

    version: Version
    plain: str
    """The label with neither its mark nor its budget."""
    short: str
    """The name alone, which stands for all its settings."""
    others: frozenset[str]
    original: str
    """The label before any `--rename`."""
    budget: str = ""
    """What ends that label, where a method has several budgets."""

    @property
    def exact(self) -> str:
        return marked(self.plain, self.version.digest)


def matching(
    kind: str, patterns: Sequence[str], candidates: Mapping[str, Candidate], notify: Notify | None
) -> set[str]:
    """The labels that the patterns name.

    A pattern is a label, a shorter name, a suite, a range, text with *, or a list of those. A name
    that fits several versions means the newest, and `notify` is told so. Without `notify`, such a
    name is refused.
    """
    found: set[str] = set()
    for pattern in patterns:
        # A comma inside brackets belongs to a label's settings.
        listed = [part.strip() for part in re.split(r",(?![^\[(]*[\])])", pattern)]
        for part in [pattern] if fitting(pattern, candidates) else listed:
            if labels := _by_name(part, candidates):
                labels = _of_one_version(part, labels, candidates, notify)
            elif not (labels := _by_rule(part, candidates)):
                raise InputError(f"in the selected runs: {unknown(kind, part, candidates)}")
            found.update(labels)
    return found


def fitting(pattern: str, candidates: Mapping[str, Candidate]) -> list[str]:
    """Every label that one pattern fits, of any version."""
    return _by_name(pattern, candidates) or _by_rule(pattern, candidates)


def _by_name(pattern: str, candidates: Mapping[str, Candidate]) -> list[str]:
    # A digest that was copied from a column is longer than the one in a label.
    spellings = {pattern, re.sub(rf"(@[0-9a-f]{{{SHOWN}}})[0-9a-f]+$", r"\1", pattern)}
    return [
        label
        for label, each in candidates.items()
        if spellings & {label, each.original, each.plain, each.exact, *each.others}
    ] or [
        label
        for label, each in candidates.items()
        if spellings & {each.short, marked(each.short, each.version.digest)}
    ]


def _of_one_version(
    pattern: str, labels: list[str], candidates: Mapping[str, Candidate], notify: Notify | None
) -> list[str]:
    taken = []
    for name in dict.fromkeys(candidates[label].version.name for label in labels):
        own = {
            label: candidates[label] for label in labels if candidates[label].version.name == name
        }
        version = max((each.version for each in own.values()), key=lambda each: each.recency)
        # Each version under a name that fits no other.
        handles = {
            each.version: each.version.handle if pattern == each.short else each.exact
            for each in own.values()
        }
        others = [handle for each, handle in handles.items() if each is not version]
        if others and notify is None:
            raise InputError(
                f'"{pattern}" has several versions: {listing(handles.values())}. The newest is '
                f"{handles[version]}. Name one of them, or all as '{pattern}@*'."
            )
        is_plain = any(pattern in (each.plain, each.short) for each in own.values())
        if notify and (others or (is_plain and version is not version.newest)):
            notify(_choice(pattern, version, handles[version], others))
        taken += [label for label, each in own.items() if each.version is version]
    is_label = [label for label in taken if pattern == candidates[label].original]
    return [pattern] if pattern in taken else is_label or taken


def _choice(pattern: str, version: Version, handle: str, others: list[str]) -> str:
    newest = version.newest
    age = "its newest version"
    if version is not newest:
        age = f"an older version: the newest, {newest.handle}, has no such runs here"
    other = "the other" if len(others) == 1 else "another"
    way = f" For {other}, write {listing(others, 'or')}." if others else ""
    return f'"{pattern}" was taken as {handle}, {age}.{way}'


def _by_rule(pattern: str, candidates: Mapping[str, Candidate]) -> list[str]:
    """Suites, ranges and text with * take every version."""
    if pattern in SUITES:
        return [label for label, each in candidates.items() if each.plain in SUITES[pattern]]
    first, _, last = pattern.partition("..")
    if first in LATER and last in LATER:
        order = [*LATER]
        between = order[order.index(first) : order.index(last) + 1]
        return [label for label, each in candidates.items() if each.plain in between]
    if ends := re.fullmatch(r"(\D*)(\d+)\.\.(?:\1)?(\d+)", pattern):
        numbered = re.compile(rf"{re.escape(ends[1])}(\d+)")
        return [
            label
            for label, each in candidates.items()
            if (number := numbered.fullmatch(each.plain))
            and int(ends[2]) <= int(number[1]) <= int(ends[3])
        ]
    wildcard = re.compile(".*".join(map(re.escape, re.split(r"\*+", pattern))))

    def spellings(label: str, each: Candidate) -> tuple[str, ...]:
        return label, each.original, *(each.exact, each.version.handle) * ("@" in pattern)

    return [
        label
        for label, each in candidates.items()
        if any(map(wildcard.fullmatch, spellings(label, each)))
    ]
