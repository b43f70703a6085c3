"""Executes a stored spec again, and sets the new result beside the stored one."""

import json
import logging
import zlib
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from feasilab.problems.errors import FeasilabError, InputError
from feasilab.service.plugins import own_code
from feasilab.service.plugins.loading import available, origin_of
from feasilab.service.plugins.own_code import Need
from feasilab.service.store import journal, paid_for, past_sets, single_run
from feasilab.service.store.attempts import Claim, Repeat
from feasilab.service.store.database import Database
from feasilab.service.store.rows import ResultRows, RunUpdate
from feasilab.service.studies.json_text import digest, to_json
from feasilab.service.studies.specs import REVISED, Spec
from feasilab.service.studies.versions.digests import as_labelled, code_digest, problem_digest
from feasilab.service.words import counted, duration, listing
from feasilab.service.worker.runner import Runner, Setup, Watch

log = logging.getLogger(__name__)

COMPARED = (
    *("best_f", "violation", "feasible", "evaluations", "constraint_evaluations"),
    *("evaluations_to_feasible", "evaluations_to_success"),
)
OF_A_FRONT = ("front_points", "hypervolume", "igd_plus")


def verify(
    database: Database,
    home: Path,
    run_id: int,
    plugins: Sequence[Path],
    confirm: Callable[[float], None] | None = None,
) -> list[dict[str, Any]]:
    """`confirm` is told the seconds that a costly run took, and may raise to stop it."""

    def announce(stored: Mapping[str, Any]) -> None:
        with database.read() as connection:
            paid = journal.cost(connection, run_id)
        seconds = max(paid or 0, stored["seconds"] or 0)
        if paid is not None or seconds >= 1:
            count, took = counted(stored["evaluations"], "evaluation"), duration(seconds)
            log.warning(
                "Verifying run %d pays for its %s again, which took %s.", run_id, count, took
            )
            if confirm:
                confirm(seconds)

    with closing(Runner(Setup.here(plugins))) as runner:
        return repeat(database, home, run_id, runner, announce)


def repeat(
    database: Database,
    home: Path,
    run_id: int,
    runner: Runner,
    before: Callable[[Mapping[str, Any]], None] = lambda _: None,
) -> list[dict[str, Any]]:
    """A row for each value that is compared. `before` gets the run, once it is known to be due."""
    with database.read() as connection:
        stored, curve = single_run.read(connection, run_id), single_run.curve(connection, run_id)
        group = paid_for.group(connection, single_run.group_of(connection, run_id) or 0)
        past = past_sets.read(connection, group.id)
        order = journal.read(connection, run_id) if stored["spec"].get("asynchronous") else []
        front, front_curve = single_run.front_rows(connection, run_id)
        habits = single_run.habits(connection, run_id)
    if "campaign" in stored:
        raise InputError(
            f"run {run_id} is a campaign, whose results were measured by hand, so it cannot be "
            "run again. To check one, repeat the trial and tell it without a number."
        )
    if stored["status"] != "done":
        raise InputError(f"run {run_id} has no result to verify: it is {stored['status']}.")
    if stored["imported"]:
        raise InputError(
            f"run {run_id} was imported from another solver, so it cannot be run here."
        )
    check_versions(home, f"run {run_id}", [group])
    before(stored)
    spec, seed = to_json(stored["spec"]), stored["seed"]
    claim = Claim(run_id=run_id, token="", spec=spec, seed=seed, keep_evaluations=False)
    counts = stored["evaluations"], stored["constraint_evaluations"]
    counts = (stored["point"] or {}).get("search_ended_at", counts)
    timing = Repeat(clock_fell_at=counts if stored["stopped_by"] == "time" else None, order=order)
    again = _execute(replace(claim, past=past, repeats=timing, **habits), runner)
    pairs = {name: (stored[name], again.summary[name]) for name in COMPARED}
    if stored["f_error"] is not None:
        pairs["f_error"] = stored["f_error"], again.summary["f_error"]
    if stored["stopped_by"]:
        pairs["stopped_by"] = stored["stopped_by"], again.summary["stopped_by"]
    pairs["best_x"] = _brief(stored["best_x"]), _brief(json.loads(again.details["best_x"]))
    pairs["curve"] = _brief(curve), _brief(again.curve)
    if stored["objectives"]:
        del pairs["best_f"]
        pairs |= {name: (stored[name], again.summary[name]) for name in OF_A_FRONT}
        pairs["front"] = _of_front(front), _of_front(again.front)
        pairs["curve of the front"] = _of_curve(front_curve), _of_curve(again.front_curve)
    rows = [
        {"value": name, "stored": old, "again": new, "same": old == new}
        for name, (old, new) in pairs.items()
    ]
    if again.environment and not all(row["same"] for row in rows):
        then = {"feasilab": stored["version"], **stored["libraries"]}
        here = {"feasilab": again.environment["version"]}
        for name, value in (here | json.loads(again.environment["libraries"])).items():
            if then.get(name) != value:
                log.warning("%s was %s, and is %s here.", name, then.get(name), value)
    return rows


def check_versions(home: Path, subject: str, groups: Sequence[Any]) -> None:
    """Refuse these rows of `run_groups` unless their plugins are here as they were."""
    here, offered = available(), own_code.on_offer()
    lacking: set[Need] = set()
    needed: set[Need] = set()
    found: set[Need] = set()
    for group in groups:
        spec = Spec.loads(group.spec)
        lacking |= (own := spec.needs.items() - offered)
        needed |= as_labelled(dict(own), group.problem_digest, group.method_digest)
        edited = {key: here[key] for key, _ in own if key in here}
        fingerprint = edited.get(f"problem:{spec.problem}", spec.fingerprint)
        now = replace(spec, needs=spec.needs | edited, fingerprint=fingerprint)
        found |= as_labelled(edited, problem_digest(now), code_digest(now))
    if not lacking:
        return
    from feasilab.service.plugins.copies import offer

    cause, way = "", " Name its file with --plugin."
    if found:
        files = listing(str(origin_of(key)) for key, _ in sorted(found))
        cause = f", but {files} is another version: it has {own_code.describe(found)}"
        way = " Give --plugin a copy that is as it was then, with the files that it uses."
    raise InputError(
        f"{subject} needs {own_code.describe(needed)}{cause}.{offer(home, lacking) or way}"
    )


def _execute(claim: Claim, runner: Runner) -> ResultRows:
    outcome = runner.execute(claim, Watch(_log_warning))
    if outcome.ending == "lacking":
        raise InputError(f"run {claim.run_id} needs {outcome.detail}.")
    if outcome.present:
        then, now = Spec.loads(claim.spec), outcome.present.spec
        then = replace(then, revisions=then.revisions | then.begun_under)
        changes = (
            listing(
                f'{kind} "{getattr(now, kind)}" from {then.revision_of(kind)} to '
                f"{now.revision_of(kind)}"
                for kind in REVISED
                if then.revision_of(kind) != now.revision_of(kind)
            )
            or "its reading of the formulas"
        )
        raise FeasilabError(
            f"run {claim.run_id} cannot be repeated, because an older revision made it: this "
            f"release has raised {changes}. The release that `feasilab show` names can verify it."
        )
    if outcome.result is None:
        cause = (outcome.detail or "its process did not start").partition("\n")[0]
        raise FeasilabError(f"run {claim.run_id} failed this time: {cause}")
    return outcome.result


def _log_warning(update: RunUpdate) -> None:
    if update.warning:
        log.warning("%s", update.warning)


def _of_front(rows: Sequence[tuple[Any, ...]]) -> str:
    """Each point's x, f, g and h."""
    return _brief([[*map(json.loads, row[1:5])] for row in rows])


def _of_curve(rows: Sequence[tuple[Any, ...]]) -> str:
    """The indicators at each point of a curve, and the front there if it is kept."""
    return _brief([[*row[:3], zlib.crc32(row[3] or b"")] for row in rows])


def _brief(values: Sequence[Any]) -> str:
    """Text that differs wherever one of the numbers does."""

    def exact(value: Any) -> Any:
        if isinstance(value, list | tuple):
            return [exact(each) for each in value]
        return None if value is None else float(value) + 0.0

    return f"{len(values)} entries, digest {digest(exact(values))[:12]}"
