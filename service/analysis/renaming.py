"""`--rename`: the names that tables, plots and the report give to methods and problems."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from feasilab.problems.errors import InputError, unknown
from feasilab.service.analysis.options import Rename
from feasilab.service.analysis.patterns import Candidate, fitting
from feasilab.service.tables.cells import printable
from feasilab.service.words import listing

Candidates = Mapping[str, Candidate]

# An equals sign inside brackets belongs to a label's settings.
_OUTSIDE_BRACKETS = re.compile(r"=(?![^\[]*\])")


class Renaming:
    """Each OLD is read against the labels as they were, so two names may swap."""

    def __init__(self, given: Sequence[Rename], methods: Candidates, problems: Candidates) -> None:
        self._candidates = {"method": methods, "problem": problems}
        self.pairs = [self._read(each) for each in given]
        self.methods, self.problems = (self._new_names(kind) for kind in self._candidates)
        """The new name of each label that has one."""

    def _read(self, given: Rename) -> tuple[str, str]:
        readings = list(_readings(given))
        known = [(old, new) for old, new in readings if any(self._meant(old).values())]
        if not known:
            labels = [label for own in self._candidates.values() for label in own]
            old = _OUTSIDE_BRACKETS.split(given)[0] if isinstance(given, str) else given[0]
            if old == given:
                raise InputError(f'--rename takes OLD=NEW, and "{given}" has no new name.')
            raise InputError(f"--rename: {unknown('method or problem', old.strip(), labels)}")
        old, new = known[-1]
        if not new or printable(new) != new:
            raise InputError(f'--rename: give "{old}" a name that is one line of text.')
        return old, new

    def _meant(self, old: str) -> dict[str, list[str]]:
        """By kind, the labels that `old` names. A label as tables print it means itself alone."""
        if any(old in own for own in self._candidates.values()):
            return {kind: [old] * (old in own) for kind, own in self._candidates.items()}
        found = {kind: fitting(old, own) for kind, own in self._candidates.items()}
        return found | {"problem": []} if found["method"] else found

    def _new_names(self, kind: str) -> dict[str, str]:
        own: dict[str, str] = {}
        shared: dict[str, str] = {}
        for old, new in self.pairs:
            labels = self._meant(old)[kind]
            budgets = {label: self._candidates[kind][label].budget for label in labels}
            if len(labels) == 1:
                names, target = {labels[0]: new}, own
            elif len({label.removesuffix(budget) for label, budget in budgets.items()}) == 1:
                names, target = {label: new + budget for label, budget in budgets.items()}, shared
            elif all(label.startswith(old) for label in labels):  # their settings stay
                names, target = {label: new + label.removeprefix(old) for label in labels}, shared
            else:
                raise InputError(
                    f'--rename: "{old}" could be {listing(labels, "or")}. Name one of them.'
                )
            for label, name in names.items():
                if target.setdefault(label, name) != name:
                    raise InputError(f'--rename: {label} is both "{target[label]}" and "{name}".')
        return shared | own


def refuse_merging(names: Iterable[tuple[str, str]]) -> None:
    """`names` has each label with its name as shown, whether it is new or not."""
    first: dict[str, str] = {}
    for label, name in names:
        if first.setdefault(name, label) != label:
            raise InputError(
                f'--rename: {first[name]} and {label} would both be "{name}", and their runs '
                "must not be pooled. Give each a name of its own."
            )


def _readings(given: Rename) -> Iterator[tuple[str, str]]:
    """Either name may hold an equals sign, so text may be cut at any."""
    if isinstance(given, str):
        for sign in re.finditer("=", given):
            yield given[: sign.start()].strip(), given[sign.end() :].strip()
    else:
        yield given[0], given[1].strip()
