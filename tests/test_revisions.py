"""Results change only together with a revision.

Runs part ways where a processor or a library rounds differently. So the digests in digests.json
hold only on machines like the one that wrote them, and the last release is the reference on all.
"""

import os
import warnings
from contextlib import suppress

import pytest

from feasilab.algorithms.methods.catalogue import catalogue
from support import digests, organisers, released_runs
from support.releases import LATEST, MissingRelease

RENEW = "then run: PYTHONPATH=tests .venv/bin/python -m support.digests"
RAISE = f"Raise the revision of the part that changed them, unless this release has, and {RENEW}"


def skip_loudly(why):
    """pytest only counts what it skips, but it prints each warning."""
    warnings.warn(f"RESULTS ARE NOT CHECKED AGAINST THEIR REVISIONS: {why}", stacklevel=1)
    pytest.skip(why)


@pytest.fixture(scope="module")
def same_arithmetic():
    return digests.stored()["arithmetic"] == digests.arithmetic()


@pytest.fixture
def last_release():
    try:
        released_runs.promised("engine:de")
    except MissingRelease as error:
        if os.environ.get("FEASILAB_TEST_EVERYTHING"):
            raise
        skip_loudly(str(error))


def runs_of_the_release(part):
    """As far as the slow test below has computed them on this machine."""
    with suppress(MissingRelease, KeyError):
        kept = released_runs.kept()
        return {method: kept[method] for method in released_runs.promised(part)}
    skip_loudly(
        "digests.json is from a machine that rounds differently. `make test-slow` computes "
        f"release {LATEST}'s results here, and from then on this test uses them too."
    )


@pytest.mark.parametrize("part", digests.parts())
def test_a_part_gives_the_results_of_its_revision(part, same_arithmetic):
    old = digests.stored().get(part)
    assert old, f"{part} is new, so check it, and {RENEW}"
    if part.startswith("problem:"):
        organisers.ready(part.removeprefix("problem:"))
    new = digests.measure(part)
    assert new["revision"] == old["revision"], f"{part} has a new revision, so {RENEW}"
    assert new.get("settings") == old.get("settings"), (
        f"the settings of {part} have changed, so finished studies would be queued again. "
        f"Declare a new one with `Added`, or raise the revision, and {RENEW}"
    )
    if "runs" in old and not same_arithmetic:
        old = {"runs": new["runs"] | runs_of_the_release(part)}
    assert digests.agree(old, new), f"the results of {part} have changed. {RAISE}"


@pytest.mark.slow
@pytest.mark.timeout(1800)  # on a fresh clone, it compiles the kernels of two versions
def test_every_method_gives_the_results_of_the_last_release_on_this_machine(last_release):
    parts = [part for part in digests.parts() if not part.startswith("problem:")]
    changed = released_runs.changed(parts)
    assert not changed, f"the results of {', '.join(changed)} differ from {LATEST}'s. {RAISE}"


@pytest.mark.slow
def test_a_change_of_results_is_noticed_until_its_revision_rises(last_release, monkeypatch):
    part, handler = "handler:death-penalty", catalogue().handlers["death-penalty"]
    assert released_runs.changed([part]) == []
    monkeypatch.setattr(handler, "keys", lambda self, population: population.objective.copy())
    assert released_runs.changed([part]) == ["de+death-penalty"]
    monkeypatch.setattr(handler, "revision", handler.revision + 1)
    assert released_runs.changed([part]) == []
