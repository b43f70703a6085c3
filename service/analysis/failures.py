"""The failed evaluations of some groups, by problem."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from feasilab.service.analysis.selection import StoredGroup
from feasilab.service.store import failures as store
from feasilab.service.store.failures import Failures


def by_problem(connection: Any, groups: Iterable[StoredGroup]) -> dict[str, Failures]:
    """Without built-in problems, some of which are not finite at some points by design."""
    own = [group for group in groups if not group.spec.is_built_in]
    found = store.of_studies(connection, [*{group.study for group in own}]) if own else {}
    parts = defaultdict(list)
    for group in own:
        if group.row.id in found:
            parts[group.problem].append(found[group.row.id])
    return {problem: Failures.total(each) for problem, each in parts.items()}
