"""What the last release computes on this machine: the reference that holds on any processor."""

import json
import os
import subprocess
import sys
from functools import cache
from pathlib import Path
from typing import Any

from feasilab.algorithms.methods.method import Method
from feasilab.problems import get_problem
from support import digests, releases, run_digests


def promised(part: str) -> dict[str, int]:
    """The part's methods that must give the last release's results, each with its budget.

    One is free to differ if it is new, or if a revision that bears on it has risen since.
    """
    known = _released_parts().get(part, {}).get("runs", {})
    budgets = digests.methods_of(part)
    return {name: budgets[name] for name in budgets if name in known and _has_old_revisions(name)}


def kept() -> dict[str, str]:
    """The digests that `computed` has left on disk, by method."""
    return json.loads(_file().read_text()) if _file().exists() else {}


def computed(budgets: dict[str, int]) -> dict[str, str]:
    """The release's digests of these methods. Compiling its kernels takes minutes, once."""
    found = kept()
    if lacking := {name: budget for name, budget in budgets.items() if name not in found}:
        answer = subprocess.check_output(
            [sys.executable, "-P", run_digests.__file__, releases.folder_of(releases.LATEST)],
            input=json.dumps(lacking),
            env=os.environ | releases.variables_for(releases.LATEST),
            text=True,
        )
        found |= json.loads(answer)
        draft = _file().with_suffix(f".{os.getpid()}.part")
        draft.write_text(json.dumps(found))
        draft.replace(_file())
    return found


def changed(parts: list[str]) -> list[str]:
    """The methods of these parts whose results differ from the release's with no new revision."""
    budgets = {name: budget for part in parts for name, budget in promised(part).items()}
    released = computed(budgets)
    return [
        name for name, n in budgets.items() if run_digests.run_digest(name, n) != released[name]
    ]


def _has_old_revisions(name: str) -> bool:
    method = Method.named(name)
    revisions = {
        f"engine:{method.engine.name}": method.engine.revision,
        f"handler:{method.handler.name}": method.handler.revision,
        **{f"problem:{each}": get_problem(each).code_revision for each in run_digests.PROBLEMS},
    }
    released = _released_parts()
    return all(
        part in released and released[part]["revision"] == revisions[part] for part in revisions
    )


@cache
def _released_parts() -> dict[str, Any]:
    return json.loads(releases.file_of(releases.LATEST, "tests/digests.json"))


@cache
def _file() -> Path:
    """Named for all that a digest depends on, apart from the release."""
    terms = [digests.arithmetic(), digests.BUDGET, digests.SLOW_BUDGET]
    name = run_digests.digest([*terms, Path(run_digests.__file__).read_text()])
    return releases.folder_of(releases.LATEST) / f"runs-{name}.json"
