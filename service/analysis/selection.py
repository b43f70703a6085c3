"""Which groups of which studies are meant, and what to call them side by side."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from feasilab.problems.catalogue import LATER, get_problem
from feasilab.problems.errors import InputError
from feasilab.service.analysis import versions
from feasilab.service.analysis.options import Selection
from feasilab.service.analysis.patterns import Candidate, Notify, matching
from feasilab.service.analysis.renaming import Renaming, refuse_merging
from feasilab.service.analysis.versions import Version, Versions
from feasilab.service.store import analysis as store
from feasilab.service.store import single_run
from feasilab.service.studies.specs import Spec
from feasilab.service.studies.versions.labels import Labelled, Labels, marked


@dataclass
class StoredGroup:
    """A group of one study, under labels that mean one thing in all the studies selected."""

    study: str
    row: Any
    spec: Spec
    problem: str
    problem_version: Version
    label: str
    method_version: Version
    method: str = ""
    """The label, and the budget where the method has several on one problem."""
    colour: int = 0
    """The method's place among all in the studies, so that no filter changes its colour."""
    new_stem: str | None = None
    """What `--rename` calls this version of its method under any settings, if it names that."""
    before_renaming: "StoredGroup | None" = None

    @property
    def original(self) -> "StoredGroup":
        return self.before_renaming or self


def select(connection: Any, selection: Selection, notify: Notify | None) -> list[StoredGroup]:
    """The groups that pass the filters, by problem and then by method, in order of arrival.

    `notify` is told which version a filter was taken to mean. Without it, a doubt is an error.
    """
    if not selection.studies:
        raise InputError("name at least one study. `feasilab status` lists them.")
    groups = _named(connection, selection.studies)
    if selection.renames:
        groups = _renamed(groups, selection)
    everything = groups
    problems = _places(group.problem for group in groups)
    if selection.problems:
        wanted = matching("problem", selection.problems, problem_candidates(groups), notify)
        groups = [group for group in groups if group.problem in wanted]
    if selection.methods:
        wanted = matching("method", selection.methods, method_candidates(groups), notify)
        groups = [group for group in groups if group.method in wanted]
    if selection.renames:
        for kind in ("method", "label", "problem"):
            refuse_merging((getattr(each.original, kind), getattr(each, kind)) for each in groups)
        if notify:
            _tell_of_renames_passed_by(everything, groups, notify)
    return sorted(groups, key=lambda group: (problems[group.problem], group.colour))


def _renamed(groups: Sequence[StoredGroup], selection: Selection) -> list[StoredGroup]:
    names = Renaming(selection.renames, method_candidates(groups), problem_candidates(groups))
    stems = dict(names.pairs)
    renamed = []
    for group in groups:
        method = names.methods.get(group.method, group.method)
        version = group.method_version
        whole = [version.title, version.handle, *[group.spec.method] * (not version.family[1:])]
        renamed.append(
            replace(
                group,
                problem=names.problems.get(group.problem, group.problem),
                label=method.removesuffix(group.method.removeprefix(group.label)),
                method=method,
                new_stem=next((stems[each] for each in whole if each in stems), None),
                before_renaming=group,
            )
        )
    return renamed


def _tell_of_renames_passed_by(
    everything: Sequence[StoredGroup], selected: Sequence[StoredGroup], notify: Notify
) -> None:
    """In a filter a plain name means the newest version, but as a label it is the first."""
    for candidates in (method_candidates, problem_candidates):
        every, shown = candidates(everything), candidates(selected)
        unseen = {each.original for name, each in every.items() if name != each.original}
        unseen -= {each.original for each in shown.values()}
        for name, each in shown.items():
            if name == each.original and each.plain in unseen:
                notify(f'{name} is not renamed: in --rename, "{each.plain}" is another version.')


def versions_of(groups: Iterable[StoredGroup]) -> list[Version]:
    """Those of the problems, and then those of the methods."""
    pairs = [(group.problem_version, group.method_version) for group in groups]
    return list(dict.fromkeys(each for kind in zip(*pairs, strict=True) for each in kind))


def version_notes(groups: Sequence[StoredGroup]) -> list[str]:
    return versions.notes(versions_of(groups))


def versions_of_run(connection: Any, run: Mapping[str, Any]) -> list[str]:
    """How a run's problem and method stand to the study's other versions, if it has any."""
    own = single_run.group_of(connection, run["run_id"])
    groups = [group for group in _named(connection, [run["study"]]) if group.row.id == own]
    return [text for each in versions_of(groups) if (text := versions.note_on_age(each))]


def edits_behind(connection: Any, study: str, group_ids: Container[int | None]) -> list[str]:
    """The edit that led to each version that these groups have."""
    groups = [group for group in _named(connection, [study]) if group.row.id in group_ids]
    return [each.step() for each in versions_of(groups) if each.earlier][: versions.MOST_NAMES]


def problem_candidates(groups: Iterable[StoredGroup]) -> dict[str, Candidate]:
    stored: dict[str, list[StoredGroup]] = defaultdict(list)
    for group in groups:
        stored[group.problem].append(group)
    return {
        label: Candidate(
            own[0].problem_version,
            plain=own[0].spec.problem,
            short=own[0].spec.problem,
            others=frozenset(group.row.problem for group in own),
            original=own[0].original.problem,
        )
        for label, own in stored.items()
    }


def method_candidates(groups: Iterable[StoredGroup]) -> dict[str, Candidate]:
    stored: dict[str, list[StoredGroup]] = defaultdict(list)
    for group in groups:
        stored[group.method].append(group)
    found = {}
    for method, own in stored.items():
        first = own[0].original
        version, label = first.method_version, first.label
        plain, budget = version.labels[label], first.method.removeprefix(label)
        others = {label, own[0].label, plain + budget, marked(plain, version.digest) + budget}
        others |= {group.row.method for group in own}
        found[method] = Candidate(
            version, plain, first.spec.method, frozenset(others), first.method, budget
        )
    return found


def _named(connection: Any, studies: Sequence[str]) -> list[StoredGroup]:
    labels, known = Labels(), Versions()

    def shared(what: Labelled, stored: str, spec: Spec, row: Any) -> tuple[str, Version]:
        label, what = labels.give(what, stored)
        return label, known.add(what, label, spec, row)

    groups = []
    budgets = defaultdict(set)
    for study in studies:
        for row in store.groups_of(connection, study):
            spec = Spec.loads(row.spec)
            problem = shared(Labelled.problem(spec, row.problem_digest), row.problem, spec, row)
            method = shared(Labelled.method(spec, row.method_digest), row.method, spec, row)
            groups.append(group := StoredGroup(study, row, spec, *problem, *method))
            budgets[group.problem, group.label].add(spec.budget)
    known.link()

    several = {label for (_, label), each in budgets.items() if len(each) > 1}
    colours: dict[str, int] = {}
    for group in groups:
        group.method = group.label + (f" ({_budget(group.spec)})" if group.label in several else "")
        group.colour = colours.setdefault(group.method, len(colours))
    return groups


def _budget(spec: Spec) -> int | str:
    """A competition's budgets differ by problem, and yet make one method."""
    if spec.problem in LATER and spec.budget == get_problem(spec.problem).official_budget:
        return "official"
    return spec.budget


def _places(names: Iterable[str]) -> dict[str, int]:
    return {name: place for place, name in enumerate(dict.fromkeys(names))}
