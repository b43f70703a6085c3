"""Which groups of which studies are meant, and what to call them side by side."""

from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from feasilab.problems.catalogue import LATER, get_problem
from feasilab.problems.errors import InputError
from feasilab.service.analysis import versions
from feasilab.service.analysis.options import Selection
from feasilab.service.analysis.patterns import Candidate, Notify, matching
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


def select(connection: Any, selection: Selection, notify: Notify | None) -> list[StoredGroup]:
    """The groups that pass the filters, by problem and then by method, in order of arrival.

    `notify` is told which version a filter was taken to mean. Without it, a doubt is an error.
    """
    if not selection.studies:
        raise InputError("name at least one study. `feasilab status` lists them.")
    groups = _named(connection, selection.studies)
    problems = _places(group.problem for group in groups)
    if selection.problems:
        wanted = matching("problem", selection.problems, problem_candidates(groups), notify)
        groups = [group for group in groups if group.problem in wanted]
    if selection.methods:
        wanted = matching("method", selection.methods, method_candidates(groups), notify)
        groups = [group for group in groups if group.method in wanted]
    return sorted(groups, key=lambda group: (problems[group.problem], group.colour))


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
        )
        for label, own in stored.items()
    }


def method_candidates(groups: Iterable[StoredGroup]) -> dict[str, Candidate]:
    stored: dict[str, list[StoredGroup]] = defaultdict(list)
    for group in groups:
        stored[group.method].append(group)
    found = {}
    for method, own in stored.items():
        version, label = own[0].method_version, own[0].label
        plain, budget = version.labels[label], method.removeprefix(label)
        others = {label, plain + budget, marked(plain, version.digest) + budget}
        others |= {group.row.method for group in own}
        found[method] = Candidate(version, plain, own[0].spec.method, frozenset(others))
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
