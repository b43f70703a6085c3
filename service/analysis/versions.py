"""The versions of each problem and method in some studies: which is newest, and what changed."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from feasilab.service.studies.specs import Spec
from feasilab.service.studies.versions import changes
from feasilab.service.studies.versions.digests import PARTS, SHOWN, plugins_of
from feasilab.service.studies.versions.labels import Kind, Labelled, marked
from feasilab.service.studies.versions.outlines import Outline, stored_outline
from feasilab.service.words import listing, moment

MOST_NAMES, MOST_STEPS, MOST_CHANGES = 5, 3, 6
"""What a warning tells at most. The report has the rest."""


@dataclass(eq=False)
class Version:
    """One definition of a problem, or one text of a method's code under any settings."""

    kind: Kind
    name: str
    digest: str
    spec: Spec
    """That of its first group."""
    first_queued_at: float
    order: int
    family: list["Version"] = field(repr=False)
    """Every version of this name, itself too, from the first that was queued to the last."""
    labels: dict[str, str] = field(default_factory=dict)
    """Each of its labels, and the same without a mark."""
    last_queued_at: float = 0
    outline: Outline | None = None
    earlier: "Version | None" = field(default=None, repr=False)
    """The version before it. For a method's first, another method that has an older plugin."""

    @property
    def recency(self) -> tuple[float, int, bool, int]:
        """Runs that were queued together may have ended under several of our revisions."""
        parts = PARTS[self.kind]
        revision = sum(map(self.spec.revision_of, parts))
        is_of_one_revision = self.spec.begun_under.keys().isdisjoint(parts)
        return self.last_queued_at, revision, is_of_one_revision, self.order

    @property
    def newest(self) -> "Version":
        """The one that was last asked for. To undo an edit and run again makes the old one new."""
        return max(self.family, key=lambda each: each.recency)

    @property
    def is_older(self) -> bool:
        return self is not self.newest

    @property
    def remark(self) -> str:
        """What follows its label in a recommendation, where there are several versions."""
        if len(self.family) == 1:
            return ""
        return " (an older version)" if self.is_older else " (the newest version)"

    @property
    def handle(self) -> str:
        """What names this version and no other, whether or not its labels have a mark."""
        return marked(self.name, self.digest)

    @property
    def title(self) -> str:
        """Its name as tables have it, less any settings."""
        if own := [label for label, plain in self.labels.items() if plain == self.name]:
            return own[0]
        return (
            self.name if any(each == plain for each, plain in self.labels.items()) else self.handle
        )

    def changes(self) -> list[str]:
        """What differs from the `earlier` version."""
        old = self.earlier
        if old is None:
            return []
        if self.kind == "problem":
            return changes.problem_changes(old.spec, self.spec, old.outline, self.outline)
        if old.name != self.name:
            return changes.plugin_changes(old.spec, self.spec)
        labels = (next(iter(each.labels)) for each in (old, self))
        return changes.method_changes(old.spec, self.spec, *labels)

    def step(self, most: int = MOST_CHANGES) -> str:
        """Such as: From q to q@06927b, first queued …: `sag <= 1.5` became `sag <= 1.2`."""
        assert self.earlier is not None
        found = self.changes() or ["its settings changed"]
        if len(found) > most:
            found = [*found[: most - 1], f"and {len(found) - most + 1} more changes"]
        return (
            f"From {self.earlier.described} to {self.described}, first queued "
            f"{moment(self.first_queued_at)}: {'; '.join(found)}."
        )

    @property
    def described(self) -> str:
        """0.2.0 took a method's mark from its settings too, so such a mark is not the digest."""
        is_clear = self.title in (self.name, self.handle)
        return self.title if is_clear else f"{self.title} (version {self.digest[:SHOWN]})"


class Versions:
    """Gathers the versions of stored groups."""

    def __init__(self) -> None:
        self._versions: dict[tuple[Kind, str, str], Version] = {}
        self._families: dict[tuple[Kind, str], list[Version]] = defaultdict(list)

    def add(self, what: Labelled, label: str, spec: Spec, row: Any) -> Version:
        key, queued_at = (what.kind, what.name, what.digest), row.first_queued_at or 0
        if (version := self._versions.get(key)) is None:
            family = self._families[what.kind, what.name]
            version = self._versions[key] = Version(*key, spec, queued_at, row.id, family)
        if label not in version.labels:
            version.labels[label] = what.unmarked(label)
        version.first_queued_at = min(version.first_queued_at, queued_at)
        # To import rivals' results on an old problem is not to go back to that problem.
        if not row.imported:
            version.last_queued_at = max(version.last_queued_at, row.last_queued_at or 0)
        if what.kind == "problem" and version.outline is None:
            version.outline = stored_outline(spec, row.outline)
        return version

    def link(self) -> None:
        """Once all are added, fill each family in order, and share what is known of each text."""
        first_users: dict[str, Version] = {}
        # An older release stored no outline, but a later revision of the same text may have one.
        problems = [each for each in self._versions.values() if each.kind == "problem"]
        outlines = {each.spec.fingerprint: each.outline for each in problems if each.outline}
        for each in problems:
            each.outline = each.outline or outlines.get(each.spec.fingerprint)
        for each in sorted(self._versions.values(), key=lambda v: (v.first_queued_at, v.order)):
            each.earlier = each.family[-1] if each.family else None
            each.family.append(each)
            for name, text in plugins_of(each.spec).items() if each.kind == "method" else ():
                first = first_users.setdefault(name, each)
                if each.earlier is None and plugins_of(first.spec)[name] != text:
                    each.earlier = first


def notes(selected: Iterable[Version]) -> list[str]:
    """For each name that has several versions: the newest, and how the selected ones came about."""
    by_name: dict[tuple[Kind, str], list[Version]] = defaultdict(list)
    for version in dict.fromkeys(selected):
        if version.earlier or len(version.family) > 1:
            by_name[version.kind, version.name].append(version)
    found = [_note(own) for own in list(by_name.values())[:MOST_NAMES]]
    if rest := [name for _, name in by_name][MOST_NAMES:]:
        found.append(f"There are also several versions of {listing(rest)}. The report lists them.")
    return found


def note_on_age(version: Version) -> str:
    """Whether it is the newest, and what changed before and after it. Empty if it is alone."""
    lead, count = [], len(version.family)
    if count > 1:
        newest = version.newest
        age = "the newest" if version is newest else "an older one"
        lead = [f"Its {version.kind} is {version.handle}, {age} of {count} versions."]
        lead += [f"The newest is {newest.title}."] * (version is not newest)
    return " ".join(lead + _steps([version]))


def _note(selected: list[Version]) -> str:
    first, count = selected[0], len(selected[0].family)
    lead = f'The {first.kind} "{first.name}" has {count} versions'
    return " ".join(
        [f"{lead}, and {first.newest.title} is the newest."] * (count > 1) + _steps(selected)
    )


def _steps(selected: list[Version]) -> list[str]:
    """The latest of the edits that led to these versions, or away from them."""
    family = selected[0].family
    steps = [each for each in family if each.earlier and {each, each.earlier} & {*selected}]
    more = ["The report has the earlier changes."] * (len(steps) > MOST_STEPS)
    return [each.step() for each in steps[-MOST_STEPS:]] + more
